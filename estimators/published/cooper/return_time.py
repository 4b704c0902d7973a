"""`return-time`: totals from how long weighted walks take to return to their anchors."""

import math

from walkcount._base.errors import UsageError

from ...answers.fetched import FetchedGraph
from ...arrays import Adjacency, Floats
from ...method import Option, Settings, Walk
from ...results.estimates import Estimate, Snapshot, exactly
from ...results.intervals import log_interval
from ...rng import Rng
from .. import Built
from ..mixing import TooLarge
from ..option_parsers import one_of, positive
from .counts import volumes, wanted_keys, wanted_motifs
from .tours import Tours, tour_warnings
from .weights import (
    MotifWeights,
    NodeWeights,
    Visit,
    VolumeWeights,
    WeightedWalker,
    Weights,
)

OPTIONS = {
    "c": Option(1.0, positive, "what a motif's copy or an end in a group adds to an edge's weight"),
    "variance": Option(
        "m2", one_of("m1", "m2"), "m2, from the return times, or m1, a bound from the whole graph"
    ),
}

# An evaluation builds many runs on one graph, and an eigenvalue takes longer than a run.
_latest_gaps: list[tuple[Adjacency, object, dict[str, float]]] = []


def walks_in_step(weights: dict[str, Weights], seed: int) -> Walk[dict[str, Visit]]:
    """One walk for each count, all from the start. A step moves each of them once."""
    walkers = {key: WeightedWalker(kind, Rng(seed, key)) for key, kind in weights.items()}
    while True:
        visits = {}
        for key, walker in walkers.items():
            visits[key] = yield from walker.step()
        yield visits


class ReturnTimeEstimator:
    """The graph's weight w_G = w(anchor) · mean return time (Cooper, Radzik and Siantos, 3.2).

        edges    = w_G / 2                 with w(e) = 1                        equation 3.4
        nodes    = w_G / 2                 with w(u, v) = 1/d(u) + 1/d(v)       equation 3.8
        a motif  = (w_G - 2m) / 2cν        with w(e) = 1 + c·(copies on e)      equation 3.9
        a volume = (w_G - 2m) / 2c         with w(e) = 1 + c·(ends in the group)

    The edge count m is given, or else estimated by its own walk. A return time has variance
    (2Z + π - 1) / π² (equation 3.13), where π is one over its mean. M1 bounds Z by 1 / (1 - λ₂),
    and M2 fits it to the tail of the return times.
    """

    def __init__(self, weights: dict[str, Weights], settings: Settings) -> None:
        self._weights, self._keys = weights, wanted_keys(settings)
        self._known_edges = settings.known_edges
        self._tours = {key: Tours(settings.options["anchor"], 1) for key in weights}
        self._gaps = _gaps(weights, settings) if settings.options["variance"] == "m1" else {}

    def update(self, step: dict[str, Visit]) -> None:
        for key, visit in step.items():
            self._tours[key].add(visit.node, visit.weight, (1.0,))

    def estimate(self) -> Snapshot:
        estimates = {key: self._count(key) for key in self._keys}
        if self._known_edges and "edges" in estimates:
            estimates["edges"] = exactly(self._known_edges)
        return Snapshot(estimates, tour_warnings(self._tours.values()))

    def _count(self, key: str) -> Estimate:
        weights = self._weights[key]
        total, margin = self._graph_weight(key)
        if not weights.on_top:
            return log_interval(total / weights.per_item, margin / weights.per_item)
        known = self._known_edges
        plain, plain_margin = (2 * known, 0.0) if known else self._graph_weight("edges")
        count = (total - plain) / weights.per_item
        return _difference(count, math.hypot(margin, plain_margin) / weights.per_item)

    def _graph_weight(self, key: str) -> tuple[float, float]:
        """w_G and its margin."""
        tours = self._tours[key]
        if not len(tours):
            return math.nan, math.nan
        times = tours.sums[:, 0]
        mean = float(times.mean())
        z = 1 / self._gaps[key] if self._gaps else fitted_z(times)
        variance = (2 * z + 1 / mean - 1) * mean**2
        return tours.weight * mean, tours.weight * tours.margin(variance)


def fitted_z(times: Floats) -> float:
    """M2: once mixed, a walk still away returns at the rate π / Z, whatever its past.

    Half the mean return time stands in for the mixing time. The paper's floor on Z is 1.
    """
    mean = times.mean()
    return max(1.0, float((times[times > mean / 2] - mean / 2).mean() / mean))


def _difference(value: float, margin: float) -> Estimate:
    """The estimate of a count that is the difference of two others, and so may come out below 0."""
    if not math.isfinite(margin):
        return Estimate(value) if value > 0 else Estimate()
    kept = max(0.0, value)
    return Estimate(kept, max(0.0, value - margin), kept + margin)


def _weights(fetched: FetchedGraph, settings: Settings) -> dict[str, Weights]:
    c, keys = settings.options["c"], wanted_keys(settings)
    weights = {"edges": Weights(fetched)} if keys != ["nodes"] else {}
    if "nodes" in keys:
        weights["nodes"] = NodeWeights(fetched)
    weights |= {key: MotifWeights(fetched, m, c) for key, m in wanted_motifs(settings).items()}
    return weights | {key: VolumeWeights(fetched, bit, c) for key, bit in volumes(settings).items()}


def _gaps(weights: dict[str, Weights], settings: Settings) -> dict[str, float]:
    graph, asked = settings.graph, (list(weights), dict(settings.options))
    if graph is None:
        raise UsageError("variance=m1 needs the whole graph; use evaluate, or variance=m2")
    for earlier_graph, earlier_asked, gaps in _latest_gaps:
        if earlier_graph is graph and earlier_asked == asked:
            return gaps
    try:
        gaps = {key: kind.gap(graph) for key, kind in weights.items()}
    except TooLarge as error:
        raise UsageError(f"variance=m1 is out of reach: {error}; use variance=m2") from error
    _latest_gaps[:] = [(graph, asked, gaps)]
    return gaps


def build(fetched: FetchedGraph, settings: Settings) -> Built:
    weights = _weights(fetched, settings)
    return [walks_in_step(weights, settings.seed)], ReturnTimeEstimator(weights, settings)
