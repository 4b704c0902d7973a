"""Filling the cache: whatever a reader lacks is fetched, and stored before anybody sees it.

A failure is stored only as a broken list, once the service is known to answer for others. A refusal
is stored, except that of a walk's start, which may be a typing mistake.
"""

import asyncio
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache as cache_calls
from functools import partial

from walkcount._base.errors import WalkcountError

from ..errors import NoBatches, NoTieChecks, Unavailable, Unreadable
from ..http.messages import Refusal
from ..pacing.budget import CallBudget
from ..sources.derived import Derived
from ..sources.source import Context, Source
from ..storage.cache_reader import (
    CacheReader,
    Extent,
    NeighbourList,
    PagingLoop,
    WantPage,
    list_prefix,
    posts_key,
    profile_key,
    start_key,
    ties_key,
)
from ..storage.identity import adopt
from ..storage.indexes import index_prefix, last_page_in_use
from ..storage.records import Page, Posts, Profile, SeenAttributes
from .in_flight import InFlightRequests, spawn
from .queries import POSTS, TIES, Answer, Queries, Query
from .starts import refused_start
from .verifier import Restart, Verifier

_SEEN_ATTRIBUTES = "attributes"
_SERVED = "the network that the server holds"
_MOST_NAMES = 500
# Ranks a list that kept failing among the first to be asked for again before a result is exact.
_SURPRISE_OF_A_FAILURE = 10.0


