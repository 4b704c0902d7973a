"""Array types and small array tools."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Numbers = NDArray[Any]

_Scalar = TypeVar("_Scalar", bound=np.generic)


def grown(array: NDArray[_Scalar], size: int, fill: float = 0) -> NDArray[_Scalar]:
    """Return `array` with room for `size` rows, doubling so that growth costs O(1) a row."""
    if size <= len(array):
        return array
    larger = np.zeros((max(size, 2 * len(array)), *array.shape[1:]), dtype=array.dtype)
    if array.dtype.names and not array.dtype.hasobject:
        # numpy copies records field by field, which is many times slower than as bytes.
        larger[: len(array)].view(np.uint8)[:] = array.view(np.uint8)
    else:
        larger[: len(array)] = array
    if fill:
        larger[len(array) :] = fill
    return larger


def spans(starts: Ints, lengths: Ints) -> Ints:
    """Concatenate the ranges start..start + length."""
    ends = np.cumsum(lengths)
    shifts = np.repeat(starts - ends + lengths, lengths)
    return np.asarray(shifts + np.arange(len(shifts)))


@dataclass(frozen=True)
class Adjacency:
    """Neighbour lists in two arrays: node v's is `targets[offsets[v]:offsets[v + 1]]`, sorted."""

    offsets: Ints
    targets: Ints

    @classmethod
    def from_arcs(cls, size: int, sources: Ints, targets: Ints) -> "Adjacency":
        """Build from one-way arcs, dropping loops and repeats."""
        keys = (sources.astype(np.int64) * size + targets)[sources != targets]
        keys.sort()
        keys = keys[np.diff(keys, prepend=-1) != 0]
        offsets = np.searchsorted(keys, np.arange(size + 1) * size)
        return cls(offsets, (keys % max(size, 1)).astype(np.int32))

    @classmethod
    def from_edges(cls, size: int, ends: Ints, other_ends: Ints) -> "Adjacency":
        """Build from undirected edges, dropping loops and repeats."""
        return cls.from_arcs(size, np.append(ends, other_ends), np.append(other_ends, ends))

    @classmethod
    def from_matrix(cls, matrix: sparse.csr_array) -> "Adjacency":
        matrix.eliminate_zeros()
        matrix.sort_indices()
        return cls(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False))

    def matrix(self, values: NDArray[Any] | None = None) -> sparse.csr_array:
        """A sparse matrix with a value for each entry; by default, a 1 of one byte."""
        values = np.ones(len(self.targets), dtype=np.int8) if values is None else values
        # With offsets of another type, scipy would copy the targets to match.
        offsets = self.offsets.astype(np.int32 if len(self.targets) < 2**31 else np.int64)
        return sparse.csr_array((values, self.targets, offsets), shape=(self.size, self.size))

    def reversed(self) -> "Adjacency":
        return Adjacency.from_matrix(self.matrix().T.tocsr())

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def degrees(self) -> Ints:
        return np.diff(self.offsets)

    @property
    def sources(self) -> Ints:
        """The owner of each entry of `targets`."""
        return np.repeat(np.arange(self.size, dtype=np.int32), self.degrees)

    def neighbours(self, node: int) -> Ints:
        return self.targets[self.offsets.item(node) : self.offsets.item(node + 1)]

    def edges(self) -> Ints:
        """Each edge of an undirected graph once, as rows (smaller end, larger end)."""
        sources = self.sources
        forward = sources < self.targets
        return np.column_stack((sources[forward], self.targets[forward]))

    def among(self, kept: Bools) -> "Adjacency":
        """The subgraph on the kept nodes, renumbered in the same order."""
        return self if kept.all() else Adjacency.from_matrix(self.matrix()[kept][:, kept])
