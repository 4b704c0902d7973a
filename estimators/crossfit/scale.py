"""The scale: the number of entries on all walkable lists, which is 1 / the sampling rate.

A yardstick is a set of accounts whose ties to the walkable part are known in number. The share of
the steps' entries that lead to it is that number over the scale, as in the network scale-up method.
The core is one yardstick, by its cut. With counts, the hubs met are another, and the ordinary
accounts counted a third.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..delta_method import ValueWithErrors
from . import columns as c
from .pooling import Pool, Source
from .returns import excess_returns, slowness_of
from .variance import Variances

# Counted accounts are a little larger than visited ones of their size class, and so unlike them.
_ORDINARY_MISMATCH = 0.02


class Scale(NamedTuple):
    """`disagreement` is the yardsticks' chi-square over its degrees of freedom."""

    entries: ValueWithErrors
    disagreement: float


def batch_weights(pool: Pool) -> Floats:
    """A walk that mixes slowly meets its own path too often at first, while the yardsticks lie in
    the few communities that it has been in. That makes the scale low, so early batches weigh less.
    """
    rough_rate = pool.score_sums[c.CUT] / max(-pool.known[:, c.CUT].sum(), 1)
    slowness = slowness_of(excess_returns(pool.score_sums, rough_rate))
    return np.asarray(pool.ages**slowness)


def cut_rate(pool: Pool, weights: Floats) -> ValueWithErrors:
    return pool.score_sum(c.CUT, weights) / pool.known_sum(c.CUT, -weights)


def hub_rate(pool: Pool, weights: Floats, walkable_share: ValueWithErrors) -> ValueWithErrors:
    """`walkable_share` of the hubs' counts stands for follows with walkable accounts."""
    expected = pool.known_sum(c.HUB_COUNTS, weights) * walkable_share
    return _rate(pool, weights, c.HUB_FOLLOWS, expected)


def ordinary_rate(pool: Pool, weights: Floats) -> ValueWithErrors:
    """Counts are turned into follows with walkable accounts as on visited accounts of like size."""
    counts = [pool.score_sum(c.VISITED_COUNTS + at) for at in range(c.SIZE_CLASSES)]
    follows = [pool.score_sum(c.VISITED_FOLLOWS + at) for at in range(c.SIZE_CLASSES)]
    expected, overall = pool.uncertain(0), sum(follows[1:], follows[0]) / sum(counts[1:], counts[0])
    for at in range(c.SIZE_CLASSES):
        share = follows[at] / counts[at] if counts[at].value else overall
        expected += pool.known_sum(c.ORDINARY_COUNTS + at, weights) * share
    expected *= pool.uncertain(1, {Source.ORDINARY_YARDSTICK: _ORDINARY_MISMATCH})
    return _rate(pool, weights, c.ORDINARY_FOLLOWS, expected)


def _rate(pool: Pool, weights: Floats, column: int, expected: ValueWithErrors) -> ValueWithErrors:
    return pool.score_sum(column, weights) / (expected - pool.known_sum(column, weights))


def combined(pool: Pool, rates: list[ValueWithErrors], variances: Variances) -> Scale | None:
    """Weigh the yardsticks by their measured precision. None until a step has met one."""
    if not (rates := [rate for rate in rates if rate.value > 0]):
        return None
    # Relative variances, since a yardstick that was seldom met has a small absolute one.
    weights = np.array(
        [rate.value**2 / max(variances.of(rate), 1e-12 * rate.value**2) for rate in rates]
    )
    # Squared, since a poor yardstick rests on a few large hits and so understates its variance.
    shares = weights**2 / (weights @ weights)
    rate = sum((r * share for r, share in zip(rates, shares, strict=True)), pool.uncertain(0))
    misses = np.array([other.value / rate.value - 1 for other in rates])
    disagreement = float(weights @ misses**2) / max(len(rates) - 1, 1)
    if disagreement > 1:
        # One of them is wrong in a way that its batches do not show: the Birge ratio.
        extra = np.sqrt((disagreement - 1) / weights.sum())
        rate *= pool.uncertain(1, {Source.YARDSTICKS_DISAGREE: extra})
    return Scale(pool.uncertain(1) / rate, disagreement)
