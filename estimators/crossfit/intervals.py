"""From totals with errors to the estimates that a user reads."""

import math
from collections import ChainMap
from collections.abc import Mapping, Sequence

from ..grouping.groups import split_key
from ..quantities.table import (
    BEHIND_HUBS,
    LOCAL_CLUSTERING,
    QUANTITIES,
    Quantity,
    is_count,
    quantity_of,
    value_of,
)
from ..results.estimates import DegreeBand, Estimate, exactly
from ..results.intervals import UNSEEN_HITS, linear_interval, log_interval, t_quantile
from . import columns as c
from .delta_method import ValueWithErrors
from .diagnostics import Mixing
from .pooling import Source
from .totals import Totals

_ROUNDING = 1e-6
_MOST_MARGINS_UP = 4
# How far a community's clustering or mean degree may differ from that of the rest.
_UNLIKE = 0.4


class IntervalBuilder:
    """No total, and no lower bound of one, falls below its floor: what the lists in hand prove.

    A group's total stays below the `overall` estimate of its shape, where those are given.
    """

    def __init__(
        self,
        totals: Totals,
        mixing: Mixing,
        floors: Mapping[str, float],
        given: Mapping[str, int],
        overall: Mapping[str, Estimate] | None = None,
    ) -> None:
        self._all, self._given, self._overall = totals, given, overall or {}
        self._mixing, self._floors = mixing, floors
        self._quantile = t_quantile(totals.variances.blocks - 1)
        self._totals = {
            name: ValueWithErrors(_at_least(total.value, self._floors.get(name, 0.0)), total.errors)
            for name, total in _calibrated(totals, given).items()
        }
        self._unseen_shares = {
            name: UNSEEN_HITS * self._one_sample(name) / max(self._totals[name].value, 1)
            for name in ("nodes", "edges")
        }

    def estimates(self, keys: Sequence[str]) -> dict[str, Estimate]:
        return {key: self._count(key) if is_count(key) else self._derived(key) for key in keys}

    def degree_distribution(self) -> list[DegreeBand]:
        return [
            DegreeBand(2**band, 2 ** (band + 1) - 1, self._ratio(share, QUANTITIES["share"]))
            for band, share in enumerate(self._all.bands)
            if share.value > 0
        ]

    def oversized_share(self) -> float:
        entries = self._all.entries
        return min(1.0, max(0.0, (entries[c.OVERSIZED_ENTRIES] / entries[c.VOLUME]).value))

    def whole_network(self) -> dict[str, Estimate]:
        entries, total = self._all.entries, self._totals
        hidden = entries[c.HIDDEN_ENTRIES] / (entries[c.VOLUME] - entries[c.OVERSIZED_ENTRIES])
        readable = (hidden - 1) * -1
        return {
            "nodes": self._total(total["nodes"] / readable, "nodes"),
            "edges": self._total(total["edges"] / readable / readable, "edges"),
        }

    def _margin(self, total: ValueWithErrors) -> float:
        return self._quantile * math.sqrt(self._all.variances.of(total))

    def _count(self, name: str) -> Estimate:
        if name in self._given:
            return exactly(self._given[name])
        whole = self._overall.get(quantity_of(name).shape, Estimate())
        estimate = self._total(self._totals[name], name, whole.high or math.inf)
        estimate = _raised(estimate, UNSEEN_HITS * self._one_sample(name), whole.high or math.inf)
        if whole.value:
            most = whole.value / (1 + self._unseen_share(quantity_of(name)))
            estimate = _reaching(estimate, low=max(most, self._floors.get(name, 0.0)))
        return self._with_missed_communities(estimate, name, whole.high or math.inf)

    def _with_missed_communities(self, estimate: Estimate, name: str, ceiling: float) -> Estimate:
        """Raise the upper bound alone: a part that the walk has not entered only adds."""
        if not estimate.value or estimate.high is None or name not in self._all.known:
            return estimate
        missed = self._mixing.missed_share(self._unexplored(name), quantity_of(name).shape)
        missed = 0.0 if self._given else missed + self._mixing.behind_bottlenecks
        margin = math.log(estimate.high / estimate.value) * math.sqrt(1 + self._mixing.slowness)
        high = min(estimate.value * math.exp(math.hypot(margin, missed)), ceiling)
        return Estimate(estimate.value, estimate.low, max(estimate.high, high))

    def _unexplored(self, name: str) -> float:
        return max(0.0, 1 - self._all.known[name] / max(self._totals[name].value, _ROUNDING))

    def _total(self, total: ValueWithErrors, name: str, ceiling: float = math.inf) -> Estimate:
        return _interval(total.value, self._margin(total), self._floors.get(name, 0.0), ceiling)

    def _derived(self, key: str) -> Estimate:
        quantity = quantity_of(key)
        totals = self._all.by_name if quantity.is_scale_free else self._totals
        ratio = value_of(key, totals)
        if key == "assortativity":
            ratio = self._with_hub_degrees(ratio)
        estimate = self._ratio(ratio, quantity)
        if key == "reciprocity":
            # A mutual tie is two follows.
            estimate = _reaching(estimate, high=min(1.0, 2 * self._unseen_share(quantity)))
        if quantity.rare_total is None or estimate.value is None:
            return estimate
        rare = quantity.rare_total.format(*split_key(key)[1])
        more = totals[rare] + UNSEEN_HITS * self._one_sample(rare)
        change = value_of(key, ChainMap({rare: more}, totals)) - ratio
        if change.value < 0:
            return _lowered(estimate, -change.value, quantity.low)
        return _raised(estimate, change.value, quantity.high)

    def _with_hub_degrees(self, correlation: ValueWithErrors) -> ValueWithErrors:
        """Allow for hubs' degrees coming from counts. Equal degrees leave the correlation open."""
        pool, hubs = self._all.pool, self._all.hubs
        if math.isnan(correlation.value):
            return pool.uncertain(0, {Source.HUB_DEGREES: 1})
        return correlation * pool.uncertain(
            1, {Source.HUB_DEGREES: hubs.degree_error if hubs else 0}
        )

    def _ratio(self, ratio: ValueWithErrors, quantity: Quantity) -> Estimate:
        margin = self._margin(ratio) * math.sqrt(1 + self._mixing.slowness)
        margin = math.hypot(margin, ratio.value * _UNLIKE * self._mixing.behind_bottlenecks)
        if quantity.shape == "triangles":
            unlike = self._mixing.unlike_wedges(self._unexplored("wedges"))
            margin = math.hypot(margin, ratio.value * unlike)
        interval = linear_interval if quantity.is_signed else _interval
        estimate = interval(ratio.value, margin, quantity.low, quantity.high)
        return _reaching(estimate, low=quantity.high / (1 + self._unseen_share(quantity)))

    def _unseen_share(self, quantity: Quantity) -> float:
        """The share of accounts, or else of ties, that can be unlike every one sampled."""
        return self._unseen_shares["nodes" if quantity.shape == "nodes" else "edges"]

    def _one_sample(self, name: str) -> float:
        """Roughly what one more sample of a rare thing, such as a leaf, would have added."""
        is_common = name in ("wedges", "triangles", LOCAL_CLUSTERING) and self._totals[name].value
        # The sample of hubs' pages has an allowance of its own.
        if is_common or (name == BEHIND_HUBS and self._all.hubs and self._all.hubs.count):
            return 0.0
        per_edge = self._totals[quantity_of(name).shape].value / max(self._totals["edges"].value, 1)
        draws = self._all.pool.total_time
        draws *= self._all.leaves_per_step if quantity_of(name).shape == "nodes" else 1
        return self._all.scale.entries.value / draws * max(1, per_edge)


