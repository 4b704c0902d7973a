"""The estimator: it sums each round as it ends, and reads the quantities off the sums."""

import math
from collections import deque

import numpy as np

from .. import constants as c
from ..answers.fetched import FetchedGraph
from ..arrays import Floats, Ints, grown
from ..method import Settings
from ..quantities.table import REMOTE_SHARE, is_about_groups, result_keys
from ..results.estimates import Estimate, Snapshot
from ..results.warnings import FEW_COLLISIONS, ONLY_HUBS_AHEAD
from ..sampling.rows import KNOWN, Step
from .allowances import Allowances, WalkAllowances
from .audiences import audience_estimates
from .calibration import calibrate
from .diagnostics import Diagnostics, index_warnings
from .limits import Limits
from .local_rates import LocalRates
from .reading import Reading
from .remote import RemoteTotals
from .rounds import Round
from .sample import AccountSample
from .scale import WalkReplicates
from .seen import Seen
from .totals import WHOLES, GroupTotals
from .variance import Replicates

# Labels are asked for at once, so a longer queue means that they will never come.
_MOST_UNLABELLED = 16


class RoundEstimator:
    """A round joins the groups' figures once the attributes of its accounts are in hand."""

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._settings, groups = fetched, settings, settings.groups
        self._is_walk = not settings.prices.index
        has_hubs = self._is_walk and settings.uses_counts
        self._keys = result_keys(groups, has_hubs, settings.has_follows, not self._is_walk)
        self._remote = RemoteTotals(fetched) if settings.prices.is_federated else None
        self._keys += [REMOTE_SHARE] * bool(self._remote)
        self._group_totals = GroupTotals(fetched) if groups or groups.measured else None
        self._rounds: list[Round] = []
        self._local_rates, self._sample = LocalRates(), AccountSample()
        self._unlabelled = deque[tuple[Step, Round, Ints, Ints, Seen]](maxlen=_MOST_UNLABELLED)
        self._seen: Seen | None = None
        self._is_labelled, self._least = np.zeros(0, np.bool_), dict[str, int]()
        self._limits, self._fewest_nodes, self._changes = Limits(fetched, settings), 0.0, 0
        self._latest: tuple[object, Snapshot] | None = None

    def update(self, step: Step) -> None:
        if not step.weight:
            return
        self._rounds.append(done := Round.of(step, self._settings))
        if self._remote:
            done.totals.update(self._remote.of(step))
        self._local_rates.add(step.named)
        self._changes += 1
        if self._settings.keeps_sample:
            self._sample.add(step, self._fetched.size)
        if self._group_totals:
            self._add_labelled()
            seen = Seen(self._fetched)
            self._unlabelled.append((step, done, step.profiled(), step.members(), seen))

    def estimate(self) -> Snapshot:
        self._add_labelled()
        moment = self._changes, self._fetched.audiences is None
        if self._latest is None or self._latest[0] != moment:
            with np.errstate(all="ignore"):
                self._latest = moment, self._snapshot()
        return self._limits.applied(self._latest[1], self._fewest_nodes, self._least)

    def weighted_accounts(self) -> tuple[Ints, Floats] | None:
        size = self.estimate().estimates["nodes"].value
        if not size or not self._settings.keeps_sample:
            return None
        with np.errstate(all="ignore"):
            totals = self._replicates()
            # Groups' figures leave out a round whose labels have not come, and so does the sample.
            has_labels = np.asarray(totals.parts(WHOLES["nodes"]).any(axis=0))
            is_used = has_labels | (has_labels.sum() < c.FEWEST_ROUNDS)
            nodes, weights = self._sample.weights(*totals.factors(is_used))
            is_readable = ~self._fetched.is_unreadable[nodes]
            nodes, weights = nodes[is_readable], weights[is_readable]
            calibrate(totals, self._settings)
            weights *= size * totals["nodes"] / totals["nodes"][0] / weights.sum(axis=0)
        if not np.isfinite(weights).all():
            return nodes, weights[:, :1]
        # Moved so that the usual formula for a jackknife of equal blocks gives our standard errors.
        scales = totals.scales / math.sqrt(1 - 1 / len(totals.scales))
        moved = weights[:, :1] + (weights[:, 1:] - weights[:, :1]) * scales
        # Further digits would only fill the files.
        return nodes, np.hstack([weights[:, :1], moved.round(4)])

    def _add_labelled(self) -> None:
        fetched = self._fetched
        while self._unlabelled and self._group_totals:
            step, done, profiled, members, seen = self._unlabelled[0]
            if fetched.lacking_profiles(profiled) or not fetched.has_labels(members):
                return
            self._unlabelled.popleft()
            done.totals.update(self._group_totals.of(step))
            self._seen, self._is_labelled = seen, grown(self._is_labelled, fetched.size)
            self._is_labelled[profiled] = True
            self._changes += 1

    def _replicates(self) -> Replicates:
        rounds = self._rounds
        if not self._is_walk:
            return Replicates(rounds, np.array([one.weight for one in rounds]))
        # A core that had no way out, and has since doubled, was only an island among hubs.
        cores = [one.totals["core"][KNOWN] for one in rounds]
        closed = (at for at, one in enumerate(rounds) if one.is_closed)
        first = max((at for at in closed if 2 * cores[at] <= cores[-1] > 0), default=-1) + 1
        return WalkReplicates(rounds[first:], self._local_rates.rates()[first:])

    def _snapshot(self) -> Snapshot:
        totals, fetched, settings = self._replicates(), self._fetched, self._settings
        estimates, allowances = dict.fromkeys(self._keys, Estimate()), Allowances(totals, settings)
        is_shut_in = any(one.is_closed and one.totals["hubs met"].any() for one in totals.rounds)
        warnings, starts = [ONLY_HUBS_AHEAD] * is_shut_in, []
        sizes = (totals[name][0] for name in ("nodes", "edges"))
        if not totals.has_enough or not all(0 < size < math.inf for size in sizes):
            if self._remote and totals.has_enough:
                estimates[REMOTE_SHARE] = Reading(totals, allowances, settings).of(REMOTE_SHARE)
            return Snapshot(estimates, warnings + [FEW_COLLISIONS] * totals.has_enough)
        if isinstance(totals, WalkReplicates):
            diagnostics = Diagnostics(totals, self._local_rates, settings.known_totals)
            allowances = WalkAllowances(totals, settings, diagnostics)
            warnings += diagnostics.warnings()
            starts = totals.by_start(settings.starts) if settings.starts > 1 else []
        else:
            warnings = index_warnings(totals)
        has_labels = totals.parts(WHOLES["nodes"]).any(axis=0).sum() >= c.FEWEST_ROUNDS
        calibrate(totals, settings)
        reading = Reading(totals, allowances, settings)
        self._fewest_nodes = reading.fewest_nodes
        keys = (key for key in self._keys if has_labels or not is_about_groups(key))
        estimates |= {key: reading.of(key) for key in keys}
        if self._remote:
            estimates |= reading.commonest_servers(self._remote.servers)
        told = {}
        if has_labels and self._group_totals:
            estimates |= reading.breakdowns(self._group_totals.values)
            told = audience_estimates(totals, fetched, estimates)
            self._least = self._seen.counts(self._is_labelled) if self._seen else {}
        return Snapshot(
            estimates | told,
            warnings,
            reading.degree_distribution(),
            reading.whole_network(),
            reading.oversized_share,
            {key: parts for key, parts in reading.parts.items() if key not in told},
            starts,
            *reading.distributions.curves(),
        )
