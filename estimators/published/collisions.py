"""Sums over all far-apart pairs of samples, kept at O(degree) a sample."""

import math

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, grown
from .running_sums import FarPairMean

GAP_SHARE = 0.025
_REBUILD_GROWTH = 1.5
_SPARSE_ROW = 6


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
        self._set_gap(planned or 0)

    def _set_gap(self, samples: int) -> None:
        self.gap = max(1, round(GAP_SHARE * samples))
        self._weights, self._readable = np.zeros(0), np.ones(0)
        self._paired, self._total, self._any_unreadable = 0, 0.0, False

    @property
    def pairs(self) -> int:
        paired = max(0, len(self._samples) - self.gap)
        return paired * (paired + 1) // 2

    @property
    def total(self) -> float:
        """Samples are paired when this is read, so no work goes into a gap that nobody reads."""
        weights = self._weights = grown(self._weights, self._size)
        readable = self._readable = grown(self._readable, self._size, 1)
        for index in range(self._paired, len(self._samples)):
            if index >= self.gap:
                aged = self._samples[index - self.gap][0]
                counted = readable[aged] if self._any_unreadable else 1
                np.add.at(weights, aged, counted / len(aged))
            neighbours, unreadable = self._samples[index]
            self._total += float(np.add.reduce(weights.take(neighbours))) / len(neighbours)
            if unreadable is not None:
                self._total -= float(weights[unreadable])
                weights[unreadable] = readable[unreadable] = 0
                self._any_unreadable = True
        self._paired = len(self._samples)
        return self._total

    @property
    def rate(self) -> float:
        return self.total / self.pairs if self.pairs else math.nan

    def add(self, neighbours: Ints, size: int, unreadable: int | None = None) -> None:
        """Take a sample's list, of numbers below `size`, and any unreadable one that it drew."""
        self._samples.append((neighbours, unreadable))
        self._size, count = size, len(self._samples)
        if count >= self._rebuild_at:
            self._rebuild_at = count * _REBUILD_GROWTH
            self._set_gap(count)

    def between_blocks(self, blocks: Ints) -> Floats:
        """The sum for every two blocks, near pairs included. `blocks` numbers the first samples."""
        taken = self._samples[: len(blocks)]
        # A sample's list is shared by its repeats, which are merged to keep the matrix small.
        lists = {id(neighbours): neighbours for neighbours, _ in taken}
        row = {key: index for index, key in enumerate(lists)}
        rows = [row[id(neighbours)] for neighbours, _ in taken]
        degrees = np.array([len(neighbours) for neighbours in lists.values()])
        entries = np.concatenate(list(lists.values()), dtype=np.int32)
        readable = np.ones(self._size)
        readable[[node for _, node in taken if node is not None]] = 0
        offsets = np.append(0, np.cumsum(degrees)).astype(np.int32)
        listed = sparse.csr_array((readable.take(entries), entries, offsets))
        samples = np.array([blocks, rows], dtype=np.int32)
        return _gram((sparse.csr_array((1 / degrees[rows], tuple(samples))) @ listed).T.tocsr())


def _gram(matrix: sparse.csr_array) -> Floats:
    """matrixᵀ · matrix. Rows with many entries are few, and far quicker to multiply when dense."""
    is_full = np.diff(matrix.indptr) > _SPARSE_ROW
    full, rest = matrix[is_full].toarray(), matrix[~is_full]
    return np.asarray(full.T @ full + (rest.T @ rest).toarray())


def far_pair_mean(first: Floats, second: Floats, gap: int) -> float:
    """The mean of first[k]·second[l] over all k and l at least `gap` apart."""
    return FarPairMean().of(np.cumsum(np.append(0, first)), np.cumsum(np.append(0, second)), gap)
