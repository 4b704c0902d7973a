"""Exact counts of small subgraphs in a graph that is wholly at hand."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from operator import mul

import numpy as np
from scipy import sparse

from ..answers.needs import MUTUAL
from ..arrays import Adjacency, Bools, Floats, Ints, spans
from ..compiling import kernel

OnProgress = Callable[[int, int], None]

_PATHS_AT_ONCE = 4_000_000
_PARTS = 50


class Census:
    """Counts of a graph, each made when it is first wanted. `on_progress` follows the slow one.

    `directions` has the bits of each entry of the graph, whose ties are otherwise all mutual.
    """

    def __init__(
        self,
        graph: Adjacency,
        on_progress: OnProgress | None = None,
        directions: Ints | None = None,
    ) -> None:
        self.graph, self._on_progress = graph, on_progress
        self.has_follows = directions is not None
        self._directions = (
            np.full(len(graph.targets), MUTUAL, np.int8) if directions is None else directions
        )
        self.degrees = graph.degrees.astype(np.int64)
        self.neighbour_pairs = self.degrees * (self.degrees - 1) // 2

    @cached_property
    def local_clustering(self) -> Floats:
        """Below degree 2 it is 0."""
        return np.asarray(self.triangles_at / np.maximum(self.neighbour_pairs, 1))

    @cached_property
    def ties(self) -> Ints:
        """A row for each node: whom it only follows, who only follows it, and its mutual ties."""
        kinds = (self.graph.matrix(self._directions == bits) for bits in range(1, MUTUAL + 1))
        return np.column_stack([kind.sum(axis=1, dtype=np.int64) for kind in kinds])

    @cached_property
    def triangles_by_directions(self) -> Ints:
        """By the bits from a to b, from a to c and from b to c, for the corners in some order."""
        self.triangles(np.zeros(self.graph.size, dtype=np.int64), 1)
        return self.triangles_by_directions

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
        rank, above, directions = self._oriented
        size, ranked_kinds = above.size, kinds[np.argsort(rank)]
        at, by_kind = np.zeros(size, dtype=np.int64), np.zeros((count,) * 3, dtype=np.int64)
        by_directions = np.zeros((4, 4, 4), dtype=np.int64)
        lists, found = (above.offsets, above.targets, directions), (at, by_kind, by_directions)
        cuts = np.searchsorted(above.offsets, np.linspace(0, len(above.targets), _PARTS + 1))
        for done, (first, last) in enumerate(pairwise(cuts.tolist())):
            _count_triangles(lists, first, last, ranked_kinds, found)
            if self._on_progress:
                self._on_progress(done + 1, _PARTS)
        self.triangles_at, self.triangles_by_directions = at[rank], by_directions
        return self.triangles_at, by_kind

    @cached_property
    def _oriented(self) -> tuple[Ints, Adjacency, Ints]:
        """Each node's rank by degree, and by rank, its neighbours above it and their bits.

        That finds a triangle once, and keeps hubs' lists short.
        """
        order = np.argsort(self.degrees, kind="stable")
        rank = np.argsort(order).astype(np.int32)
        offsets, targets = (
            self.graph.offsets.astype(np.int64),
            self.graph.targets.astype(np.int32, copy=False),
        )
        starts, above, directions = _orient(offsets, targets, self._directions, order, rank)
        return rank, Adjacency(starts, above), directions


@kernel
def _sum_over_neighbours(offsets: Ints, targets: Ints, values: Ints) -> Ints:
    sums = np.zeros(len(values), np.int64)
    for node in range(len(values)):
        for other in targets[offsets[node] : offsets[node + 1]]:
            sums[node] += values[other]
    return sums


@kernel
def _orient(
    offsets: Ints, targets: Ints, directions: Ints, order: Ints, rank: Ints
) -> tuple[Ints, Ints, Ints]:
    starts, above = np.zeros(len(order) + 1, np.int64), np.empty(len(targets), np.int32)
    bits, end = np.empty(len(targets), np.int8), 0
    for place, node in enumerate(order):
        for at in range(offsets[node], offsets[node + 1]):
            if rank[targets[at]] > place:
                above[end], bits[end] = rank[targets[at]], directions[at]
                end += 1
        starts[place + 1] = end
    return starts, above[:end], bits[:end]


@kernel
def _count_triangles(
    lists: tuple[Ints, Ints, Ints],
    first: int,
    last: int,
    kinds: Ints,
    found: tuple[Ints, Ints, Ints],
) -> None:
    (offsets, targets, bits), (at, by_kind, by_directions) = lists, found
    marks = np.zeros(len(at), np.int8)
    for low in range(first, last):
        for place in range(offsets[low], offsets[low + 1]):
            marks[targets[place]] = bits[place]
        for middle in targets[offsets[low] : offsets[low + 1]]:
            closed, counts = 0, by_kind[kinds[low], kinds[middle]]
            typed = by_directions[marks[middle]]
            for place in range(offsets[middle], offsets[middle + 1]):
                high = targets[place]
                if marks[high]:
                    closed += 1
                    at[high] += 1
                    counts[kinds[high]] += 1
                    typed[marks[high], bits[place]] += 1
            at[low] += closed
            at[middle] += closed
        for middle in targets[offsets[low] : offsets[low + 1]]:
            marks[middle] = 0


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
