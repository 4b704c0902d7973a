"""What a response's headers say about the limit. Whatever is malformed is ignored."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from ..limits import MAX_WAIT_SECONDS

_PREFIXES = ("ratelimit-", "x-ratelimit-", "x-rate-limit-")
_PARAMETER = re.compile(r"([a-z]+)\s*=\s*([^;,\s]+)")
_EPOCH_SECONDS, _EPOCH_MILLISECONDS = 1e9, 1e12
# A `Date` is whole seconds and may be a second stale; a larger step back means a clock was set.
_CLOCK_JUMP = 3.0


@dataclass(frozen=True)
class Quota:
    """`reset` and `retry_after` are seconds from the response. None stands for "not stated"."""

    limit: int | None = None
    remaining: int | None = None
    reset: float | None = None
    window: float | None = None
    retry_after: float | None = None

    def in_calls(self, points: int) -> "Quota":
        """Where a call takes so many points of the quota."""
        limit, remaining = (n and n // points for n in (self.limit, self.remaining))
        return replace(self, limit=limit or None, remaining=remaining)

    @property
    def stated_wait(self) -> float | None:
        is_spent = self.retry_after is None and self.remaining == 0
        return self.reset if is_spent else self.retry_after


class ServerClock:
    """The service's time, never ahead of the truth, so that no wait ends early."""

    def __init__(self) -> None:
        self._offset: float | None = None

    def read(self, date: str | None, now: float) -> float:
        # Each `Date` is a lower bound on the offset, so the highest one seen is the best.
        if date and (stated := _date(parsedate_to_datetime, date)) is not None:
            offset = stated - now
            if self._offset is None or not self._offset - _CLOCK_JUMP < offset < self._offset:
                self._offset = offset
        return now + (self._offset or 0.0)


def read_quota(headers: Mapping[str, str], server_now: float, slack: float = 0.0) -> Quota:
    """Read lower-case headers. `slack` is added to an epoch that the service rounds down."""
    retry_after = seconds_until(headers.get("retry-after"), server_now)
    if _count(headers.get("age")):
        return Quota(retry_after=retry_after)
    fields = _structured(headers) or _separate(headers)
    reset = seconds_until(fields.get("reset"), server_now, slack)
    return Quota(
        limit=_count(fields.get("limit")) or None,
        remaining=_count(fields.get("remaining")),
        reset=None if reset is None or reset > MAX_WAIT_SECONDS else reset,
        window=_number(fields.get("window")) or None,
        retry_after=retry_after,
    )


def seconds_until(text: str | None, server_now: float, slack: float = 0.0) -> float | None:
    """Read a delay, an epoch in seconds or milliseconds, an ISO date or an HTTP date."""
    if not text:
        return None
    number = _number(text)
    if number is None:
        moment = _date(datetime.fromisoformat, text.strip()) or _date(parsedate_to_datetime, text)
    elif number < _EPOCH_SECONDS:
        return number
    else:
        moment = number / 1000 if number > _EPOCH_MILLISECONDS else number + slack
    return None if moment is None else max(0.0, moment - server_now)


def _structured(headers: Mapping[str, str]) -> dict[str, str | None]:
    """The single `RateLimit` header of the later IETF drafts; of several policies, the tightest."""
    text = headers.get("ratelimit", "")
    if "remaining" in (whole := dict(_PARAMETER.findall(text))):
        return {**whole, "window": _window_of(headers, whole.get("limit"))}
    stated = {name: item for name, item in _items(text) if _count(item.get("r")) is not None}
    if not stated:
        return {}
    # Of two that are used up, the later reset is the one that lets a call through.
    name, item = min(
        stated.items(), key=lambda pair: (float(pair[1]["r"]), -(_number(pair[1].get("t")) or 0))
    )
    policy = dict(_items(headers.get("ratelimit-policy", ""))).get(name, {})
    return {
        "remaining": item["r"],
        "reset": item.get("t"),
        "limit": policy.get("q"),
        "window": policy.get("w"),
    }


def _separate(headers: Mapping[str, str]) -> dict[str, str | None]:
    for prefix in _PREFIXES:
        if f"{prefix}remaining" in headers:
            limit = re.split("[,;]", headers.get(f"{prefix}limit", ""))[0].strip()
            return {
                "remaining": headers[f"{prefix}remaining"],
                "reset": headers.get(f"{prefix}reset"),
                "limit": limit,
                "window": _window_of(headers, limit),
            }
    return {}


def _window_of(headers: Mapping[str, str], limit: str | None) -> str | None:
    """The earlier drafts name a policy by its limit, as in `3000;w=300`."""
    return dict(_items(headers.get("ratelimit-policy", ""))).get(limit or "", {}).get("w")


def _items(text: str) -> list[tuple[str, dict[str, str]]]:
    parts = (item.partition(";") for item in text.split(",") if item)
    return [(name.strip(), dict(_PARAMETER.findall(rest))) for name, _, rest in parts]


def _number(text: str | None) -> float | None:
    with suppress(ValueError):
        if text and math.isfinite(number := float(text)) and number >= 0:
            return number
    return None


def _count(text: str | None) -> int | None:
    number = _number(text)
    return None if number is None else int(number)


def _date(parse: Callable[[str], datetime], text: str) -> float | None:
    try:
        moment = parse(text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError, IndexError):
        return None
