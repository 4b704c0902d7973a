"""NeighborSample (`ns-*`) and NeighborExploration (`ne-*`), on one simple random walk."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...answers.fetched import FetchedGraph
from ...arrays import Floats, Ints
from ...method import Method, Option, Settings, Walk
from ...results.estimates import Snapshot
from ...rng import Rng
from .. import Built
from ..collisions import NeighbourCollisions, far_pair_mean
from ..jackknife import Blocks, ratio
from ..option_parsers import positive, whole_number
from ..walks import Step, simple_walk
from .targets import (
    Counts,
    Targets,
    edge_count,
    empty_snapshot,
    tie_method,
    tie_snapshot,
)


class TieStep(NamedTuple):
    """The walk went from `left` to `node`. `ties` is None where no label was looked up."""

    left: int
    node: int
    ties: Counts | None


def tie_walk(fetched: FetchedGraph, settings: Settings, explores: bool) -> Walk[TieStep]:
    """A simple walk that looks up labels only for the steps that can be scored."""
    targets = Targets(fetched)
    every = max(1, int(settings.options["thinning"]))
    index = -settings.burn_in
    for event in simple_walk(fetched, Rng(settings.seed)):
        if not isinstance(event, Step):
            yield event
            continue
        ties = None
        if index >= 0 and index % every == 0:
            left, node = event.node, event.drawn
            ties = yield from targets.around(node) if explores else targets.on_edge(left, node)
        index += 1
        yield TieStep(event.node, event.drawn, ties)


class NeighbourEstimator:
    """F, the number of edges between two groups, from k of a simple walk's steps (Wu 2018).

    I(e) is 1 for such an edge, and T(u) is the number of them at account u:

        ns-hh   |E| · mean I(e)                                          equation 2
        ns-ht   Σ I(e) / (1 - (1 - 1/|E|)^k) over distinct edges         equation 3
        ne-hh   |E| · mean T(u) / d(u)                                   equation 11
        ne-ht   Σ T(u) / 2(1 - (1 - d(u)/2|E|)^k) over distinct nodes    equation 13
        ne-rw   |V| · Σ (T(u) / d(u)) / 2Σ (1 / d(u))                    equation 19

    Unless given, |E| and |V| come from the neighbour collisions of every step, as in `srw1`. The
    jackknife covers the whole formula, so the interval allows for that.
    """

    def __init__(
        self, fetched: FetchedGraph, settings: Settings, explores: bool, form: str
    ) -> None:
        self._fetched, self._settings = fetched, settings
        self._explores, self._form = explores, form
        self._collisions = NeighbourCollisions(settings.planned_steps)
        self._size_known = bool(settings.known_edges or settings.known_nodes)
        self._nodes: list[int] = []
        self._rows: list[tuple[int, ...]] = []

    def update(self, step: TieStep) -> None:
        if step.ties is not None:
            self._rows.append((len(self._nodes), step.left, step.node, *step.ties))
        self._nodes.append(step.node)
        if not self._size_known:
            self._collisions.add(self._fetched.lists[step.node], self._fetched.size)

    def estimate(self) -> Snapshot:
        if not self._rows:
            return empty_snapshot(self._fetched.groups)
        blocks = Blocks(len(self._nodes))
        degrees = self._fetched.degrees[self._nodes].astype(np.float64)
        edges = edge_count(
            self._settings,
            blocks,
            blocks.mean(1 / degrees),
            lambda: ratio(blocks.mean(degrees) / 2, blocks.collision_rate(self._collisions)),
        )
        indices, left, nodes, *counts = self._thinned().T
        # A sample is drawn with chance reach / 2|E|, and F is the sum of all samples' values.
        reach = degrees[indices] if self._explores else np.full(len(indices), 2.0)
        values = [count / 2 if self._explores else count / 1 for count in counts]
        if self._form == "ht":
            ends = np.minimum(left, nodes, dtype=np.int64) * self._fetched.size + np.maximum(
                left, nodes
            )
            units = nodes if self._explores else ends
            ties = _horvitz_thompson(blocks, indices, units, reach, values, edges)
        else:
            total = partial(_total, blocks, indices)
            if self._form == "rw":
                scale = ratio(self._node_count(blocks, degrees, edges), total(1 / reach))
            else:
                scale = ratio(2 * edges, total(np.ones(len(indices))))
            ties = [scale * total(value / reach) for value in values]
        return tie_snapshot(self._settings, blocks, ties, edges)

    def _thinned(self) -> Ints:
        """The scored samples. A share thins them here, since a walk may not know its length."""
        thinning = self._settings.options["thinning"]
        length = self._settings.planned_steps or len(self._nodes)
        return np.array(self._rows[:: max(1, round(thinning * length)) if thinning < 1 else 1])

    def _node_count(self, blocks: Blocks, degrees: Floats, edges: Floats) -> Floats:
        if self._settings.known_nodes:
            return blocks.constant(self._settings.known_nodes)
        nodes = 2 * edges * blocks.mean(1 / degrees)
        if not self._size_known:
            spread = far_pair_mean(degrees, 1 / degrees, self._collisions.gap)
            nodes[0] = 2 * edges[0] * spread / degrees.mean()
        return nodes


def _total(blocks: Blocks, indices: Ints, values: Floats) -> Floats:
    return blocks.total(np.bincount(indices, values, blocks.count))


def _horvitz_thompson(
    blocks: Blocks, indices: Ints, units: Ints, reach: Floats, values: list[Floats], edges: Floats
) -> list[Floats]:
    """Each distinct unit's value over its chance of being drawn at all."""
    first = np.unique(units, return_index=True)[1]
    last = len(units) - 1 - np.unique(units[::-1], return_index=True)[1]
    earliest, latest = (blocks.of_step[indices[ends], None] for ends in (first, last))
    stays = (earliest != latest) | (earliest != blocks.left_out)
    rng = _total(blocks, indices, np.ones(len(indices)))
    missed = np.maximum(0, 1 - reach[first, None] / (2 * edges)) ** rng
    weights = ratio(stays, 1 - missed)
    return [value[first] @ weights for value in values]


def _thinning(given: Any) -> float:
    value = positive(given)
    return value if value < 1 else whole_number(value)


def _method(name: str, how: str, thinning: int = 1) -> Method:
    explores, form = name.startswith("ne"), name[-2:]

    def build(fetched: FetchedGraph, settings: Settings) -> Built:
        walk = tie_walk(fetched, settings, explores)
        return [walk], NeighbourEstimator(fetched, settings, explores, form)

    meaning = "score one step in N; below 1, N is that share of the walk, as in 0.025"
    return tie_method(name, how, build, {"thinning": Option(thinning, _thinning, meaning)})


METHODS = [
    _method("ns-hh", "the edges a walk crosses, Hansen-Hurwitz"),
    _method("ns-ht", "the edges a walk crosses, Horvitz-Thompson", thinning=3),
    _method("ne-hh", "all edges of visited members, Hansen-Hurwitz"),
    _method("ne-ht", "all edges of visited members, Horvitz-Thompson", thinning=3),
    _method("ne-rw", "all edges of visited members, re-weighted"),
]
