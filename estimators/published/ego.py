"""`rw-ego` and `mh-ego`: clustering from the whole ego network of each visited account."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import START, Asking
from ..method import Method, Settings, Walk
from ..results.estimates import Estimate, Snapshot
from ..rng import Rng
from . import Built
from .jackknife import Blocks, ratio
from .neighbour_sets import neighbour_sets

_KEYS = ("avg_clustering", "global_clustering")

# From an account, the next one, and the weight that makes the one left a uniform sample.
Move = Callable[[FetchedGraph, Rng, int], Asking[tuple[int, float]]]


class EgoStep(NamedTuple):
    """A visit to `node`, a corner of `triangles` triangles (not counted during the burn-in)."""

    node: int
    weight: float
    triangles: float


def simple_move(fetched: FetchedGraph, rng: Rng, node: int) -> Asking[tuple[int, float]]:
    neighbours = fetched.lists[node]
    drawn = int(neighbours[rng.index(len(neighbours))])
    yield from fetched.fetch(drawn)
    return drawn, 1 / len(neighbours)


def metropolis_move(fetched: FetchedGraph, rng: Rng, node: int) -> Asking[tuple[int, float]]:
    """Propose until one is accepted. A hub's leaf waits long at no cost, so a stay is one step."""
    proposals = 0
    while True:
        drawn, _ = yield from simple_move(fetched, rng, node)
        proposals += 1
        if rng.uniform() * len(fetched.lists[drawn]) < len(fetched.lists[node]):
            return drawn, proposals


def ego_walk(fetched: FetchedGraph, settings: Settings, move: Move) -> Walk[EgoStep]:
    rng, sets = Rng(settings.seed), neighbour_sets(fetched)
    triangles: dict[int, float] = {}
    node, taken = START, 0
    while True:
        if taken >= settings.burn_in and node not in triangles:
            for neighbour in sets(node):
                yield from fetched.fetch(neighbour)
            triangles[node] = sum(len(sets(node) & sets(other)) for other in sets(node)) / 2
        following, weight = yield from move(fetched, rng, node)
        yield EgoStep(node, weight, triangles.get(node, 0))
        node, taken = following, taken + 1


class EgoEstimator:
    """Both clustering coefficients, as the baselines of Hardiman and Katzir (6.2 and 6.3).

    With t the triangles at a visited account, c = 2t / d(d - 1) its local clustering, and the
    weight w = 1/d on a simple walk or the length of the stay on a Metropolis-Hastings walk:

        avg_clustering    = Σ w·c / Σ w
        global_clustering = Σ w·2t / Σ w·d(d - 1)
    """

    def __init__(self, fetched: FetchedGraph) -> None:
        self._fetched = fetched
        self._rows: list[tuple[int, float, float]] = []

    def update(self, step: EgoStep) -> None:
        self._rows.append((len(self._fetched.lists[step.node]), step.weight, step.triangles))

    def estimate(self) -> Snapshot:
        if not self._rows:
            return Snapshot(dict.fromkeys(_KEYS, Estimate()))
        blocks = Blocks(len(self._rows))
        degrees, weights, triangles = np.array(self._rows).T
        wedges = degrees * (degrees - 1) / 2
        figures = (
            blocks.mean(triangles / np.maximum(wedges, 1), weights),
            ratio(blocks.total(weights * triangles), blocks.total(weights * wedges)),
        )
        estimates = (blocks.estimate(replicates, ceiling=1.0) for replicates in figures)
        return Snapshot(dict(zip(_KEYS, estimates, strict=True)))


def _method(name: str, kind: str, move: Move) -> Method:
    def build(fetched: FetchedGraph, settings: Settings) -> Built:
        return [ego_walk(fetched, settings, move)], EgoEstimator(fetched)

    summary = f"clustering from the ego networks along a {kind} walk"
    return Method(name, summary, "Hardiman and Katzir 2013", build)


METHODS = [
    _method("rw-ego", "simple", simple_move),
    _method("mh-ego", "Metropolis-Hastings", metropolis_move),
]
