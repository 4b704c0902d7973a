"""Rate limits in fixed windows, and the ways of stating when one resets."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import formatdate

from walkcount._base.units import Rate


@dataclass(frozen=True)
class Quota:
    """A window just after a request was charged to it. `reset` is in epoch seconds."""

    rate: Rate
    used: int
    reset: float

    @property
    def remaining(self) -> int:
        return max(0, self.rate.calls - self.used)

    @property
    def exceeded(self) -> bool:
        return self.used > self.rate.calls


class Window:
    """Opens at the first request after the last one closed, or on the clock if `aligned`."""

    def __init__(self, rate: Rate, aligned: bool = False) -> None:
        self._rate, self._aligned = rate, aligned
        self._used, self._reset = 0, 0.0

    def charge(self, now: float, points: int = 1) -> Quota:
        if now >= self._reset:
            opened = now - now % self._rate.seconds if self._aligned else now
            self._used, self._reset = 0, opened + self._rate.seconds
        self._used += points
        return Quota(self._rate, self._used, self._reset)


def tightest(quotas: list[Quota]) -> Quota:
    """The quota that holds a client back longest."""
    return min(quotas, key=lambda quota: (not quota.exceeded, quota.remaining, -quota.reset))


ResetForm = Callable[[float, float], str]


def as_delay(reset: float, now: float) -> str:
    # Rounded first, so that the float error in `now + 60 - now` cannot add a second.
    return str(math.ceil(round(reset - now, 6)))


def as_epoch(reset: float, now: float) -> str:
    return str(math.ceil(reset))


def as_epoch_rounded_down(reset: float, now: float) -> str:
    return str(math.floor(reset))


def as_iso_date(reset: float, now: float) -> str:
    return datetime.fromtimestamp(reset, UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def as_http_date(reset: float, now: float) -> str:
    return formatdate(math.ceil(reset), usegmt=True)


RESET_FORMS: tuple[ResetForm, ...] = (as_delay, as_epoch, as_iso_date, as_http_date)
GARBLED_RESETS = ("soon", "NaN", "-", "2026-13-45T99:00:00Z")
