"""The estimator: takes steps as they come, and does its sums when it is read."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Ints, columns_where
from ..estimates import Estimate, Snapshot
from ..graph import NO_LABEL, FetchedGraph
from ..method import Settings
from ..patterns import Kernels, group_views
from ..quantities import result_keys
from ..warnings import FEW_COLLISIONS
from .calibration import calibrate
from .diagnostics import MixingDiagnostic, unseen_variance_of_hubs, walk_warnings
from .fold import Fold
from .graph_arrays import GraphArrays
from .intervals import IntervalBuilder
from .membership import Membership
from .steps import BATCHES_PER_FOLD, FOLDS, Split, StepLog, split
from .totals import Totals, View
from .walk import JumpStep

PLAIN_KERNELS: Kernels = {
    shape: {shape: np.ones(1)} for shape in ("nodes", "edges", "wedges", "triangles")
}


class CrossFit:
    """Counts what the fetched lists show, and estimates only the rest.

    The steps are cut into consecutive folds. For fold b, S is every account asked for away from
    that fold, s(y) the number of S's lists that name y, and cut = Σ s(y) over y outside S. Then

        total ≈ known(S) + cut · X / C,    X = Σ f(y) / d(y) + Σ g(y, z),    C = Σ s(y) / d(y)

    with sums over the fold's steps outside S, where f and g share out what S's lists cannot show
    among outside accounts and edges. The folds are pooled, and the errors that show in other
    totals which S's lists give exactly are regressed out. docs/methods.md has f and g.

    A step costs O(1). An estimate costs about as much as listing the triangles in hand.
    """

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._walkers = fetched, settings.walkers
        self._given = settings.known_totals
        self._log = StepLog()
        self._burnt_in: list[int] = []

    def update(self, step: JumpStep) -> None:
        if not self._log:
            self._burnt_in = [*self._fetched.lists, *self._fetched.unreadable]
        self._log.add(step)

    def estimate(self) -> Snapshot:
        unknown = Snapshot(dict.fromkeys(result_keys(self._fetched.groups), Estimate()))
        if not self._log:
            return unknown
        graph, steps = GraphArrays(self._fetched), self._log.arrays()
        oversized_draws = float(graph.oversized[steps.drawn].mean())
        unknown = replace(unknown, oversized_draws=oversized_draws)
        folds = split(steps, self._held_out(graph, steps.drawn))
        if folds is None:
            return unknown
        totals = Totals(graph, self._views(graph, folds))
        counts = np.bincount(folds.batch, minlength=FOLDS * BATCHES_PER_FOLD).astype(np.float64)
        parts = [totals.split(fold, changed) for fold, changed in _folds(graph, folds)]
        calibrated = calibrate(parts, counts, self._given)
        if calibrated is None:
            return replace(unknown, warnings=[FEW_COLLISIONS])
        mixing = MixingDiagnostic.of(folds.steps, graph)
        missed = mixing.missed_share(len(self._fetched.lists))
        outside = graph.degrees[folds.only_outside(folds.steps.node)]
        unseen = unseen_variance_of_hubs(outside, calibrated.scale.value)
        groups = self._fetched.groups
        intervals = IntervalBuilder(
            calibrated, totals.proven(), self._given, groups, missed, unseen
        )
        sizes = [calibrated.totals[name] for name in ("nodes", "edges", "triangles")]
        return Snapshot(
            intervals.estimates(),
            walk_warnings(sizes, calibrated.scale, mixing, self._walkers),
            intervals.degree_distribution(totals.bands),
            {} if graph.all_readable else intervals.whole_network(),
            oversized_draws,
        )

    def _held_out(self, graph: GraphArrays, drawn: Ints) -> Bools:
        held_out = ~graph.asked
        held_out[drawn] = True
        held_out[self._burnt_in] = False
        return held_out

    def _views(self, graph: GraphArrays, folds: Split) -> list[View]:
        """Membership with no groups, then by group. Imputations come from draws of new accounts."""
        fetched, new = self._fetched, folds.only_outside(folds.steps.drawn)
        plain = Membership.plain(graph.readable, _readable_share(graph, new))
        views = [View(plain, PLAIN_KERNELS)]
        if not fetched.groups:
            return views
        labels = fetched.labels(np.arange(graph.size))
        sampled = new[graph.readable[new] & (labels[new] != NO_LABEL)]
        for view in group_views(fetched.groups, labels):
            counts = np.bincount(view.kinds[sampled], minlength=view.count) + 1e-9
            mix = counts / counts.sum()
            membership = plain.by_kind(view.kinds, view.count, fetched.embedded, mix)
            views.append(View(membership, view.kernels))
        return views


def _readable_share(graph: GraphArrays, drawn: Ints) -> float:
    if graph.all_readable:
        return 1.0
    # Staying below 1 keeps the corrections on once any account has proved unreadable.
    share = (graph.readable[drawn].sum() + 1) / (len(drawn) + 1)
    return min(float(share), math.nextafter(1, 0))


def _folds(graph: GraphArrays, folds: Split) -> Iterator[tuple[Fold, Ints]]:
    """Each fold, with the triangles in hand that have a corner which it takes as not asked for."""
    bits = np.where(graph.asked, folds.outside, 0)
    triangles = graph.triangles
    changes = bits.take(triangles[0]) | bits.take(triangles[1]) | bits.take(triangles[2])
    triangles, changes = columns_where(triangles, changes != 0), changes[changes != 0]
    starts = np.searchsorted(folds.batch, np.arange(FOLDS + 1) * BATCHES_PER_FOLD)
    for bit in range(FOLDS):
        rows = slice(starts[bit], starts[bit + 1])
        inside = folds.outside & (1 << bit) == 0
        batch = folds.batch[rows] % BATCHES_PER_FOLD
        fold = Fold(graph, inside, folds.steps[rows], batch, BATCHES_PER_FOLD)
        yield fold, columns_where(triangles, changes & (1 << bit) != 0).astype(np.intp)
