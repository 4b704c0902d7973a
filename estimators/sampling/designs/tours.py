"""The walk. It goes in **tours**: out of the core by a uniform tie, and on until it is back.

Outside the core it draws a uniform entry of the list, other than the one that it came by or last
drew. It moves there unless that is a hub or unreadable. So it crosses every other tie at the same
rate, and a visit's weight is one over the account's walkable neighbours.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ... import constants as c
from ...answers.needs import NOBODY, Asking
from ...arrays import Ints
from ...method import Walk
from ...rng import Rng
from ..draws import Draws, Neighbourhood
from ..frame import ListFrame
from ..known import Known
from ..rows import WALKED, Step

_STEP = Step()


def draw_onward(neighbours: Ints, predecessor: int, rng: Rng) -> int:
    while True:
        drawn: int = neighbours.item(rng.index(len(neighbours)))
        if drawn != predecessor or len(neighbours) == 1:
            return drawn


@dataclass
class Walker:
    """Where one walk stands between its rounds: at `node`, or in the core if that is `NOBODY`.

    It is still beside the accounts `held_back` from the core, which end an unfinished tour, and
    those that it lately `counted`. As references they would be hit too often.
    """

    number: int
    node: int
    predecessor: int = NOBODY
    is_burning_in: bool = True
    held_back: list[int] = field(default_factory=list)
    counted: list[int] = field(default_factory=list)


class Tours:
    """One walker's part of a round. `visited` has the accounts that may join the core after it."""

    def __init__(self, frame: ListFrame, known: Known, rng: Rng, draws: Draws) -> None:
        self._frame, self._fetched, self._known = frame, frame.fetched, known
        self._rng, self._draws, self._sample_size = rng, draws, frame.sample_size
        self._exits, self._next_exits = np.cumsum(known.exits), list[int]()
        self._calls, self._counted, self._has_hubs = 0, list[int](), bool(known.is_hub.any())
        self.visited: list[int] = []
        self.steps, self.is_closed = 0, False
        draws.has_pool = bool(self._sample_size)

    def walk(self, walker: Walker, calls: float) -> Walk[Step]:
        """Walk for about these calls."""
        tour, self._known.sizes[walker.counted] = walker.held_back, 0
        walker.counted = self._counted
        if walker.predecessor == NOBODY != walker.node and not (yield from self._read(walker.node)):
            walker.node = NOBODY
        # Steps on lists in hand meet no budget, so they have a limit of their own.
        while self.steps < c.STEPS_A_CALL * calls:
            is_outside = walker.node != NOBODY and not self._known.holds(walker.node)
            if not is_outside:
                self.visited += tour
                tour.clear()
            if self._calls >= calls and (self.steps >= c.LEAST_LAG or not walker.is_burning_in):
                break
            if is_outside:
                tour.append(walker.node)
                yield from self._visit(walker)
            elif self._exits[-1]:
                yield from self._leave_core(walker)
            else:
                self.is_closed, walker.node = True, NOBODY
                break
            self.steps += 1
            yield _STEP
        # A walk that has stopped finding new accounts is trapped, and needs a core to leave by.
        lag = max(c.LEAST_LAG, int(c.LAG_SHARE * self.steps)) * (self._calls >= calls)
        walker.held_back = tour[max(0, len(tour) - lag) :]
        self.visited += tour[: len(tour) - len(walker.held_back)]

    def add_beside(self, walker: Walker, found: list[Neighbourhood]) -> None:
        """Accounts drawn from the visits' lists join the core no sooner than those visits do."""
        held = set(walker.held_back)
        self.visited += [one.node for one in found if one.ends[0][0] not in held]
        walker.held_back[:0] = [one.node for one in found if one.ends[0][0] in held]

    def _leave_core(self, walker: Walker) -> Asking[None]:
        rng, exits, drawn = self._rng, self._exits, self._next_exits
        if not drawn:
            # Later tours' exits fill the call for this one's counts.
            points = [rng.index(int(exits[-1])) for _ in range(self._sample_size or 1)]
            drawn += exits.searchsorted(points, "right").tolist()
            yield from self._count(drawn)
        self._draws.exits.append(node := drawn.pop())
        walker.node = walker.predecessor = NOBODY
        if (yield from self._read(node)):
            entries = self._fetched.lists[node]
            namers = entries[self._known.in_core.take(entries, mode="clip")]
            walker.node = node
            walker.predecessor = namers.item(rng.index(len(namers))) if len(namers) else node

    def _visit(self, walker: Walker) -> Asking[None]:
        """Draw entries until one can be walked on, and move there."""
        node, entries = walker.node, self._fetched.lists[walker.node]
        sampled, counted = (yield from self._sample(entries)) if self._sample_size else ([], None)
        came_from = walker.predecessor if walker.predecessor != node else NOBODY
        draws = [self._draw(entries, came_from, counted)]
        while not (yield from self._read(draws[-1])):
            # A start, or an account on a one-sided list, may have nowhere to go.
            if len(draws) >= len(entries) and not self._frame.is_walkable(entries).any():
                walker.node = NOBODY
                return
            draws.append(self._draw(entries, draws[-1], counted))
        walker.predecessor, walker.node = node, draws[-1]
        # Its triangles with hubs will take a call.
        self._calls += self._has_hubs
        if self._sample_size:
            walkable = max(1.0, self._walkable(entries, sampled))
        else:
            # One over this is unbiased for one over the walkable entries.
            walkable = len(entries) / len(draws)
            sampled = [(one, walkable) for one in draws if not self._known.settles(one)]
        ends = [(end, walkable) for end in (came_from, walker.node) if end != NOBODY]
        self._draws.found.append(
            Neighbourhood(node, 1 / walkable, WALKED, sampled, ends, draw=(came_from, draws[0]))
        )

    def _sample(
        self, entries: Ints
    ) -> Asking[tuple[list[tuple[int, float]], Iterator[int] | None]]:
        """Count a sample of the unsettled entries. It then serves for the walk's draws of those."""
        size = self._sample_size
        new = entries[~self._known.is_settled.take(entries, mode="clip")].tolist()
        drawn = [new[self._rng.index(len(new))] for _ in range(size)] if len(new) > size else []
        yield from self._count(sample := drawn or new)
        return [(node, len(new) / len(sample)) for node in sample], iter(drawn)

    def _draw(self, entries: Ints, last: int, counted: Iterator[int] | None) -> int:
        if counted is None:
            return draw_onward(entries, last, self._rng)
        while True:
            drawn = draw_onward(entries, NOBODY, self._rng)
            drawn = drawn if self._known.settles(drawn) else next(counted, drawn)
            if drawn != last or len(entries) == 1:
                return drawn

    def _walkable(self, entries: Ints, sampled: list[tuple[int, float]]) -> float:
        """How many of the entries can be walked on, by those settled and the sample of the rest."""
        settled = entries[self._known.is_settled.take(entries, mode="clip")]
        drawn = np.array([node for node, _ in sampled], np.int64)
        certain, found = (np.count_nonzero(self._frame.is_walkable(x)) for x in (settled, drawn))
        return certain + (found * sampled[0][1] if sampled else 0)

    def _read(self, node: int) -> Asking[bool]:
        """Say whether the walk can stand on this account."""
        frame, fetched = self._frame, self._fetched
        if frame.uses_counts:
            yield from self._count([node])
            if frame.counts.is_hub[node]:
                return False
        elif fetched.groups.within:
            self._calls += fetched.price_of_screening(int(not fetched.is_screened[node]))
            yield from fetched.screen(np.array([node]))
        if not fetched.has_answer(node):
            self._calls += frame.list_price(node)
            yield from frame.read(node)
        return node not in fetched.unreadable

    def _count(self, nodes: list[int]) -> Asking[None]:
        frame = self._frame
        if frame.uses_counts and len(new := np.array(nodes, np.int64)[~frame.is_sized[nodes]]):
            self._calls += frame.price_of_counts(len(new))
            self._counted += new.tolist()
            yield from frame.add(new)
