"""The difference between two independent estimates, with its interval.

Intervals here are seldom symmetric, so each end of the difference's takes the two sides that push
it that way, and adds them as independent errors (the method of variance estimates recovery).
"""

import math
from collections.abc import Mapping

from walkcount._estimators.grouping.measures import OTHER
from walkcount._estimators.results.estimates import Estimate
from walkcount._run.keys import ByQuantity


def differences(
    first: Mapping[str, Estimate], second: Mapping[str, Estimate]
) -> ByQuantity[Estimate]:
    """The second less the first, for each quantity that both have."""
    later = ByQuantity(second)
    unshared = {_attribute(key) for key in first.keys() ^ second.keys()}
    # Where the runs show other values of an attribute, their pooled rests hold other values too.
    keys = (k for k in first if not (k.endswith(f"={OTHER}]") and _attribute(k) in unshared))
    return ByQuantity({key: difference(first[key], later[key]) for key in keys if key in later})


def difference(first: Estimate, second: Estimate) -> Estimate:
    """
    >>> difference(Estimate(10, 7, 14), Estimate(20, 17, 24))
    Estimate(value=10, low=5.0, high=15.0)
    """
    if first.value is None or second.value is None:
        return Estimate()
    value = second.value - first.value
    if first.low is None or first.high is None or second.low is None or second.high is None:
        return Estimate(value)
    below = math.hypot(second.value - second.low, first.high - first.value)
    above = math.hypot(second.high - second.value, first.value - first.low)
    return Estimate(value, value - below, value + above)


def excludes_zero(estimate: Estimate) -> bool:
    if estimate.low is None or estimate.high is None:
        return False
    return bool(estimate.low > 0 or estimate.high < 0)


def _attribute(key: str) -> str | None:
    """Whose value a key of `--by` is about."""
    return key.partition("[")[2].partition("=")[0] if "=" in key else None
