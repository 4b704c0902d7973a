"""Sums over all far-apart pairs of samples, kept at O(degree) a sample."""

import math

import numpy as np
from scipy import sparse

from estimators.arrays import Floats, Ints, grown

GAP_SHARE = 0.025
_REBUILD_GROWTH = 1.5


class NeighbourCollisions:
    """Σ |N(x) ∩ N(y)| / (d(x)·d(y)) over the pairs of samples at least `gap` apart.

    Each neighbour keeps a running weight, which gains 1/d when a sample that lists it becomes old
    enough to pair with; a new sample then reads the weights on its own list. The gap is 2.5% of
    the planned samples, or else of the samples so far, with a rebuild each time those have grown
    by a fixed factor.

    Only readable common neighbours count. A neighbour counts until a draw finds it unreadable, and
    that draw takes its weight back, which cancels the earlier readings in expectation.
    """

    def __init__(self, planned: int | None = None) -> None:
        self._samples: list[tuple[Ints, int | None]] = []
        self._size = 1
        self._rebuild_at = math.inf if planned else 1 / GAP_SHARE
        self._weights: Floats
        self._readable: Floats
        self._restart(max(1, round(GAP_SHARE * (planned or 0))))

    @property
    def pairs(self) -> int:
        paired = max(0, len(self._samples) - self.gap)
        return paired * (paired + 1) // 2

    def add(self, neighbours: Ints, size: int, unreadable: int | None = None) -> None:
        """Take a sample's list, of numbers below `size`, and any unreadable one that it drew."""
        self._samples.append((neighbours, unreadable))
        count = len(self._samples)
        self._size = size
        if count >= self._rebuild_at:
            self._rebuild_at = count * _REBUILD_GROWTH
            self._restart(max(1, round(GAP_SHARE * count)))
            for index in range(count):
                self._pair(index)
            return
        if size > len(self._weights):
            self._weights = grown(self._weights, size)
            self._readable = grown(self._readable, size, 1)
        self._pair(count - 1)

    def between_blocks(self, blocks: Ints) -> Floats:
        """The sum for every two blocks of samples, near pairs included; `blocks` numbers each."""
        # A sample's list is shared by its repeats, which are merged to keep the matrix small.
        lists = {id(neighbours): neighbours for neighbours, _ in self._samples}
        row = {key: index for index, key in enumerate(lists)}
        rows = [row[id(neighbours)] for neighbours, _ in self._samples]
        degrees = np.array([len(neighbours) for neighbours in lists.values()])
        entries = np.concatenate(list(lists.values()))
        offsets = np.append(0, np.cumsum(degrees))
        listed = sparse.csr_array((self._readable[entries], entries, offsets))
        weights = sparse.csr_array((1 / degrees[rows], (blocks, rows))) @ listed
        return np.asarray((weights @ weights.T).toarray())

    def _restart(self, gap: int) -> None:
        self.gap = gap
        self.total = 0.0
        self._weights = np.zeros(self._size)
        self._readable = np.ones(self._size)
        self._any_unreadable = False

    def _pair(self, index: int) -> None:
        weights = self._weights
        if index >= self.gap:
            aged = self._samples[index - self.gap][0]
            gain = (self._readable[aged] if self._any_unreadable else 1) / len(aged)
            np.add.at(weights, aged, gain)
        neighbours, unreadable = self._samples[index]
        self.total += float(np.add.reduce(weights.take(neighbours))) / len(neighbours)
        if unreadable is not None:
            self.total -= float(weights[unreadable])
            weights[unreadable] = self._readable[unreadable] = 0
            self._any_unreadable = True


def far_pair_mean(first: Floats, second: Floats, gap: int) -> float:
    """The mean of first[k]·second[l] over all k and l at least `gap` apart."""
    paired = len(first) - gap
    if paired <= 0:
        return math.nan
    total = first[gap:] @ np.cumsum(second)[:paired] + second[gap:] @ np.cumsum(first)[:paired]
    return float(total) / (paired * (paired + 1))
