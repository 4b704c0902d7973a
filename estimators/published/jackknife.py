"""A jackknife over consecutive blocks of a walk, for any formula of means and pair sums.

A statistic is held as an array of **replicates**: its value on the whole walk, then on the walk
without each block in turn. A formula on such arrays gives its value and its replicates at once.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..results.estimates import Estimate, ResultWarning
from ..results.intervals import UNSEEN_HITS, jackknife_error, log_interval, t_quantile
from ..results.warnings import FEW_COLLISIONS
from .collisions import NeighbourCollisions

_BLOCKS = 20
# Pairs from slices that do not touch are then 2.5% of the walk apart at the least, on average.
_SLICES = 60
FEWEST_STEPS = 2 * _BLOCKS
_FEW_COLLISIONS_ERROR = 0.35
_ROUNDING = 1e-9


class Blocks:
    """A walk of `count` steps, cut into slices, of which a few make a block."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.width = min(_SLICES, count)
        blocks = min(_BLOCKS, count)
        self._block_of_slice = np.arange(self.width) * blocks // self.width
        self.left_out = np.arange(-1, blocks)
        self._kept = (self.left_out[:, None] != self._block_of_slice).astype(np.float64)
        self._bounds = -(-np.arange(self.width + 1) * count // self.width)
        self._steps_kept = self._kept @ np.diff(self._bounds)

    @cached_property
    def slices(self) -> Ints:
        return np.arange(self.count) * self.width // self.count

    @cached_property
    def of_step(self) -> Ints:
        return self._block_of_slice[self.slices]

    def mean_from(self, prefix_sums: Floats) -> Floats:
        """`mean`, in a time that does not grow with the walk."""
        return ratio(self._kept @ np.diff(prefix_sums[self._bounds]), self._steps_kept)

    def constant(self, value: float) -> Floats:
        return np.full(len(self.left_out), float(value))

    def total(self, column: ArrayLike) -> Floats:
        return np.asarray(self._kept @ self._by_slice(column))

    def mean(self, column: ArrayLike, weights: ArrayLike = 1.0) -> Floats:
        return ratio(self.total(np.multiply(column, weights)), self.total(weights))

    def far_mean(self, sums: Floats, weights: ArrayLike = 1.0) -> Floats:
        """The mean of a term over far-apart pairs of steps, given its sum for each two slices."""
        sizes = self._by_slice(weights)
        far = np.abs(np.subtract.outer(np.arange(self.width), np.arange(self.width))) > 1
        hits, pairs = (
            ((self._kept @ (matrix * far)) * self._kept).sum(axis=1)
            for matrix in (sums, np.outer(sizes, sizes))
        )
        return ratio(hits, pairs)

    def collision_rate(self, collisions: NeighbourCollisions) -> Floats:
        """The papers' Ψ, whose value keeps their exact gap."""
        rate = self.far_mean(collisions.between_blocks(self.slices))
        rate[0] = collisions.rate
        return rate

    def estimate(
        self, replicates: Floats, whole: Floats | None = None, ceiling: float = math.inf
    ) -> Estimate:
        """The statistic with its interval. `whole` is what it would be, were every step a hit."""
        if replicates[0] == 0:
            most = ceiling if whole is None else self.estimate(whole).high
            return never_seen(most, self.count)
        value, margin = float(replicates[0]), t_quantile(_BLOCKS - 1) * self._error(replicates)
        if margin < _ROUNDING * value:
            # Every step was alike, which does not make the value exact.
            margin = value * _unseen_share(self.count)
        return log_interval(value, margin, ceiling=ceiling)

    def size_warnings(self, size: Floats) -> list[ResultWarning]:
        return [] if self._error(size) < _FEW_COLLISIONS_ERROR * size[0] else [FEW_COLLISIONS]

    def _error(self, replicates: Floats) -> float:
        return jackknife_error(replicates[1:]) if self.count >= FEWEST_STEPS else math.nan

    def _by_slice(self, column: ArrayLike) -> Floats:
        return np.asarray(np.bincount(self.slices, np.broadcast_to(column, self.count)))


def ratio(above: ArrayLike, below: Floats) -> Floats:
    """The quotient, NaN (so "none yet") where the divisor is not positive."""
    return np.asarray(np.divide(above, np.where(below > 0, below, np.nan)))


def never_seen(whole: float | None, steps: int) -> Estimate:
    """Zero, up to the part of `whole` that can have escaped steps which are far from independent.

    With nothing to bound it by, a zero says nothing and is "none yet".
    """
    if not whole or not math.isfinite(whole):
        return Estimate()
    return log_interval(0.0, whole * _unseen_share(steps))


def _unseen_share(steps: int) -> float:
    return min(1.0, UNSEEN_HITS * _BLOCKS / steps)
