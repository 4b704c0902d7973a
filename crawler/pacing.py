"""When the next request may go. One pacer serves all of a crawl's requests.

The latest of four moments decides:
- the user's limit or, until the service states one of its own, its published limit;
- the end of a pause that the service asked for;
- the reset, once the calls that the headers said remain are used up;
- for a window of a few seconds, our own record of what we sent. A reset rounded to whole seconds
  would waste much of such a window.
"""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from asyncio_throttle.throttler import Throttler
from pydantic import BaseModel

from crawler.limits import MAX_WAIT_SECONDS
from crawler.quota import Quota
from crawler.rates import Rate
from crawler.store import Store
from crawler.waits import Wait, Waits

_KEY = "pace"
_SHORT_WINDOW = 10.0
# Requests do not all take equally long to arrive.
_MARGIN = 1.015
_MOST_LATENESS = 0.25
_DOUBT_SECONDS = 60.0
_BATCHES_PER_PERIOD = 20
_POLL_SECONDS = 0.005
_USED_UP = "the service's quota is used up"


class _Memory(BaseModel):
    """What outlives the process: a wait, and (time of the latest, count) for batches of calls."""

    until: float = 0.0
    reason: str = ""
    sent: list[tuple[float, int]] = []


@dataclass(eq=False)
class Call:
    """One request. `arrived` is our best guess of when the service counted it."""

    sent: float
    arrived: float


class _Window(Throttler):
    """asyncio-throttle's sliding window, which can also tell its wait and take up a past."""

    def __init__(self, rate: Rate, whose: str, past: list[tuple[float, int]]) -> None:
        super().__init__(rate.calls, rate.seconds * _MARGIN)
        self._reason = f"keeping to {whose} limit of {rate}"
        now = time.time()
        self.batches = [(min(moment, now), count) for moment, count in past]
        for moment, count in self.batches:
            self._task_logs.extend([time.monotonic() - (now - moment)] * count)

    def next_free(self) -> Wait:
        self.flush()  # type: ignore[no-untyped-call]
        if len(self._task_logs) < self.rate_limit:
            return Wait()
        left = self._task_logs[-self.rate_limit] + self.period - time.monotonic()
        return Wait(time.time() + left, self._reason)

    async def acquire(self) -> None:
        await super().acquire()  # type: ignore[no-untyped-call]
        now, span = time.time(), self.period / _BATCHES_PER_PERIOD
        batches = [batch for batch in self.batches if batch[0] > now - self.period]
        count = batches.pop()[1] if batches and batches[-1][0] // span == now // span else 0
        self.batches = [*batches, (now, count + 1)]


class Pacer:
    def __init__(
        self, store: Store, waits: Waits, limit: Rate | None, published: Rate | None = None
    ) -> None:
        self._store, self._waits = store, waits
        self._memory = store.get(_KEY, _Memory) or _Memory()
        self._pause = Wait(
            min(self._memory.until, time.time() + MAX_WAIT_SECONDS), self._memory.reason
        )
        self._is_own_limit = limit is not None
        rate, whose = (limit, "your") if limit else (published, "the published")
        self._window = _Window(rate, whose, self._memory.sent) if rate else None
        self._turn = asyncio.Lock()
        self._in_flight = 0
        self._recent: deque[Call] = deque()
        self._fastest = float("inf")
        self._newest_heard = 0.0
        # Nothing is known after a restart, so one request goes alone to find out.
        self._remaining: int | None = 1
        self._limit, self._reset = 1, 0.0
        self._short: Rate | None = None
        self._doubt_until = 0.0

    async def start(self, check: Callable[[], None]) -> Call:
        """Wait until a request may go, and count it as gone. `check` may call it off first."""
        async with self._turn:
            check()
            while (wait := self._next_free()).until > time.time() or self._awaits_news():
                await (self._waits.sleep(wait) if wait.until > time.time() else _nap())
            if self._window:
                await self._window.acquire()
            call = self._count()
            self._remember()
            return call

    def finish(self, call: Call, quota: Quota | None) -> None:
        """Learn from a request's response, or note that it had none."""
        self._in_flight -= 1
        if quota is None:
            return
        taken = time.time() - call.sent
        self._fastest = min(self._fastest, taken)
        if self._short:
            call.arrived += min(taken - self._fastest, _MOST_LATENESS * self._short.seconds)
        if call.sent >= self._newest_heard:
            self._newest_heard = call.sent
            self._learn(call, quota)
            self._remember()

    def pause(self, wait: Wait) -> None:
        """Hold every request. A refusal shows that our own record is not the whole story."""
        self._pause = max(self._pause, wait)
        self._doubt_until = wait.until + _DOUBT_SECONDS
        self._remember()

    def _next_free(self) -> Wait:
        return max(self._service_wait(), self._window.next_free() if self._window else Wait())

    def _service_wait(self) -> Wait:
        waits = [self._pause]
        if self._remaining is not None and self._remaining <= 0:
            waits.append(Wait(self._reset, _USED_UP))
        if self._short and len(self._recent) >= self._short.calls:
            free = self._recent[-self._short.calls].arrived + self._short.seconds * _MARGIN
            waits.append(Wait(free, f"keeping to the service's limit of {self._short}"))
        return max(waits)

    def _awaits_news(self) -> bool:
        """Whether the calls known to remain are all on their way, with no reset in sight."""
        if self._remaining is None:
            return False
        if 0 < self._reset <= time.time():
            self._remaining, self._reset = self._limit - self._in_flight, 0.0
        return self._remaining <= 0 and self._in_flight > 0

    def _count(self) -> Call:
        now = time.time()
        self._in_flight += 1
        if self._remaining is not None:
            self._remaining -= 1
        self._recent.append(call := Call(now, now))
        while self._recent[0].sent < now - 2 * _SHORT_WINDOW:
            self._recent.popleft()
        return call

    def _learn(self, call: Call, quota: Quota) -> None:
        if quota.remaining is None:
            # An error page often lacks the headers; that does not lift a limit stated before.
            if not self._reset:
                self._remaining = None
            return
        if not self._is_own_limit and quota.reset is not None:
            self._window = None
        self._limit = quota.limit or 1
        self._remaining = quota.remaining - self._in_flight
        self._reset = 0.0 if quota.reset is None else time.time() + quota.reset
        self._short = None
        if quota.limit and quota.window and quota.window <= _SHORT_WINDOW:
            self._short = Rate(quota.limit, quota.window)
            if self._accounts_for(quota.limit - quota.remaining, call.sent - quota.window):
                self._remaining, self._reset = None, 0.0

    def _accounts_for(self, used: int, since: float) -> bool:
        """Whether our own requests explain all that the service has counted in its window."""
        if time.time() < self._doubt_until or used > len(self._recent):
            return False
        return used <= 0 or self._recent[-used].arrived >= since - _MOST_LATENESS

    def _remember(self) -> None:
        wait = self._service_wait()
        if wait.until <= time.time():
            wait = Wait()
        sent = self._window.batches if self._window else []
        if (wait.until, sent) != (self._memory.until, self._memory.sent):
            self._memory = _Memory(until=wait.until, reason=wait.reason, sent=sent)
            self._store.put(_KEY, self._memory)


async def _nap() -> None:
    await asyncio.sleep(_POLL_SECONDS)
