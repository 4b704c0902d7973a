"""Numbers in words, rounded to what their intervals support.

The last digit shown is the one in which the interval is 10 to 99 units wide, but a number keeps
two significant digits, and a count above 1 has no decimals.
"""

import math
import re
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from walkcount._estimators.quantities.table import is_count, quantity_of
from walkcount._estimators.results.estimates import Estimate
from walkcount._estimators.results.warnings import is_unseen

UNKNOWN = "not yet known"
NONE_SEEN = "none seen"
TOO_FEW = "too few seen"
EXACT = "exact"
NO_INTERVAL = "no interval"

_SCALES = ((12, "trillion"), (9, "billion"))
_PLAIN_MAGNITUDES = range(-7, 15)
_MOST_DIGITS = 10
# A figure that could be so many times larger rests on a handful of observations.
_WIDEST_FACTOR = 10


@dataclass(frozen=True)
class FormattedEstimate:
    """An estimate as text. `margin` is the interval relative to the value."""

    value: str
    interval: str = ""
    margin: str = ""


def is_share(key: str) -> bool:
    return quantity_of(key).is_percentage


def rests_on_too_few(key: str, estimate: Estimate) -> bool:
    value, high = estimate.value or 0, estimate.high or 0
    return 0 < _WIDEST_FACTOR * value <= high < math.inf and not quantity_of(key).is_signed


def formatted(key: str, estimate: Estimate) -> FormattedEstimate:
    """Word the estimate of the quantity `key`."""
    value, low, high = estimate.value, estimate.low, estimate.high
    if value is None:
        return FormattedEstimate(UNKNOWN)
    if low is None or high is None or not math.isfinite(high - low):
        return FormattedEstimate(_rounded(key, value, _magnitude(value) - 2), NO_INTERVAL)
    if low == high:
        return FormattedEstimate(exact_text(key, value), EXACT)
    place = _magnitude(high - low) - 1
    if is_unseen(key, estimate):
        return FormattedEstimate(NONE_SEEN, f"at most {_rounded(key, high, place, ROUND_CEILING)}")
    if rests_on_too_few(key, estimate):
        return FormattedEstimate(TOO_FEW)
    if key.startswith("median["):
        # Its bounds lie halfway between whole numbers.
        return FormattedEstimate(f"{value:,.0f}", f"{math.ceil(low):,} to {math.floor(high):,}")
    ends = _rounded(key, low, place), _rounded(key, high, place)
    if ends[0] == ends[1]:  # Narrower than one whole account or tie, and yet not exact.
        ends = _rounded(key, low, place, ROUND_FLOOR), _rounded(key, high, place, ROUND_CEILING)
    return FormattedEstimate(
        _rounded(key, value, place), " to ".join(ends), _margin(key, value, low, high)
    )


def formatted_difference(key: str, estimate: Estimate) -> FormattedEstimate:
    """Word a difference in the quantity `key`, with signs. One between shares is in points."""
    value, low, high = estimate.value, estimate.low, estimate.high
    if value is None:
        return FormattedEstimate(UNKNOWN)

    def signed(number: float, text: str) -> str:
        return ("+" if number > 0 else "") + text.replace("%", " pt")

    if low is None or high is None or low == high or not math.isfinite(high - low):
        plain = formatted(key, estimate)
        return FormattedEstimate(signed(value, plain.value), plain.interval)
    place = _magnitude(high - low) - 1
    shown, *ends = (signed(number, _rounded(key, number, place)) for number in (value, low, high))
    return FormattedEstimate(shown, " to ".join(ends))


def shortened(text: str) -> str:
    """Round millions and more by their letters, for a table of many columns.

    >>> shortened("-1,810,000 to 2.06 billion, and 1,234,567")
    '-1.81M to 2.06B, and 1,234,567'
    """

    def in_millions(found: re.Match[str]) -> str:
        return f"{Decimal(found[0].replace(',', '')).scaleb(-6).normalize():f}M"

    text = re.sub(r"(?<![0-9,])[0-9]{1,3},[0-9]{3},000(?!,[0-9])", in_millions, text)
    return text.replace(" billion", "B").replace(" trillion", "T")


def exact_text(key: str, value: float) -> str:
    """A whole number in full, and any other to four significant digits."""
    if is_share(key):
        return f"{100 * value:.4g}%"
    if float(value).is_integer():
        return f"{int(value):,}"
    return _written(Decimal(value), min(0, _magnitude(value) - 3))


def _decimal(number: float) -> Decimal:
    """The number without its binary noise, which would round 0.02 up to 0.021."""
    return Decimal(f"{number:.{_MOST_DIGITS + 2}g}")


def _magnitude(number: float) -> int:
    """The power of ten of the first digit."""
    return _decimal(number).adjusted()


def _rounded(key: str, number: float, place: int, rounding: str = ROUND_HALF_EVEN) -> str:
    if number == 0:
        return "0%" if is_share(key) else "0"
    magnitude = _magnitude(number)
    place = max(min(place, magnitude - 1), magnitude - _MOST_DIGITS)
    if is_share(key):
        return _written(_decimal(number).scaleb(2), min(0, place + 2), rounding) + "%"
    if is_count(key):
        place = max(place, min(0, magnitude))
    return _written(_decimal(number), place, rounding)


def _written(number: Decimal, place: int, rounding: str = ROUND_HALF_EVEN) -> str:
    number = number.quantize(Decimal(1).scaleb(place), rounding)
    if number.adjusted() not in _PLAIN_MAGNITUDES:
        return f"{number:e}".replace("+", "")
    for power, name in _SCALES:
        if number.adjusted() >= power and place >= power - 3:
            return f"{number.scaleb(-power):f} {name}"
    return f"{number:,f}"


def _margin(key: str, value: float, low: float, high: float) -> str:
    """The wider side, as --precision reads it, or from 50% up both sides, which then differ.

    A small one is left off a percentage, where it would read as points.
    """
    percent = 100 * max(high - value, value - low) / abs(value) if value else math.inf
    if percent >= 50 and value > 0 <= low:
        return f"{low / value - 1:+.0%}/{high / value - 1:+.0%}"
    if percent >= 50:
        return f"±{_written(Decimal(half := (high - low) / 2), _magnitude(half) - 1)}"
    if is_share(key):
        return ""
    return f"±{_written(Decimal(percent), max(-2, min(0, _magnitude(percent) - 1)))}%"
