"""The rounds of a run with no index. Each is a stretch of the walk from one start."""

from collections import deque
from dataclasses import replace

import numpy as np

from .. import constants as c
from ..answers.fetched import FetchedGraph
from ..answers.needs import NOBODY, Asking
from ..arrays import Ints
from ..method import Settings, Walk
from ..quantities.table import BEHIND_HUBS
from ..rng import Rng
from .chances import total
from .designs.accounts import most_named
from .designs.hub_pages import HubPages
from .designs.hub_triangles import hub_triangles
from .designs.small_accounts import SmallAccounts
from .designs.tours import Tours, Walker
from .draws import Draws, Weighted
from .known import Known
from .rounds import Rounds
from .rows import KNOWN, SAMPLED, Rows, Step


class WalkRounds(Rounds):
    """The starts take turns, a round each. A walker's first round is its burn-in, and is short."""

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        super().__init__(fetched, settings)
        numbers = range(max(settings.starts, settings.walkers))
        self._idle = deque(Walker(number, number % settings.starts) for number in numbers)
        self._pages = HubPages(self._frame)
        self._small = SmallAccounts(self._frame)

    def _begin(self) -> Asking[None]:
        if self._frame.uses_counts:
            yield from self._frame.add(np.arange(self._settings.starts))

    def _round(self, rng: Rng, known: Known, calls: float) -> Walk[Step]:
        frame, walker, draws = self._frame, self._idle.popleft(), Draws()
        is_burn_in = walker.is_burning_in
        share = 1 - c.SMALL_SHARE * bool(frame.sample_size or known.is_hub.any())
        share -= (c.MOST_NAMED_SHARE + 2 * c.HUB_SHARE) * known.is_hub.any()
        tours = Tours(frame, known, rng, draws)
        yield from tours.walk(walker, calls * share * (c.LAG_SHARE if is_burn_in else 1))
        is_closed = tours.is_closed and not draws.found
        walker.is_burning_in = is_closed
        if is_closed or not is_burn_in:
            if draws.has_pool:
                small = yield from self._small.sample(known, rng, draws.found, calls)
                draws.found += small
                tours.add_beside(walker, small)
            yield from self._beside_the_walk(rng, known, calls, draws, tours.visited, is_closed)
        if is_burn_in and not is_closed:
            # It goes on at once, or many starts' burn-ins would use up a small budget.
            self._idle.appendleft(walker)
            self._admit(tours.visited)
            # These rows count for nothing. Their profiles show a misspelt attribute early.
            nodes = np.array([one.node for one in draws.found], np.int64)
            ones = np.ones(len(nodes))
            yield Step([Rows("nodes", nodes[:, None], 0 * ones, KNOWN, values={SAMPLED: ones})])
            return
        self._idle.append(walker)
        step = self._weigh(known, draws, rng, calls)
        self._admit(tours.visited)
        self._is_stalled |= is_closed
        behind = sum(map(known.holds, self._pages.behind))
        tallies = {**step.tallies, "steps": tours.steps, BEHIND_HUBS: behind}
        yield replace(step, tallies=tallies, walker=walker.number, is_closed=is_closed)

    def _beside_the_walk(
        self, rng: Rng, known: Known, calls: float, draws: Draws, read: list[int], is_closed: bool
    ) -> Walk[Step]:
        frame, hubs = self._frame, np.flatnonzero(known.is_hub)
        if not frame.uses_counts:
            return
        pages = (1 if is_closed else c.HUB_SHARE) * calls
        draws.found += yield from self._pages.sample(known, rng, pages, read)
        yield from hub_triangles(frame, known, rng, draws)
        among = Weighted(hubs, np.ones(len(hubs)))
        yield from self._measure(rng, known, among, c.HUB_SHARE * calls, draws)
        # Where no sample of entries shows the hubs, these counts must, so they get its calls too.
        share = c.MOST_NAMED_SHARE + c.SMALL_SHARE * (not draws.has_pool)
        yield from frame.add(most_named(frame, share * calls * bool(len(hubs))))

    def _is_cheap_to_finish(self, *, is_idle: bool) -> bool:
        """With no way on but through hubs, read them once that is cheap or nothing else is left."""
        if any(one.node != NOBODY for one in self._idle) or self._core.known().exits.any():
            return False
        frame, hubs = self._frame, np.array(self._frame.counts.hubs, np.int64)
        unread = frame.counts.sizes[hubs].max(initial=0) - self._core.size
        price = unread + total(frame.list_prices(hubs))
        return is_idle or bool(price <= c.CENSUS_SHARE * self._fetched.spent)

    def _unread(self) -> Asking[Ints]:
        yield from ()
        # With mutual ties, hubs' pages also name accounts that are tied to none of these.
        nodes = self._without_lists()
        return nodes[(self._fetched.times_named[nodes] > 0) | (nodes < self._settings.starts)]