def _calibrated(totals: Totals, given: Mapping[str, int]) -> dict[str, ValueWithErrors]:
    """Regress the errors in the given totals out of the others."""
    found, variances = totals.by_name, totals.variances
    for name, true in given.items():
        control = found[name]
        if not (variance := variances.of(control)):
            continue
        miss, adjusted = control - true, {}
        # A miss beyond chance is a part that the walk has not met, which may be unlike the rest.
        surprise = max(0.0, abs(miss.value) - 2 * math.sqrt(variance))
        for other, total in found.items():
            covariance = (variances.of(total + control) - variances.of(total - control)) / 4
            # Noise could give any slope, but an error in the scale moves all totals in proportion.
            slope = min(max(covariance / variance, 0.0), total.value / control.value)
            unlike = totals.pool.uncertain(
                0, {Source.KNOWN_TOTALS: surprise * total.value / control.value / 2}
            )
            adjusted[other] = total - miss * slope + unlike * (other != name)
        found = adjusted | {name: totals.pool.uncertain(true)}
    return found


def _interval(value: float, spread: float, floor: float, ceiling: float) -> Estimate:
    # On the log scale, a value far below its margin would get an absurd upper bound.
    most = max(value, floor) + _MOST_MARGINS_UP * spread
    return log_interval(value, spread, floor, max(floor, min(ceiling, most)))


def _raised(estimate: Estimate, room: float, ceiling: float) -> Estimate:
    if estimate.value is None or estimate.high is None:
        return estimate
    high = estimate.value + math.hypot(estimate.high - estimate.value, room)
    return Estimate(estimate.value, estimate.low, max(estimate.high, min(high, ceiling)))


def _lowered(estimate: Estimate, room: float, floor: float) -> Estimate:
    if estimate.value is None or estimate.low is None:
        return estimate
    low = estimate.value - math.hypot(estimate.value - estimate.low, room)
    return Estimate(estimate.value, min(estimate.low, max(low, floor)), estimate.high)


def _reaching(estimate: Estimate, low: float = math.inf, high: float = -math.inf) -> Estimate:
    """Stretch the interval down to `low` and up to `high`."""
    if estimate.low is None or estimate.high is None:
        return estimate
    return Estimate(estimate.value, min(estimate.low, low), max(estimate.high, high))


def _at_least(value: float, floor: float) -> float:
    return value if value > floor + _ROUNDING else floor
