"""Exact counts of small subgraphs in a graph that is wholly at hand."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from operator import mul

import numpy as np
from scipy import sparse

from ..arrays import Adjacency, Bools, Floats, Ints, spans
from ..compiling import kernel

OnProgress = Callable[[int, int], None]

_PATHS_AT_ONCE = 4_000_000
_PARTS = 50


class Census:
    """Counts of a graph, each made when it is first wanted. `on_progress` follows the slow one."""

    def __init__(self, graph: Adjacency, on_progress: OnProgress | None = None) -> None:
        self.graph, self._on_progress = graph, on_progress
        self.degrees = graph.degrees.astype(np.int64)
        self.neighbour_pairs = self.degrees * (self.degrees - 1) // 2

    @cached_property
    def local_clustering(self) -> Floats:
        """Below degree 2 it is 0."""
        return np.asarray(self.triangles_at / np.maximum(self.neighbour_pairs, 1))

    def degree_power_sum(self, power: int) -> int:
        counts = np.bincount(self.degrees)
        return sum(int(counts[d]) * d**power for d in np.flatnonzero(counts).tolist())

    @cached_property
    def degree_products(self) -> int:
        """The sum over edges of the product of their ends' degrees."""
        around = _sum_over_neighbours(
            self.graph.offsets.astype(np.int64),
            self.graph.targets.astype(np.int32, copy=False),
            self.degrees,
        )
        return sum(map(mul, self.degrees.tolist(), around.tolist())) // 2

    @cached_property
    def triangles_at(self) -> Ints:
        return self.triangles(np.zeros(self.graph.size, dtype=np.int64), 1)[0]

    def triangles(self, kinds: Ints, count: int) -> tuple[Ints, Ints]:
        """The triangles at each node, and their number by their corners' kinds in some order."""
        rank, above = self._oriented
        size, ranked_kinds = above.size, kinds[np.argsort(rank)]
        at, by_kind = np.zeros(size, dtype=np.int64), np.zeros((count,) * 3, dtype=np.int64)
        cuts = np.searchsorted(above.offsets, np.linspace(0, len(above.targets), _PARTS + 1))
        for done, (first, last) in enumerate(pairwise(cuts.tolist())):
            _count_triangles(above.offsets, above.targets, first, last, ranked_kinds, at, by_kind)
            if self._on_progress:
                self._on_progress(done + 1, _PARTS)
        self.triangles_at = at[rank]
        return self.triangles_at, by_kind

    @cached_property
    def _oriented(self) -> tuple[Ints, Adjacency]:
        """Each node's rank by degree, and by rank, its neighbours that rank above it.

        That finds a triangle once, and keeps hubs' lists short.
        """
        order = np.argsort(self.degrees, kind="stable")
        rank = np.argsort(order).astype(np.int32)
        offsets, targets = (
            self.graph.offsets.astype(np.int64),
            self.graph.targets.astype(np.int32, copy=False),
        )
        return rank, Adjacency(*_orient(offsets, targets, order, rank))


@kernel
def _sum_over_neighbours(offsets: Ints, targets: Ints, values: Ints) -> Ints:
    sums = np.zeros(len(values), np.int64)
    for node in range(len(values)):
        for other in targets[offsets[node] : offsets[node + 1]]:
            sums[node] += values[other]
    return sums


@kernel
def _orient(offsets: Ints, targets: Ints, order: Ints, rank: Ints) -> tuple[Ints, Ints]:
    starts, above = np.zeros(len(order) + 1, np.int64), np.empty(len(targets), np.int32)
    end = 0
    for place, node in enumerate(order):
        for other in targets[offsets[node] : offsets[node + 1]]:
            if rank[other] > place:
                above[end] = rank[other]
                end += 1
        starts[place + 1] = end
    return starts, above[:end]


@kernel
def _count_triangles(
    offsets: Ints, targets: Ints, first: int, last: int, kinds: Ints, at: Ints, by_kind: Ints
) -> None:
    is_marked = np.zeros(len(at), np.bool_)
    for low in range(first, last):
        around = targets[offsets[low] : offsets[low + 1]]
        for middle in around:
            is_marked[middle] = True
        for middle in around:
            found, counts = 0, by_kind[kinds[low], kinds[middle]]
            for high in targets[offsets[middle] : offsets[middle + 1]]:
                if is_marked[high]:
                    found += 1
                    at[high] += 1
                    counts[kinds[high]] += 1
            at[low] += found
            at[middle] += found
        for middle in around:
            is_marked[middle] = False


def tie_matrix(graph: Adjacency, weights: Floats | None = None) -> sparse.csr_array:
    return graph.matrix(np.ones(len(graph.targets)) if weights is None else weights)


def triangle_work(graph: Adjacency) -> int:
    """How many wedges `edge_triangles` has to check."""
    above = np.bincount(graph.sources[_upward(graph)])
    return int(above @ (above - 1)) // 2


def edge_triangles(graph: Adjacency) -> Floats:
    """The number of triangles on each entry of `graph.targets`."""
    sources, targets = graph.sources.astype(np.int64), graph.targets.astype(np.int64)
    keys, up = sources * graph.size + targets, np.flatnonzero(_upward(graph))
    later = np.searchsorted(sources[up], sources[up], "right") - np.arange(len(up)) - 1
    counts = np.zeros(len(keys))
    for start, end in _batches(later):
        first = np.repeat(up[start:end], later[start:end])
        second = up[spans(np.arange(start, end) + 1, later[start:end])]
        wanted = targets[first] * graph.size + targets[second]
        third = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        for side in (first, second, third):
            np.add.at(counts, side[keys[third] == wanted], 1.0)
    return counts + counts[np.argsort(targets, kind="stable")]


def four_cycles(graph: Adjacency) -> int:
    """Cycles of four nodes, with or without chords."""
    ties, degrees = tie_matrix(graph), graph.degrees.astype(np.float64)
    pairs = -float(degrees @ (degrees - 1))
    for start, end in _batches(ties @ degrees):
        common = (ties[start:end] @ ties).data
        pairs += float(common @ (common - 1))
    return round(pairs / 8)


def four_cliques(graph: Adjacency) -> int:
    up = _upward(graph)
    oriented = Adjacency.from_arcs(graph.size, graph.sources[up], graph.targets[up])
    above = [set(oriented.neighbours(node).tolist()) for node in range(graph.size)]
    count = 0
    for seconds in above:
        for second in seconds:
            thirds = seconds & above[second]
            count += sum(len(thirds & above[third]) for third in thirds)
    return count


def _upward(graph: Adjacency) -> Bools:
    """The entries that point at an edge's better-connected end, which keeps hubs cheap."""
    rank = np.argsort(np.argsort(graph.degrees, kind="stable"))
    return np.asarray(rank[graph.sources] < rank[graph.targets])


def _batches(paths: Ints) -> Iterator[tuple[int, int]]:
    """Runs of rows whose paths fit in memory together."""
    cuts = np.flatnonzero(np.diff(np.cumsum(paths) // _PATHS_AT_ONCE)) + 1
    return pairwise([0, *cuts.tolist(), len(paths)])
