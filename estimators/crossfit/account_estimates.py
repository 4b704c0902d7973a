"""Groups' sizes and overlaps, means and breakdowns, from the weighted sample of accounts."""

import math

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Floats, Ints
from ..grouping.groups import EVERYONE, group_key
from ..grouping.measures import mean_key, pooled, value_key
from ..grouping.patterns import UNKNOWN_NODES
from ..quantities.table import BEHIND_HUBS
from ..results.estimates import Estimate
from ..results.intervals import (
    UNSEEN_HITS,
    linear_interval,
    log_interval,
    product,
    share_interval,
    t_quantile,
)
from .account_sample import ACCOUNTS, SQUARES, AccountSample
from .delta_method import ValueWithErrors
from .diagnostics import Mixing
from .pooling import Pool, Source
from .totals import Totals
from .variance import Variances

FEWEST_BATCHES = 20
_NORMAL_QUANTILE = 1.96


class AccountEstimates:
    """The sample has three strata: hubs, the accounts behind them, and all others.

    The size of each comes from `totals`, and `nodes` is the estimate of all three together.
    """

    def __init__(
        self, sample: AccountSample, pool: Pool, totals: Totals, mixing: Mixing, nodes: Estimate
    ) -> None:
        self._sample, self._pool, self._totals, self.nodes = sample, pool, totals, nodes
        self._variances, self._mixing = Variances(pool), mixing
        self._scale = totals.scale.entries.value
        met = totals.hubs.met if totals.hubs else None
        self._hub_weights = 1 / met.chances[: sample.hubs] if met else np.zeros(0)
        self._hub_sums = self._hub_weights @ sample.hub_rows[: len(self._hub_weights)]
        self._behind = self._stratum(BEHIND_HUBS, Source.PAGES) * bool(sample.behind[ACCOUNTS])
        others = self._stratum("nodes", Source.NODES, nodes.value) - self._behind
        self._walked = others - min(self._hub_sums[ACCOUNTS], others.value / 2)
        self._everyone = self._total([ACCOUNTS])

    def groups(self) -> dict[str, Estimate]:
        found = {}
        for name, column in self._sample.columns.groups.items():
            share = self.share([column])
            if name == UNKNOWN_NODES:
                found["unknown_share"] = share
            elif name != EVERYONE:
                found[group_key("nodes", name)] = self._count(share, [column])
                found[group_key("share", name)] = share
        return found

    def measures(self) -> dict[str, Estimate]:
        columns = self._sample.columns
        found = {mean_key(name): self._mean(name) for name in columns.means}
        sums = self._pool.known.sum(axis=0) + self._scale * self._pool.scores.sum(axis=0)
        sizes = sums * self._walked.value / sums[ACCOUNTS] + self._hub_sums
        for name, places in columns.values.items():
            met = {value: float(sizes[at]) for value, at in places.items() if sizes[at] > 0}
            for value, members in pooled(met).items():
                share = self.share(chosen := [places[member] for member in members])
                found[value_key("nodes", name, value)] = self._count(share, chosen)
                found[value_key("share", name, value)] = share
        return found

    def share(self, columns: list[int], within: int = ACCOUNTS) -> Estimate:
        """The share of the accounts in the column `within` that are in any of `columns`.

        The interval is Korn and Graubard's: the binomial one at the effective sample size.
        """
        whole = self._everyone if within == ACCOUNTS else self._total([within])
        share = self._total(columns) / whole
        if math.isnan(share.value):
            return Estimate(0.0, 0.0, 1.0)
        value, pool = min(max(share.value, 0.0), 1.0), self._pool
        squares = pool.scores[:, SQUARES].sum() * (self._scale / pool.total_time) ** 2
        kish = self._everyone.value * whole.value / max(squares, 1)
        error = (
            math.hypot(self._margin(share), self._unlike(min(value, 1 - value))) / _NORMAL_QUANTILE
        )
        size = value * (1 - value) / error**2 if 0 < value < 1 and error else math.inf
        found, unseen = share_interval(value, size), UNSEEN_HITS / max(kish, 1)
        assert found.low is not None and found.high is not None
        # The spread says nothing of members, or of others, that no step has happened to draw.
        low = value - math.hypot(value - found.low, unseen * value)
        high = value + math.hypot(found.high - value, unseen * (1 - value))
        return Estimate(value, max(low, 0.0), min(high, 1.0))

    def weighted_accounts(self, fetched: FetchedGraph) -> tuple[Ints, Floats]:
        """Each sampled account once, with the weight that it has in the estimates."""
        weights, strata = np.zeros(fetched.size), self._sample.weights(self._scale)
        for (nodes, own), size in zip(strata, (self._walked, self._behind), strict=True):
            weights[nodes] += own * size.value / (own.sum() or 1)
        weights[fetched.counts.hubs[: len(self._hub_weights)]] = self._hub_weights
        return np.flatnonzero(weights > 0), weights[weights > 0]

    def _mean(self, name: str) -> Estimate:
        columns = self._sample.columns
        at, least, numbers = columns.means[name], columns.least[name], columns.first_numbers[name]
        mean = self._total([at + 1]) / self._total([at])
        if math.isnan(mean.value):
            return Estimate()
        if numbers <= {0, 1}:
            return self.share([at + 1], at)
        if len(numbers) == 1:
            # Nothing shows how far off an exception would be.
            return Estimate(float(least))
        margin = math.hypot(self._margin(mean), self._unlike(mean.value))
        interval = log_interval if least >= 0 and mean.value > 0 else linear_interval
        return interval(mean.value, margin, least, math.inf)

    def _stratum(self, name: str, source: Source, value: float | None = None) -> ValueWithErrors:
        if (total := self._totals.by_name.get(name)) is None:
            return self._pool.uncertain(0)
        error = math.sqrt(self._totals.variances.of(total))
        return self._pool.uncertain(value or total.value, {source: error})

    def _total(self, columns: list[int]) -> ValueWithErrors:
        pool, sample = self._pool, self._sample
        part, whole = (pool.mean(chosen, self._scale) for chosen in (columns, [ACCOUNTS]))
        total = part / whole * self._walked + float(self._hub_sums[columns].sum())
        if found := sample.behind[ACCOUNTS]:
            share = sample.behind[columns].sum() / found
            spread = (
                sample.behind_squares[columns].sum() - share**2 * sample.behind_squares[ACCOUNTS]
            )
            total += self._behind * pool.uncertain(
                share, {Source.PARTIAL_PAGES: math.sqrt(abs(spread)) / found}
            )
        return total

    def _margin(self, total: ValueWithErrors) -> float:
        variance = self._variances.of(total) * (1 + self._mixing.slowness)
        return t_quantile(self._variances.blocks - 1) * math.sqrt(variance)

    def _unlike(self, value: float) -> float:
        """The margin for the parts of the network that the walk has not entered."""
        return value * (self._mixing.behind_bottlenecks + 1 - 1 / self._totals.bias_correction)

    def _count(self, share: Estimate, columns: list[int]) -> Estimate:
        return product(share, self.nodes, floor=float(self._sample.known[columns].sum()))
