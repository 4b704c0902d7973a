"""Reading audiences' accounts out of the cache, and fetching what it lacks."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawler.errors import OutOfBudget
from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.storage.cache_reader import CacheReader, Extent, NeighbourList
from walkcount._crawler.storage.records import FOLLOWED
from walkcount._estimators.grouping.groups import Groups
from walkcount._graphs.graph import natural_order

_Value = TypeVar("_Value")
_Fetch = Callable[[Fetcher], Awaitable[object]]


class _Lacking(Exception):
    def __init__(self, fetch: _Fetch) -> None:
        self.fetch = fetch


def if_stored(read: Callable[[], _Value]) -> _Value | None:
    try:
        return read()
    except _Lacking:
        return None


async def fetch_for(read: Callable[[], object], fetcher: Fetcher) -> None:
    """Fetch record after record, until `read` finds all that it looks for."""
    while True:
        try:
            read()
        except _Lacking as lacking:
            await lacking.fetch(fetcher)
        else:
            return


async def look_up_audiences(
    groups: Groups, known: dict[str, str], fetcher: Fetcher, usual_name: Callable[[str], str]
) -> None:
    """Add to `known` the id that each name in an audience stands for."""
    names = [name for group in groups.audiences for name in group.accounts]
    for at, name in enumerate(
        lacking := [name for name in dict.fromkeys(names) if name not in known]
    ):
        try:
            known[name] = (await fetcher.look_up(usual_name(name))).id
        except WalkcountError as error:
            cause = str(error).replace("the start account", "the account").replace("--start ", "")
            with suppress(UsageError):
                cause = cause.replace(f"account {usual_name(name)!r}", f"account {name!r}")
            raise UsageError(f"--audience: {cause.removesuffix('; pick another start')}") from error
        except OutOfBudget:
            raise UsageError(
                f"--audience: no call is left to look up {name!r}; allow {len(lacking) - at} more "
                "in --budget, without --offline"
            ) from None


class StoredAudiences:
    """An `AudienceReader` whose calls, through `if_stored`, give None where a record is lacking."""

    def __init__(self, cache: CacheReader, names: Mapping[str, str]) -> None:
        self._cache, self._layout, self._names = cache, cache.layout, names

    def follower_count(self, account: str) -> int | None:
        if self._layout.counts != "nowhere" and self._layout.profile_batch:
            if (profile := self._cache.profile(account, counted=True)) is None:
                raise _Lacking(
                    partial(Fetcher.profiles, accounts=[account], names=(), counted=True)
                )
            if profile.counts:
                return profile.counts[-1]
        self._list(account, -1, 1)
        return None

    def followers(self, account: str, most: int) -> list[str] | None:
        listed = self._list(account, -1, most + 1)
        ids = listed.by_name[self._layout.lists[-1]]
        return sorted(ids, key=natural_order) if listed.pages[-1].next is None else None

    def are_following(self, account: str, others: Sequence[str]) -> list[bool]:
        if not self._layout.tie_batch:
            name = self._layout.lists[0]
            return [account in self._list(other, 0).with_organisations(name) for other in others]
        checked = [other for other in others if other != account]
        known = self._cache.directions(account, checked)
        if len(known) < len(checked):
            raise _Lacking(partial(Fetcher.tie_checks, account=account, others=checked))
        return [bool(known.get(other, 0) & FOLLOWED) for other in others]

    def _list(self, account: str, side: int, first: float = float("inf")) -> NeighbourList:
        extent = Extent((self._layout.lists[side],), first=first)
        if (listed := self._cache.neighbours(account, extent)) is None:
            raise _Lacking(partial(Fetcher.neighbours, account=account, extent=extent))
        if listed.status != "open" and first < float("inf"):
            name = next(name for name, found in self._names.items() if found == account)
            problem = "does not exist" if listed.status == "gone" else "hides its followers"
            raise UsageError(f"--audience: the account {name!r} {problem}")
        return listed
