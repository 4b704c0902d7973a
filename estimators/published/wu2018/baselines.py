"""The five baselines (`ex-*`): node samplers run on the line graph."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...answers.fetched import FetchedGraph
from ...arrays import Floats, Ints
from ...method import Method, Option, Settings, Walk
from ...results.estimates import Snapshot
from ...rng import Rng
from .. import Built
from ..jackknife import Blocks, ratio
from ..line_graph import EdgeStep, line_walk
from ..option_parsers import share, whole_number
from .targets import (
    Counts,
    Targets,
    edge_count,
    empty_snapshot,
    tie_method,
    tie_snapshot,
)

# A refused proposal on fetched accounts is a free step, and a thin edge between hubs sees many.
_FREE_STEPS_WITH_REFUSALS = 200


class Stay(NamedTuple):
    """The walk spent `length` samples on one edge, each of which weighs `weight`."""

    first: int
    second: int
    length: int
    weight: float
    ties: Counts


def stay_walk(fetched: FetchedGraph, settings: Settings, alpha: float, delta: float) -> Walk[Stay]:
    """The line-graph walk, with each edge's weight and labels.

    A maximum-degree walk moves as the plain one does and only waits longer, at no cost. Its whole
    wait on an edge is therefore drawn at once, and is one step.
    """
    targets, waits = Targets(fetched), Rng(settings.seed, "waits")
    largest, index = settings.options.get("max_degree") or 0, 0
    for event in line_walk(fetched, Rng(settings.seed), alpha):
        if not isinstance(event, EdgeStep):
            yield event
            continue
        degree = max(1, event.degree)
        largest = max(largest, degree)
        padded = max(degree, delta * largest)
        length = 1
        if padded > degree:
            length += int(math.log1p(-waits.uniform()) / math.log1p(-degree / padded))
        index += 1
        ties = targets.none
        if index > settings.burn_in:
            ties = yield from targets.on_edge(event.kept, event.new)
        yield Stay(event.kept, event.new, length, padded ** (alpha - 1), ties)


class LineGraphEstimator:
    """F = |E| · Σ w·I(e) / Σ w, over samples e of line-graph degree d (Wu 2018, section 5.1).

        ex-rw     a simple walk                                         w = 1 / d
        ex-mhrw   accepts a proposal with chance min(1, d / d')         w = 1
        ex-rcmh   accepts with chance min(1, (d / d')^α)                w = d^(α - 1)
        ex-gmd    moves with chance d / max(d, C), where C = δ·d_max    w = 1 / max(d, C)
        ex-mdrw   the same with δ = 1                                   w = 1 / d_max

    Weighted by w, edges are uniform and their ends are a simple walk's samples. Unless given, |E|
    comes from those ends' neighbour collisions, and the jackknife covers that too.
    """

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._settings = fetched, settings
        self._rows: list[tuple[int, ...]] = []
        self._weights: list[float] = []

    def update(self, step: Stay) -> None:
        self._rows.append((step.first, step.second, *step.ties))
        self._weights.append(step.length * step.weight)

    def estimate(self) -> Snapshot:
        if not self._rows:
            return empty_snapshot(self._fetched.groups)
        blocks, weights = Blocks(len(self._rows)), np.array(self._weights)
        columns = np.array(self._rows).T
        ends, counts = columns[:2], columns[2:]
        inverse = blocks.mean((1 / self._fetched.degrees[ends]).mean(axis=0), weights)
        edges = edge_count(
            self._settings, blocks, inverse, lambda: self._by_collisions(blocks, ends, weights)
        )
        ties = [edges * blocks.mean(count, weights) for count in counts]
        return tie_snapshot(self._settings, blocks, ties, edges)

    def _by_collisions(self, blocks: Blocks, ends: Ints, weights: Floats) -> Floats:
        degrees = self._fetched.degrees[ends]
        nodes, rows = np.unique(ends.ravel(), return_inverse=True)
        entries = np.concatenate([self._fetched.lists[node] for node in nodes.tolist()])
        offsets = np.append(0, np.cumsum(self._fetched.degrees[nodes]))
        listed = sparse.csr_array((np.ones(len(entries)), entries, offsets))
        sampled = sparse.csr_array(((weights / degrees).ravel(), (np.tile(blocks.slices, 2), rows)))
        reached = sampled @ listed
        rate = blocks.far_mean((reached @ reached.T).toarray(), 2 * weights)
        return ratio(blocks.mean(degrees.mean(axis=0), weights) / 2, rate)


def _method(name: str, how: str, options: Mapping[str, Option], **fixed: float) -> Method:
    def build(fetched: FetchedGraph, settings: Settings) -> Built:
        chosen = {"alpha": 0.0, "delta": 0.0, **fixed, **settings.options}
        walk = stay_walk(fetched, settings, chosen["alpha"], chosen["delta"])
        return [walk], LineGraphEstimator(fetched, settings)

    summary = f"{how} walk on the line graph"
    if "alpha" in {*options, *fixed}:
        return tie_method(name, summary, build, options, _FREE_STEPS_WITH_REFUSALS)
    return tie_method(name, summary, build, options)


_ALPHA = Option(0.3, share, "how often to refuse a move, from 0 (ex-rw) to 1 (ex-mhrw)")
_DELTA = Option(0.3, share, "pad degrees to this share of max_degree, from 0 (ex-rw) to 1")
_MAX_DEGREE = Option(None, whole_number, "the largest d(u) + d(v) - 2; else the largest met so far")

METHODS = [
    _method("ex-rw", "a re-weighted", {}),
    _method("ex-mhrw", "a Metropolis-Hastings", {}, alpha=1.0),
    _method("ex-rcmh", "a rejection-controlled", {"alpha": _ALPHA}),
    _method("ex-mdrw", "a maximum-degree", {"max_degree": _MAX_DEGREE}, delta=1.0),
    _method("ex-gmd", "a general maximum-degree", {"delta": _DELTA, "max_degree": _MAX_DEGREE}),
]
