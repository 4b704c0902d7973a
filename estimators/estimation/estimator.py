"""The survey's estimator: it sums each round as it ends, and reads the quantities off the sums."""

from collections import deque

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Floats, Ints, grown
from ..method import Settings
from ..quantities.table import is_about_groups, result_keys
from ..results.estimates import Estimate, Snapshot
from ..sampling.rows import Step
from .reading import Reading
from .totals import GroupTotals, Totals, network_totals
from .variance import Replicates


class SurveyEstimator:
    """A round joins the groups' figures once the attributes of its accounts are in hand."""

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._settings, groups = fetched, settings, settings.groups
        self._keys = result_keys(groups, False, settings.has_follows, has_index=True)
        self._group_totals = GroupTotals(fetched) if groups or groups.measured else None
        self._rounds: list[tuple[float, Totals]] = []
        self._labelled: list[tuple[float, Totals]] = []
        self._unlabelled: deque[tuple[Step, Totals, Ints, Ints]] = deque()
        self._sample = np.zeros(0)
        self._latest: tuple[object, Snapshot] | None = None

    def update(self, step: Step) -> None:
        if not step.weight:
            return
        self._rounds.append((step.weight, totals := network_totals(step)))
        if self._group_totals:
            self._add_labelled()
            # Labels are asked for at once, so a longer queue means that they will never come.
            if len(self._unlabelled) < self._settings.walkers:
                self._unlabelled.append((step, totals, step.profiled(), step.members()))
        if self._settings.keeps_sample:
            pool, self._sample = step.rows[0], grown(self._sample, self._fetched.size)
            self._sample[pool.accounts[:, 0]] += step.weight * pool.weights * pool.values["nodes"]

    def estimate(self) -> Snapshot:
        self._add_labelled()
        moment = len(self._rounds), len(self._labelled), self._fetched.audiences is None
        if self._latest is None or self._latest[0] != moment:
            with np.errstate(all="ignore"):
                self._latest = moment, self._snapshot()
        return self._latest[1]

    def newly_sampled(self) -> list[int]:
        return []

    def weighted_accounts(self) -> tuple[Ints, Floats] | None:
        if not (size := self.estimate().estimates["nodes"].value) or not self._sample.any():
            return None
        nodes = np.flatnonzero(self._sample > 0)
        nodes = nodes[~self._fetched.is_unreadable[nodes]]
        return nodes, self._sample[nodes] * size / self._sample[nodes].sum()

    def _add_labelled(self) -> None:
        fetched = self._fetched
        while self._unlabelled and self._group_totals:
            step, totals, profiled, members = self._unlabelled[0]
            if fetched.lacking_profiles(profiled) or (
                not fetched.lacks_memberships and fetched.lacking_memberships(members)
            ):
                return
            self._unlabelled.popleft()
            self._labelled.append((step.weight, totals | self._group_totals.of(step)))

    def _snapshot(self) -> Snapshot:
        estimates = dict.fromkeys(self._keys, Estimate())
        totals, labelled = Replicates(self._rounds), Replicates(self._labelled)
        if not totals.has_enough:
            return Snapshot(estimates)
        network = Reading(totals, self._fetched, self._settings)
        estimates |= {key: network.of(key) for key in self._keys if not is_about_groups(key)}
        if labelled.has_enough and self._group_totals:
            groups = Reading(labelled, self._fetched, self._settings)
            estimates |= {key: groups.of(key) for key in self._keys if is_about_groups(key)}
            estimates |= groups.breakdowns(self._group_totals.values) | groups.audiences(estimates)
        return Snapshot(
            estimates,
            network.warnings(),
            network.degree_distribution(),
            network.whole_network(),
            network.unreadable_entries * bool(self._fetched.oversized),
        )
