"""A non-backtracking walk that jumps across the part of the network it already knows.

Invariant: in the long run every entry of every readable list is drawn equally often. Three rules
each keep that:
- The draw is uniform over the list except for the predecessor (a leaf turns back).
- After an unreadable draw the walk stays, and that account becomes the predecessor.
- A draw that leads out of the core may be swapped for a uniform one among all such draws.

Stored runs replay this walk: any change to how it draws is a new `Method.version`.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

from ..graph import START, FetchedGraph
from ..method import Walk
from ..rng import Rng
from ..walks import NOBODY

# Jumping every time would hide how the two ends of a wedge around a core account go together.
JUMP_CHANCE = 0.75
_LEAST_LAG = 20
_JUMP_TRIES = 200


class JumpStep(NamedTuple):
    """At `node` the walk drew `drawn`, and moved there if it is readable.

    `predecessor` is the entry of the list that the draw left out: NOBODY after a jump. `weight`
    is the importance weight of the wedge (predecessor, node, drawn), which a jump breaks: 0 for a
    jump, 1 where none was possible, and more where one was declined.
    """

    predecessor: int
    node: int
    drawn: int
    moved: bool
    walker: int
    weight: float


class Core:
    """The accounts drawn so far by any walker, except the latest.

    The latest are left out because a walker is still near them: swapping its draws there would
    cut short its time in tight communities, and so undercount those.
    """

    def __init__(self, fetched: FetchedGraph, walkers: int) -> None:
        self._fetched, self._walkers = fetched, walkers
        self._order: list[int] = []
        self._place: dict[int, int] = {}
        self._entries_before = [0]
        self._size = 0

    def __contains__(self, node: int) -> bool:
        return self._place.get(node, self._size) < self._size

    def add(self, node: int) -> None:
        if node in self._place:
            return
        count = self._place[node] = len(self._order)
        self._order.append(node)
        self._entries_before.append(
            self._entries_before[-1] + len(self._fetched.lists.get(node, ()))
        )
        lag = self._walkers * max(_LEAST_LAG, math.isqrt(count))
        self._size = max(self._size, count - lag)

    def draw_exit(self, rng: Rng) -> tuple[int, int] | None:
        """A uniform entry among those that lead out of the core; None if they are too rare."""
        before = self._entries_before
        for _ in range(_JUMP_TRIES):
            entry = rng.index(before[self._size])
            place = bisect_right(before, entry) - 1
            node = self._order[place]
            drawn = int(self._fetched.lists[node][entry - before[place]])
            if drawn not in self:
                return node, drawn
        return None


def jumping_walk(fetched: FetchedGraph, core: Core, rng: Rng, walker: int) -> Walk[JumpStep]:
    predecessor, node = NOBODY, START
    core.add(START)
    while True:
        drawn, weight = _draw(fetched, node, predecessor, rng), 1.0
        if node in core and drawn not in core:
            weight = 1 / (1 - JUMP_CHANCE)
            if rng.uniform() < JUMP_CHANCE:
                node, drawn = core.draw_exit(rng) or (node, drawn)
                predecessor, weight = NOBODY, 0.0
        moved = (yield from fetched.fetch(drawn)) is not None
        core.add(drawn)
        yield JumpStep(predecessor, node, drawn, moved, walker, weight)
        predecessor, node = (node, drawn) if moved else (drawn, node)


def _draw(fetched: FetchedGraph, node: int, predecessor: int, rng: Rng) -> int:
    neighbours = fetched.lists[node]
    while True:
        drawn = int(neighbours[rng.index(len(neighbours))])
        if drawn != predecessor or len(neighbours) == 1:
            return drawn
