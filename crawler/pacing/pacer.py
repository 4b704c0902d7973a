"""When the next request may go. One pacer serves all of a crawl's requests to one origin.

Theory of operation
Requests queue at the pacer, and the first goes as soon as none of four limits holds it back:
1. A pause. A refusal, or a `Retry-After`, holds every request until the time it names.
2. The service's quota. Each response says how many calls remain and when they reset. We subtract
   the requests in flight, count down as we send, and at 0 wait for the reset. Responses can
   overtake each other, so only that of the latest request sent is believed. After a restart
   nothing is known, and one request goes alone to find out.
3. A short window. Resets come in whole seconds, which would waste much of a window of a few
   seconds. So where our own requests explain all that the service has counted, a sliding window
   over their arrival times replaces rule 2. A refusal turns that off for a minute.
4. The user's limit or, until the service states a quota, its published one: a sliding window.

`QuotaTracker` holds rules 1 to 3 and is given the time. `SlidingLimit` holds rule 4. `Pacer` does
the waiting, and stores waits and recent calls so that a restart does not send a burst. It also
forecasts how long calls will take under the same rules.
"""

import asyncio
import logging
import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from asyncio_throttle.throttler import Throttler
from pydantic import BaseModel

from walkcount._base.units import Rate

from ..http.quota import Quota
from ..limits import MAX_WAIT_SECONDS
from ..storage.store import Store
from . import clock
from .forecast import QuotaWindow, under_quota, under_sliding_limit

_KEY = "pace"
_SHORT_WINDOW = 10.0
# Windows are stretched by this much, since requests do not all take equally long to arrive.
_MARGIN = 1.015
_MOST_LATENESS = 0.25
_DOUBT_SECONDS = 60.0
_BATCHES_PER_PERIOD = 20
_POLL_SECONDS = 0.005
# A suspended laptop stops the event loop's clock, so a long wait looks at the time often.
_LONGEST_SLEEP = 5.0


class Wait(NamedTuple):
    """A moment of `clock.now`, and the reason to wait for it."""

    until: float = 0.0
    reason: str = ""

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.until - clock.now())


class Waits:
    """The waits in progress, for the display."""

    def __init__(self) -> None:
        self._current: list[Wait] = []

    @property
    def longest(self) -> Wait | None:
        return max(self._current, default=None)

    @contextmanager
    def showing(self, wait: Wait) -> Iterator[None]:
        self._current.append(wait)
        try:
            yield
        finally:
            self._current.remove(wait)

    async def sleep(self, wait: Wait) -> None:
        logging.getLogger("walkcount").debug("waiting %.1f s: %r", wait.seconds_left, wait.reason)
        with self.showing(wait):
            while left := wait.seconds_left:
                await asyncio.sleep(min(left, _LONGEST_SLEEP))


@dataclass(eq=False)
class Call:
    """One request. `arrived` is our best guess of when the service counted it."""

    sent: float
    arrived: float


