"""A ratio in words, as a factor or as growth, rounded to what its interval supports."""

import math
from collections.abc import Callable

from walkcount._estimators.results.estimates import Estimate

_MOST_DECIMALS = 6


def factor_text(ratio: Estimate, unit: str = "") -> str:
    """
    >>> factor_text(Estimate(1.4567, 1.204, 1.781), "x")
    '1.46x (1.20 to 1.78)'
    """
    return _worded(ratio, _factor, unit)


def growth_text(ratio: Estimate) -> str:
    """
    >>> growth_text(Estimate(1.4567, 1.204, 1.781))
    '+46% (+20% to +78%)'
    """
    return _worded(ratio, _growth)


def _worded(ratio: Estimate, write: Callable[[float, float], str], unit: str = "") -> str:
    """`write` takes a number, and the width that decides its last digit."""
    value, low, high = ratio.value, ratio.low, ratio.high
    if value is None:
        return ""
    if low is None or high is None:
        width = max(value, 1) / 2
        interval = f"at least {write(low, width)}" if low else "no interval"
    elif low == high:
        width, interval = abs(value - 1) / 10 or 0.5, "exact"
    else:
        width = high - low
        interval = f"{write(low, width)} to {write(high, width)}"
    return f"{write(value, width)}{unit} ({interval})"


def _factor(ratio: float, width: float) -> str:
    return _rounded(ratio, max(_decimals(width), _decimals(ratio))) if ratio else "0"


def _growth(ratio: float, width: float) -> str:
    percent = 100 * (ratio - 1)
    decimals = max(_decimals(100 * width), min(0, _decimals(percent or 1)))
    return f"{_rounded(percent, decimals, '+')}%" if round(percent, decimals) else "0%"


def _decimals(number: float) -> int:
    """How many show two significant digits of it."""
    return min(1 - math.floor(math.log10(abs(number))), _MOST_DECIMALS)


def _rounded(number: float, decimals: int, sign: str = "") -> str:
    return f"{round(number, decimals):{sign},.{max(decimals, 0)}f}"
