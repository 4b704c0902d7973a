"""From an estimator's figures to a run's: exact values, known totals and common warnings."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..answers.fetched import FetchedGraph
from ..method import Estimator, Method, Settings
from ..quantities.table import is_about_groups
from ..results.estimates import Snapshot
from ..results.known_totals import find_conflict
from ..results.warnings import (
    doubts_intervals,
    hubs_left_out,
    missing_profiles,
    run_warnings,
)
from .exhausted import exact_snapshot


class Snapshots:
    """Reads a run. Each of `estimators` must be given every step.

    With known totals there are two, and the one that does not know them is the check on them.
    """

    def __init__(
        self, method: Method, settings: Settings, fetched: FetchedGraph, estimator: Estimator[Any]
    ) -> None:
        self._method, self._settings, self._fetched = method, settings, fetched
        self.estimators = [estimator]
        if settings.known_totals:
            blind = replace(settings, known_nodes=None, known_edges=None)
            self.estimators.append(method.build(fetched, blind)[1])
        self._frozen: tuple[int, Snapshot] | None = None

    def freeze_groups(self, steps: int) -> None:
        """Keep the group figures as they are at this step."""
        self._frozen = steps, self._estimate(is_exhausted=False)

    def take(self, steps: int, is_exhausted: bool) -> Snapshot:
        snapshot = self._with_frozen_groups(self._estimate(is_exhausted), steps)
        warnings = run_warnings(self._fetched, snapshot)
        limit, most = self._settings.hub_degree, self._settings.max_degree
        if limit and not most and self._fetched.oversized:
            warnings.append(hubs_left_out(self._fetched, snapshot, limit, self._method.counts_hubs))
        return replace(snapshot, warnings=warnings)

    def _estimate(self, is_exhausted: bool) -> Snapshot:
        method, known = self._method, self._settings.known_totals
        snapshot = self.estimators[-1].estimate()
        is_exact = is_exhausted and not method.needs_graph
        if is_exact:
            snapshot = exact_snapshot(self._fetched, snapshot, method, self._settings)
        if not known:
            return snapshot
        conflict = find_conflict(known, snapshot.estimates, self._fetched)
        is_trusted = method.trusts_known_totals or self._settings.force_known
        # A run that doubts its own figures has no ground to refuse a total.
        is_trusted |= doubts_intervals(snapshot.warnings)
        is_used = not conflict or (is_trusted and not conflict.is_impossible)
        if is_used and not is_exact:
            snapshot = self.estimators[0].estimate()
        if not conflict:
            return snapshot
        return replace(snapshot, warnings=[conflict.warning(is_used), *snapshot.warnings])

    def _with_frozen_groups(self, snapshot: Snapshot, steps: int) -> Snapshot:
        if self._frozen is None:
            return snapshot
        steps_covered, earlier = self._frozen
        groups = {key: e for key, e in earlier.estimates.items() if is_about_groups(key)}
        fetched = self._fetched
        wanted = np.array([*fetched.lists, *fetched.counts.hubs], dtype=np.int64)
        if self._settings.prices.index:
            wanted = np.flatnonzero(fetched.counts.sizes)
        lacking = len(fetched.lacking_profiles(wanted))
        calls = self._settings.prices.of_attributes(fetched.groups.attributes, lacking)
        warnings = [*snapshot.warnings, missing_profiles(steps_covered, steps, calls)]
        parts = {key: one for key, one in snapshot.intervals.items() if key not in groups}
        parts |= {key: one for key, one in earlier.intervals.items() if key in groups}
        estimates = snapshot.estimates | groups
        return replace(snapshot, estimates=estimates, warnings=warnings, intervals=parts)
