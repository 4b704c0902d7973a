"""The APIs that the mock speaks, one a module."""

from mockserver.dialects.base import Dialect
from mockserver.dialects.bluesky import Bluesky
from mockserver.dialects.github import GitHub
from mockserver.dialects.mastodon import Mastodon
from mockserver.dialects.plain import Plain

DIALECTS: dict[str, type[Dialect]] = {
    "plain": Plain,
    "bluesky": Bluesky,
    "mastodon": Mastodon,
    "github": GitHub,
}
