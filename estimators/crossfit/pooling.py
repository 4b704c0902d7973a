"""From batches of known parts and scores to totals, each with its error batch by batch.

A total's errors have one entry for each batch, and after those one for each `Source`.
"""

from collections.abc import Sequence
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..arrays import Floats
from . import columns as c
from .batches import Filled
from .delta_method import ValueWithErrors
from .regression import regress


class Source(IntEnum):
    """Errors that the spread between batches does not show. Each is independent of the rest."""

    UNMET_HUBS = 0
    HUB_PAIRS = 1
    PANEL = 2
    PAGES = 3
    PARTIAL_PAGES = 4
    STALE_COUNTS = 5
    HUB_DEGREES = 6
    ORDINARY_YARDSTICK = 7
    YARDSTICKS_DISAGREE = 8
    KNOWN_TOTALS = 9
    NODES = 10
    BIAS_CORRECTION = 11
    FRONTIER_SAMPLE = 12
    SMALL_ACCOUNTS = 13


class Pool:
    """The batches of one reading."""

    def __init__(self, filled: Filled) -> None:
        self.known, self.scores, self.ages, self.walkers = filled
        self.count = len(self.ages)
        self.times = self.known[:, c.TIME]
        self.total_time = float(self.times.sum())

    @cached_property
    def score_sums(self) -> Floats:
        return np.asarray(self.scores.sum(axis=0))

    def known_sum(self, column: int, weights: Floats | float = 1.0) -> ValueWithErrors:
        """A sum over the batches, for a formula that would not change if all were doubled."""
        return self._sum(self.known[:, column] * weights)

    def score_sum(self, column: int, weights: Floats | float = 1.0) -> ValueWithErrors:
        return self._sum(self.scores[:, column] * weights)

    def uncertain(self, value: float, errors: dict[Source, float] | None = None) -> ValueWithErrors:
        found = np.zeros(self.count + len(Source))
        for source, error in (errors or {}).items():
            found[self.count + source] = error
        return ValueWithErrors(float(value), found)

    def mean(self, columns: list[int], scale: float) -> ValueWithErrors:
        """The columns' total, for a ratio to another: its errors are not centred."""
        by_batch = self.known[:, columns].sum(axis=1) + scale * self.scores[:, columns].sum(axis=1)
        return self._sum(by_batch / self.total_time)

    def totals(
        self,
        columns: Sequence[int],
        scale: ValueWithErrors,
        weights: Floats,
        controls: Sequence[int],
        control_weights: Floats | None = None,
    ) -> list[ValueWithErrors]:
        """Weighted means over the batches, less their regression on the control variates.

        `scale` is the number of entries on all walkable lists, which turns a score into a total.
        """
        both, weights = [*controls, *columns], weights / (weights @ self.times)
        known, scores = self.known.T[both] * weights, self.scores.T[both] * weights
        if control_weights is not None:
            known[: len(controls)] *= control_weights.T
            scores[: len(controls)] *= control_weights.T
        by_batch = known + scale.value * scores
        values, errors = by_batch.sum(axis=1), scores.sum(axis=1)[:, None] * scale.errors
        errors[:, : self.count] += by_batch - values[:, None] * (weights * self.times)
        regress(values, errors, len(controls), self.count)
        return list(map(ValueWithErrors, values[len(controls) :].tolist(), errors[len(controls) :]))

    def _sum(self, by_batch: Floats) -> ValueWithErrors:
        errors = np.zeros(self.count + len(Source))
        errors[: self.count] = by_batch
        return ValueWithErrors(float(by_batch.sum()), errors)
