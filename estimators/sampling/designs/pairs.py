"""Which pairs of an account's neighbours are tied. Each such pair closes a triangle.

A pair is found from an **anchor** at either end, so its weight is one over the sum of two chances.
Anchors are drawn evenly, and each design gives the weight for a pair once they are.
"""

import numpy as np

from ...answers.needs import FOLLOWED, FOLLOWING, FOLLOWS, Asking, Fork
from ...arrays import Floats, Ints
from ...constants import FEWEST_ENTRIES
from ...rng import Rng
from ..draws import NO_PAIRS, Weighted
from ..frame import ListFrame


def tied_pairs(frame: ListFrame, rng: Rng, among: Weighted, anchors: int) -> Asking[Weighted]:
    """A sample of the tied pairs among these accounts. Some may yet prove to be unreadable."""
    entries, found = among.accounts, list[tuple[int, int]]()
    if len(entries) < 2:
        return NO_PAIRS
    drawn = rng.distinct(len(entries), min(anchors, len(entries) - 1))
    design = (_ByChecks if frame.prices.tie_batch else _ByLists)(frame, entries)
    yield Fork([design.tied_to(rng, anchor, found) for anchor in drawn])

    # Every corner must be settled. Of those that are not, one call's worth stand for all.
    pairs = np.array(found, dtype=np.int64).reshape(-1, 2)
    is_new = ~frame.is_settled(entries[pairs[:, 1]])
    new = np.unique(pairs[is_new, 1])
    kept = new[rng.distinct(len(new), min(len(new), max(FEWEST_ENTRIES, frame.settled_a_call)))]
    is_kept = ~is_new | np.isin(pairs[:, 1], kept)
    pairs, weights = pairs[is_kept], np.where(is_new[is_kept], len(new) / max(1, len(kept)), 1.0)
    weights *= (yield from design.weights(pairs)) * len(entries) / len(drawn)
    return Weighted(entries[pairs], weights * among.weights[pairs].prod(axis=1))


class _ByChecks:
    """Each anchor is checked against one batch of the others."""

    def __init__(self, frame: ListFrame, entries: Ints) -> None:
        self._counts, self._entries, self._others = frame.counts, entries, len(entries) - 1
        self._size = min(frame.prices.tie_batch, self._others)

    def tied_to(self, rng: Rng, anchor: int, found: list[tuple[int, int]]) -> Asking[None]:
        places = np.array(rng.distinct(self._others, self._size))
        places += places >= anchor
        node, others = int(self._entries[anchor]), self._entries[places].tolist()
        yield from self._counts.check_ties(node, others)
        is_tied = [self._counts.are_tied(node, other) for other in others]
        found += [(anchor, other) for other in places[is_tied].tolist()]

    def weights(self, pairs: Ints) -> Asking[Floats]:
        yield from ()
        return np.full(len(pairs), self._others / (2 * self._size))


class _ByLists:
    """Each anchor's lists are read. Of a hub only `following` is, and seldom if that is long."""

    def __init__(self, frame: ListFrame, entries: Ints) -> None:
        self._frame, self._entries = frame, entries

    def tied_to(self, rng: Rng, anchor: int, found: list[tuple[int, int]]) -> Asking[None]:
        frame, node, listed = self._frame, int(self._entries[anchor]), None
        yield from frame.add(np.array([node]))
        if not frame.counts.is_hub[node]:
            listed = yield from frame.read(node)
        elif rng.uniform() < self._chance_to_read(node):
            listed = yield from frame.pages_of(node, FOLLOWING)
        if listed is not None:
            tied = np.flatnonzero(np.isin(self._entries, listed))
            found += [(anchor, other) for other in tied.tolist()]

    def weights(self, pairs: Ints) -> Asking[Floats]:
        yield from self._frame.settle(self._entries[pairs[:, 1]])
        weights = []
        for pair in pairs.tolist():
            weights.append((yield from self._weight(*pair)))
        return np.array(weights)

    def _weight(self, anchor: int, other: int) -> Asking[float]:
        frame, counts = self._frame, self._frame.counts
        first, second = self._entries[[anchor, other]].tolist()
        if frame.fetched.is_unreadable[[first, second]].any():
            return 0.0
        if not counts.is_hub[first]:
            is_second = frame.fetched.lists[first] == second
            directions = frame.fetched.directions_of(first)[is_second].item()
        elif frame.prices.lists == 1:
            directions = FOLLOWS | FOLLOWED
        else:
            yield from counts.check_ties(first, [second])
            if not counts.are_tied(first, second):
                return 0.0
            directions = counts.directions(first, second)
        is_found_back = not counts.is_hub[second] or bool(directions & FOLLOWED)
        return 1 / (self._chance_to_read(first) + self._chance_to_read(second) * is_found_back)

    def _chance_to_read(self, node: int) -> float:
        counts = self._frame.counts
        ratio = counts.hub_degree / max(1, counts.counts[node, FOLLOWING])
        return float(min(1.0, ratio * ratio))
