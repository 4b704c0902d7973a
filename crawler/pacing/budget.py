"""The one gate that every call passes: the budget, the pace and the ledger.

A call is written to the ledger before it is sent. Its kind is written with the next call, so a
kill can leave an answered call counted as failed, and never leaves one uncounted. The caller's own
limiter comes last, so that nothing delays a request which it has let through.
"""

import asyncio
import math
from collections.abc import AsyncIterator, Iterable, Iterator
from contextlib import asynccontextmanager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

from pydantic import BaseModel

from walkcount._base.units import Rate

from ..errors import Interrupted, OutOfBudget
from ..http.quota import Quota
from ..storage.records import Tally
from ..storage.store import Store
from .caller import Caller, Work
from .pacer import Pacer, Waits

_Value = TypeVar("_Value")
Kind = Literal["lists", "profiles", "tie_checks", "index", "other"]


class Ledger(BaseModel):
    """One run's calls, and those of them that were answered, by what they asked for."""

    total: Tally = 0
    lists: Tally = 0
    profiles: Tally = 0
    tie_checks: Tally = 0
    index: Tally = 0
    other: Tally = 0

    @classmethod
    def of(cls, store: Store, run: int) -> "Ledger":
        return store.get(f"ledger/{run}", cls) or cls()


@dataclass(frozen=True)
class Pace:
    """The user's limit, the service's published one, and how many calls may overlap.

    Where a service can join requests, one call carries a `batch` of them.
    """

    limit: Rate | None = None
    published: Rate | None = None
    concurrency: int = 1
    batch: int = 1
    caller: Caller = field(default_factory=Caller)


@dataclass
class PaidCall:
    """A call in the ledger. Its sender notes the `quota` that the response stated."""

    caller: Caller
    is_sent: bool = False
    quota: Quota | None = None

    async def make(self, send: Work[_Value]) -> _Value:
        async def limited() -> _Value:
            async with self.caller.limiter:
                self.is_sent = True
                return await send()

        return await self.caller.run(limited)


@dataclass
class Meter:
    calls: int = 0


_METER: ContextVar[Meter | None] = ContextVar("meter", default=None)


class Lane(NamedTuple):
    """The queue of the calls to one origin."""

    pacer: Pacer
    slots: asyncio.Semaphore


class CallBudget:
    """Lets calls through while the budget lasts. `sending` holds the tasks with one in flight.

    `unanswered` counts the calls since the last answer.
    """

    def __init__(self, store: Store, run: int, budget: int | None, pace: Pace) -> None:
        self.ledger = Ledger.of(store, run)
        self.waits = Waits()
        self.pacer = Pacer(store, self.waits, pace.limit, pace.published)
        self.concurrency, self.batch = pace.concurrency, pace.batch
        self._senders: dict[asyncio.Task[Any] | None, asyncio.Task[Any] | None] = {}
        self.sending: dict[asyncio.Task[Any] | None, PaidCall] = {}
        self.caller, self.unanswered = pace.caller, 0
        self._store, self._key = store, f"ledger/{run}"
        self._ceiling = math.inf if budget is None else budget
        self.lane = Lane(self.pacer, asyncio.Semaphore(pace.concurrency))
        self._is_closed = False

    @property
    def width(self) -> int:
        """How many requests can be under way at one time."""
        return self.concurrency * self.batch

    @property
    def left(self) -> float:
        return self._ceiling - self.ledger.total

    def check(self) -> None:
        """Stop a caller that could never be let through, before it waits in vain."""
        if self._is_closed:
            raise Interrupted
        if self.left <= 0:
            raise OutOfBudget

    def index_lane(self, pace: Pace) -> Lane:
        """For an index on another origin, whose limits are not the service's."""
        pacer = Pacer(self._store, self.waits, pace.limit, pace.published, of_index=True)
        return Lane(pacer, asyncio.Semaphore(pace.concurrency))

    @asynccontextmanager
    async def call(self, lane: Lane | None = None) -> AsyncIterator[PaidCall]:
        """Wait for a turn and pay for one call, which the caller makes inside the block."""
        pacer, slots = lane or self.lane
        async with slots:
            call = await pacer.start(self.check)
            paid, task = PaidCall(self.caller), asyncio.current_task()
            try:
                self.check()
                self._enter(1)
                self.sending[task] = paid
                yield paid
            finally:
                pacer.finish(call, paid.quota)
                if self.sending.pop(task, None) and not paid.is_sent:
                    self._enter(-1)

    @contextmanager
    def sending_for(self, tasks: Iterable[asyncio.Task[Any] | None]) -> Iterator[None]:
        """Within the block, the current task's call carries these tasks' requests."""
        self._senders = dict.fromkeys(tasks, asyncio.current_task())
        try:
            yield
        finally:
            self._senders = {}

    def is_paid_for(self, task: asyncio.Task[Any]) -> bool:
        paid = self.sending.get(self._senders.get(task, task))
        return paid is not None and paid.is_sent

    @contextmanager
    def metered(self) -> Iterator[Meter]:
        """Count the calls of this task and of those that it starts, while others go on too."""
        earlier = _METER.set(meter := Meter())
        try:
            yield meter
        finally:
            _METER.reset(earlier)

    def answered(self, kind: Kind) -> None:
        setattr(self.ledger, kind, getattr(self.ledger, kind) + 1)
        self.unanswered = 0

    def close(self) -> None:
        self._is_closed = True

    def save(self) -> None:
        self._store.put(self._key, self.ledger)

    def _enter(self, calls: int) -> None:
        entered = self.ledger.model_copy(update={"total": self.ledger.total + calls})
        self._store.put(self._key, entered)
        self.ledger = entered
        self.unanswered += calls
        if meter := _METER.get():
            meter.calls += calls
