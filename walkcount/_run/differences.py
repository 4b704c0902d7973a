"""The difference and the ratio of two independent estimates, with their intervals.

Intervals here are seldom symmetric, so each end of the difference's takes the two sides that push
it that way, and adds them as independent errors (the method of variance estimates recovery). A
ratio's does the same with the logarithms.
"""

import math
from collections.abc import Mapping

from walkcount._estimators.grouping.measures import OTHER
from walkcount._estimators.quantities.table import quantity_of
from walkcount._estimators.results.estimates import Estimate
from walkcount._run.keys import ByQuantity

# Exact values that were summed in another order differ by less.
_ROUNDING = 1e-9
# A factor beyond 10¹⁵ bounds nothing.
_MOST_LOG = math.log(1e15)


def differences(
    first: Mapping[str, Estimate], second: Mapping[str, Estimate]
) -> ByQuantity[Estimate]:
    """The second less the first, for each quantity that both have."""
    return ByQuantity({key: difference(*pair) for key, pair in _paired(first, second).items()})


def ratios(first: Mapping[str, Estimate], second: Mapping[str, Estimate]) -> ByQuantity[Estimate]:
    """The second over the first, for each quantity that both have. A correlation's is unknown."""
    pairs = _paired(first, second).items()
    return ByQuantity({k: Estimate() if _is_correlation(k) else ratio(*pair) for k, pair in pairs})


def _paired(
    first: Mapping[str, Estimate], second: Mapping[str, Estimate]
) -> dict[str, tuple[Estimate, Estimate]]:
    later = ByQuantity(second)
    unshared = {_attribute(key) for key in first.keys() ^ second.keys()}
    # Where the runs show other values of an attribute, their pooled rests hold other values too.
    keys = (k for k in first if not (k.endswith(f"={OTHER}]") and _attribute(k) in unshared))
    return {key: (first[key], later[key]) for key in keys if key in later}


def difference(first: Estimate, second: Estimate) -> Estimate:
    """
    >>> difference(Estimate(10, 7, 14), Estimate(20, 17, 24))
    Estimate(value=10, low=5.0, high=15.0)
    """
    if first.value is None or second.value is None:
        return Estimate()
    is_same = math.isclose(second.value, first.value, rel_tol=_ROUNDING)
    value = 0.0 if is_same else second.value - first.value
    if first.low is None or first.high is None or second.low is None or second.high is None:
        return Estimate(value)
    below = math.hypot(second.value - second.low, first.high - first.value)
    above = math.hypot(second.high - second.value, first.value - first.low)
    return Estimate(value, value - below, value + above)


def ratio(first: Estimate, second: Estimate) -> Estimate:
    """Unknown if the first is 0, or either may be negative. `high` is None if it is unbounded.

    >>> ratio(Estimate(10, 5, 20), Estimate(30, 30, 30))
    Estimate(value=3.0, low=1.5, high=6.0)
    """
    least = (number for one in (first, second) for number in (one.value, one.low) if number)
    if not first.value or second.value is None or min(least) < 0:
        return Estimate()
    value = second.value / first.value
    if first.low is None or first.high is None or second.low is None or second.high is None:
        return Estimate(value)
    if not value:
        # The limit of the formula below, as the second value goes to 0.
        low, high = 0.0, second.high / first.value if first.low or not second.high else math.inf
    else:
        below = math.hypot(_log_gap(second.low, second.value), _log_gap(first.value, first.high))
        above = math.hypot(_log_gap(second.value, second.high), _log_gap(first.low, first.value))
        low, high = (
            value * math.exp(-below),
            value * math.exp(above) if above < _MOST_LOG else math.inf,
        )
    return Estimate(value, low, high if math.isfinite(high) else None)


def excludes_one(ratio: Estimate) -> bool:
    is_above = ratio.low is not None and ratio.low > 1 + _ROUNDING
    return is_above or (ratio.high is not None and ratio.high < 1 - _ROUNDING)


def excludes_zero(estimate: Estimate) -> bool:
    if estimate.low is None or estimate.high is None:
        return False
    return bool(estimate.low > 0 or estimate.high < 0)


def _log_gap(lower: float, upper: float) -> float:
    return math.log(upper / lower) if lower else math.inf


def _is_correlation(key: str) -> bool:
    return quantity_of(key).low == -1


def _attribute(key: str) -> str | None:
    """Whose value a key of `--by` is about."""
    return key.partition("[")[2].partition("=")[0] if "=" in key else None
