"""A correction for a scale that is low because the walk has been in only some communities.

Its yardsticks then lie in those, and are met too often. But its lists also name the hubs of the
others, and the share of follows that go to any hub is much the same in each. Those two give a
second scale with little of that bias. It is noisier, and lacks the hubs that no list names, so it
only raises the first, and only as far as the hubs' dispersion explains the gap.
"""

import math

import numpy as np

from . import columns as c
from .delta_method import ValueWithErrors
from .hub_totals import HubTotals
from .pooling import Pool, Source
from .scale import yardstick_rate
from .variance import Variances

# On real graphs that a walk has been all over, the hubs' dispersion is up to about this.
_USUAL_DISPERSION = 0.1
# Among few hubs, one large importance weight raises both the dispersion and the second scale. So
# the dispersion counts half when this many hubs have been met.
_HALF_RELIABLE_HUBS = 30


def bias_correction(
    scale: ValueWithErrors, pool: Pool, hubs: HubTotals, variances: Variances
) -> ValueWithErrors | None:
    """The factor by which the scale is low, if it seems to be."""
    squared = len(hubs.met.hubs) ** 2
    dispersion = hubs.named.dispersion * squared / (squared + _HALF_RELIABLE_HUBS**2)
    if (bias := _likely_bias(scale.value, pool, dispersion)) <= 0:
        return None
    size = pool.uncertain(hubs.named.size, {Source.UNMET_HUBS: hubs.named.error})
    expected = pool.known_sum(c.TIME) * size * hubs.walkable_share
    rate = yardstick_rate(pool, np.ones(pool.count), c.ANY_HUB_FOLLOWS, expected)
    if not (ratio := pool.uncertain(1) / rate / scale).value > 1:
        return None
    gap = math.log(ratio.value)
    # The weight that minimises the squared error, between a biased and a noisy estimate.
    weight = min(bias**2 / (bias**2 + variances.of(rate) / rate.value**2), bias / gap)
    # An interval still reaches the uncorrected value, in case hubs differ for another reason.
    doubt = pool.uncertain(1, {Source.BIAS_CORRECTION: weight * gap / 2})
    return (doubt + (ratio / ratio.value - 1) * weight) * math.exp(weight * gap)


def _likely_bias(scale: float, pool: Pool, dispersion: float) -> float:
    """On the log scale. It fades with the share of the ties that have no end in the core."""
    outside = max(0.0, 1 - pool.known_sum(c.VOLUME).value / pool.total_time / scale)
    return outside**2 * math.log(max(1.0, (1 + dispersion) / (1 + _USUAL_DISPERSION)))
