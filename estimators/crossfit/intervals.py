"""From calibrated totals to the quantities that a user reads."""

import math
from collections import ChainMap
from collections.abc import Mapping

from ..delta_method import ValueWithErrors
from ..estimates import DegreeBand, Estimate, exactly
from ..groups import Groups
from ..intervals import UNSEEN_HITS, linear_interval, log_interval
from ..quantities import (
    LOCAL_CLUSTERING,
    QUANTITIES,
    Quantity,
    is_count,
    quantity_of,
    result_keys,
    total_name,
    value_of,
)
from .calibration import Calibrated
from .diagnostics import margin
from .totals import HIDDEN_DRAWS, READABLE_DRAWS, band_name

_ROUNDING = 1e-6
# Folds hide some of the variance of the sampling rate. That rate cancels from a mean over accounts,
# which is therefore allowed a third as much hidden variance as a count.
_UNSEEN_IN_A_MEAN = 1 / 3
_MOST_MARGINS_UP = 4


class IntervalBuilder:
    """Turns totals with errors into estimates with intervals.

    No total, and no lower bound of one, falls below its floor: what the lists in hand prove.
    An interval has three sources, added in quadrature: the spread between folds; room for
    `missed`, a share of the unexplored part that may hide in communities never entered; and room
    for rare things that no fold happened to meet.
    """

    def __init__(
        self,
        calibrated: Calibrated,
        floors: Mapping[str, float],
        given: Mapping[str, float],
        groups: Groups,
        missed: float,
        unseen_variance_of_hubs: float,
    ) -> None:
        self._unseen_variance = unseen_variance_of_hubs
        self._scale = calibrated.scale.value
        self._floors, self._given, self._groups = floors, given, groups
        self._totals = {
            name: ValueWithErrors(_at_least(total.value, floors.get(name, 0.0)), total.errors)
            for name, total in calibrated.totals.items()
        }
        self._missed = {
            shape: missed * (1 - floors[shape] / max(self._totals[shape].value, 1))
            for shape in ("edges", "wedges", "triangles")
        }
        # A community that is hard to enter is sparse, so it holds at least its share of nodes.
        self._missed["nodes"] = self._missed["edges"]

    def estimates(self) -> dict[str, Estimate]:
        return {
            key: self._count(key) if is_count(key) else self._derived(key)
            for key in result_keys(self._groups)
        }

    def degree_distribution(self, bands: int) -> list[DegreeBand]:
        counts = [self._totals[band_name(band)] for band in range(bands)]
        everyone = sum(counts[1:], counts[0])
        return [
            DegreeBand(
                2**band, 2 ** (band + 1) - 1, self._ratio(count / everyone, QUANTITIES["share"])
            )
            for band, count in enumerate(counts)
            if count.value
        ]

    def whole_network(self) -> dict[str, Estimate]:
        total = self._totals
        readable = total[READABLE_DRAWS] / (total[READABLE_DRAWS] + total[HIDDEN_DRAWS])
        return {
            "nodes": self._total(total["nodes"] / readable, "nodes", self._floors["nodes"]),
            "edges": self._total(
                total["edges"] / readable / readable, "edges", self._floors["edges"]
            ),
        }

    def _count(self, name: str) -> Estimate:
        if name in self._given:
            return exactly(max(self._given[name], self._floors[name]))
        shape = quantity_of(name).shape
        ceiling = math.inf if name == shape else self._count(shape).high or math.inf
        estimate = self._total(self._totals[name], shape, self._floors[name], ceiling)
        return _raised(estimate, UNSEEN_HITS * self._one_sample(name), ceiling)

    def _total(
        self, total: ValueWithErrors, shape: str, floor: float, ceiling: float = math.inf
    ) -> Estimate:
        spread = margin(total, 1.0 if shape == "nodes" else self._unseen_variance)
        estimate = _interval(total.value, spread, floor, ceiling)
        return _raised(estimate, total.value * self._missed[shape], ceiling)

    def _derived(self, key: str) -> Estimate:
        quantity = quantity_of(key)
        estimate = self._ratio(value_of(key, self._totals), quantity)
        if quantity.rare_total is None or estimate.value is None:
            return estimate
        rare = total_name(quantity.rare_total, key)
        more = self._totals[rare] + UNSEEN_HITS * self._one_sample(rare)
        change = value_of(key, ChainMap({rare: more}, self._totals)) - value_of(key, self._totals)
        return _raised(estimate, change.value, quantity.high)

    def _ratio(self, ratio: ValueWithErrors, quantity: Quantity) -> Estimate:
        """A missed community moves a ratio either way, here by a third of its share."""
        shape = quantity.shape
        spread = margin(ratio, _UNSEEN_IN_A_MEAN if shape == "nodes" else self._unseen_variance)
        spread = math.hypot(spread, ratio.value * self._missed[shape] / 3)
        if quantity.is_signed:
            return linear_interval(ratio.value, spread, quantity.low, quantity.high)
        return _interval(ratio.value, spread, quantity.low, quantity.high)

    def _one_sample(self, name: str) -> float:
        """Roughly what one more sample of a rare thing, such as a leaf, would have added."""
        shape = quantity_of(name).shape
        if name in ("wedges", "triangles", LOCAL_CLUSTERING) and self._totals[name].value:
            return 0.0
        return self._scale * max(1, self._totals[shape].value / max(self._totals["edges"].value, 1))


def _interval(value: float, spread: float, floor: float, ceiling: float) -> Estimate:
    # On the log scale, a value far below its margin would get an absurd upper bound.
    most = max(value, floor) + _MOST_MARGINS_UP * spread
    return log_interval(value, spread, floor, max(floor, min(ceiling, most)))


def _raised(estimate: Estimate, room: float, ceiling: float) -> Estimate:
    if estimate.value is None or estimate.high is None:
        return estimate
    high = estimate.value + math.hypot(estimate.high - estimate.value, room)
    return Estimate(estimate.value, estimate.low, max(estimate.high, min(high, ceiling)))


def _at_least(value: float, floor: float) -> float:
    return value if value > floor + _ROUNDING else floor
