"""How long calls will take under a limit. `speed` is the calls a second between waits."""

import math
import statistics
from collections import deque
from collections.abc import Sequence
from itertools import pairwise

from walkcount._base.units import Rate

from ..http.quota import Quota

_RENEWALS_KEPT = 6


class QuotaWindow:
    """The length of the service's window, which few services state.

    Until the quota has been used up twice, it is the furthest reset that a response has named.
    """

    def __init__(self, known: Rate | None, published: Rate | None) -> None:
        self._named, self._published = known, published
        self._renewals: deque[tuple[float, int]] = deque(maxlen=_RENEWALS_KEPT)

    @property
    def rate(self) -> Rate | None:
        gaps = [(t2 - t1) / (n2 - n1) for (t1, n1), (t2, n2) in pairwise(self._renewals) if n2 > n1]
        if self._named and gaps:
            return Rate(self._named.calls, self._named.calls * statistics.median_low(gaps))
        return self._named

    def learn(self, quota: Quota) -> None:
        if quota.remaining is None or not quota.reset:
            return
        calls = quota.limit or max(quota.remaining + 1, self._named.calls if self._named else 0)
        alike = [r.seconds for r in (self._named, self._published) if r and r.calls == calls]
        seconds = quota.window or max([math.ceil(quota.reset), *alike])
        self._named = Rate(calls, seconds)

    def renewed(self, now: float, sent: int) -> None:
        """Note the end of a wait for the quota, and how many calls had been sent by then."""
        self._renewals.append((now, sent))


def under_quota(calls: int, speed: float, rate: Rate, remaining: int, reset: float) -> float:
    """The seconds that calls take when `remaining` may go in the next `reset` seconds.

    >>> under_quota(2700, 100, Rate(300, 3600), 0, 1800)
    30603.0
    """
    first = min(max(remaining, 0), speed * reset) if reset else 0
    if calls <= first:
        return calls / speed
    each = min(rate.calls, speed * rate.seconds)
    windows = math.ceil((calls - first) / each) - 1
    return reset + windows * rate.seconds + (calls - first - windows * each) / speed


def under_sliding_limit(calls: int, speed: float, rate: Rate, ages: Sequence[float]) -> float:
    """The same when each call waits for an earlier one to be a window old; the oldest is first."""
    windows, place = divmod(calls - 1, rate.calls)
    unused = rate.calls - len(ages)
    free = 0.0 if place < unused else rate.seconds - ages[place - unused]
    return windows * rate.seconds + max(free, (place + 1) / speed)
