"""A network of many copies of a smaller one, which fits in the smaller one's memory.

A tie from u to v joins copy i of u to copy i + s(u, v) of v. The shift s changes sign with the
direction, and is 0 for nine ties in ten. Degrees stay as they were, and a triangle survives if its
three shifts cancel. Copy i of u is the node u · copies + i.
"""

from copy import copy
from typing import Any

import numba
import numpy as np

from walkcount._estimators.arrays import Adjacency, Ints
from walkcount._estimators.compiling import kernel
from walkcount._estimators.quantities.census import Census
from walkcount._estimators.results.estimates import Estimate
from walkcount._evaluation.memory import MemorySource
from walkcount._graphs.places import NOBODY
from walkcount._graphs.simulation import Simulation
from walkcount._run.loop import drive, without_waiting
from walkcount._run.spec import RunSpec


@numba.vectorize  # type: ignore[untyped-decorator]
def _shift(first: int, second: int, copies: int) -> int:
    low, high = min(first, second), max(first, second)
    mixed = (low * 2654435761 + high * 40503) * 2246822519 >> 20 & 0xFFFFFF
    size = 1 + mixed // 10 % (copies - 1) if mixed % 10 == 0 else 0
    return size if first < second else -size


@kernel
def _surviving(offsets: Ints, targets: Ints, shifts: Ints, copies: int) -> Ints:
    """The triangles at each node, from each node's list of those that rank above it."""
    at, from_low = np.zeros(len(offsets) - 1, np.int64), np.full(len(offsets) - 1, -1, np.int64)
    for low in range(len(at)):
        for entry in range(offsets[low], offsets[low + 1]):
            from_low[targets[entry]] = shifts[entry]
        for middle in targets[offsets[low] : offsets[low + 1]]:
            for entry in range(offsets[middle], offsets[middle + 1]):
                high = targets[entry]
                if (
                    from_low[high] >= 0
                    and (from_low[middle] + shifts[entry]) % copies == from_low[high]
                ):
                    at[low] += 1
                    at[middle] += 1
                    at[high] += 1
        from_low[targets[offsets[low] : offsets[low + 1]]] = -1
    return at


def exact_values(base: Simulation, copies: int) -> dict[str, float]:
    census = Census(base.ties)
    rank, above, _ = census._oriented
    node = np.argsort(rank)
    shifts = _shift(node[above.sources], node[above.targets], copies) % copies
    triangles = _surviving(above.offsets, above.targets, shifts, copies)[rank]
    nodes = np.count_nonzero(census.degrees)
    return {
        "nodes": float(nodes * copies),
        "edges": len(base.ties.targets) / 2 * copies,
        "triangles": triangles.sum() / 3 * copies,
        "avg_clustering": (triangles / np.maximum(census.neighbour_pairs, 1)).sum() / nodes,
        "global_clustering": triangles.sum() / census.neighbour_pairs.sum(),
    }


class _Lists:
    def __init__(self, base: Adjacency, copies: int) -> None:
        self.size, self._base, self._copies = base.size * copies, base, copies

    def neighbours(self, node: int) -> Ints:
        original, number = divmod(node, self._copies)
        listed = self._base.neighbours(original).astype(np.int64)
        shifted = (number + _shift(original, listed, self._copies)) % self._copies
        return np.asarray(listed * self._copies + shifted, dtype=np.int32)


class _ByOriginal:
    """An array in which each copy of a node has the original's value."""

    def __init__(self, array: Any, copies: int) -> None:
        self._array, self._copies = array, copies

    def __getitem__(self, nodes: Any) -> Any:
        return self._array[nodes // self._copies]

    def item(self, node: int, *column: int) -> Any:
        return self._array.item(node // self._copies, *column)


def covering(base: Simulation, copies: int) -> Any:
    """A simulation for `run`. Its index takes a page from each copy in turn."""
    cover: Any = copy(base)
    cover.base, cover.copies = base, copies
    cover.ties = cover.pairs = _Lists(base.ties, copies)
    for name in ("hidden", "lengths", "counts", "audience_labels"):
        setattr(cover, name, _ByOriginal(getattr(base, name), copies))
    assert base.index
    entries, width = base.index.entries.astype(np.int32), base.index.width
    pages = np.pad(entries, (0, -len(entries) % width), constant_values=NOBODY).reshape(
        -1, 1, width
    )
    numbers = np.arange(copies, dtype=np.int32)[:, None]
    places = np.where(pages < 0, pages, pages * copies + numbers)
    cover.index = base.index._replace(entries=places.ravel())
    return cover


class _Source(MemorySource):
    def _directions(self, node: int) -> Ints:
        cover: Any = self._simulation
        first, end = cover.base.pairs.offsets[node // cover.copies :][:2]
        return np.asarray(cover.directions[first:end])


def run(cover: Any, spec: RunSpec) -> dict[str, Estimate]:
    runner = spec.runner()
    source = _Source(cover, runner, 0, spec.budget)
    source.limit = spec.budget
    without_waiting(drive(runner, source, []))
    return runner.snapshot().estimates
