"""`srw2`: a simple walk on the graph whose nodes are edges."""

from functools import cache

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Adjacency, Ints
from ..method import Method, Settings
from ..results.estimates import Estimate, Snapshot
from ..rng import Rng
from . import Built
from .collisions import NeighbourCollisions
from .jackknife import Blocks, ratio
from .line_graph import EdgeStep, line_walk

_KEYS = ("triangles", "sr2_edges")


class EdgeWalkEstimator:
    """Triangles, and the edge count R of the 2-node subgraph relationship graph (Wu 2017).

    A state is an edge u-v, of degree d = d(u) + d(v) - 2. With h = 1 where two consecutive states
    lie in one triangle, and Ψ the mean of (common neighbouring states) / (d·d') over states at
    least 2.5% of the walk apart:

        sr2_edges = mean(d) / 2Ψ              equation 8
        triangles = sr2_edges · mean(h) / 3   equation 15

    R is also the number of wedges.
    """

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched = fetched
        self._collisions = NeighbourCollisions(settings.planned_steps)
        self._rows: list[tuple[int, bool]] = []
        self._edge_numbers: dict[int, int] = {}
        self._edges, self._adjacent = cache(self._numbered_edges), cache(self._adjacent_edges)

    def update(self, step: EdgeStep) -> None:
        adjacent = self._adjacent(min(step.kept, step.new), max(step.kept, step.new))
        self._rows.append((len(adjacent), step.dropped in self._fetched.lists[step.new]))
        self._collisions.add(adjacent, len(self._edge_numbers))

    def estimate(self) -> Snapshot:
        if not self._rows:
            return Snapshot(dict.fromkeys(_KEYS, Estimate()))
        blocks = Blocks(len(self._rows))
        degrees, closed = np.array(self._rows).T
        size = ratio(blocks.mean(degrees) / 2, blocks.collision_rate(self._collisions))
        triangles = blocks.estimate(size * blocks.mean(closed) / 3, whole=size / 3)
        estimates = dict(zip(_KEYS, (triangles, blocks.estimate(size)), strict=True))
        return Snapshot(estimates, blocks.size_warnings(size))

    def _adjacent_edges(self, first: int, second: int) -> Ints:
        lists, sides = self._fetched.lists, ((first, second), (second, first))
        return np.concatenate([self._edges(end)[lists[end] != other] for end, other in sides])

    def _numbered_edges(self, node: int) -> Ints:
        """A number for each edge at `node`, the same from either end."""
        others, numbers = self._fetched.lists[node].astype(np.int64), self._edge_numbers
        keys = (np.minimum(others, node) << 32 | np.maximum(others, node)).tolist()
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def truth(graph: Adjacency, labels: Ints, settings: Settings) -> dict[str, float]:
    degrees = graph.degrees.astype(np.int64)
    return {"sr2_edges": int(degrees @ (degrees - 1)) // 2}


def _build(fetched: FetchedGraph, settings: Settings) -> Built:
    return [line_walk(fetched, Rng(settings.seed))], EdgeWalkEstimator(fetched, settings)


METHODS = [Method("srw2", "triangles from a walk on edges", "Wu 2017", _build, extra_truth=truth)]
