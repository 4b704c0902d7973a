"""From batches of known parts and scores to totals, each with its error batch by batch.

A total's errors have one entry for each batch, and after those one for each `Source`.
"""

from collections.abc import Sequence
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import kernel
from ..delta_method import ValueWithErrors
from . import columns as c
from .batches import Filled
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

    def plain_total(self, column: int, scale: float) -> float:
        return float(
            (self.known[:, column].sum() + scale * self.scores[:, column].sum()) / self.total_time
        )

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
        both = np.array([*controls, *columns])
        if control_weights is None:
            control_weights = np.ones((self.count, len(controls)))
        values, errors = _weighted_means(
            self.known, self.scores, both, scale.value, scale.errors, weights, control_weights
        )
        regress(values, errors, len(controls), self.count)
        return list(map(ValueWithErrors, values[len(controls) :].tolist(), errors[len(controls) :]))

    def _sum(self, by_batch: Floats) -> ValueWithErrors:
        errors = np.zeros(self.count + len(Source))
        errors[: self.count] = by_batch
        return ValueWithErrors(float(by_batch.sum()), errors)


@kernel
def _weighted_means(
    known: Floats,
    scores: Floats,
    columns: Ints,
    scale: float,
    scale_errors: Floats,
    weights: Floats,
    first_weights: Floats,
) -> tuple[Floats, Floats]:
    """Each column's mean and its errors. The first columns have further weights, by batch."""
    values, errors = np.zeros(len(columns)), np.zeros((len(columns), len(scale_errors)))
    score_means, time = np.zeros(len(columns)), 0.0
    for batch, weight in enumerate(weights):
        time += weight * known[batch, c.TIME]
    for batch, weight in enumerate(weights):
        for at, column in enumerate(columns):
            factor = (
                weight / time * (first_weights[batch, at] if at < first_weights.shape[1] else 1)
            )
            errors[at, batch] = factor * (known[batch, column] + scale * scores[batch, column])
            values[at] += errors[at, batch]
            score_means[at] += factor * scores[batch, column]
    for at in range(len(columns)):
        for batch, weight in enumerate(weights):
            errors[at, batch] -= values[at] / time * weight * known[batch, c.TIME]
        for place, error in enumerate(scale_errors):
            errors[at, place] += score_means[at] * error
    return values, errors
