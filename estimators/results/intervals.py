"""95% intervals from a standard error."""

import math
from dataclasses import astuple

import numpy as np
from scipy.special import betaincinv, stdtrit

from ..arrays import Floats
from .estimates import Estimate

# A count never seen in n independent tries is below 3/n of them with 95% confidence.
UNSEEN_HITS = 3.0
_WIDEST_LOG_MARGIN = 20.0


def t_quantile(freedom: float) -> float:
    return float(stdtrit(freedom, 0.975))


def jackknife_error(replicates: Floats) -> float:
    """The standard error given by leave-one-block-out values; NaN if one is undefined."""
    if len(replicates) < 2 or not np.isfinite(replicates).all():
        return math.nan
    return float(replicates.std() * math.sqrt(len(replicates) - 1))


def linear_interval(value: float, margin: float, floor: float, ceiling: float) -> Estimate:
    """Value ± margin within its range, for a quantity that may be negative."""
    if not math.isfinite(value):
        return Estimate()
    bounded = float(min(max(value, floor), ceiling))
    if not math.isfinite(margin):
        return Estimate(bounded)
    return Estimate(bounded, max(bounded - margin, floor), min(bounded + margin, ceiling))


def log_interval(
    value: float, margin: float, floor: float = 0.0, ceiling: float = math.inf
) -> Estimate:
    """An interval symmetric on the log scale, which is near value ± margin when that is narrow.

    A value that is not finite gives "none yet", and such a margin gives no interval.
    """
    if not math.isfinite(value):
        return Estimate()
    bounded = float(min(max(value, floor), ceiling))
    if not math.isfinite(margin):
        return Estimate(bounded)
    if bounded == 0:
        return Estimate(0.0, 0.0, float(min(margin, ceiling)))
    factor = math.exp(min(margin / bounded, _WIDEST_LOG_MARGIN))
    return Estimate(
        bounded, float(max(bounded / factor, floor)), float(min(bounded * factor, ceiling))
    )


def share_interval(share: float, trials: float) -> Estimate:
    """The Clopper-Pearson interval, for a number of trials that need not be whole or finite."""
    if math.isinf(trials):
        return Estimate(share, share, share)
    hits, misses = share * trials, (1 - share) * trials
    low = float(betaincinv(hits, misses + 1, 0.025)) if hits else 0.0
    high = float(betaincinv(hits + 1, misses, 0.975)) if misses else 1.0
    return Estimate(share, min(low, share), max(high, share))


def product(first: Estimate, second: Estimate, floor: float = 0.0) -> Estimate:
    """Of two independent estimates that are not negative. Each side's margins add in quadrature."""
    a, b = astuple(first), astuple(second)
    if None in (*a, *b):
        return Estimate()
    value, low, high = (x * y for x, y in zip(a, b, strict=True))
    if value:
        high = value * math.exp(math.hypot(math.log(a[2] / a[0]), math.log(b[2] / b[0])))
    if low:
        low = value / math.exp(math.hypot(math.log(a[0] / a[1]), math.log(b[0] / b[1])))
    return Estimate(*(float(max(part, floor)) for part in (value, low, high)))


def quotient(above: Estimate, below: Estimate, ceiling: float) -> Estimate:
    if not (below.value and below.low and below.high):
        return Estimate()
    found = product(above, Estimate(1 / below.value, 1 / below.high, 1 / below.low))
    return Estimate(*(part and min(part, ceiling) for part in astuple(found)))
