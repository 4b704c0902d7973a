"""One parser for each unit. Each takes a Python value or a flag's text, and raises ValueError.

A complaint completes the sentence "--flag ..., not VALUE".
"""

import math
import re
from numbers import Integral
from typing import Any, NamedTuple

_THOUSANDS = re.compile(r"\s*[1-9][0-9]{0,2}(?:[, '][0-9]{3})+\s*")
_POINTED_THOUSANDS = re.compile(r"\s*[1-9][0-9]{0,2}\.[0-9]{3}\s*")
_TIME = re.compile(r"([0-9.]*)\s*([a-z]+)")
_SECONDS = {
    name: length
    for length, names in (
        (0.001, "ms"),
        (1, "s sec secs second seconds"),
        (60, "m min mins minute minutes"),
        (3600, "h hr hrs hour hours"),
        (86400, "d day days"),
        (604800, "w week weeks"),
    )
    for name in names.split()
}


class Rate(NamedTuple):
    calls: int
    seconds: float

    def __str__(self) -> str:
        return f"{self.calls:,} calls in {self.seconds:g} s"


def number(given: Any) -> float:
    """NaN for what is no number, so that it fails every test of a range."""
    try:
        return float(given)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def whole(given: Any, least: float = -math.inf, most: float = math.inf) -> int:
    if isinstance(given, str) and _POINTED_THOUSANDS.fullmatch(given):
        # It is 75 to some and 75,000 to others.
        raise ValueError("must be a whole number with no point, as in 1000 or 1,000")
    if isinstance(given, str) and _THOUSANDS.fullmatch(given):
        given = re.sub("[^0-9]", "", given)
    try:
        found = int(given) if isinstance(given, Integral | str) else number(given)
    except ValueError:
        found = number(given)
    if not isinstance(found, int) and not found.is_integer():
        raise ValueError("must be a whole number, as in 1000")
    if not least <= found <= most:
        raise ValueError(
            f"must be at least {least}" if most == math.inf else f"is from {least} to {most}"
        )
    return int(found)


def fraction(given: Any) -> float:
    """A number, or a percentage as in `5%`. The caller checks its range."""
    written = given.strip().removeprefix("±") if isinstance(given, str) else given
    is_percentage = isinstance(written, str) and written.endswith("%")
    # Moving the exponent gives the very float that 0.07 does, which dividing may not.
    return number(f"{written[:-1].strip()}e-2" if is_percentage else written)


def seconds(given: Any, *, may_be_zero: bool = False) -> float:
    """A time such as `500ms`, `6h` or `2 days`, a timedelta, or a number of seconds."""
    timed = _TIME.fullmatch(str(given).strip().lower())
    if timed and timed[2] in _SECONDS:
        found = number(timed[1] or 1) * _SECONDS[timed[2]]
    else:
        found = given.total_seconds() if hasattr(given, "total_seconds") else number(given)
    if not (0 < found < math.inf or (may_be_zero and found == 0)):
        above = "" if may_be_zero else " above 0"
        raise ValueError(f"is a number of seconds{above}, or a time such as 90m or 6h")
    return found


def rate(given: Any) -> Rate:
    """Read `300/60s`, `300/5m`, `10/s` or `5000/hour`."""
    calls, _, time = str(given).partition("/")
    try:
        return given if isinstance(given, Rate) else Rate(whole(calls, 1, 10**12), seconds(time))
    except ValueError:
        raise ValueError("is CALLS/TIME, both above 0, as in 300/60s") from None
