"""Spot checks of the answers that estimates take at face value: counts, batches and tie checks."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.fetching.queries import TIES, Answer, Query
from walkcount._crawler.storage.cache_reader import Extent, list_prefix
from walkcount._crawler.storage.records import Page
from walkcount._stored.answers.mapper import AnswerMapper
from walkcount._stored.audit.suspects import empty_by_count, odd_hubs

# One wrong answer may only be out of date, so it takes two, among a few more suspects.
_WRONG_TO_PROVE, _FURTHER_SUSPECTS = 2, 4
# Fewer false zeros move no total by more than this.
_RARE_SHARE = 0.01
_FEWEST_TIES = 3
_FAR, _MOST_BEYOND = 1.25, 2.5


class Contradictions:
    """Each check notes what it proves in the run's `found` corrections.

    A check that `is_final` precedes exact values, where a single wrong answer matters.
    """

    def __init__(self, mapper: AnswerMapper, fetcher: Fetcher) -> None:
        self._mapper, self._fetcher, self._record = mapper, fetcher, mapper.checks
        self._fetched, self._cache, self._ids = mapper.runner.fetched, mapper.cache, mapper.ids

    async def check_batches(self, calls: int, *, is_final: bool = False) -> None:
        """An account that a batch left out is asked for alone; first those that lists name."""
        if self._record.found.batches or self._cache.layout.profile_batch < 2:
            return
        named, numbers = self._fetched.times_named, self._mapper.met.numbers
        absent = sorted(self._mapper.absent, key=lambda one: not named[numbers[one]])
        suspects = [Query.for_profiles([account]) for account in absent]
        self._record.found.batches = await self._are_wrong(suspects, calls, is_final)

    async def check_zero_counts(self, calls: int, *, is_final: bool = False) -> None:
        if self._record.found.zero_counts or not self._mapper.runner.uses_counts:
            return
        fetched, lists = self._fetched, self._cache.layout.lists
        suspects = [
            Query(name, self._ids[node])
            for node, side in empty_by_count(fetched)
            if self._is_shown(node)
            and self._cache.count(self._ids[node], name := lists[min(side, len(lists) - 1)]) == 0
        ]
        named = np.count_nonzero(fetched.counts.is_counted[: fetched.size] * fetched.times_named)
        if is_final or len(suspects) > _RARE_SHARE * named:
            self._record.found.zero_counts = await self._are_wrong(suspects, calls, is_final)

    async def check_hubs(self, spare: Callable[[], int]) -> None:
        """Read on in an odd hub's list, if the `spare` calls reach past where it should end."""
        counts, lists, found = self._fetched.counts, self._cache.layout.lists, self._record.found
        for node, side, expected in odd_hubs(self._fetched):
            account, both = self._ids[node], counts.counts[node].tolist()
            # A list that goes on beyond this is nearer to its count, or far from both.
            first = min(_MOST_BEYOND * expected, math.sqrt(expected * both[side]))
            extent = Extent((lists[side],), first=(first := int(max(first, _FAR * expected))))
            stored = len(self._cache.store.numbered(list_prefix(account, lists[side])))
            if account in found.counts or counts.prices.pages(first) - stored > spare():
                continue
            listed = await self._fetcher.neighbours(account, extent)
            if not (length := len(listed.ids)) or listed.pages[-1].next:
                continue
            # A list that the service has cut short agrees with neither.
            is_nearer = _gap(length, expected) < _gap(both[side], expected)
            if is_nearer and _gap(length, both[side]) > math.log(_FAR):
                both[side] = length
                found.counts[account] = both[0], both[len(lists) - 1]

    async def check_tie_checks(self) -> None:
        """Check an account against the entries of its own list, which must all be tied to it."""
        batch, lists = self._cache.layout.tie_batch, self._fetched.lists
        if not batch or not lists or self._record.found.tie_checks:
            return
        # The latest list that fills a batch shows the most misses for the one call.
        node = max(reversed(lists), key=lambda one: min(len(lists[one]), batch))
        others = [self._ids[one] for one in lists[node][:batch].tolist() if self._is_shown(one)]
        query, verifier = Query(TIES, self._ids[node], tuple(others)), self._fetcher.verifier

        def missed(answer: Answer | None) -> list[str]:
            return [one for one in others if isinstance(answer, dict) and not answer.get(one)]

        def misses_most(answer: Answer | None) -> bool:
            return 2 * len(missed(answer)) > len(others)

        if len(others) < _FEWEST_TIES:
            return
        if misses_most(answer := await verifier.ask_anew(query, misses_most)):
            self._record.found.tie_checks = True
        elif lacking := missed(answer):
            # A tie check leaves out a gone account rightly, and would do so by itself too.
            alone = await verifier.ask_anew(query._replace(others=(lacking[0],)))
            self._record.found.tie_checks = bool(isinstance(alone, dict) and alone.get(lacking[0]))

    async def _are_wrong(self, suspects: Sequence[Query], calls: int, is_final: bool) -> bool:
        """Whether a sample of these requests find something, where earlier answers had nothing."""
        wrong, cleared = 0, self._record.cleared
        for asked, query in enumerate(one for one in suspects if one.account not in cleared):
            if asked >= calls + _FURTHER_SUSPECTS * wrong:
                break
            answer = await self._fetcher.verifier.ask_anew(query)
            if not (answer.length if isinstance(answer, Page) else answer):
                cleared.add(query.account)
            elif (wrong := wrong + 1) >= _WRONG_TO_PROVE or is_final:
                return True
        return False

    def _is_shown(self, node: int) -> bool:
        """Nothing is asked about an account that has opted out."""
        profile = self._cache.profile(account := self._ids[node])
        is_marked = self._mapper.met.unreadable.get(account) == "hidden"
        return not is_marked and not (profile and (profile.hidden or profile.absent))


def _gap(first: float, second: float) -> float:
    return abs(math.log(first / second))
