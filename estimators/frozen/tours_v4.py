"""A walk in tours: it leaves the core by a uniform edge, and walks until it is back in the core.

Outside the core it draws uniformly from a list, except for the predecessor (a leaf turns back).
After drawing an account that it cannot walk on, it stays, and that account becomes the predecessor.
So a tour is an excursion of a walk that draws every list entry equally often.

A tour's accounts join the core when it ends, which makes the next tour independent of it. In a
large network a tour may never end, so accounts also join after a lag. Stored runs replay this
walk: any change to how it draws is a new `Method.version`.
"""

from collections import deque

from ..answers.fetched import FetchedGraph
from ..answers.needs import NOBODY, START, Asking, NeedList
from ..arrays import Ints
from ..method import Walk
from ..rng import Rng
from .core import Core, TourStep, Wedge

# An account that joins the core while its walker is still near it makes the network look small.
# A longer lag lessens that bias, and loses the collisions with the accounts held back.
LEAST_LAG, LAG_SHARE = 20, 0.1
# How often a tour's end is used to sample a wedge around the core account that it ended at.
_WEDGE_CHANCE = 1 / 16
# Steps on fetched accounts meet no budget, so a tour may take only so many for each new account.
_FREE_STEPS, _FREE_STEPS_AT_START = 10, 200


def draw_onward(neighbours: Ints, predecessor: int, rng: Rng) -> int:
    while True:
        drawn: int = neighbours.item(rng.index(len(neighbours)))
        if drawn != predecessor or len(neighbours) == 1:
            return drawn


class Walker:
    """One walker. All of a run's walkers share `core`, and `drawn`, the accounts drawn so far."""

    def __init__(
        self, fetched: FetchedGraph, core: Core, drawn: set[int], rng: Rng, number: int
    ) -> None:
        self._fetched, self._core, self._drawn = fetched, core, drawn
        self._rng, self._number = rng, number
        self._cost = 0
        self._free_steps = _FREE_STEPS_AT_START
        self._held_back: deque[tuple[int, int]] = deque()

    def walk(self) -> Walk[TourStep]:
        fetched, core = self._fetched, self._core
        core.admit(START)
        predecessor, node = NOBODY, START
        while True:
            wedge = None
            if node in core.members:
                wedge = yield from self._sample_wedge(predecessor, node)
                if (found := self._leave_core()) is None:
                    return
                predecessor, (node, drawn) = NOBODY, found
            else:
                self._admit_lagged(node)
                drawn = draw_onward(fetched.lists[node], predecessor, self._rng)
            core_size = len(core.order)
            if not fetched.has_answer(drawn):
                yield NeedList(drawn)
            moved = drawn in fetched.lists
            self._hold_back(drawn)
            yield TourStep(
                predecessor,
                node,
                drawn,
                moved,
                self._number,
                self._cost,
                fetched.size,
                core,
                core_size,
                wedge,
            )
            predecessor, node = (node, drawn) if moved else (drawn, node)

    def _sample_wedge(self, first: int, centre: int) -> Asking[Wedge | None]:
        if first == NOBODY or self._rng.uniform() >= _WEDGE_CHANCE:
            return None
        last = draw_onward(self._fetched.lists[centre], first, self._rng)
        if last == first or last in self._core.members or first in self._core.members:
            return None
        yield from self._read(last)
        return Wedge(first, centre, last, 1 / _WEDGE_CHANCE)

    def _read(self, node: int) -> Asking[None]:
        yield from self._fetched.fetch(node)
        self._hold_back(node)

    def _leave_core(self) -> tuple[int, int] | None:
        while self._held_back:
            self._core.admit(self._held_back.popleft()[1])
        self._free_steps = _FREE_STEPS_AT_START
        return self._core.draw_exit(self._rng)

    def _admit_lagged(self, node: int) -> None:
        held_back, lag = self._held_back, LAG_SHARE * self._cost
        self._free_steps -= 1
        latest = self._cost - (lag if lag > LEAST_LAG else LEAST_LAG)
        while len(held_back) > 1 and (held_back[0][0] < latest or self._free_steps < 0):
            if (old := held_back.popleft()[1]) != node:
                self._core.admit(old)

    def _hold_back(self, node: int) -> None:
        if node not in self._drawn:
            self._drawn.add(node)
            self._cost += 1
            self._free_steps += _FREE_STEPS
        if node not in self._core.members:
            self._held_back.append((self._cost, node))
