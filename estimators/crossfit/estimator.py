"""The estimator: takes steps as they come, and does its sums when it is read."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from estimators.arrays import Bools, Ints, columns_where
from estimators.atlas import NO_LABEL, Atlas
from estimators.crossfit.answers import Answers, result_keys
from estimators.crossfit.calibration import calibrate
from estimators.crossfit.colouring import Colouring
from estimators.crossfit.diagnostics import Lingering, unseen_variance_of_hubs, walk_warnings
from estimators.crossfit.fetched import Fetched
from estimators.crossfit.fold import Fold
from estimators.crossfit.totals import Totals, View
from estimators.crossfit.trail import BATCHES_PER_FOLD, FOLDS, Split, TrailLog, split
from estimators.crossfit.walk import Stride
from estimators.method import Settings
from estimators.patterns import Kernels, group_views
from estimators.reading import Estimate, Reading
from estimators.warnings import FEW_COLLISIONS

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

    A step costs O(1). A reading costs about as much as listing the triangles in hand.
    """

    def __init__(self, atlas: Atlas, settings: Settings) -> None:
        self._atlas, self._walkers = atlas, settings.walkers
        totals = {"nodes": settings.known_nodes, "edges": settings.known_edges}
        self._given = {name: float(total) for name, total in totals.items() if total}
        self._log = TrailLog()
        self._burnt_in: list[int] = []

    def update(self, step: Stride) -> None:
        if not self._log:
            self._burnt_in = [*self._atlas.lists, *self._atlas.unreadable]
        self._log.add(step)

    def estimate(self) -> Reading:
        unknown = Reading(dict.fromkeys(result_keys(self._atlas.groups), Estimate()))
        if not self._log:
            return unknown
        fetched, trail = Fetched(self._atlas), self._log.trail()
        oversized_draws = float(fetched.oversized[trail.drawn].mean())
        unknown = replace(unknown, oversized_draws=oversized_draws)
        parted = split(trail, self._unsettled(fetched, trail.drawn))
        if parted is None:
            return unknown
        totals = Totals(fetched, self._views(fetched, parted))
        steps = np.bincount(parted.batch, minlength=FOLDS * BATCHES_PER_FOLD).astype(np.float64)
        parts = [totals.split(fold, changed) for fold, changed in _folds(fetched, parted)]
        calibrated = calibrate(parts, steps, self._given)
        if calibrated is None:
            return replace(unknown, warnings=[FEW_COLLISIONS])
        lingering = Lingering.of(parted.steps, fetched)
        missed = lingering.missed_share(len(self._atlas.lists))
        outside = fetched.degrees[parted.only_outside(parted.steps.node)]
        unseen = unseen_variance_of_hubs(outside, calibrated.scale.value)
        groups = self._atlas.groups
        answers = Answers(calibrated, totals.proven(), self._given, groups, missed, unseen)
        sizes = [calibrated.figures[name] for name in ("nodes", "edges", "triangles")]
        return Reading(
            answers.estimates(),
            walk_warnings(sizes, calibrated.scale, lingering, self._walkers),
            answers.degree_distribution(totals.bands),
            {} if fetched.all_readable else answers.whole_network(),
            oversized_draws,
        )

    def _unsettled(self, fetched: Fetched, drawn: Ints) -> Bools:
        unsettled = ~fetched.asked
        unsettled[drawn] = True
        unsettled[self._burnt_in] = False
        return unsettled

    def _views(self, fetched: Fetched, parted: Split) -> list[View]:
        """The plain colouring and those by group, with guesses from the draws to new accounts."""
        atlas, new = self._atlas, parted.only_outside(parted.steps.drawn)
        plain = Colouring.plain(fetched.readable, _readable_share(fetched, new))
        views = [View(plain, PLAIN_KERNELS)]
        if not atlas.groups:
            return views
        labels = atlas.labels(np.arange(fetched.size))
        sampled = new[fetched.readable[new] & (labels[new] != NO_LABEL)]
        for view in group_views(atlas.groups, labels):
            counts = np.bincount(view.kinds[sampled], minlength=view.count) + 1e-9
            mix = counts / counts.sum()
            colouring = plain.by_kind(view.kinds, view.count, atlas.embedded, mix)
            views.append(View(colouring, view.kernels))
        return views


def _readable_share(fetched: Fetched, drawn: Ints) -> float:
    if fetched.all_readable:
        return 1.0
    # Staying below 1 keeps the corrections on once any account has proved unreadable.
    share = (fetched.readable[drawn].sum() + 1) / (len(drawn) + 1)
    return min(float(share), math.nextafter(1, 0))


def _folds(fetched: Fetched, parted: Split) -> Iterator[tuple[Fold, Ints]]:
    """Each fold, with the triangles in hand that have a corner which it takes as not asked for."""
    bits = np.where(fetched.asked, parted.outside, 0)
    triangles = fetched.triangles
    changes = bits.take(triangles[0]) | bits.take(triangles[1]) | bits.take(triangles[2])
    triangles, changes = columns_where(triangles, changes != 0), changes[changes != 0]
    starts = np.searchsorted(parted.batch, np.arange(FOLDS + 1) * BATCHES_PER_FOLD)
    for bit in range(FOLDS):
        rows = slice(starts[bit], starts[bit + 1])
        inside = parted.outside & (1 << bit) == 0
        batch = parted.batch[rows] % BATCHES_PER_FOLD
        fold = Fold(fetched, inside, parted.steps[rows], batch, BATCHES_PER_FOLD)
        yield fold, columns_where(triangles, changes & (1 << bit) != 0).astype(np.intp)
