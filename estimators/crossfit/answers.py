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


def result_keys(groups: Groups) -> list[str]:
    keys = [*CORE_QUANTITIES, "wedges", "mean_degree"]
    for shape, corners in patterns(groups):
        keys.append(group_key(shape, *corners))
        if shape == "nodes":
            keys.append(group_key("share", *corners))
    return [*keys, "unknown_share"] if groups.attributes else keys


class Answers:
    """No total, and no lower bound of one, falls below its floor: what the lists in hand prove."""

    def __init__(
        self,
        calibrated: Calibrated,
        floors: Mapping[str, float],
        given: Mapping[str, float],
        groups: Groups,
    ) -> None:
        self._scale, self._floors, self._given, self._groups = (
            calibrated.scale,
            floors,
            given,
            groups,
        )
        self._totals = {
            name: Figure(_at_least(figure.value, floors.get(name, 0.0)), figure.errors)
            for name, figure in calibrated.figures.items()
        }

    def estimates(self) -> dict[str, Estimate]:
        total = self._totals
        found = {name: self._count(name) for name in self._floors}
        found |= {
            "avg_clustering": self._share(LOCAL_CLUSTERING, "nodes"),
            "global_clustering": self._share("triangles", "wedges", 3),
            "mean_degree": self._interval(total["edges"] * 2 / total["nodes"]),
        }
        for name in self._groups.names:
            found[group_key("share", name)] = self._share(group_key("nodes", name), "nodes")
        if self._groups.attributes:
            # Nothing to warn of when no attribute was ever missing, so it gets no upper bound.
            unknown = total[UNKNOWN_NODES] / total["nodes"]
            found["unknown_share"] = self._interval(unknown, ceiling=1.0)
        return {key: found[key] for key in result_keys(self._groups)}

    def degree_distribution(self, bands: int) -> list[DegreeBand]:
        counts = [self._totals[band_name(band)] for band in range(bands)]
        everyone = sum(counts[1:], counts[0])
        return [
            DegreeBand(2**band, 2 ** (band + 1) - 1, self._interval(count / everyone, ceiling=1.0))
            for band, count in enumerate(counts)
            if count.value
        ]

    def whole_network(self) -> dict[str, Estimate]:
        total = self._totals
        readable = total[READABLE_DRAWS] / (total[READABLE_DRAWS] + total[HIDDEN_DRAWS])
        return {
            "nodes": self._interval(total["nodes"] / readable, self._floors["nodes"]),
            "edges": self._interval(total["edges"] / readable / readable, self._floors["edges"]),
        }

    def _count(self, name: str) -> Estimate:
        if name in self._given:
            return exactly(max(self._given[name], self._floors[name]))
        return self._interval(self._totals[name], self._floors[name], unseen=self._one_sample(name))

    def _share(self, name: str, of: str, factor: float = 1) -> Estimate:
        whole = self._totals[of]
        unseen = factor * self._one_sample(name) / whole.value if whole.value else 0.0
        return self._interval(self._totals[name] * factor / whole, ceiling=1.0, unseen=unseen)

    def _one_sample(self, name: str) -> float:
        """Roughly what one more sample of a rare thing would have added to its total."""
        shape, _, corners = name.partition("[")
        if shape in ("wedges", "triangles") and corners:
            return self._scale.value * max(
                1, self._totals[shape].value / self._totals["edges"].value
            )
        return self._scale.value if corners or not self._totals[name].value else 0.0

    def _interval(
        self, figure: Figure, floor: float = 0.0, ceiling: float = math.inf, unseen: float = 0.0
    ) -> Estimate:
        """The spread of the folds cannot show what none of them met, so rare things get room."""
        estimate = log_interval(figure.value, margin(figure, self._scale), floor, ceiling)
        if estimate.value is None or estimate.high is None:
            return estimate
        high = estimate.value + math.hypot(estimate.high - estimate.value, UNSEEN_HITS * unseen)
        return Estimate(estimate.value, estimate.low, min(high, ceiling))


def _at_least(value: float, floor: float) -> float:
    return value if value > floor + _ROUNDING else floor
