"""Walk version 1, which stored runs replay. Nothing here may change how it draws.

The walk is non-backtracking, and it walks inside the core too. Three times in four, a draw that
would leave the core is swapped for a uniform one among all such draws.
"""

import math
from bisect import bisect_right

from ..graph import FetchedGraph
from ..method import Walk
from ..needs import START
from ..rng import Rng
from ..walks import NOBODY
from .core import Core, TourStep, Wedge

_JUMP_CHANCE = 0.75
_LEAST_LAG = 20
_JUMP_TRIES = 200


class LaggedCore:
    """Admits to `core` the accounts drawn so far by any walker, except the latest."""

    def __init__(self, fetched: FetchedGraph, walkers: int) -> None:
        self.core = Core(fetched)
        self._fetched, self._walkers = fetched, walkers
        self._order: list[int] = []
        self._drawn: set[int] = set()
        self._entries_before = [0]

    def add(self, node: int) -> bool:
        """Note a draw, and say whether it was the account's first."""
        if node in self._drawn:
            return False
        count, entries = len(self._order), self._fetched.lists.get(node, ())
        self._drawn.add(node)
        self._order.append(node)
        self._entries_before.append(self._entries_before[-1] + len(entries))
        size = count - self._walkers * max(_LEAST_LAG, math.isqrt(count))
        for old in self._order[len(self.core.order) : max(0, size)]:
            self.core.admit(old)
        return True

    def draw_exit(self, rng: Rng) -> tuple[int, int] | None:
        """A uniform entry among those that lead out of the core; None if they are too rare."""
        before = self._entries_before
        for _ in range(_JUMP_TRIES):
            entry = rng.index(before[len(self.core.order)])
            place = bisect_right(before, entry) - 1
            node = self._order[place]
            drawn = int(self._fetched.lists[node][entry - before[place]])
            if drawn not in self.core.members:
                return node, drawn
        return None


def jumping_walk(
    fetched: FetchedGraph, lagged: LaggedCore, rng: Rng, walker: int
) -> Walk[TourStep]:
    core, cost = lagged.core, 0
    predecessor, node = NOBODY, START
    lagged.add(START)
    while True:
        drawn, wedge = _draw(fetched, node, predecessor, rng), None
        if node in core.members and drawn not in core.members:
            if rng.uniform() < _JUMP_CHANCE:
                node, drawn = lagged.draw_exit(rng) or (node, drawn)
                predecessor = NOBODY
            elif predecessor not in (NOBODY, drawn) and predecessor not in core.members:
                wedge = Wedge(predecessor, node, drawn, 1 / (1 - _JUMP_CHANCE))
        core_size = len(core.order)
        moved = (yield from fetched.fetch(drawn)) is not None
        cost += lagged.add(drawn)
        yield TourStep(
            predecessor, node, drawn, moved, walker, cost, fetched.size, core, core_size, wedge
        )
        predecessor, node = (node, drawn) if moved else (drawn, node)


def _draw(fetched: FetchedGraph, node: int, predecessor: int, rng: Rng) -> int:
    neighbours = fetched.lists[node]
    while True:
        drawn = int(neighbours[rng.index(len(neighbours))])
        if drawn != predecessor or len(neighbours) == 1:
            return drawn
