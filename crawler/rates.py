"""A limit on calls, as people write it."""

import re
from typing import NamedTuple

from .errors import BadSettings

_RATE = re.compile(r"(\d{1,12})\s*/\s*(\d{1,9}(?:\.\d*)?|\.\d+)?\s*([a-z]*)")
_SECONDS = {
    name: seconds
    for seconds, names in (
        (0.001, "ms"),
        (1, "s sec secs second seconds"),
        (60, "m min mins minute minutes"),
        (3600, "h hr hour hours"),
        (86400, "d day days"),
    )
    for name in names.split()
}


class Rate(NamedTuple):
    calls: int
    seconds: float

    @classmethod
    def parse(cls, text: str, name: str = "--rate-limit") -> "Rate":
        """Read `300/60s`, `300/5m`, `10/s` or `5000/hour`. A complaint calls it `name`."""
        match = _RATE.fullmatch(str(text).strip().lower())
        if match and (match[3] in _SECONDS or (match[2] and not match[3])):
            rate = cls(int(match[1]), float(match[2] or 1) * _SECONDS.get(match[3], 1))
            if rate.calls and rate.seconds:
                return rate
        raise BadSettings(f"{name} is CALLS/TIME, both above 0, as in 300/60s, not {text!r}")

    def __str__(self) -> str:
        return f"{self.calls:,} calls in {self.seconds:g} s"
