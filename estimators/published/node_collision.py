"""`node-collision`: the network's size from how often a simple walk revisits accounts."""

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Ints
from ..method import Method, Settings
from ..results.estimates import Estimate, Snapshot
from ..rng import Rng
from . import Built
from .collisions import NeighbourCollisions, far_pair_mean
from .jackknife import Blocks, ratio
from .walks import Step, simple_walk


class NodeCollisionEstimator:
    """nodes = mean(d(x) / d(y)) / mean(x = y), over samples at least 2.5% of the walk apart.

    The earlier estimator that Hardiman and Katzir compare with, in their section 5.
    """

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched = fetched
        self._collisions = NeighbourCollisions(settings.planned_steps)
        self._degrees: list[int] = []
        self._alone: dict[int, Ints] = {}

    def update(self, step: Step) -> None:
        self._degrees.append(len(self._fetched.lists[step.node]))
        # Two lists that hold only their owners collide exactly when the accounts do.
        alone = self._alone.setdefault(step.node, np.array([step.node]))
        self._collisions.add(alone, self._fetched.size)

    def estimate(self) -> Snapshot:
        if not self._degrees:
            return Snapshot({"nodes": Estimate()})
        blocks, degrees = Blocks(len(self._degrees)), np.array(self._degrees, dtype=np.float64)
        spread = blocks.mean(degrees) * blocks.mean(1 / degrees)
        spread[0] = far_pair_mean(degrees, 1 / degrees, self._collisions.gap)
        nodes = ratio(spread, blocks.collision_rate(self._collisions))
        return Snapshot({"nodes": blocks.estimate(nodes)}, blocks.size_warnings(nodes))


def _build(fetched: FetchedGraph, settings: Settings) -> Built:
    return [simple_walk(fetched, Rng(settings.seed))], NodeCollisionEstimator(fetched, settings)


METHODS = [
    Method(
        "node-collision", "nodes from revisits of a simple walk", "Hardiman and Katzir 2013", _build
    )
]
