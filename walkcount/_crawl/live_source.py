"""Answers from the cache, and from the service where the cache lacks them.

Only the head of the runner's needs is ever answered. The needs behind it are fetched meanwhile,
but only while the head itself waits for a call: a replay must send nothing.
"""

import asyncio
import threading
import time
from collections.abc import Callable, Coroutine
from typing import Any, NamedTuple, TypeVar

from walkcount._crawl.spot_checks import SpotChecker
from walkcount._crawler.errors import (
    CapReached,
    Interrupted,
    OutOfBudget,
    OutOfTime,
    ServiceWide,
    Stop,
    Unauthorized,
    Unavailable,
)
from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.fetching.in_flight import spawn
from walkcount._crawler.storage.cache_reader import NeighbourList
from walkcount._estimators.answers.needs import Answer, Need
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._run.stopping import StopReason
from walkcount._stored.answers.lookups import Records
from walkcount._stored.answers.mapper import AnswerMapper

_Value = TypeVar("_Value")

_POLL_SECONDS = 0.1
_SECONDS_BETWEEN_YIELDS = 0.05
# How long Ctrl-C waits for answers that are already paid for.
_GRACE_SECONDS = 2.0
# While the head reads a long list, this many short needs can keep each other connection busy.
_QUEUED_FOR_A_CONNECTION = 8


class Problem(NamedTuple):
    """Why the service ended a run, and a `hint` beyond running it again."""

    cause: str
    hint: str = ""

    def worded(self, again: str) -> str:
        return f"{self.cause}. {again} to carry on{self.hint}"


class Halt(NamedTuple):
    """What ends a command from outside: the user, or `ends_at` on the monotonic clock."""

    interrupt: threading.Event
    ends_at: float

    def check(self) -> None:
        if self.interrupt.is_set():
            raise Interrupted
        if time.monotonic() >= self.ends_at:
            raise OutOfTime


class LiveSource:
    """Answers a crawl. `on_tick` is called often, also during waits.

    If the service ends the run, `problem` says what went wrong and how to resume.
    """

    def __init__(
        self,
        mapper: AnswerMapper,
        fetcher: Fetcher,
        halt: Halt,
        on_tick: Callable[[], None],
        checker: SpotChecker | None,
        *,
        offline: bool,
    ) -> None:
        self.cache_hits, self._checker = 0, checker
        self.problem: Problem | None = None
        self._mapper, self._fetcher, self._offline = mapper, fetcher, offline
        self._lookups = mapper.lookups
        self._halt, self._on_tick = halt, on_tick
        self._tasks: dict[Need | None, asyncio.Task[Any]] = {}
        self._next_yield = 0.0

    async def answer(self, runner: WalkRunner) -> Answer | StopReason:
        try:
            if self._mapper.spec.starts and not self._mapper.ids:
                self._tasks[None] = spawn(self._begin())
                await self._wait_for(self._tasks[None])
            return self._mapper.answer(runner.next_need, await self._records(runner))
        except Stop as stop:
            return self._reason(stop)

    async def finish(self, work: Callable[[], Coroutine[Any, Any, None]]) -> StopReason | None:
        """Make calls that answer no need, and give the reason if they were cut short."""
        return StopReason.OFFLINE if self._offline else await self.prepare(work)

    async def prepare(self, work: Callable[[], Coroutine[Any, Any, None]]) -> StopReason | None:
        """The same for work that may need no call, and so is tried offline too."""
        try:
            self._tasks[None] = spawn(work())
            await self._wait_for(self._tasks[None])
        except Stop as stop:
            return self._reason(stop)
        return None

    async def _begin(self) -> None:
        for name in self._mapper.starts.names:
            await self._fetcher.start(name)
        self._mapper.begin()

    def _reason(self, stop: Stop) -> StopReason:
        if isinstance(stop, OutOfBudget):
            return StopReason.OFFLINE if self._offline else StopReason.BUDGET
        if isinstance(stop, Interrupted):
            return StopReason.INTERRUPTED
        if isinstance(stop, OutOfTime):
            return StopReason.TIME
        if isinstance(stop, Unauthorized):
            self.problem = Problem(str(stop), stop.remedy)
            return StopReason.UNAUTHORIZED
        advice = ""
        if isinstance(stop, CapReached):
            advice = " once the quota has been renewed; --patience 25h waits for a daily one"
        elif isinstance(stop, Unavailable) and stop.is_outage and not isinstance(stop, ServiceWide):
            advice = "; --patience 6h waits out a long outage"
        self.problem = Problem(str(stop), advice)
        return StopReason.UNAVAILABLE

    async def drain(self, *, hurry: bool) -> None:
        """Send nothing more, but let the requests in flight finish and be stored."""
        for task in self._tasks.values():
            task.cancel()
        sent = self._fetcher.in_flight.cancel_unsent()
        deadline = None
        try:
            while sent:
                if deadline is None and (hurry or self._halt.interrupt.is_set()):
                    deadline = time.monotonic() + _GRACE_SECONDS
                if deadline is not None and time.monotonic() > deadline:
                    break
                _, sent = await asyncio.wait(sent, timeout=_POLL_SECONDS)
        finally:
            for task in sent:
                task.cancel()
            await asyncio.gather(*sent, *self._tasks.values(), return_exceptions=True)

    async def _records(self, runner: WalkRunner) -> Records:
        head = runner.next_need
        if head not in self._tasks and (records := self._lookups.stored(head)) is not None:
            self.cache_hits += not self._lookups.is_free(head)
            await self._yield_to_loop()
            return records
        if self._offline:
            raise OutOfBudget
        if self._checker and self._checker.is_due:
            self._tasks[None] = spawn(self._checker.check())
            await self._wait_for(self._tasks[None])
        self._launch(runner.pending)
        found: NeighbourList | None = await self._wait_for(self._tasks[head])
        del self._tasks[head]
        records = found or self._lookups.stored(head)
        assert records is not None
        return records

    def _launch(self, pending: list[Need]) -> None:
        """Start on the head, and on each later need whose calls the earlier ones can spare."""
        for need in self._tasks.keys() - pending:
            self._tasks.pop(need).cancel()
        budget = self._fetcher.budget
        left = budget.left * budget.batch
        for place, need in enumerate(pending[: 1 + _QUEUED_FOR_A_CONNECTION * (budget.width - 1)]):
            if self._lookups.is_free(need):
                continue
            left -= need.price(self._mapper.runner.fetched)
            if place and left < 0:
                break
            if need not in self._tasks:
                self._tasks[need] = spawn(self._lookups.fetch(need, self._fetcher))

    async def _wait_for(self, task: asyncio.Task[_Value]) -> _Value:
        self._tick()
        while not task.done():
            await asyncio.wait([task], timeout=_POLL_SECONDS)
            if task.done():
                self._on_tick()
            else:
                self._tick()
        return task.result()

    async def _yield_to_loop(self) -> None:
        """Let the rest of the event loop run now and then during a long replay."""
        self._tick()
        if time.monotonic() >= self._next_yield:
            await asyncio.sleep(0)
            self._next_yield = time.monotonic() + _SECONDS_BETWEEN_YIELDS

    def _tick(self) -> None:
        self._on_tick()
        self._halt.check()
