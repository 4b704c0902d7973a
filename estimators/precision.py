"""The rule that stops a run once chosen quantities are known well enough."""

import math
from dataclasses import dataclass

from estimators.errors import SettingsError
from estimators.reading import Estimate, Reading

DEFAULT_QUANTITIES = ("nodes", "edges", "triangles")

# Every look is a chance to catch an interval that is narrow by luck, so looks are few and late.
_FIRST_CHECK = 300
_CHECK_GROWTH = 1.15
_DOUBTS = frozenset({"few_collisions", "drifting"})


@dataclass(frozen=True)
class Precision:
    """Stop when each quantity's interval lies within ±`target` of its value.

    With no `quantities`, these are whichever of nodes, edges and triangles the method gives, or
    else all that it gives.
    """

    target: float
    quantities: tuple[str, ...] = ()

    def check_names(self, reading: Reading, method: str) -> None:
        for name in self.quantities:
            if name not in reading.estimates:
                offered = ", ".join(reading.estimates)
                raise SettingsError(f"{method} gives no quantity {name!r} (it gives: {offered})")

    def next_check(self, lists: int) -> int:
        return max(_FIRST_CHECK, math.ceil(lists * _CHECK_GROWTH))

    def margin(self, reading: Reading) -> float:
        """The widest relative margin among the chosen quantities; infinite while one has none."""
        defaults = [name for name in DEFAULT_QUANTITIES if name in reading.estimates]
        names = self.quantities or defaults or reading.estimates
        return max(_margin(reading.estimates[name]) for name in names)

    def is_reached(self, reading: Reading) -> bool:
        doubted = any(warning.code in _DOUBTS for warning in reading.warnings)
        return not doubted and self.margin(reading) <= self.target

    def calls_to_go(self, reading: Reading, calls: int) -> int | None:
        """A forecast of the further calls needed, or None while there is no interval."""
        margin = self.margin(reading)
        if math.isinf(margin):
            return None
        # Margins shrink as 1/calls while collisions dominate and as 1/√calls after: split it.
        return max(0, round(calls * ((margin / self.target) ** (4 / 3) - 1)))


def _margin(estimate: Estimate) -> float:
    if not estimate.value or estimate.low is None or estimate.high is None:
        return math.inf
    return max(estimate.high / estimate.value - 1, 1 - estimate.low / estimate.value)
