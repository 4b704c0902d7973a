"""`node-collision`: the network's size from how often a simple walk revisits accounts."""

from collections.abc import Sequence

import numpy as np

from estimators.arrays import Ints
from estimators.atlas import Atlas
from estimators.blocks import Blocks, ratio
from estimators.collisions import NeighbourCollisions, far_pair_mean
from estimators.draws import Draws
from estimators.method import Method, Settings, Walk
from estimators.reading import Estimate, Reading
from estimators.walks import Step, simple_walk


class NodeCollisionEstimator:
    """nodes = mean(d(x) / d(y)) / mean(x = y), over samples at least 2.5% of the walk apart.

    The earlier estimator that Hardiman and Katzir compare with, in their section 5.
    """

    def __init__(self, atlas: Atlas, settings: Settings) -> None:
        self._atlas = atlas
        self._collisions = NeighbourCollisions(settings.planned_steps)
        self._degrees: list[int] = []
        self._alone: dict[int, Ints] = {}

    def update(self, step: Step) -> None:
        self._degrees.append(len(self._atlas.lists[step.node]))
        # Two lists that hold only their owners collide exactly when the accounts do.
        alone = self._alone.setdefault(step.node, np.array([step.node]))
        self._collisions.add(alone, self._atlas.size)

    def estimate(self) -> Reading:
        if not self._degrees:
            return Reading({"nodes": Estimate()})
        blocks, degrees = Blocks(len(self._degrees)), np.array(self._degrees, dtype=np.float64)
        spread = blocks.mean(degrees) * blocks.mean(1 / degrees)
        spread[0] = far_pair_mean(degrees, 1 / degrees, self._collisions.gap)
        nodes = ratio(spread, blocks.collision_rate(self._collisions))
        return Reading({"nodes": blocks.estimate(nodes)}, blocks.size_warnings(nodes))


def _build(atlas: Atlas, settings: Settings) -> tuple[Sequence[Walk[Step]], NodeCollisionEstimator]:
    return [simple_walk(atlas, Draws(settings.seed))], NodeCollisionEstimator(atlas, settings)


METHODS = [
    Method(
        "node-collision", "nodes from revisits of a simple walk", "Hardiman and Katzir 2013", _build
    )
]