class QuotaTracker:
    """What the service's responses allow. It reads no clock and never waits."""

    def __init__(self, pause: Wait, window: QuotaWindow | None = None) -> None:
        self.has_stated_quota = False
        self.window = window or QuotaWindow(None, None)
        self._sent = 0
        self._pause, self._doubt_until = pause, 0.0
        self._in_flight = 0
        self._recent: deque[Call] = deque()
        self._fastest, self._newest_heard = float("inf"), 0.0
        self._remaining: int | None = 1
        self._limit, self._reset = 1, 0.0
        self._short: Rate | None = None

    @property
    def wait(self) -> Wait:
        waits = [self._pause]
        if self._remaining is not None and self._remaining <= 0:
            waits.append(Wait(self._reset, "the service's quota is used up"))
        if self._short and len(self._recent) >= self._short.calls:
            free = self._recent[-self._short.calls].arrived + self._short.seconds * _MARGIN
            waits.append(Wait(free, f"keeping to the service's limit of {self._short}"))
        return max(waits)

    @property
    def needs_response(self) -> bool:
        """Whether no call remains, so that only a response in flight can say when one will."""
        return self._remaining is not None and self._remaining <= 0 and self._in_flight > 0

    def renew(self, now: float) -> None:
        """Refill the quota if its reset has passed."""
        if self._remaining is not None and 0 < self._reset <= now:
            if self._remaining <= 0:
                self.window.renewed(now, self._sent)
            self._remaining, self._reset = self._limit - self._in_flight, 0.0

    def seconds_for(self, calls: int, speed: float, now: float) -> float:
        """How long so many more calls take, going by the service's quota alone."""
        paused, rate = max(0.0, self._pause.until - now), self.window.rate
        if self._short and self._remaining is None:
            ages = [now - call.arrived for call in self._recent][-self._short.calls :]
            stretched = Rate(self._short.calls, self._short.seconds * _MARGIN)
            return paused + under_sliding_limit(calls, speed, stretched, ages)
        if rate is None:
            return paused + calls / speed
        reset = max(0.0, self._reset - now - paused)
        return paused + under_quota(calls, speed, rate, self._remaining or 0, reset)

    def pause(self, wait: Wait) -> None:
        self._pause = max(self._pause, wait)
        self._doubt_until = wait.until + _DOUBT_SECONDS

    def send(self, now: float) -> Call:
        self._in_flight += 1
        self._sent += 1
        if self._remaining is not None:
            self._remaining -= 1
        self._recent.append(call := Call(now, now))
        while self._recent[0].sent < now - 2 * _SHORT_WINDOW:
            self._recent.popleft()
        return call

    def receive(self, call: Call, quota: Quota | None, now: float) -> None:
        """Learn from a request's response, or note that it had none."""
        self._in_flight -= 1
        if quota is None:
            return
        taken = now - call.sent
        self._fastest = min(self._fastest, taken)
        if self._short:
            call.arrived += min(taken - self._fastest, _MOST_LATENESS * self._short.seconds)
        if call.sent >= self._newest_heard:
            self._newest_heard = call.sent
            self._learn(call, quota, now)

    def _learn(self, call: Call, quota: Quota, now: float) -> None:
        if quota.remaining is None:
            # An error page often lacks the headers; that does not lift a limit stated before.
            if not self._reset:
                self._remaining = None
            return
        self.has_stated_quota |= quota.reset is not None
        self.window.learn(quota)
        self._limit = quota.limit or 1
        self._remaining = quota.remaining - self._in_flight
        self._reset = 0.0 if quota.reset is None else now + quota.reset
        self._short = None
        if quota.limit and quota.window and quota.window <= _SHORT_WINDOW:
            self._short = Rate(quota.limit, quota.window)
            used, since = quota.limit - quota.remaining, call.sent - quota.window
            if now >= self._doubt_until and self._accounts_for(used, since):
                self._remaining, self._reset = None, 0.0

    def _accounts_for(self, used: int, since: float) -> bool:
        """Whether our own requests explain all that the service has counted in its window."""
        if used > len(self._recent):
            return False
        return used <= 0 or self._recent[-used].arrived >= since - _MOST_LATENESS


class SlidingLimit:
    """At most `rate` calls in any window.

    asyncio-throttle enforces that on this process's calls. It can neither take up an earlier
    process's calls nor say how long it will wait, so the times are also noted here. `batches`
    sums them up for storage, as (time of the latest, count).
    """

    def __init__(self, rate: Rate, whose: str, earlier: list[tuple[float, int]]) -> None:
        self._calls, self._period = rate.calls, rate.seconds * _MARGIN
        self._reason = f"keeping to {whose} limit of {rate}"
        poll = min(1.0, self._period / 1000)
        self._throttler = Throttler(rate.calls, self._period, retry_interval=poll)
        self._began = now = clock.now()
        self.batches = [(min(moment, now), count) for moment, count in earlier]
        times = (moment for moment, count in self.batches for _ in range(count))
        self._sent = deque(times, maxlen=rate.calls)

    def seconds_for(self, calls: int, speed: float, now: float) -> float:
        ages = [now - moment for moment in self._sent]
        return under_sliding_limit(calls, speed, Rate(self._calls, self._period), ages)

    async def acquire(self, waits: Waits) -> None:
        oldest = self._sent[0] if len(self._sent) == self._calls else -self._period
        wait = Wait(oldest + self._period, self._reason)
        if oldest <= self._began:
            await waits.sleep(wait)
        with waits.showing(wait):
            await self._throttler.acquire()  # type: ignore[no-untyped-call]
        now, span = clock.now(), self._period / _BATCHES_PER_PERIOD
        self._sent.append(now)
        batches = [batch for batch in self.batches if batch[0] > now - self._period]
        count = batches.pop()[1] if batches and batches[-1][0] // span == now // span else 0
        self.batches = [*batches, (now, count + 1)]


