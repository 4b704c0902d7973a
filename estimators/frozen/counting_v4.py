"""The walk on a service that gives counts. It walks round hubs, and measures them on its way.

It draws exactly as `Walker` does. But it learns each drawn account's counts first, so a hub costs
no list, and it fills that call with a uniform sample of the list that it draws from.
"""

from collections import deque
from collections.abc import Generator, Iterator
from typing import TypeVar

from ..answers.fetched import FetchedGraph
from ..answers.needs import NOBODY, START, Asking, Fork, Need
from ..method import Walk
from ..rng import Rng
from .core import Core, TourStep, Wedge
from .frontier_samples import FrontierSampler
from .hub_surveys import HubSurveys
from .list_samples import ListSampler
from .reopening import reopen
from .samples import Survey, Visit
from .tours_v4 import LAG_SHARE, Walker, draw_onward

_Value = TypeVar("_Value")
_Counted = tuple[int, list[int]]
_Stepping = Generator[Need | Fork | TourStep, None, _Value]

# A count says nothing of an account's neighbours, so it needs less of a lag than a list does.
# Hubs need the least, since their followers are spread over many communities.
_LEAST_HUB_LAG, _LEAST_ORDINARY_LAG = 4, 10


class CountingWalker(Walker):
    """Only one walker samples the hubs and the frontier, so that those samples come in order."""

    def __init__(
        self,
        fetched: FetchedGraph,
        core: Core,
        drawn: set[int],
        rng: Rng,
        number: int,
        sampler: ListSampler,
        surveys: HubSurveys | None,
        frontier: FrontierSampler | None,
    ) -> None:
        super().__init__(fetched, core, drawn, rng, number)
        self._sampler, self._surveys, self._frontier = sampler, surveys, frontier
        self._hubs_counted, self._others_counted = deque[_Counted](), deque[_Counted]()

    def walk(self) -> Walk[TourStep]:
        fetched, core = self._fetched, self._core
        yield from self._sampler.read(START)
        if START in fetched.lists and START not in core.members:
            sample = yield from self._sampler.sample(START, self._rng)
            yield from self._sampler.measure(START, sample, self._rng)
        core.admit(START)
        predecessor, node = NOBODY, START
        while True:
            if node not in core.members:
                predecessor, node = yield from self._stay(predecessor, node)
            elif core.is_closed or (found := (yield from self._exit(predecessor, node))) is None:
                if not (yield from reopen(fetched, core, self._sampler, self._rng)):
                    return
                predecessor = NOBODY
            else:
                predecessor, node = found

    def _exit(self, came_from: int, node: int) -> _Stepping[tuple[int, int] | None]:
        """Take the step that begins a tour, and give the new predecessor and place."""
        core, counts = self._core, self._fetched.counts
        wedge = yield from self._sample_wedge(came_from, node)
        self._release_counts(is_tour_over=True)
        if (found := self._leave_core()) is None:
            return None
        (node, drawn), core_size = found, len(core.order)
        if not counts.is_counted[drawn]:
            # The rest of the call goes to accounts that later tours are likely to begin at.
            spare = range(0 if counts.prices.counts_embedded else counts.prices.profile_batch - 1)
            exits = filter(None, (core.draw_exit(self._rng) for _ in spare))
            asked = counts.lacking([drawn, *(target for _, target in exits)])
            yield from counts.fetch(asked)
            self._hold_back_counts(asked)
        yield from self._sampler.read(drawn)
        moved = self._can_walk_on(drawn)
        yield self._step(NOBODY, node, drawn, core_size, wedge, None)
        return (node, drawn) if moved else (drawn, node)

    def _stay(self, predecessor: int, node: int) -> _Stepping[tuple[int, int]]:
        """Draw at an account outside the core until the walk moves, and give where it then is."""
        counts, sampler = self._fetched.counts, self._sampler
        self._admit_lagged(node)
        self._release_counts(is_tour_over=False)
        sample = yield from sampler.sample(node, self._rng)
        self._hold_back_counts(sample.asked)
        visits: list[Visit] = []
        unused = iter(sample.draws)

        def measure() -> Asking[None]:
            visits.append((yield from sampler.measure(node, sample, self._rng)))

        while True:
            core_size = len(self._core.order)
            drawn = self._next_draw(node, predecessor, sample.pool, unused)
            yield from counts.fetch([drawn])
            branches = [sampler.read(drawn)]
            if not visits:
                branches.append(measure())
                branches += self._surveys.due(self._rng) if self._surveys else []
                branches += self._frontier.due(self._rng) if self._frontier else []
            yield Fork(branches)
            yield self._step(predecessor, node, drawn, core_size, None, visits[0])
            if self._can_walk_on(drawn):
                return node, drawn
            predecessor = drawn
            if node in self._core.members:
                return NOBODY, node

    def _next_draw(self, node: int, predecessor: int, pool: set[int], unused: Iterator[int]) -> int:
        """A uniform draw. Within the `pool` of uncounted entries, the sample has made them."""
        neighbours = self._fetched.lists[node]
        while True:
            drawn = draw_onward(neighbours, NOBODY, self._rng)
            drawn = next(unused, drawn) if drawn in pool else drawn
            if drawn != predecessor or len(neighbours) == 1:
                return drawn

    def _can_walk_on(self, node: int) -> bool:
        return node in self._fetched.lists and not self._fetched.counts.is_hub[node]

    def _read(self, node: int) -> Asking[None]:
        # It stays outside the core, where every account with a list must have been measured.
        yield from self._sampler.read(node)

    def _hold_back_counts(self, nodes: tuple[int, ...]) -> None:
        is_hub = self._fetched.counts.is_hub
        self._hubs_counted.append((self._cost, [node for node in nodes if is_hub[node]]))
        self._others_counted.append((self._cost, [node for node in nodes if not is_hub[node]]))

    def _release_counts(self, is_tour_over: bool) -> None:
        """After a lag, the counted accounts that cannot be walked on join the core."""
        fetched, core = self._fetched, self._core
        lags = (self._hubs_counted, _LEAST_HUB_LAG), (self._others_counted, _LEAST_ORDINARY_LAG)
        for waiting, least in lags:
            latest = self._cost - (0 if is_tour_over else max(least, LAG_SHARE * self._cost))
            while waiting and waiting[0][0] <= latest:
                for node in waiting.popleft()[1]:
                    if fetched.counts.is_hub[node] or node in fetched.unreadable:
                        core.admit(node)

    def _step(
        self,
        predecessor: int,
        node: int,
        drawn: int,
        core_size: int,
        wedge: Wedge | None,
        visit: Visit | None,
    ) -> TourStep:
        fetched, core = self._fetched, self._core
        self._hold_back(drawn)
        panel, pages = self._surveys.collect() if self._surveys and visit else ([], [])
        small = [*(visit.small if visit else ()), *(one for page in pages for one in page.found)]
        labelled = [one.node for one in small] + self._sampler.newly_known()
        hubs_met, hub_repeats = len(fetched.counts.hubs), self._sampler.hub_repeats.total
        survey = Survey(
            visit,
            panel,
            pages,
            hubs_met,
            hub_repeats,
            core.reopenings,
            labelled,
        )
        where = predecessor, node, drawn, self._can_walk_on(drawn), self._number, self._cost
        return TourStep(*where, fetched.size, core, core_size, wedge, survey)
