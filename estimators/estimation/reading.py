"""Each quantity with its interval, from the totals and their replicates."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import OPEN
from ..arrays import Floats
from ..grouping.groups import both, group_key, split_key
from ..grouping.measures import pooled, value_key
from ..grouping.patterns import UNKNOWN_NODES, counted_patterns
from ..method import Settings
from ..quantities.table import HIDING, LOCAL_CLUSTERING, quantity_of
from ..results.estimates import DegreeBand, Estimate, ResultWarning
from ..results.intervals import (
    UNSEEN_HITS,
    linear_interval,
    log_interval,
    product,
    quotient,
    share_interval,
)
from ..results.warnings import incomplete_index
from .totals import BAND, SAMPLED, WITH_NUMBER
from .variance import Replicates

_BANDS = 40
# The draws must show the index to lack this share of the listed accounts, beyond twice the margin.
_MOST_OUTSIDE = 0.1


class Reading:
    def __init__(self, totals: Replicates, fetched: FetchedGraph, settings: Settings) -> None:
        self._totals, self._fetched, self._groups = totals, fetched, settings.groups
        self._scales = {
            shape: total / totals[shape] for shape, total in settings.known_totals.items()
        }
        for shape in ("edges", "wedges"):
            # Parts are shares of their whole, so that they add up to it.
            scale = np.nan_to_num(totals[shape] / totals[SAMPLED[shape]], posinf=0)
            for key in (
                group_key(*(s, *c)) for s, c in counted_patterns(self._groups) if s == shape
            ):
                totals[key] = totals[key] * scale
        if (fetched.states[: fetched.size][fetched.is_hiding] == OPEN).any():
            # Hidden accounts here look like those with no tie, except on others' lists.
            hiding = totals["nodes"] * (totals["readable of"] / totals["readable"] - 1)
            totals[HIDING] = np.maximum(totals[HIDING], hiding)

    def of(self, key: str) -> Estimate:
        quantity, (name, corners) = quantity_of(key), split_key(key)
        if name == "mean":
            return self._mean(self._totals[key] / self._totals[WITH_NUMBER.format(*corners)])
        values = self._values(key)
        if quantity.is_signed:
            return linear_interval(
                values[0], self._margin(values, key), quantity.low, quantity.high
            )
        if values[0] > 0 or not math.isfinite(values[0]):
            return log_interval(values[0], self._margin(values, key), 0, quantity.high)
        rare = quantity.rare_total.format(*corners) if quantity.rare_total else key
        upper = self._values(key, {rare: self._unseen(rare)})[0] or self._unseen_share
        margin = self._totals.margin(values) if values.any() else 0
        return log_interval(0, max(upper, values[0] + margin), 0, quantity.high)

    def breakdowns(self, met: Sequence[Iterable[str]]) -> dict[str, Estimate]:
        totals, found = self._totals, dict[str, Estimate]()
        for name, values in zip(self._groups.by, met, strict=True):
            sizes = {value: totals[value_key("nodes", name, value)] for value in values}
            for value, members in pooled({v: s[0] for v, s in sizes.items() if s[0] > 0}).items():
                totals[value_key("nodes", name, value)] = np.sum(
                    [sizes[m] for m in members], axis=0
                )
                keys = (value_key(quantity, name, value) for quantity in ("nodes", "share"))
                found |= {key: self.of(key) for key in keys}
        return found

    def audiences(self, sampled: Mapping[str, Estimate]) -> dict[str, Estimate]:
        """An audience's own count or list says more of its size than the sample does."""
        if not (told := self._fetched.audiences):
            return {}
        totals, sizes = self._totals, {}
        readable = totals["readable"] / totals["readable of"]
        counts = told.counts if self._fetched.counts.prices.counts_local else {}
        for name, length in {**counts, **told.lists}.items():
            kept = readable * (1 if name in told.lists else totals["listed"] / totals["listed of"])
            share = min(kept[0], 1.0)
            own = 1.96 * math.sqrt(share * (1 - share) / max(length, 1))
            sizes[name] = log_interval(
                length * share, length * math.hypot(totals.margin(kept), own), 0, length
            )
        found = {group_key("nodes", name): size for name, size in sizes.items()}
        found |= {
            group_key("share", n): quotient(size, sampled["nodes"], 1) for n, size in sizes.items()
        }
        for pair in self._groups.pairs:
            overlap, key = told.overlaps.get(both(*pair)), group_key("nodes", both(*pair))
            if overlap and overlap.of in sizes:
                trials = math.inf if overlap.checked == told.lists[overlap.of] else overlap.checked
                within = share_interval(overlap.found / max(overlap.checked, 1), trials)
                found[key] = product(within, sizes[overlap.of])
        return found

    def degree_distribution(self) -> list[DegreeBand]:
        shares = (self._totals[BAND.format(band)] / self._totals["nodes"] for band in range(_BANDS))
        return [
            DegreeBand(2**band, 2 ** (band + 1) - 1, log_interval(s[0], self._margin(s), 0, 1))
            for band, s in enumerate(shares)
            if s[0] > 0
        ]

    def whole_network(self) -> dict[str, Estimate]:
        totals = self._totals
        has_all = self._fetched.counts.prices.marks_hidden
        shown = 1 - totals[HIDING] / (
            totals["registered"] if has_all else totals["nodes"] + totals[HIDING]
        )
        whole = {"nodes": self._values("nodes") / shown, "edges": self._values("edges") / shown**2}
        return {k: log_interval(v[0], self._margin(v)) for k, v in whole.items() if shown[0] < 1}

    @property
    def unreadable_entries(self) -> float:
        return float(
            np.nan_to_num(1 - self._totals["readable"][0] / self._totals["readable of"][0])
        )

    def warnings(self) -> list[ResultWarning]:
        """Accounts that lists led to should turn up among the draws as often as any others."""
        totals = self._totals
        share = totals["named in index"] / totals["named"]
        expected = totals.sum("draws") * totals["named"][0] / totals["registered"][0]
        margin = max(totals.margin(share), 1.96 / math.sqrt(expected or math.nan))
        if not share[0] + 2 * margin < 1 - _MOST_OUTSIDE:
            return []
        return [incomplete_index(1 - share[0])]

    def _values(self, key: str, replaced: Mapping[str, float] = {}) -> Floats:
        def total(name: str) -> Floats:
            shape = "nodes" if name in (LOCAL_CLUSTERING, UNKNOWN_NODES) else split_key(name)[0]
            scale = self._scales.get("edges" if name == "follows" else shape, 1)
            return np.asarray((self._totals[name] + replaced.get(name, 0)) * scale)

        formula = quantity_of(key).formula
        return np.asarray(formula(total, *split_key(key)[1]) if formula else total(key))

    @property
    def _unseen_share(self) -> float:
        """The rule of three: a share that none of the measured accounts has shown is below this."""
        return UNSEEN_HITS / max(1, self._totals.sum("measured"))

    def _unseen(self, total: str) -> float:
        """The same for a total, as a share of all that could have been in it."""
        totals, shape = self._totals, quantity_of(total).shape
        whole = totals[shape][0] or totals["wedges" if shape == "triangles" else "registered"][0]
        if shape == "nodes" and total != LOCAL_CLUSTERING and not self._groups.needs_list:
            return float(totals["registered"][0] * UNSEEN_HITS / max(1, totals.sum("draws")))
        return float(whole * self._unseen_share)

    def _margin(self, values: Floats, key: str = "") -> float:
        """Rounds that all agree do not show that there is no exception."""
        margin = (
            self._totals.margin(values) if np.isfinite(values).all() else abs(values[0]) * math.inf
        )
        is_flat = margin <= 1e-9 * abs(values[0]) and key not in self._scales
        return abs(values[0]) * self._unseen_share if is_flat else margin

    def _mean(self, values: Floats) -> Estimate:
        if values[0] > 0 and values.min() > 0:
            return log_interval(values[0], self._margin(values))
        return linear_interval(values[0], self._margin(values) or math.nan, -math.inf, math.inf)
