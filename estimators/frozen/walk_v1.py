"""Walk version 1, which stored runs replay. Nothing here may change how it draws.

The walk is non-backtracking, and it walks inside the core too. Three times in four, a draw that
would leave the core is swapped for a uniform one among all such draws.
"""

import math

from ..answers.fetched import FetchedGraph
from ..answers.needs import NOBODY, START
from ..method import Walk
from ..rng import Rng
from .core import Core, TourStep, Wedge
from .tours_v4 import draw_onward

_JUMP_CHANCE = 0.75
_LEAST_LAG = 20
_JUMP_TRIES = 200


class LaggedCore:
    """Admits to `core` the accounts drawn so far by any walker, except the latest."""

    def __init__(self, fetched: FetchedGraph, walkers: int) -> None:
        self.core, self._walkers = Core(fetched), walkers
        self._order: list[int] = []
        self._drawn: set[int] = set()

    def add(self, node: int) -> bool:
        """Note a draw, and say whether it was the account's first."""
        if node in self._drawn:
            return False
        count = len(self._order)
        self._drawn.add(node)
        self._order.append(node)
        size = count - self._walkers * max(_LEAST_LAG, math.isqrt(count))
        for old in self._order[len(self.core.order) : max(0, size)]:
            self.core.admit(old)
        return True


def jumping_walk(
    fetched: FetchedGraph, lagged: LaggedCore, rng: Rng, walker: int
) -> Walk[TourStep]:
    core, cost = lagged.core, 0
    predecessor, node = NOBODY, START
    lagged.add(START)
    while True:
        drawn, wedge = draw_onward(fetched.lists[node], predecessor, rng), None
        if node in core.members and drawn not in core.members:
            if rng.uniform() < _JUMP_CHANCE:
                node, drawn = core.try_exit(rng, _JUMP_TRIES) or (node, drawn)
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
