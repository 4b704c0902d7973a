"""The scale: the number of entries on all walkable lists, which is 1 / the sampling rate.

A yardstick is a set of accounts whose ties to the walkable part are known in number. The share of
the steps' entries that lead to it is that number over the scale, as in the network scale-up method.
The core is one yardstick, by its cut and by the paths of two ties that lead out of it. With counts,
there are three more: the hubs met, the ordinary accounts counted, and the frontier.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from . import columns as c
from .delta_method import ValueWithErrors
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


def core_rate(pool: Pool, weights: Floats, variances: Variances) -> ValueWithErrors:
    """The cut and the paths share their collisions, so neither is a check on the other."""
    rates = [rate for rate in (cut_rate(pool, weights), path_rate(pool, weights)) if rate.value > 0]
    return _weighted_mean(rates, _precisions(rates, variances)) if rates else pool.uncertain(0)


def cut_rate(pool: Pool, weights: Floats) -> ValueWithErrors:
    return pool.score_sum(c.CUT, weights) / pool.known_sum(c.CUT, -weights)


def path_rate(pool: Pool, weights: Floats) -> ValueWithErrors:
    """An error in the paths that one batch's sample adds stays in every later known part."""
    order = np.argsort(pool.ages, kind="stable")
    times, later = (weights * pool.times)[order], np.empty(pool.count)
    later[order] = times.sum() - np.cumsum(times)
    each = pool.score_sums[c.NEW_PATHS] / max(pool.score_sums[c.NEW_PATH_WEIGHTS], 1)
    noise = pool.score_sum(c.NEW_PATHS, later) - pool.score_sum(c.NEW_PATH_WEIGHTS, each * later)
    expected = pool.known_sum(c.PATHS, weights) + (noise - noise.value)
    return pool.score_sum(c.PATHS, weights) / expected if expected.value > 0 else pool.uncertain(0)


def hub_rate(pool: Pool, weights: Floats, walkable_share: ValueWithErrors) -> ValueWithErrors:
    """`walkable_share` of the hubs' counts stands for follows with walkable accounts."""
    expected = pool.known_sum(c.HUB_COUNTS, weights) * walkable_share
    return yardstick_rate(pool, weights, c.HUB_FOLLOWS, expected)


def ordinary_rate(pool: Pool, weights: Floats) -> ValueWithErrors:
    expected = _walkable_follows(pool, weights, c.ORDINARY_COUNTS)
    return yardstick_rate(pool, weights, c.ORDINARY_FOLLOWS, expected)


def frontier_rate(pool: Pool) -> ValueWithErrors:
    """Early batches weigh less, since their frontier lies near the walk and has few counts.

    An error in the sample of counts stays in every later known part, so two batches' covariance is
    the lesser of their variances.
    """
    weights = pool.ages
    variances, times = pool.known[:, c.FRONTIER_VARIANCE] / pool.times, weights * pool.times
    order = np.argsort(variances, kind="stable")
    later = np.cumsum(times[order][::-1])[::-1]
    error = np.sqrt(max(0.0, float(np.diff(variances[order], prepend=0) @ later**2)))
    expected = _walkable_follows(pool, weights, c.FRONTIER_COUNTS)
    expected += pool.uncertain(0, {Source.FRONTIER_SAMPLE: error})
    return yardstick_rate(pool, weights, c.FRONTIER_FOLLOWS, expected)


def _walkable_follows(pool: Pool, weights: Floats, first_column: int) -> ValueWithErrors:
    """Counts are turned into follows with walkable accounts as on visited accounts of like size."""
    counts = [pool.score_sum(c.VISITED_COUNTS + at) for at in range(c.SIZE_CLASSES)]
    follows = [pool.score_sum(c.VISITED_FOLLOWS + at) for at in range(c.SIZE_CLASSES)]
    expected, overall = pool.uncertain(0), sum(follows[1:], follows[0]) / sum(counts[1:], counts[0])
    for at in range(c.SIZE_CLASSES):
        share = follows[at] / counts[at] if counts[at].value else overall
        expected += pool.known_sum(first_column + at, weights) * share
    return expected * pool.uncertain(1, {Source.ORDINARY_YARDSTICK: _ORDINARY_MISMATCH})


def yardstick_rate(
    pool: Pool, weights: Floats, column: int, expected: ValueWithErrors
) -> ValueWithErrors:
    return pool.score_sum(column, weights) / (expected - pool.known_sum(column, weights))


def combined(pool: Pool, rates: list[ValueWithErrors], variances: Variances) -> Scale | None:
    """Weigh the yardsticks by their measured precision. None until a step has met one."""
    if not (rates := [rate for rate in rates if rate.value > 0]):
        return None
    if len(rates) == 1:
        return Scale(pool.uncertain(1) / rates[0], 0.0)
    weights = _precisions(rates, variances)
    rate = _weighted_mean(rates, weights)
    misses = np.array([other.value / rate.value - 1 for other in rates])
    disagreement = float(weights @ misses**2) / (len(rates) - 1)
    if disagreement > 1:
        # One of them is wrong in a way that its batches do not show: the Birge ratio.
        extra = np.sqrt((disagreement - 1) / weights.sum())
        rate *= pool.uncertain(1, {Source.YARDSTICKS_DISAGREE: extra})
    return Scale(pool.uncertain(1) / rate, disagreement)


def _precisions(rates: list[ValueWithErrors], variances: Variances) -> Floats:
    """From relative variances, since a yardstick that was seldom met has a small absolute one."""
    return np.array([1 / max(variances.of(rate) / rate.value**2, 1e-12) for rate in rates])


def _weighted_mean(rates: list[ValueWithErrors], precisions: Floats) -> ValueWithErrors:
    # Squared, since a poor yardstick rests on a few large hits and so understates its variance.
    shares: list[float] = (precisions**2 / (precisions @ precisions)).tolist()
    first, *others = (rate * share for rate, share in zip(rates, shares, strict=True))
    return sum(others, first)
