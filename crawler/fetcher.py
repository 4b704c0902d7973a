"""Filling the cache: whatever a reader lacks is fetched, and stored before anybody sees it.

A failure is never stored. A refusal is stored, except the start's, which may be a typing mistake.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from pydantic import BaseModel

from .addresses import escaped
from .budget import CallBudget
from .cache_reader import (
    CacheReader,
    Extent,
    NeighbourList,
    PagingLoop,
    WantPage,
    list_prefix,
    profile_key,
    start_key,
    ties_key,
)
from .errors import CrawlerError, CursorRefused, Unauthorized, Unavailable
from .in_flight import InFlightRequests, spawn
from .records import Page, Profile, SeenAttributes, TieChecks
from .source import Context, Source

_SEEN_ATTRIBUTES = "attributes"
_MOST_NAMES = 500
# So many refusals in a row may be the token's or a proxy's doing, and not the accounts'.
_SUSPECT_STREAK = 20


class _PriorFailure(BaseModel):
    """An account that ended an earlier crawl by failing, and how."""

    message: str


class Fetcher:
    """Fetches whole lists and batches of profiles, and decides whose fault a failure is."""

    def __init__(
        self,
        cache: CacheReader,
        budget: CallBudget,
        wanted: Sequence[str],
        open_source: Callable[[Context], Source],
    ) -> None:
        self.budget = budget
        self.seen_attributes = cache.store.get(_SEEN_ATTRIBUTES, SeenAttributes) or SeenAttributes()
        self.in_flight = InFlightRequests(budget)
        self._cache, self._store, self._wanted = cache, cache.store, wanted
        self._source = open_source(Context(budget, wanted, self._saw, cache.store.has_answers))
        self._start = ""
        self._streak: list[str] = []
        self._failed_now: set[str] = set()

    async def start(self, name: str) -> Profile:
        if (profile := self._cache.start(name)) is None:
            await self.in_flight.join([start_key(name)], partial(self._look_up, name))
            return await self.start(name)
        self._start = profile.id
        return profile

    async def neighbours(self, account: str, extent: Extent | None = None) -> NeighbourList:
        extent = extent or self._cache.usual
        names, early = extent.names, None
        if len(names) > 1 and self._source.lists_together and self.budget.concurrency > 1:
            early = spawn(self._list(account, names[1], extent))
        try:
            lists = [await self._list(account, names[0], extent)]
            if len(names) > 1 and lists[0].status == "open":
                lists.append(await (early or self._list(account, names[1], extent)))
        finally:
            if early:
                early.cancel()
        return self._cache.join(account, lists, extent)

    async def profiles(
        self, accounts: Sequence[str], names: Sequence[str], *, counted: bool = False
    ) -> None:
        """Store the accounts' profiles with these attributes, in as few calls as will do."""
        batch = self._cache.layout.profile_batch
        lacking = list(accounts)
        while lacking:
            head, lacking = lacking[: 2 * batch], lacking[2 * batch :]
            head = [a for a in head if self._cache.profile(a, names, counted=counted) is None]
            free = [a for a in head if not self.in_flight.under_way(profile_key(a))][:batch]
            if chosen := free or head[:1]:
                keys = [profile_key(account) for account in chosen]
                await self.in_flight.join(keys, partial(self._fetch_profiles, chosen))
            lacking = head + lacking

    async def tie_checks(self, account: str, others: Sequence[str]) -> None:
        """Store how the account is tied to each of the others."""
        while True:
            known = self._cache.tie_checks(account).directions
            if not (lacking := [other for other in others if other not in known]):
                return
            fetch = partial(self._check_ties, account, lacking[: self._cache.layout.tie_batch])
            await self.in_flight.join([ties_key(account)], fetch)

    async def close(self) -> None:
        await self._source.close()
        self.budget.save()
        self._store.put(_SEEN_ATTRIBUTES, self.seen_attributes)

    async def _list(self, account: str, name: str, extent: Extent) -> NeighbourList:
        try:
            try:
                return await self._read_through(account, name, extent)
            except CursorRefused:
                self._forget(account, name)
            try:
                return await self._read_through(account, name, extent)
            except CursorRefused:
                raise PagingLoop(
                    f"the service refuses its own cursor in {account}'s list"
                ) from None
        except Unavailable as error:
            if isinstance(error, PagingLoop):
                self._forget(account, name)
            await self._confirm_broken(account, error)
            self._forget(account, name)
            self._put(f"{list_prefix(account, name)}0", Page(state="broken"))
            return await self._read_through(account, name, extent)

    async def _read_through(self, account: str, name: str, extent: Extent) -> NeighbourList:
        reader = self._cache.read(account, name, extent)
        while True:
            try:
                want = next(reader)
            except StopIteration as end:
                neighbours: NeighbourList = end.value
                return neighbours
            if isinstance(want, WantPage):
                key = f"{list_prefix(account, name)}{want.number}"
                await self.in_flight.join([key], partial(self._fetch_page, key, want))
            else:
                await self.profiles([account], ())

    async def _fetch_page(self, key: str, want: WantPage) -> None:
        page = await self._source.page(want.account, want.name, want.cursor)
        if page.state != "open" and want.account == self._start:
            problem = "does not exist" if page.state == "gone" else "hides its list"
            raise CrawlerError(f"the start account {want.account!r} {problem}; pick another start")
        self._put(key, page)
        self._streak = [] if page.state == "open" else [*self._streak, key]
        if len(self._streak) >= _SUSPECT_STREAK:
            await self._check_streak()

    async def _fetch_profiles(self, accounts: Sequence[str]) -> None:
        try:
            found = {profile.id: profile for profile in await self._source.profiles(accounts)}
        except Unavailable as error:
            await self._confirm_broken(accounts[0], error)
            found = {}
        for account in accounts:
            absent = Profile(id=account, counts=[], attributes=dict.fromkeys(self._wanted))
            self._keep(found.get(account, absent))

    async def _check_ties(self, account: str, others: Sequence[str]) -> None:
        found = await self._source.tie_checks(account, others)
        checks = self._cache.tie_checks(account)
        checks.directions |= {other: found.get(other, 0) for other in others}
        self._put(ties_key(account), checks)

    async def _look_up(self, name: str) -> None:
        profile = await self._source.look_up(name)
        if profile is None:
            raise CrawlerError(f"the start account {name!r} does not exist; pick another start")
        if profile.hidden:
            raise CrawlerError(f"the start account {name!r} hides its lists; pick another start")
        if profile.attributes or profile.size is not None:
            self._keep(profile)
        self._put(start_key(name), profile)

    def _keep(self, profile: Profile) -> None:
        # The first answer stands, so that a replay reads what the run read.
        if earlier := self._cache.profile(profile.id):
            attributes = profile.attributes | earlier.attributes
            counts = profile.counts if earlier.counts is None else earlier.counts
            profile = earlier.model_copy(update={"attributes": attributes, "counts": counts})
        self._put(profile_key(profile.id), profile)

    def _put(self, key: str, record: Page | Profile | TieChecks) -> None:
        record.at = record.at or int(time.time())
        self._store.put(key, record, brief=True)

    def _forget(self, account: str, name: str) -> None:
        self._store.delete(*self._store.numbered(list_prefix(account, name)))

    async def _confirm_broken(self, account: str, error: Unavailable) -> None:
        """Return only if the fault is the account's: it lasts, and the start still answers."""
        key = f"strike/{escaped(account)}"
        if account == self._start:
            raise error
        if not error.lasting and (
            account in self._failed_now or not self._store.get(key, _PriorFailure)
        ):
            self._failed_now.add(account)
            self._store.put(key, _PriorFailure(message=str(error)))
            raise error
        await self._check_service()

    async def _check_streak(self) -> None:
        doubted, self._streak = self._streak, []
        try:
            await self._check_service()
        except (Unauthorized, Unavailable):
            self._store.delete(*doubted, *self._streak)
            raise

    async def _check_service(self) -> None:
        page = await self._source.page(self._start, self._cache.layout.lists[0], None)
        if page.state != "open":
            stop = Unauthorized if page.state == "hidden" else Unavailable
            raise stop("the service now refuses every list, the start's too")

    def _saw(self, names: Iterable[str]) -> None:
        self.seen_attributes.profiles += 1
        if len(self.seen_attributes.names) < _MOST_NAMES:
            self.seen_attributes.names.update(names)
