"""`cycle`: totals from sums over the tours of one simple walk."""

from typing import NamedTuple

import numpy as np

from ...answers.fetched import FetchedGraph
from ...arrays import Floats
from ...method import Settings, Walk
from ...results.estimates import Estimate, Snapshot
from ...results.intervals import log_interval
from ...rng import Rng
from .. import Built
from ..jackknife import never_seen
from ..neighbour_sets import neighbour_sets
from ..walks import Step, simple_walk
from .counts import volumes, wanted_keys, wanted_motifs
from .motifs import MotifCounter
from .tours import Tours, tour_warnings


class CycleStep(NamedTuple):
    """A step onto `node`, and its term f for each total (only some, during the burn-in)."""

    node: int
    terms: dict[str, float]


def cycle_walk(fetched: FetchedGraph, settings: Settings) -> Walk[CycleStep]:
    sets, motifs, bits = neighbour_sets(fetched), wanted_motifs(settings), volumes(settings)
    counters = {key: MotifCounter(fetched, motif, sets) for key, motif in motifs.items()}
    taken = 0
    for event in simple_walk(fetched, Rng(settings.seed)):
        if not isinstance(event, Step):
            yield event
            continue
        node, taken = event.drawn, taken + 1
        terms = {"edges": 1 / 2, "nodes": 1 / len(fetched.lists[node])}
        if taken > settings.burn_in:
            for key, counter in counters.items():
                copies = yield from counter.on_edge(event.node, node)
                terms[key] = copies / (2 * motifs[key].edges)
            if bits:
                [label] = yield from fetched.fetch_labels(np.array([node]))
                terms |= {key: float(label & bit != 0) for key, bit in bits.items()}
        yield CycleStep(node, terms)


class CycleEstimator:
    """total = d(anchor) · mean over tours of Σ f (Cooper, Radzik and Siantos, equation 3.3).

    For a step onto v along the edge e, f is 1/2 for edges, 1/d(v) for nodes, 1 inside the group
    for a volume, and (copies on e) / 2ν for a motif of ν edges. Counting a motif on the edge
    crossed, and not at v, spares v's neighbours' lists. Tours are independent, so the interval
    comes from their own variance.
    """

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._keys = fetched, wanted_keys(settings)
        self._tours = Tours(settings.options["anchor"], 1 + len(self._keys))

    def update(self, step: CycleStep) -> None:
        terms = [1.0, *(step.terms[key] for key in self._keys)]
        self._tours.add(step.node, len(self._fetched.lists[step.node]), terms)

    def estimate(self) -> Snapshot:
        estimates = dict.fromkeys(self._keys, Estimate())
        if len(self._tours):
            lengths, *columns = self._tours.sums.T
            unseen = never_seen(self._total(lengths).high, int(lengths.sum()))
            for key, sums in zip(self._keys, columns, strict=True):
                estimates[key] = self._total(sums) if sums.any() else unseen
        return Snapshot(estimates, tour_warnings([self._tours]))

    def _total(self, sums: Floats) -> Estimate:
        totals = self._tours.weight * sums
        variance = totals.var(ddof=1) if len(totals) > 1 else 0.0
        return log_interval(float(totals.mean()), self._tours.margin(float(variance)))


def build(fetched: FetchedGraph, settings: Settings) -> Built:
    return [cycle_walk(fetched, settings)], CycleEstimator(fetched, settings)
