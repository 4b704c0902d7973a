"""Stored answers that are asked for again, because the way of asking or reading has changed."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from walkcount._base.errors import UsageError
from walkcount._base.words import counted

from ..storage.records import Page, Profile
from ..storage.store import Store
from .doubts import Doubts

_PAGING = re.compile(r'\{"style"[^}]*\}')


class Asking(NamedTuple):
    """How a command asks and reads. `described` is a description's paging and replies.

    The attributes `in_entries` can be had only with a list, since the service has no profiles.
    """

    described: str = ""
    has_token: bool = False
    in_entries: frozenset[str] = frozenset()


def withdraw_outdated(store: Store, asking: Asking, spare: float) -> list[str]:
    """Erase them and say so, unless the run has too few `spare` calls to ask for them again."""
    described, has_token, in_entries = asking
    doubts = Doubts.of(store)
    before, keys, cause = doubts.paging or described, [], ""
    if _PAGING.findall(before) != _PAGING.findall(described):
        keys, cause = list(store.keys("list/")), "the description's paging has changed"
    elif before != described:
        keys, cause = _lists(store, _is_doubtful), "the description's replies have changed"
    elif has_token and doubts.lacked_token:
        keys = [*_lists(store, lambda page: not page.length), *_absent_profiles(store)]
        cause = "there is a token now"
    if in_entries and (
        bare := _lists(store, lambda page: bool(page.ids and in_entries - page.attributes.keys()))
    ):
        keys, cause = [*{*keys, *bare}], cause or "some lists were stored without an attribute"
    answers = counted(len(keys), "stored answer")
    if keys and len(keys) > spare:
        raise UsageError(
            f"{cause}, so {answers} must be asked for again; add that many calls to --budget, or "
            "read the run as it stands with --offline"
        )
    doubts.paging = described
    if has_token or doubts.lacked_token is None:
        doubts.lacked_token = not has_token
    doubts.withdrawals += bool(keys)
    with store.transaction():
        store.delete(*keys)
        doubts.save(store)
    return [f"{cause}, so {answers} will be asked for again where needed"] if keys else []


def _is_doubtful(page: Page) -> bool:
    return bool(page.flaw) or not page.length


def _lists(store: Store, is_outdated: Callable[[Page], bool]) -> list[str]:
    """Every page of each list that has such a page."""
    pages = ((key, store.get(key, Page)) for key in store.keys("list/"))
    lists = {key.rpartition("/")[0] for key, page in pages if page and is_outdated(page)}
    return [key for prefix in sorted(lists) for key in store.numbered(f"{prefix}/")]


def _absent_profiles(store: Store) -> Iterator[str]:
    for key in store.keys("profile/"):
        profile = store.get(key, Profile)
        if profile and not profile.counts and not any(profile.attributes.values()):
            yield key


def absent_accounts(store: Store) -> list[str]:
    profiles = (store.get(key, Profile) for key in store.keys("profile/"))
    return [profile.id for profile in profiles if profile and profile.absent]
