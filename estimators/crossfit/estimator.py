"""The estimator: it scores each step as it arrives, and a reading pools the sums."""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Floats, Ints
from ..grouping.groups import Groups, group_key, split_key
from ..method import Settings
from ..quantities.table import is_about_groups, is_count, quantity_of, result_keys
from ..results.estimates import Estimate, Snapshot
from ..results.warnings import FEW_COLLISIONS, ONLY_HUBS_AHEAD
from .account_draws import AccountDraws
from .account_estimates import FEWEST_BATCHES, AccountEstimates
from .account_sample import AccountSample
from .audience_estimates import audience_estimates
from .core import Core, TourStep
from .diagnostics import Mixing, walk_warnings
from .floors import Floors
from .intervals import IntervalBuilder
from .pooling import Pool
from .scorer import Scorer
from .totals import Totals, estimate_totals, has_enough_steps

# The most steps that wait to be scored in bulk, and so the most that a reading has to score first.
_BULK_STEPS = 1024


class CrossFit:
    """Counts what the core's lists show, and estimates only the rest.

    With K the known part of a total and x a step's score for the remainder,

        total ≈ mean(K) + scale · mean(x)

    where the scale comes from the same steps' scores for sums whose true values are known. The
    package's docstring has the theory, and docs/methods.md the scores.

    A step costs time in proportion to its list and the triangles on it. A reading costs the same at
    any length of run.
    """

    def __init__(
        self, fetched: FetchedGraph, core: Core, settings: Settings, uses_counts: bool
    ) -> None:
        self._fetched, self._settings, groups = fetched, settings, settings.groups
        self._core = core
        self._keys = result_keys(groups, uses_counts, settings.has_follows)
        self._plain = Scorer(fetched, Groups(), settings.walkers, uses_counts)
        # Profiles come in batches, so the groups' scorer runs a few steps behind the plain one.
        self._grouped = Scorer(fetched, groups, settings.walkers, uses_counts) if groups else None
        self._unlabelled: deque[TourStep] = deque()
        self._draws = AccountDraws(fetched, settings, self._plain)
        is_sampled = groups or groups.measured or settings.keeps_sample
        self._sample = AccountSample(fetched, settings.walkers) if is_sampled else None
        self._floors = Floors(fetched)
        self._steps = self._oversized_draws = 0
        self._scores_in_bulk, self._unscored = not (uses_counts or is_sampled), list[TourStep]()

    def update(self, step: TourStep) -> None:
        self._steps += 1
        if self._scores_in_bulk and not self._fetched.unreadable:
            self._unscored.append(step)
            if len(self._unscored) >= _BULK_STEPS:
                self._catch_up()
            return
        self._catch_up()
        scored = self._plain.update(step)
        # The estimator that checks known totals is built apart from the walk whose steps it gets.
        self._core = step.core
        self._oversized_draws += step.drawn in self._fetched.oversized
        if self._sample:
            self._sample.add(self._draws.of(step, scored))
        if grouped := self._grouped:
            waiting = self._unlabelled
            waiting.append(step)
            while waiting and self._fetched.has_labels(np.array(grouped.accounts_in(waiting[0]))):
                grouped.update(waiting.popleft())

    def newly_sampled(self) -> list[int]:
        return self._sample.newly_sampled() if self._sample else []

    def estimate(self) -> Snapshot:
        self._catch_up()
        unknown = dict.fromkeys(self._keys, Estimate())
        oversized_draws = self._oversized_draws / max(self._steps, 1)
        warnings = [ONLY_HUBS_AHEAD] * self._core.is_closed
        if (totals := estimate_totals(self._plain, self._fetched.counts)) is None:
            is_long_enough = has_enough_steps(self._plain, len(self._plain.batches.filled().ages))
            warnings += [FEW_COLLISIONS] * is_long_enough
            return Snapshot(unknown, warnings, oversized_draws=oversized_draws)
        floors, mixing = self._floors.plain(totals), Mixing.of(totals)
        intervals = IntervalBuilder(totals, mixing, floors, self._settings.known_totals)
        estimates = unknown | intervals.estimates(
            [key for key in self._keys if not is_about_groups(key)]
        )
        estimates |= self._by_group(floors, estimates)
        estimates |= self._from_sample(totals, mixing, estimates["nodes"])
        estimates = {key: _within_sizes(key, estimates) for key in estimates}
        # Only walk version 1 makes the draws inside the core.
        if self._settings.version > 1:
            oversized_draws = intervals.oversized_share()
        return Snapshot(
            estimates,
            warnings + walk_warnings(totals, mixing),
            intervals.degree_distribution(),
            intervals.whole_network() if self._fetched.unreadable else {},
            oversized_draws,
        )

    def weighted_accounts(self) -> tuple[Ints, Floats] | None:
        self._catch_up()
        if (totals := estimate_totals(self._plain, self._fetched.counts)) is None:
            return None
        accounts = self._accounts(totals, Mixing.of(totals), self.estimate().estimates["nodes"])
        return accounts.weighted_accounts(self._fetched) if accounts else None

    def _catch_up(self) -> None:
        # One step is quicker alone, with the same sums unless an account has proved unreadable.
        if len(self._unscored) == 1 and not self._fetched.unreadable:
            self._plain.update(self._unscored[0])
        elif self._unscored:
            self._plain.update_in_bulk(self._unscored)
        self._unscored.clear()

    def _by_group(
        self, floors: dict[str, float], overall: dict[str, Estimate]
    ) -> dict[str, Estimate]:
        scorer = self._grouped
        if not scorer or not (totals := estimate_totals(scorer, self._fetched.counts)):
            return {}
        floors = floors | self._floors.by_group(scorer.admitted)
        keys = [key for key in self._keys if is_about_groups(key) and not key.startswith("mean[")]
        keys = [key for key in keys if self._names_give_groups or quantity_of(key).shape != "nodes"]
        given = self._settings.known_totals
        return IntervalBuilder(totals, Mixing.of(totals), floors, given, overall).estimates(keys)

    def _from_sample(self, totals: Totals, mixing: Mixing, nodes: Estimate) -> dict[str, Estimate]:
        if not self._sample or not (accounts := self._accounts(totals, mixing, nodes)):
            return {}
        found = {} if self._names_give_groups else accounts.groups()
        found |= audience_estimates(self._fetched, self._sample, accounts, totals)
        return {key: found[key] for key in self._keys if key in found} | accounts.measures()

    def _accounts(self, totals: Totals, mixing: Mixing, nodes: Estimate) -> AccountEstimates | None:
        pool = self._sample and Pool(self._sample.batches.filled())
        if not self._sample or not pool or pool.count < FEWEST_BATCHES or not nodes.value:
            return None
        return AccountEstimates(self._sample, pool, totals, mixing, nodes)

    @property
    def _names_give_groups(self) -> bool:
        """Whether lists show their entries' groups, so that counting those beats the sample."""
        if self._plain.counts or self._settings.groups.needs_list:
            return False
        return bool(self._fetched.embedded[:2].any())


def _within_sizes(key: str, estimates: Mapping[str, Estimate]) -> Estimate:
    """A shape's count is at most the product of its corners' groups' sizes."""
    found, most = estimates[key], math.inf
    if is_count(key) and len(corners := split_key(key)[1]) > 1:
        highs = [estimates[group_key("nodes", name)].high for name in corners]
        most = math.prod(high for high in highs if high is not None) if None not in highs else most
    parts = found.value, found.low, found.high
    return Estimate(*(None if part is None else float(min(part, most)) for part in parts))
