"""Exact counts of small subgraphs in a graph that is wholly at hand."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from .arrays import Adjacency, Bools, Floats, Ints, spans

_PATHS_AT_ONCE = 4_000_000


class Census:
    """Counts at each node of a graph, each made when it is first wanted."""

    def __init__(self, graph: Adjacency) -> None:
        self.graph = graph
        self.degrees = graph.degrees.astype(np.int64)
        self.neighbour_pairs = self.degrees * (self.degrees - 1) // 2

    @cached_property
    def local_clustering(self) -> Floats:
        """Below degree 2 it is 0."""
        import igraph  # Slow to load, and most crawls never get here.

        network = igraph.Graph(n=self.graph.size, edges=self.graph.edges())
        return np.array(network.transitivity_local_undirected(mode="zero"))

    @cached_property
    def triangles_at(self) -> Floats:
        return np.asarray(np.rint(self.local_clustering * self.neighbour_pairs))


def tie_matrix(graph: Adjacency, weights: Floats | None = None) -> sparse.csr_array:
    values = np.ones(len(graph.targets)) if weights is None else weights
    return sparse.csr_array((values, graph.targets, graph.offsets), (graph.size, graph.size))


def triangle_work(graph: Adjacency) -> int:
    """How many wedges `edge_triangles` has to check."""
    above = np.bincount(graph.sources[upward(graph)])
    return int(above @ (above - 1)) // 2


def edge_triangles(graph: Adjacency) -> Floats:
    """The number of triangles on each entry of `graph.targets`."""
    sources, targets = graph.sources.astype(np.int64), graph.targets.astype(np.int64)
    keys, up = sources * graph.size + targets, np.flatnonzero(upward(graph))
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
    up = upward(graph)
    oriented = Adjacency.from_arcs(graph.size, graph.sources[up], graph.targets[up])
    above = [set(oriented.neighbours(node).tolist()) for node in range(graph.size)]
    count = 0
    for seconds in above:
        for second in seconds:
            thirds = seconds & above[second]
            count += sum(len(thirds & above[third]) for third in thirds)
    return count


def upward(graph: Adjacency) -> Bools:
    """The entries that point at an edge's better-connected end, which keeps hubs cheap."""
    rank = np.argsort(np.argsort(graph.degrees, kind="stable"))
    return np.asarray(rank[graph.sources] < rank[graph.targets])


def _batches(paths: Ints) -> Iterator[tuple[int, int]]:
    """Runs of rows whose paths fit in memory together."""
    cuts = np.flatnonzero(np.diff(np.cumsum(paths) // _PATHS_AT_ONCE)) + 1
    return pairwise([0, *cuts.tolist(), len(paths)])
