"""The estimator: it scores each step as it arrives, and a reading pools the sums."""

from collections import deque

import numpy as np

from ..estimates import Estimate, Snapshot
from ..graph import FetchedGraph
from ..groups import Groups
from ..method import Settings
from ..quantities import is_about_groups, result_keys
from ..warnings import FEW_COLLISIONS
from .core import TourStep
from .diagnostics import walk_warnings
from .floors import Floors
from .intervals import IntervalBuilder
from .scorer import Scorer
from .totals import estimate_totals, has_enough_steps


class CrossFit:
    """Counts what the core's lists show, and estimates only the rest.

    With K the known part of a total and x a step's score for the remainder,

        total ≈ mean(K) + scale · mean(x)

    where the scale comes from the same steps' scores for sums whose true values are known. The
    package's docstring has the theory, and docs/methods.md the scores.

    A step costs time in proportion to its list and the triangles on it. A reading costs the same at
    any length of run.
    """

    def __init__(self, fetched: FetchedGraph, settings: Settings, uses_counts: bool) -> None:
        self._fetched, self._settings = fetched, settings
        self._keys = result_keys(settings.groups, uses_counts)
        self._plain = Scorer(fetched, Groups(), settings.walkers, uses_counts)
        # Profiles come in batches, so the groups' scorer runs a few steps behind the plain one.
        self._grouped = None
        if settings.groups:
            self._grouped = Scorer(fetched, settings.groups, settings.walkers, uses_counts)
        self._unlabelled: deque[TourStep] = deque()
        self._floors = Floors(fetched)
        self._steps = self._oversized_draws = 0

    def update(self, step: TourStep) -> None:
        self._plain.update(step)
        self._steps += 1
        self._oversized_draws += step.drawn in self._fetched.oversized
        if self._grouped:
            self._unlabelled.append(step)
            self._score_labelled(self._grouped)

    def estimate(self) -> Snapshot:
        unknown = dict.fromkeys(self._keys, Estimate())
        oversized_draws = self._oversized_draws / max(self._steps, 1)
        if (totals := estimate_totals(self._plain, self._fetched.counts)) is None:
            is_long_enough = has_enough_steps(self._plain, len(self._plain.batches.filled().ages))
            return Snapshot(
                unknown, [FEW_COLLISIONS] * is_long_enough, oversized_draws=oversized_draws
            )
        floors = self._floors.plain(totals)
        intervals = IntervalBuilder(totals, floors, self._settings.known_totals)
        estimates = unknown | intervals.estimates(
            [key for key in self._keys if not is_about_groups(key)]
        )
        if self._grouped and (grouped := estimate_totals(self._grouped, self._fetched.counts)):
            floors |= self._floors.by_group(self._grouped.admitted)
            by_group = IntervalBuilder(grouped, floors, self._settings.known_totals, estimates)
            estimates |= by_group.estimates([key for key in self._keys if is_about_groups(key)])
        # From walk version 3 on, the draws inside the core are no longer made.
        if self._settings.version > 2:
            oversized_draws = intervals.oversized_share()
        return Snapshot(
            estimates,
            walk_warnings(totals),
            intervals.degree_distribution(),
            intervals.whole_network() if self._fetched.unreadable else {},
            oversized_draws,
        )

    def _score_labelled(self, scorer: Scorer) -> None:
        waiting = self._unlabelled
        while waiting and not self._fetched.lacking_profiles(
            np.array(scorer.accounts_in(waiting[0]))
        ):
            scorer.update(waiting.popleft())
