"""Sending the requests that wait at one time as one, where a service can join them.

Callers ask as they would a `Client`, so nothing above knows what went with what. The first in the
queue sends for the others. A batch that fails is tried once, and then in smaller ones, so only a
request that fails by itself is retried or given up.
"""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar, cast

from ..errors import ServiceWide, Stop, Unavailable
from ..http.messages import Refusal, Reply, Request
from ..pacing.budget import CallBudget, Kind
from ..services.base import Service
from .client import Client
from .transport import Failure

_Value = TypeVar("_Value")
# An answer takes a few turns of the event loop to lead to the next request.
_QUIET_TURNS = 30
_SUCCESSES_TO_FORGET = 500


class BatchSize:
    """It halves at a failure and grows by one at a success, but not to a size that failed twice."""

    def __init__(self, most: int) -> None:
        self.size = self._ceiling = self._most = most
        self._failed: set[int] = set()
        self._successes = 0

    def failed(self, size: int) -> None:
        if size in self._failed:
            self._ceiling = min(self._ceiling, size - 1)
        self._failed.add(size)
        self.size, self._successes = max(1, size // 2), 0

    def succeeded(self, size: int) -> None:
        self._failed = {one for one in self._failed if one > size}
        self._successes += 1
        if not self._successes % _SUCCESSES_TO_FORGET:
            self._ceiling = min(self._most, self._ceiling + 1)
        self.size = min(self._ceiling, max(self.size, size + 1))


@dataclass(eq=False)
class _Waiting:
    request: Request
    kind: Kind
    read: Callable[[Reply | None], Any]
    task: asyncio.Task[Any] | None = field(default_factory=asyncio.current_task)
    outcome: asyncio.Future[Any] = field(default_factory=asyncio.Future)
    goes_alone: bool = False


class BatchingClient:
    def __init__(self, client: Client, service: Service, budget: CallBudget) -> None:
        self._client, self._service, self._budget = client, service, budget
        self._size, self._turn = BatchSize(service.requests_a_call), asyncio.Lock()
        self._queue: list[_Waiting] = []
        self.summary = client.summary

    async def ask(
        self,
        request: Request,
        kind: Kind,
        read: Callable[[Reply], _Value],
        patience: float,
        *,
        is_later: bool = False,
        is_guess: bool = False,
    ) -> _Value | Refusal:
        def read_part(part: Reply | None) -> _Value | Refusal:
            if part is None:
                raise Failure(f"{self._service.root} left a part of its reply out")
            return self._client.interpret(part, read, is_later=is_later, is_guess=is_guess)

        own = _Waiting(request, kind, read_part)
        if not patience:
            # A control must not wait behind the request whose failure it is to explain.
            return cast(_Value | Refusal, await self._send_alone(own, patience))
        self._queue.append(own)
        try:
            async with self._turn:
                while not own.outcome.done():
                    if len(batch := await self._gather(own)) == 1:
                        own.outcome.set_result(await self._send_alone(own, patience))
                    else:
                        await self._send(batch)
        finally:
            self._queue.remove(own)
        return cast(_Value | Refusal, own.outcome.result())

    async def _gather(self, first: _Waiting) -> list[_Waiting]:
        """Wait for a full batch, or until nothing more will be asked without an answer."""
        batch, quiet = [first], 0
        while not first.goes_alone and len(batch) < self._size.size and quiet < _QUIET_TURNS:
            await asyncio.sleep(0)
            others = (
                w for w in self._queue if not (w.outcome.done() or w.goes_alone or w is first)
            )
            before, batch = len(batch), [first, *others][: self._size.size]
            quiet = 0 if len(batch) > before else quiet + 1
        return batch

    async def _send_alone(self, one: _Waiting, patience: float) -> Any:
        def read(reply: Reply) -> Any:
            return one.read(self._service.parts(reply, 1)[0])

        found = await self._client.ask(
            self._service.joined([one.request]), one.kind, read, patience
        )
        self._size.succeeded(1)
        return found

    async def _send(self, batch: list[_Waiting]) -> None:
        request = self._service.joined([one.request for one in batch])
        kind: Kind = "lists" if any(one.kind == "lists" for one in batch) else batch[0].kind
        read = partial(self._service.parts, count=len(batch))
        try:
            with self._budget.sending_for(one.task for one in batch):
                parts = await self._client.ask(request, kind, read, 0)
        except Unavailable as error:
            if isinstance(error, ServiceWide):
                raise
            parts = []
        if isinstance(parts, Refusal) or not any(parts):
            self._size.failed(len(batch))
            return
        (self._size.succeeded if all(parts) else self._size.failed)(len(batch))
        for one, part in zip(batch, parts, strict=True):
            try:
                if part:
                    one.outcome.set_result(one.read(part))
            except (Failure, Stop):
                one.goes_alone = True
