"""Edge weights whose sum over the graph holds the count that is wanted."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...answers.fetched import FetchedGraph
from ...answers.needs import START, Asking
from ...arrays import Adjacency
from ...quantities.census import edge_triangles, tie_matrix
from ...rng import Rng
from ..mixing import second_eigenvalue
from ..neighbour_sets import neighbour_sets
from .motifs import BUILT_IN, Motif, MotifCounter


class Visit(NamedTuple):
    node: int
    weight: float


class Weights:
    """w(e) = 1, the simple walk. For every kind, w_G = `per_item`·count, plus 2m if `on_top`."""

    on_top, per_item = False, 2.0

    def __init__(self, fetched: FetchedGraph) -> None:
        self.fetched = fetched

    def at(self, node: int) -> Asking[Sequence[float]]:
        """The weight of each edge on the node's list."""
        yield from self.fetched.fetch(node)
        return [1.0] * len(self.fetched.lists[node])

    def gap(self, graph: Adjacency) -> float:
        """1 - λ₂ of the weighted walk on the whole graph, or a bound from below."""
        return 1 - second_eigenvalue(tie_matrix(graph))


class NodeWeights(Weights):
    """w(u, v) = 1/d(u) + 1/d(v), so w_G = 2n (equation 3.7)."""

    def at(self, node: int) -> Asking[Sequence[float]]:
        neighbours = self.fetched.lists[node].tolist()
        for neighbour in neighbours:
            yield from self.fetched.fetch(neighbour)
        return [1 / len(neighbours) + 1 / len(self.fetched.lists[other]) for other in neighbours]

    def gap(self, graph: Adjacency) -> float:
        weights = 1 / graph.degrees[graph.sources] + 1 / graph.degrees[graph.targets]
        return 1 - second_eigenvalue(tie_matrix(graph, weights))


class MotifWeights(Weights):
    """w(e) = 1 + c·(copies on e), so w_G = 2m + 2cν·count (equations 3.9 and 3.10)."""

    def __init__(self, fetched: FetchedGraph, motif: Motif, c: float) -> None:
        super().__init__(fetched)
        self.on_top, self.per_item = True, 2 * c * motif.edges
        self._motif, self._c = motif, c
        self._counter = MotifCounter(fetched, motif, neighbour_sets(fetched))

    def at(self, node: int) -> Asking[Sequence[float]]:
        weights = []
        for neighbour in self.fetched.lists[node].tolist():
            weights.append(1 + self._c * (yield from self._counter.on_edge(node, neighbour)))
        return weights

    def gap(self, graph: Adjacency) -> float:
        is_triangle = self._motif == BUILT_IN["triangles"]
        copies = edge_triangles(graph) if is_triangle else self._motif.on_every_edge(graph)
        return 1 - second_eigenvalue(tie_matrix(graph, 1 + self._c * copies))


class VolumeWeights(Weights):
    """w(e) = 1 + c·(ends of e in the group), so w_G = 2m + 2c·volume (section 3.2)."""

    def __init__(self, fetched: FetchedGraph, bit: int, c: float) -> None:
        super().__init__(fetched)
        self.on_top, self.per_item = True, 2 * c
        self._bit, self._c = bit, c

    def at(self, node: int) -> Asking[Sequence[float]]:
        labels = yield from self.fetched.fetch_labels(np.append(self.fetched.lists[node], node))
        *others, own = (labels & self._bit != 0).tolist()
        return [1 + self._c * (own + other) for other in others]

    def gap(self, graph: Adjacency) -> float:
        # The whole graph's labels are not at hand, but no weight exceeds another by more.
        return super().gap(graph) / (1 + 2 * self._c)


class WeightedWalker:
    """Follows each edge in proportion to its weight."""

    def __init__(self, weights: Weights, rng: Rng) -> None:
        self._weights, self._rng = weights, rng
        self._node = START
        self._running: dict[int, list[float]] = {}

    def step(self) -> Asking[Visit]:
        fetched = self._weights.fetched
        running = yield from self._running_weights(self._node)
        index = bisect_right(running, self._rng.uniform() * running[-1], hi=len(running) - 1)
        self._node = int(fetched.lists[self._node][index])
        yield from fetched.fetch(self._node)
        return Visit(self._node, (yield from self._running_weights(self._node))[-1])

    def _running_weights(self, node: int) -> Asking[list[float]]:
        if node not in self._running:
            self._running[node] = list(accumulate((yield from self._weights.at(node))))
        return self._running[node]
