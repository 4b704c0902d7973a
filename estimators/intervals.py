"""95% intervals from a standard error."""

import math

import numpy as np
from scipy.special import stdtrit

from .arrays import Floats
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
