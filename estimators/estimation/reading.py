"""Each quantity with its interval, from the totals and their replicates."""

import math
from collections import ChainMap
from collections.abc import Iterable, Sequence

import numpy as np

from ..arrays import Floats
from ..grouping.groups import group_key, split_key
from ..grouping.measures import pooled, value_key
from ..method import Settings
from ..quantities.remote import commonest
from ..quantities.table import (
    HIDING,
    QUANTITIES,
    REMOTE_ENTRIES,
    REMOTE_SHARE,
    is_count,
    quantity_of,
    value_of,
)
from ..quantities.triads import SHAPES, TYPED
from ..results.estimates import Bounds, DegreeBand, Estimate, IntervalParts, exactly
from ..results.intervals import linear_interval, log_interval
from .allowances import CURVE, Allowances, Margins
from .calibration import as_part
from .curves import Distributions
from .histograms import BANDS, HUBS_SPREAD
from .totals import BAND, WITH_NUMBER
from .variance import Replicates


class Reading:
    """`parts` gains each interval that is read, with its allowances apart."""

    def __init__(self, totals: Replicates, allowances: Allowances, settings: Settings) -> None:
        self._totals, self._allowances = totals, allowances
        self._settings = settings
        self.parts: dict[str, IntervalParts] = {}
        self.distributions = Distributions(totals, allowances, self._share)

    def of(self, key: str) -> Estimate:
        totals, quantity, (name, corners) = self._totals, quantity_of(key), split_key(key)
        if key in self._settings.known_totals:
            return exactly(totals[key][0])
        if name == "mean":
            return self._mean(key, *corners)
        if name == "median":
            return self.distributions.median(*corners)
        values = np.asarray(value_of(key, totals))
        rare = quantity.rare_total.format(*corners) if quantity.rare_total else key
        change = 0.0
        if name == "triads":
            return self._triads(key, values, *corners)
        if quantity.rare_total or is_count(key):
            more = ChainMap({rare: totals[rare] + self._allowances.unseen(rare)}, totals)
            change = float(np.nan_to_num(value_of(key, more)[0] - values[0]))
        elif values[0] == 0:
            # A mutual tie is two follows.
            change = 2 * self._allowances.unseen_share
        ceiling = quantity.high
        if is_count(key) and corners:
            ceiling = self.of(name).high or math.inf
        return self._interval(key, values, change, quantity.low, ceiling)

    def breakdowns(self, met: Sequence[Iterable[str]]) -> dict[str, Estimate]:
        totals, found = self._totals, dict[str, Estimate]()
        for name, values in zip(self._settings.groups.by, met, strict=True):
            sizes = {value: totals[value_key("nodes", name, value)] for value in values}
            for value, members in pooled({v: s[0] for v, s in sizes.items() if s[0] > 0}).items():
                keys = [value_key(quantity, name, value) for quantity in ("nodes", "share")]
                totals[keys[0]] = np.sum([sizes[member] for member in members], axis=0)
                as_part(totals, keys[0], "nodes")
                found |= {key: self.of(key) for key in keys}
        return found

    def commonest_servers(self, met: Iterable[str]) -> dict[str, Estimate]:
        sizes = {one: float(self._totals[group_key(REMOTE_ENTRIES, one)][0]) for one in met}
        return {key: self.of(key) for key in (group_key(REMOTE_SHARE, s) for s in commonest(sizes))}

    def degree_distribution(self) -> list[DegreeBand]:
        sizes = np.maximum([self._totals[BAND.format(band)] for band in range(BANDS)], 0)
        shares = sizes / sizes.sum(axis=0)
        return [
            DegreeBand(2**band, 2 ** (band + 1) - 1, self._share(share, 0))
            for band, share in enumerate(shares)
            if share[0] > 0
        ]

    def whole_network(self) -> dict[str, Estimate]:
        """Nodes and edges, were nobody to hide. This takes accounts to hide at random."""
        totals, prices = self._totals, self._settings.prices
        if self._settings.groups.within:
            return {}
        if prices.index:
            hiding = totals[HIDING]
            everyone = totals["registered"] if prices.marks_hidden else totals["nodes"] + hiding
            shown = 1 - hiding / everyone
        else:
            readable = totals["readable"] / totals["readable of"]
            shown = np.minimum(1, readable / (1 - self.oversized_share))
        if not (shown[0] < 1 if prices.index else totals.sum("unreadable")):
            return {}
        whole = {"nodes": totals["nodes"] / shown, "edges": totals["edges"] / shown**2}
        return {key: log_interval(v[0], totals.margin(v)) for key, v in whole.items()}

    @property
    def oversized_share(self) -> float:
        return min(1.0, self._totals.sum("oversized") / (self._totals.sum("oversized of") or 1))

    @property
    def fewest_nodes(self) -> float:
        """The readable entries of the longest list, less twice their stale and hidden share."""
        totals = self._totals
        kept = (
            totals.sum(n) / (totals.sum(f"{n} of") or math.inf) or 1 for n in ("listed", "readable")
        )
        largest = float(totals.parts("largest count").max())
        return round(largest * (2 * min(1.0, float(math.prod(kept))) - 1))

    def _triads(self, key: str, values: Floats, code: str) -> Estimate:
        """The unseen ones are like the others, unless none of this type has been seen.

        Few hubs are checked for their mutual ties, so each may have any share of those.
        """
        totals, whole = self._totals, SHAPES[code]
        share = values[0] / totals[whole][0] if values[0] > 0 else 1
        hubs = math.sqrt(max(0, totals[HUBS_SPREAD.format(TYPED[code])][0]))
        unseen = self._allowances.unseen(whole) * share
        return self._interval(key, values, unseen, 0, math.inf, hubs)

    def _share(self, values: Floats, change: float) -> Estimate:
        found = self._interval(CURVE, values, change, 0, 1)
        self.parts.pop(CURVE, None)
        return found

    def _mean(self, key: str, attribute: str) -> Estimate:
        values = self._totals[key] / self._totals[WITH_NUMBER.format(attribute)]
        if not self._totals.sum(f"{key} beyond 0 and 1"):
            unseen = self._allowances.unseen_share * (1 - values[0])
            return self._interval(key, values, unseen, 0, 1)
        if np.allclose(values, values[0], rtol=1e-9, atol=0):
            # Nothing shows how far off an exception would be.
            return Estimate(round(float(values[0]), 9))
        return self._interval(key, values, 0, 0 if values.min() > 0 else -math.inf, math.inf)

    def _interval(
        self, key: str, values: Floats, change: float, floor: float, ceiling: float, more: float = 0
    ) -> Estimate:
        margin = self._totals.margin(values) if np.isfinite(values).all() else math.inf
        if key == "assortativity" and not math.isfinite(values[0] + margin):
            # Equal degrees leave a correlation open.
            return Estimate(0.0, QUANTITIES[key].low, QUANTITIES[key].high)
        value = max(values[0], floor) if floor >= 0 else values[0]
        found = (log_interval if floor >= 0 else linear_interval)(value, margin, floor, ceiling)
        if found.value is None or found.low is None or found.high is None:
            # A zero says nothing without its upper bound.
            return found if found.value else Estimate()
        is_flat = margin <= 1e-9 * abs(found.value)
        margins = self._allowances.of(key, found.value, change, is_flat=is_flat)
        if more:
            down, up = margins.get("unseen", (0, 0))
            margins["unseen"] = math.hypot(down, more), math.hypot(up, more)
        margins |= self._allowances.unscreened(key, found.value)
        sampling = Bounds(found.low, found.high)
        bounds, moves = _widened(found.value, sampling, margins, Bounds(floor, ceiling))
        self.parts[key] = IntervalParts(sampling, moves, self._totals.standard_error(values))
        return Estimate(found.value, bounds.low, bounds.high)


def _widened(
    value: float, sampling: Bounds, margins: Margins, limits: Bounds
) -> tuple[Bounds, dict[str, Bounds]]:
    low, high, moves = sampling.low, sampling.high, dict[str, Bounds]()
    for name, (down, up) in margins.items():
        lower = min(low, max(limits.low, value - math.hypot(value - low, down)))
        higher = max(high, min(limits.high, value + math.hypot(high - value, up)))
        if (lower, higher) != (low, high):
            moves[name], low, high = Bounds(lower - low, higher - high), lower, higher
    return Bounds(low, high), moves
