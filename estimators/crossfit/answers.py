"""From calibrated totals to the quantities that a user reads."""

import math
from collections.abc import Mapping

from estimators.crossfit.calibration import Calibrated, Figure
from estimators.crossfit.diagnostics import margin
from estimators.crossfit.totals import HIDDEN_DRAWS, LOCAL_CLUSTERING, READABLE_DRAWS, band_name
from estimators.groups import Groups, group_key
from estimators.intervals import UNSEEN_HITS, log_interval
from estimators.patterns import UNKNOWN_NODES, patterns
from estimators.reading import CORE_QUANTITIES, DegreeBand, Estimate, exactly

_ROUNDING = 1e-6
# The scale cancels from a mean over accounts, and with it most of what meetings decide.
_UNSEEN_IN_A_MEAN = 1 / 3
_MOST_MARGINS_UP = 4


def result_keys(groups: Groups) -> list[str]:
    keys = [*CORE_QUANTITIES, "wedges", "mean_degree"]
    for shape, corners in patterns(groups):
        keys.append(group_key(shape, *corners))
        if shape == "nodes":
            keys.append(group_key("share", *corners))
    return [*keys, "unknown_share"] if groups.attributes else keys


class Answers:
    """No total, and no lower bound of one, falls below its floor: what the lists in hand prove.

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
            name: Figure(_at_least(figure.value, floors.get(name, 0.0)), figure.errors)
            for name, figure in calibrated.figures.items()
        }
        self._missed = {
            shape: missed * (1 - floors[shape] / max(self._totals[shape].value, 1))
            for shape in ("edges", "wedges", "triangles")
        }
        # A community that is hard to enter is sparse, so it holds at least its share of nodes.
        self._missed["nodes"] = self._missed["edges"]

    def estimates(self) -> dict[str, Estimate]:
        total = self._totals
        found = {name: self._count(name) for name in self._floors}
        found |= {
            "avg_clustering": self._share(LOCAL_CLUSTERING, "nodes"),
            "global_clustering": self._share("triangles", "wedges", 3),
            "mean_degree": self._ratio(total["edges"] * 2 / total["nodes"], "nodes"),
        }
        for name in self._groups.names:
            found[group_key("share", name)] = self._share(group_key("nodes", name), "nodes")
        if self._groups.attributes:
            found["unknown_share"] = self._share(UNKNOWN_NODES, "nodes")
        return {key: found[key] for key in result_keys(self._groups)}

    def degree_distribution(self, bands: int) -> list[DegreeBand]:
        counts = [self._totals[band_name(band)] for band in range(bands)]
        everyone = sum(counts[1:], counts[0])
        return [
            DegreeBand(2**band, 2 ** (band + 1) - 1, self._ratio(count / everyone, "nodes", 1.0))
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
        shape = _shape(name)
        ceiling = math.inf if name == shape else self._count(shape).high or math.inf
        estimate = self._total(self._totals[name], shape, self._floors[name], ceiling)
        return _raised(estimate, UNSEEN_HITS * self._one_sample(name), ceiling)

    def _total(
        self, figure: Figure, shape: str, floor: float, ceiling: float = math.inf
    ) -> Estimate:
        spread = margin(figure, 1.0 if shape == "nodes" else self._unseen_variance)
        estimate = _interval(figure.value, spread, floor, ceiling)
        return _raised(estimate, figure.value * self._missed[shape], ceiling)

    def _share(self, name: str, of: str, factor: float = 1) -> Estimate:
        whole = self._totals[of]
        estimate = self._ratio(self._totals[name] * factor / whole, _shape(name), 1.0)
        unseen = UNSEEN_HITS * factor * self._one_sample(name)
        return _raised(estimate, unseen / max(whole.value, 1), 1.0)

    def _ratio(self, figure: Figure, shape: str, ceiling: float = math.inf) -> Estimate:
        """A missed community moves a ratio either way, here by a third of its share."""
        spread = margin(figure, _UNSEEN_IN_A_MEAN if shape == "nodes" else self._unseen_variance)
        missed = figure.value * self._missed[shape] / 3
        return _interval(figure.value, math.hypot(spread, missed), 0.0, ceiling)

    def _one_sample(self, name: str) -> float:
        """Roughly what one more sample of a rare thing, such as a leaf, would have added."""
        shape = _shape(name)
        if name in ("wedges", "triangles", LOCAL_CLUSTERING) and self._totals[name].value:
            return 0.0
        return self._scale * max(1, self._totals[shape].value / max(self._totals["edges"].value, 1))


def _shape(name: str) -> str:
    """What a total counts; sums over accounts count as nodes."""
    shape = name.partition("[")[0]
    return shape if shape in ("edges", "wedges", "triangles") else "nodes"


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
