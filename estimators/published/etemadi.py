"""`doulion` and `wedge-check`: triangles from a uniform sample of a graph file's edges."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from walkcount._base.errors import UsageError

from ..answers.fetched import FetchedGraph
from ..arrays import Adjacency
from ..method import Method, Option, Settings, Walk
from ..results.estimates import Estimate, Snapshot
from ..results.intervals import UNSEEN_HITS, log_interval, t_quantile
from ..rng import Rng
from . import Built
from .option_parsers import one_of


class Edge(NamedTuple):
    first: int
    second: int


@dataclass(frozen=True)
class Sample:
    """`size` of a graph's `edges`: exactly so many, or by the paper's `coin` for each edge."""

    size: int
    edges: int
    coin: bool = False

    def holds(self, count: int) -> float:
        """The chance that `count` given edges are all in the sample."""
        if self.coin:
            return (self.size / self.edges) ** count
        if count > self.size:
            return 0.0
        return math.prod((self.size - taken) / (self.edges - taken) for taken in range(count))


@dataclass(frozen=True)
class Shape:
    """What a method looks for in the sample: so many to a triangle, of so many `sides`."""

    sides: int
    per_triangle: int

    def overlaps(self, triangles: float, triangle_pairs: float) -> float:
        """The ordered pairs of shapes with an edge in common, given the paper's Δ and K."""
        within = self.per_triangle * (self.per_triangle - 1) * triangles
        return within + 2 * triangle_pairs * (self.sides * self.per_triangle / 3) ** 2

    def error(self, sample: Sample, triangles: float, overlaps: float) -> float:
        """The exact standard error of the estimate."""
        shapes, seen = self.per_triangle * triangles, sample.holds(self.sides)
        both = sample.holds(2 * self.sides)
        variance = (
            shapes * (seen - both)
            + overlaps * (sample.holds(2 * self.sides - 1) - both)
            + shapes**2 * (both - seen**2)
        )
        return math.sqrt(max(0.0, variance)) / (self.per_triangle * seen)

    def rough_error(self, sample: Sample, triangles: float) -> float:
        """Theorems 1 and 2: the relative error is 1 / √(shapes seen)."""
        return math.sqrt(triangles / (self.per_triangle * sample.holds(self.sides)))


SHAPES = {"doulion": Shape(sides=3, per_triangle=1), "wedge-check": Shape(sides=2, per_triangle=3)}


def shuffled_edges(graph: Adjacency, rng: Rng) -> Walk[Edge]:
    """Every edge once, by a shuffle that keeps only the places it has touched."""
    moved: dict[int, int] = {}
    for left in range(len(graph.targets), 0, -1):
        place = rng.index(left)
        arc = moved.get(place, place)
        moved[place] = moved.get(left - 1, left - 1)
        source, target = int(graph.offsets.searchsorted(arc, "right")) - 1, int(graph.targets[arc])
        if source < target:
            yield Edge(source, target)


class EdgeSampleEstimator:
    """Triangles from n of the M edges (Etemadi, Lu and Tsin 2016), with p = n / M:

        doulion       (triangles in the sample) / p³                          equation 1
        wedge-check   (sampled wedges that the graph closes) / 3p²            equation 3

    The sample's size is fixed, so p² is n(n - 1) / M(M - 1), and so on. The exact variance
    (equations 9 and 18) takes its count of overlapping shapes from the sample.
    """

    def __init__(self, graph: Adjacency, shape: Shape, variance: str) -> None:
        self._graph, self._shape, self._variance = graph, shape, variance
        self._sampled: defaultdict[int, set[int]] = defaultdict(set)
        self._shapes_on: Counter[tuple[int, int]] = Counter()
        self._size = self._seen = self._overlaps = 0

    def update(self, step: Edge) -> None:
        first, second = step
        if self._shape.sides == 3:
            for third in self._sampled[first] & self._sampled[second]:
                self._count(step, (first, third), (second, third))
        else:
            for centre, end in (step, (second, first)):
                for third in self._tied_to(end, self._sampled[centre]):
                    self._count(step, (centre, third))
        self._sampled[first].add(second)
        self._sampled[second].add(first)
        self._size += 1

    def estimate(self) -> Snapshot:
        sample = Sample(self._size, len(self._graph.targets) // 2)
        scale = self._shape.per_triangle * sample.holds(self._shape.sides)
        if not scale:
            return Snapshot(
                {"triangles": Estimate(0.0, 0.0, 0.0) if self._is_whole else Estimate()}
            )
        if not self._seen:
            unseen = 0.0 if self._is_whole else UNSEEN_HITS / scale
            return Snapshot({"triangles": log_interval(0.0, unseen)})
        triangles = self._seen / scale
        margin = 0.0 if self._is_whole else t_quantile(math.inf) * self._error(sample, triangles)
        return Snapshot({"triangles": log_interval(triangles, margin)})

    @property
    def _is_whole(self) -> bool:
        return 2 * self._size == len(self._graph.targets)

    def _error(self, sample: Sample, triangles: float) -> float:
        shape = self._shape
        if self._variance == "approximate":
            return shape.rough_error(sample, triangles)
        sides = shape.sides * shape.per_triangle * triangles
        # A small sample sees few overlaps, but there are no fewer than if shapes lay evenly.
        fewest = max(sides**2 / sample.edges - sides, shape.overlaps(triangles, 0))
        seen = self._overlaps / sample.holds(2 * shape.sides - 1) if self._overlaps else 0.0
        return shape.error(sample, triangles, max(seen, fewest))

    def _tied_to(self, node: int, candidates: set[int]) -> list[int]:
        if not candidates:
            return []
        wanted, neighbours = np.array(list(candidates)), self._graph.neighbours(node)
        found = neighbours.take(neighbours.searchsorted(wanted), mode="clip") == wanted
        return [int(third) for third in wanted[found]]

    def _count(self, *sides: tuple[int, int]) -> None:
        self._seen += 1
        for side in sides:
            edge = (min(side), max(side))
            self._overlaps += 2 * self._shapes_on[edge]
            self._shapes_on[edge] += 1


def _method(name: str, summary: str) -> Method:
    def build(fetched: FetchedGraph, settings: Settings) -> Built:
        if settings.graph is None:
            raise UsageError(f"{name} needs the whole graph")
        estimator = EdgeSampleEstimator(settings.graph, SHAPES[name], settings.options["variance"])
        return [shuffled_edges(settings.graph, Rng(settings.seed))], estimator

    variance = Option(
        "exact", one_of("exact", "approximate"), "exact, or approximate (from the count alone)"
    )
    source = "Etemadi, Lu and Tsin 2016"
    options = {"variance": variance}
    return Method(name, summary, source, build, options, needs_graph=True, free_steps=None)


METHODS = [
    _method("doulion", "triangles among a uniform sample of a file's edges"),
    _method("wedge-check", "triangles from the wedges of that sample, checked against the file"),
]
