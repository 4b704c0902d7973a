"""Accounts' latest posts, for the services whose profiles have no language."""

from typing import NamedTuple

from ..accounts import Accounts
from ..network import Network

_LANGUAGE = "language"
_OWN_POSTS, _REPOSTS = 2, 3


class Post(NamedTuple):
    """One whose `author` is another account is a repost."""

    author: int
    language: str

    @property
    def text(self) -> str:
        return f"Words of a post in {self.language}"


def profile_attributes(network: Network, node: int) -> dict[str, str]:
    return {k: value for k, value in network.known_attributes(node).items() if k != _LANGUAGE}


def latest_posts(network: Network, accounts: Accounts, node: int) -> list[Post]:
    """Newest first. A client that counts reposts, or reads one post, gets another language."""
    language = network.attributes[_LANGUAGE][node] if _LANGUAGE in network.attributes else None
    if not language or accounts.is_empty or accounts.is_gone(node):
        return []
    other = "fr" if language == "en" else "en"
    reposts = [Post((node + 1) % network.size, other)] * _REPOSTS
    return [Post(node, other), *reposts, *[Post(node, language)] * _OWN_POSTS]
