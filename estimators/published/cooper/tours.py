"""Cutting a walk into tours, each from the anchor back to it."""

import math
from collections.abc import Iterable

import numpy as np

from ...answers.needs import NOBODY, START
from ...arrays import Floats
from ...results.estimates import ResultWarning
from ...results.intervals import t_quantile

FEW_RETURNS = ResultWarning(
    "few_returns",
    "The walk has returned to its anchor too seldom, so the counts may be far off, and are most "
    "likely too low. Run again with a larger --budget, or from a --start with many neighbours.",
)
_FEWEST_TOURS = 10
_ENOUGH_TOURS = 30


class Tours:
    """Sums over each finished tour. The anchor is the start, or the heaviest account met so far.

    A heavy account is returned to soonest. When the anchor moves, the tours so far are dropped.
    """

    def __init__(self, anchor: str, width: int) -> None:
        self.anchor, self.weight = NOBODY, 0.0
        self._moves, self._width = anchor == "heaviest", width
        self._finished: list[list[float]] = []
        self._open = [0.0] * width

    def __len__(self) -> int:
        return len(self._finished)

    @property
    def sums(self) -> Floats:
        """One row a tour."""
        return np.array(self._finished).reshape(-1, self._width)

    def add(self, node: int, weight: float, values: Iterable[float]) -> None:
        """Take a step onto `node`, of that weight, and what the step adds to each sum."""
        self._open = [total + value for total, value in zip(self._open, values, strict=True)]
        if node == self.anchor:
            self._finished.append(self._open)
            self._open = [0.0] * self._width
        elif weight > self.weight if self._moves else node == START:
            self.anchor, self.weight = node, weight
            self._finished, self._open = [], [0.0] * self._width

    def margin(self, variance: float) -> float:
        """The 95% margin of the mean tour, given one tour's variance; NaN after too few."""
        if len(self) < _FEWEST_TOURS:
            return math.nan
        return t_quantile(len(self) - 1) * math.sqrt(variance / len(self))


def tour_warnings(walks: Iterable[Tours]) -> list[ResultWarning]:
    return [FEW_RETURNS] if any(len(tours) < _ENOUGH_TOURS for tours in walks) else []