class _StoredPace(BaseModel):
    """What outlives the process: a wait, `SlidingLimit.batches` and the quota, as of `at`."""

    at: float = 0.0
    until: float = 0.0
    reason: str = ""
    sent: list[tuple[float, int]] = []
    quota: Rate | None = None

    def shifted(self, seconds: float) -> "_StoredPace":
        """The same on a clock that is ahead by so much. They are stored in seconds since 1970."""
        return _StoredPace(
            at=self.at + seconds,
            until=self.until and self.until + seconds,
            reason=self.reason,
            sent=[(moment + seconds, count) for moment, count in self.sent],
            quota=self.quota,
        )


class Pacer:
    """Holds each request until it may go. `seconds_held` adds up the waits that it foresees."""

    def __init__(
        self,
        store: Store,
        waits: Waits,
        limit: Rate | None,
        published: Rate | None = None,
        *,
        of_index: bool = False,
    ) -> None:
        self._store, self._waits, self._key = store, waits, _KEY + "/index" * of_index
        stored = store.get(self._key, _StoredPace) or _StoredPace()
        # If the time has been set back since, none is taken to have passed.
        self._stored = stored = stored.shifted(clock.now() - max(time.time(), stored.at))
        until = min(stored.until, clock.now() + MAX_WAIT_SECONDS)
        self._quota = QuotaTracker(Wait(until, stored.reason), QuotaWindow(stored.quota, published))
        self._is_own_limit = limit is not None
        usual = "the index's" if of_index else "the published"
        rate, whose = (limit, "your") if limit else (published, usual)
        self._limit = SlidingLimit(rate, whose, stored.sent) if rate else None
        self._turn = asyncio.Lock()
        self.seconds_held = 0.0

    def seconds_for(self, calls: int, speed: float | None) -> float | None:
        """How long so many more calls should take, at `speed` calls a second between waits."""
        now, has_quota = clock.now(), self._quota.window.rate is not None
        if not calls or not (speed or has_quota or self._limit):
            return None if calls else 0.0
        speed = speed or math.inf
        seconds = max(calls / speed, self._quota.seconds_for(calls, speed, now))
        if self._limit and (self._is_own_limit or not has_quota):
            seconds = max(seconds, self._limit.seconds_for(calls, speed, now))
        return seconds or None

    async def start(self, check: Callable[[], None]) -> Call:
        """Wait until a request may go, and count it as gone. `check` may call it off first."""
        async with self._turn:
            check()
            began = clock.now()
            while True:
                await self._wait_for_quota()
                if self._limit:
                    await self._limit.acquire(self._waits)
                # A refusal may have come while the sliding limit held the request.
                if not self._limit or self._quota.wait.until <= clock.now():
                    break
            if self._limit or self._quota.window.rate:
                self.seconds_held += clock.now() - began
            call = self._quota.send(clock.now())
            self._save()
            return call

    def finish(self, call: Call, quota: Quota | None) -> None:
        self._quota.receive(call, quota, clock.now())
        if self._quota.has_stated_quota and not self._is_own_limit:
            self._limit = None
        if quota is not None:
            self._save()

    def pause(self, wait: Wait) -> None:
        self._quota.pause(wait)
        self._save()

    async def _wait_for_quota(self) -> None:
        while True:
            self._quota.renew(clock.now())
            if (wait := self._quota.wait).until > clock.now():
                await self._waits.sleep(wait)
            elif self._quota.needs_response:
                await asyncio.sleep(_POLL_SECONDS)
            else:
                return

    def _save(self) -> None:
        wait = self._quota.wait
        if wait.until <= clock.now():
            wait = Wait()
        sent = self._limit.batches if self._limit else []
        quota, stored = self._quota.window.rate, self._stored
        if (wait.until, sent, quota) != (stored.until, stored.sent, stored.quota):
            now = clock.now()
            self._stored = _StoredPace(
                at=now, until=wait.until, reason=wait.reason, sent=sent, quota=quota
            )
            self._store.put(self._key, self._stored.shifted(time.time() - now))
