"""The papers' sample sizes for an estimate within ±ε of the truth with chance 1 - δ.

Wu's are Chebyshev bounds for independent samples. Etemadi's assume a normal error.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ..arrays import Adjacency, Floats, Ints
from .collisions import GAP_SHARE
from .etemadi import Sample, Shape


@dataclass(frozen=True)
class Accuracy:
    epsilon: float
    delta: float

    @property
    def chebyshev(self) -> float:
        """The relative variance that guarantees it."""
        return self.delta * self.epsilon**2

    @property
    def normal(self) -> float:
        """The relative standard error that gives it, if errors are normal."""
        return self.epsilon / -float(ndtri(self.delta / 2))


def triangle_bounds(
    graph: Adjacency, on_edges: Floats, accuracy: Accuracy
) -> dict[str, dict[str, int]]:
    """Wu 2017, Theorem 2, given the triangles on each entry of `graph.targets`."""
    degrees = graph.degrees.astype(np.float64)
    line_degrees = degrees[graph.edges()].sum(axis=1) - 2
    closed = float(on_edges.sum())
    by_degree = float(on_edges @ degrees[graph.sources])
    return {
        "srw1": _theorem_2(degrees, by_degree / closed**2, accuracy),
        "srw2": _theorem_2(line_degrees, 1 / closed, accuracy),
    }


def _theorem_2(degrees: Floats, closed_spread: float, accuracy: Accuracy) -> dict[str, int]:
    """`closed_spread` is Σ h/π over 2R·(αN)². As in the proof, 48 scales k's whole variance."""
    volume, squares, cubes = (float((degrees**power).sum()) for power in (1, 2, 3))
    edges, allowed = volume / 2, accuracy.chebyshev
    bounds = {
        "k": 48 * (volume * closed_spread - 1) / allowed,
        "m": 48 * (volume * cubes / squares**2 - 1) / allowed,
        "n": max(
            384 * edges**2 / (allowed * squares),
            (384 * math.sqrt(2) * edges * len(degrees) / (allowed * squares)) ** 2,
        ),
    }
    steps_for_pairs = math.sqrt(2 * bounds["n"]) / (1 - GAP_SHARE)
    return _whole(bounds | {"steps": max(bounds["k"], bounds["m"], steps_for_pairs)})


def tie_bounds(graph: Adjacency, is_tie: Ints, accuracy: Accuracy) -> dict[str, int]:
    """Wu 2018, Theorems 4.1 to 4.5, given which entries of `graph.targets` are target edges."""
    around = np.bincount(graph.sources, is_tie, graph.size)
    nodes, edges, ties = graph.size, len(graph.targets) / 2, float(around.sum()) / 2
    chance, allowed = graph.degrees / (2 * edges), accuracy.chebyshev
    explored = (float((around**2 / chance).sum()) / (4 * ties**2) - 1) / allowed
    uniform = (float((1 / chance).sum()) / nodes**2 - 1) / allowed
    with np.errstate(divide="ignore"):
        edge_seen = np.log1p(edges / (allowed * ties**2)) / -np.log1p(-1 / edges)
    node_seen = np.log1p(around**2 * nodes / (4 * allowed * ties**2)) / -np.log1p(-chance)
    return _whole(
        {
            "ns-hh": (edges / ties - 1) / allowed,
            "ns-ht": edge_seen,
            "ne-hh": explored,
            "ne-ht": node_seen.max(),
            "ne-rw": 18 * max(explored, uniform),
        }
    )


def triangle_census(on_edges: Floats) -> tuple[float, float]:
    """Etemadi's Δ, the triangles, and K, the pairs of them that share an edge."""
    return float(on_edges.sum()) / 6, float(on_edges @ (on_edges - 1)) / 4


def edge_sample_sizes(shape: Shape, on_edges: Floats, error: float) -> dict[str, int]:
    """The edges to sample for a relative standard `error`, by each of the two variances."""
    triangles, pairs = triangle_census(on_edges)
    edges, overlaps = len(on_edges) // 2, shape.overlaps(triangles, pairs)

    def smallest(spread: Callable[[Sample], float]) -> int:
        sizes = range(shape.sides, edges)
        return sizes.start + bisect_left(
            sizes, True, key=lambda size: spread(Sample(size, edges)) <= error * triangles
        )

    return {
        "exact": smallest(lambda sample: shape.error(sample, triangles, overlaps)),
        "approximate": smallest(lambda sample: shape.rough_error(sample, triangles)),
    }


def _whole(bounds: dict[str, float]) -> dict[str, int]:
    # Rounding first keeps floating-point dust from adding a sample.
    return {name: max(1, math.ceil(round(bound, 6))) for name, bound in bounds.items()}
