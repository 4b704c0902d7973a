"""From batches of known parts and scores to totals, each with its error batch by batch.

A total's errors have one entry for each batch, and after those one for each `Source`.
"""

from collections.abc import Sequence
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..delta_method import ValueWithErrors
from . import columns as c
from .batches import Filled

# A control variate that rests on fewer batches than this would only fit their noise.
_FEWEST_BATCHES_OF_A_CONTROL = 3
_RIDGE = 0.02
# A control that misses by more standard errors has a rare large term, which no batch has shown.
_FARTHEST_MISS = 2.5
_TINY = 1e-300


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
        control_weights: Floats | float = 1.0,
    ) -> list[ValueWithErrors]:
        """Weighted means over the batches, less their regression on the control variates.

        `scale` is the number of entries on all walkable lists, which turns a score into a total.
        """
        both = [*controls, *columns]
        factors = np.empty((self.count, len(both)))
        factors[:] = weights[:, None] / (weights @ self.times)
        shares = factors[:, 0] * self.times
        factors[:, : len(controls)] *= control_weights
        scores = self.scores[:, both] * factors
        by_batch = self.known[:, both] * factors + scale.value * scores
        values = by_batch.sum(axis=0)
        errors = scale.errors[:, None] * scores.sum(axis=0)
        errors[: self.count] += by_batch - shares[:, None] * values
        values, errors = _regressed(values, errors, len(controls), self.count)
        return [ValueWithErrors(value, errors[:, at]) for at, value in enumerate(values.tolist())]

    def _sum(self, by_batch: Floats) -> ValueWithErrors:
        errors = np.zeros(self.count + len(Source))
        errors[: self.count] = by_batch
        return ValueWithErrors(float(by_batch.sum()), errors)


def _regressed(
    values: Floats, errors: Floats, controls: int, batches: int
) -> tuple[Floats, Floats]:
    """Regress the first `controls` columns, whose true values are 0, out of the others."""
    squares = errors[:batches, :controls] ** 2
    variances = squares.sum(axis=0)
    kept = np.flatnonzero(variances**2 > _FEWEST_BATCHES_OF_A_CONTROL * (squares**2).sum(axis=0))
    spreads = np.sqrt(variances[kept])
    scaled, errors = errors[:, kept] / spreads, errors[:, controls:]
    design, observed = scaled[:batches], errors[:batches]
    solved = np.linalg.solve(design.T @ design + _RIDGE * np.eye(len(kept)), design.T)
    slopes = solved @ observed
    predicted = scaled @ slopes
    # Each batch is predicted from the others, since a fit absorbs part of its own error.
    leverages = (design.T * solved).sum(axis=0)[:, None]
    held_out = predicted[:batches] = observed - (observed - predicted[:batches]) / (1 - leverages)
    # The slopes shrink to the extent that those predictions fail.
    trust = (held_out * observed).sum(axis=0) / np.maximum((held_out**2).sum(axis=0), _TINY)
    trust = np.clip(trust, 0, 1)
    misses = np.clip(values[kept] / spreads, -_FARTHEST_MISS, _FARTHEST_MISS)
    return values[controls:] - misses @ slopes * trust, errors - predicted * trust