class Fetcher:
    """Fetches whole lists, batches of profiles, posts, tie checks and pages of an index."""

    def __init__(
        self,
        cache: CacheReader,
        budget: CallBudget,
        wanted: Sequence[str],
        open_source: Callable[[Context], Source],
        derived: Derived | None = None,
    ) -> None:
        self.budget, self._derived = budget, derived or Derived()
        self.seen_attributes = cache.store.get(_SEEN_ATTRIBUTES, SeenAttributes) or SeenAttributes()
        self.seen_attributes.names.update(cache.layout.apart)
        wanted = [name for name in wanted if name not in cache.layout.apart]
        self.in_flight = InFlightRequests(budget)
        self._cache, self._store = cache, cache.store
        identified = cache_calls(lambda name: adopt(cache.store, {_SERVED: name}))
        context = Context(
            budget,
            wanted,
            self._saw,
            cache.store.has_answers,
            identified,
            guesses_ids=cache.layout.index_is_free,
            last_index_page=partial(last_page_in_use, cache.store, cache.layout.index),
            derived=self._derived,
        )
        self._wanted, self._has_index = wanted, bool(cache.layout.index)
        self._source = open_source(context)
        self._queries = Queries(cache, self._source, wanted)
        self.verifier = Verifier(cache.store, self._queries, self._source, budget)
        self.has_filtered_lists = self._source.has_filtered_lists
        self.about_server = self._source.about_server
        self.names_seen = self._queries.names.seen
        # By id, the name of a start and whether its profile has been served.
        self._starts: dict[str, tuple[str, bool]] = {}
        self._batch = cache.layout.profile_batch
        self._restarted: set[Query] = set()
        self._erasures: dict[Query, int] = {}

    async def look_up(self, name: str, *, may_hide: bool = False) -> Profile:
        while (profile := self._cache.start(name)) is None:
            await self.in_flight.join([start_key(name)], partial(self._look_up, name, may_hide))
        if profile.hidden and not may_hide:
            raise _hidden_start(name)
        return profile

    async def start(self, name: str) -> Profile:
        """With an index, the start is an account like any other, and there need be none."""
        profile = await self.look_up(name, may_hide=self._has_index)
        if not self._has_index:
            if profile.is_organisation and self._cache.layout.has_people_only:
                raise refused_start(name, "organisation", "")
            self._starts[profile.id] = name, profile.counts is not None
        # A directory of an early release has no controls yet.
        for query in (Query(listed, profile.id) for listed in self._cache.layout.lists):
            if (page := self._queries.stored_page(query, 0)) and page.length:
                self.verifier.doubts.offer_control(query)
        if profile.size:
            self.verifier.doubts.offer_control(Query.for_profiles([profile.id]))
        return profile

    async def neighbours(self, account: str, extent: Extent | None = None) -> NeighbourList:
        extent = extent or self._cache.usual
        names, early = extent.names, None
        if len(names) > 1 and self._source.lists_together and self.budget.width > 1:
            early = spawn(self._list(account, names[1], extent))
        withdrawals = self.verifier.doubts.withdrawals
        try:
            lists = [await self._list(account, names[0], extent)]
            if len(names) > 1 and lists[0].status == "open":
                lists.append(await (early or self._list(account, names[1], extent)))
        finally:
            if early:
                early.cancel()
        if withdrawals != self.verifier.doubts.withdrawals:
            return await self.neighbours(account, extent)
        return self._cache.join(account, lists, extent)

    async def profiles(
        self, accounts: Sequence[str], names: Sequence[str], *, counted: bool = False
    ) -> None:
        """Store the accounts' profiles with these attributes, in as few calls as will do."""
        withdrawals = self.verifier.doubts.withdrawals
        own = [name for name in names if name not in self._cache.layout.apart]
        # Profiles come first, since they show who has opted out.
        if own or counted or not names:
            await self._profiles(list(accounts), own, counted)
        if len(own) < len(names):
            await self._posts(accounts)
        if withdrawals != self.verifier.doubts.withdrawals:
            await self.profiles(accounts, names, counted=counted)

    async def tie_checks(self, account: str, others: Sequence[str]) -> None:
        """Store how the account is tied to each of the others."""
        while True:
            known = self._cache.directions(account, others)
            if not (lacking := [other for other in others if other not in known]):
                return
            query = Query(TIES, account, tuple(lacking[: self._cache.layout.tie_batch]))
            await self.in_flight.join([ties_key(account)], partial(self._check_ties, query))

    async def index_page(self, number: int) -> None:
        key = f"{index_prefix(self._cache.layout.index)}{number}"
        if self._cache.index_page(number) is None:
            await self.in_flight.join([key], partial(self._fetch_index_page, key, number))

    async def close(self) -> None:
        await self._source.close()
        self.budget.save()
        self.verifier.save()
        self._queries.names.save(self._store)
        self._store.put(_SEEN_ATTRIBUTES, self.seen_attributes)

    async def _profiles(self, lacking: list[str], names: Sequence[str], counted: bool) -> None:
        while lacking:
            batch = self._batch
            head, lacking = lacking[: 2 * batch], lacking[2 * batch :]
            head = [a for a in head if self._cache.profile(a, names, counted=counted) is None]
            free = [a for a in head if not self.in_flight.under_way(profile_key(a))][:batch]
            if chosen := free or head[:1]:
                keys = [profile_key(account) for account in chosen]
                await self.in_flight.join(keys, partial(self._fetch_profiles, chosen))
            lacking = head + lacking

    async def _posts(self, accounts: Sequence[str]) -> None:
        async def fetch(waiting: Iterator[str]) -> None:
            for account in waiting:
                if self._cache.posts(account) is None:
                    key = posts_key(account)
                    await self.in_flight.join([key], partial(self._fetch_posts, account))

        # With two at least, a first account that keeps failing gets a control from another.
        waiting = iter(accounts)
        tasks = [spawn(fetch(waiting)) for _ in range(max(2, self.budget.concurrency))]
        try:
            await asyncio.gather(*tasks)
        finally:
            for task in tasks:
                task.cancel()

    async def _list(self, account: str, name: str, extent: Extent) -> NeighbourList:
        """Read a list through, from its beginning again whenever its stored pages are erased."""
        whole, reader, erasures = Query(name, account), None, 0
        while True:
            if reader is None or erasures != self._erasures.get(whole, 0):
                reader = self._cache.read(account, name, extent)
                erasures = self._erasures.get(whole, 0)
            try:
                want = next(reader)
            except StopIteration as end:
                neighbours: NeighbourList = end.value
                return neighbours
            except Unavailable as error:
                self._end_loop(whole, error)
                continue
            if isinstance(want, WantPage):
                query = Query(name, account, (), want.number, want.cursor, want.length)
                key = f"{list_prefix(account, name)}{want.number}"
                await self.in_flight.join([key], partial(self._fetch_page, query))
            else:
                await self.profiles([account], ())

    async def _fetch_page(self, query: Query) -> None:
        whole = Query(query.name, query.account)
        has_cursor = query.page > 0 and not self._source.paging(query.name).numbered
        try:
            may_restart = has_cursor and whole not in self._restarted
            page = await self.verifier.ask(query, may_restart=may_restart)
        except Restart:
            self._restart(whole)
        except Unreadable as error:
            cause = f"page {query.page + 1}: {error}" if query.page else str(error)
            self._give_up(whole, cause, never_began=not query.page)
        else:
            assert isinstance(page, Page)
            if page.state != "open" and self._is_last_start(query.account):
                name, exists = self._starts[query.account]
                raise refused_start(name, page.state, page.summary, exists=exists)
            await self.verifier.keep(query, page)
            self._derived.check()

    def _is_last_start(self, account: str) -> bool:
        """Whether this is a start of a walk, and any others have proved unreadable."""
        return account in self._starts and all(
            (listed := self._cache.neighbours(other)) and listed.status not in ("open", "oversized")
            for other in self._starts.keys() - {account}
        )

    async def _fetch_index_page(self, key: str, number: int) -> None:
        if self._cache.layout.index_is_free:
            raise WalkcountError(f"{self._store.directory} lacks the ids of this run's index")
        self._queries.put(key, await self._source.index_page(number))

    def _end_loop(self, whole: Query, error: Unavailable) -> None:
        """Paging that leads nowhere is begun once more, and then costs the list."""
        first, second = (self._queries.stored_page(whole, number) for number in (0, 1))
        is_ignored = first and second and first.ids and first.ids == second.ids
        cause = self._source.paging(whole.name).ignored if is_ignored else ""
        if not (self._starts or self._has_index):
            self._erase(whole)
            raise error
        if isinstance(error, PagingLoop) and whole not in self._restarted:
            self._restart(whole)
        else:
            self._give_up(whole, cause or str(error))

    def _restart(self, whole: Query) -> None:
        self._restarted.add(whole)
        self._erase(whole)

    def _give_up(self, whole: Query, cause: str, *, never_began: bool = False) -> None:
        self._erase(whole)
        if self._is_last_start(whole.account):
            raise WalkcountError(f"the list of the start account cannot be read: {cause}")
        if never_began:
            self.verifier.doubts.leave_unchecked(_SURPRISE_OF_A_FAILURE, whole)
            self.verifier.save()
        self._queries.keep(whole, Page(state="broken", flaw=cause, never_began=never_began))

    def _erase(self, whole: Query) -> None:
        self._erasures[whole] = self._erasures.get(whole, 0) + 1
        self._queries.erase(whole)

    async def _fetch_profiles(self, accounts: Sequence[str]) -> None:
        query = Query.for_profiles(accounts)
        try:
            found, left_out = await self.verifier.ask(query), []
            if self.verifier.doubts.has_partial_batches and len(accounts) > 1:
                assert isinstance(found, list)
                answered = [profile.id for profile in found]
                left_out = [account for account in accounts if account not in answered]
                query = query._replace(others=tuple(answered))
            if query.others:
                await self.verifier.keep(query, found)
            self._derived.check()
            for account in left_out:
                await self._fetch_profiles([account])
        except NoBatches:
            self._batch = 1
        except Unreadable:
            if len(accounts) == 1:
                self._queries.keep_profile(Profile.blank(accounts[0], self._wanted))
                return
            # One account that the service fails on must not cost the others of its batch.
            for half in (accounts[: len(accounts) // 2], accounts[len(accounts) // 2 :]):
                await self._fetch_profiles(half)

    async def _fetch_posts(self, account: str) -> None:
        query = Query(POSTS, account, (account,))
        try:
            await self.verifier.keep(query, await self.verifier.ask(query))
        except Unreadable:
            self._queries.keep(query, Posts())

    async def _check_ties(self, query: Query) -> None:
        try:
            found = await self._ask_for_ties(query)
        except Unreadable:
            self.verifier.doubts.failed_tie_checks += 1
            self.verifier.save()
            self._queries.keep(query, {})
        else:
            await self.verifier.keep(query, found)

    async def _ask_for_ties(self, query: Query) -> Answer:
        try:
            return await self.verifier.ask(query)
        except Unavailable as error:
            if error.is_outage or isinstance(error, Unreadable) or any(self._store.keys("ties/")):
                raise
            if (found := await self.verifier.ask_anew(query, lambda one: one is None)) is None:
                raise NoTieChecks(str(error)) from error
            return found

    async def _look_up(self, name: str, may_hide: bool) -> None:
        profile = await self._source.look_up(name)
        if isinstance(profile, Refusal):
            raise refused_start(name, "gone", profile.summary)
        if profile.hidden and not may_hide:
            raise _hidden_start(name)
        if profile.hidden or profile.attributes or profile.size is not None:
            self._queries.keep_profile(profile)
        self._queries.put(start_key(name), profile)
        self._derived.check()

    def _saw(self, names: Iterable[str]) -> None:
        self.seen_attributes.profiles += 1
        if len(self.seen_attributes.names) < _MOST_NAMES:
            self.seen_attributes.names.update(names)


def _hidden_start(name: str) -> WalkcountError:
    return WalkcountError(f"the start account {name!r} hides its lists; pick another start")
