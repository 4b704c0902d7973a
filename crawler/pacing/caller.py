"""What the program that asks for a crawl lends it: a client, a limiter and an event loop."""

import asyncio
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from contextlib import AbstractAsyncContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, TypeVar

import httpx

_Value = TypeVar("_Value")
Work = Callable[[], Coroutine[Any, Any, _Value]]


@dataclass(frozen=True)
class Caller:
    """With a `loop`, the crawl has its own thread, and uses the caller's objects only there."""

    client: httpx.AsyncClient | None = None
    limiter: AbstractAsyncContextManager[Any] = field(default_factory=nullcontext)
    loop: asyncio.AbstractEventLoop | None = None

    async def run(self, work: Work[_Value]) -> _Value:
        if (loop := self.loop) is None:
            return await work()
        ended, tasks = running_future(), list[asyncio.Task[_Value]]()

        def begin() -> None:
            tasks.append(loop.create_task(work()))
            tasks[0].add_done_callback(ended.set_result)

        loop.call_soon_threadsafe(begin)
        await until_ended(ended, lambda: loop.call_soon_threadsafe(lambda: tasks[0].cancel()))
        return tasks[0].result()


def running_future() -> Future[Any]:
    """One that cannot be cancelled, so that only the other thread ends it."""
    future = Future[Any]()
    future.set_running_or_notify_cancel()
    return future


async def until_ended(ended: Future[Any], cancel: Callable[[], object]) -> None:
    """Wait for a task on another thread. If cancelled, `cancel` it and wait for it to clean up."""
    try:
        await asyncio.wrap_future(ended)
    except asyncio.CancelledError:
        cancel()
        task = await asyncio.wrap_future(ended)
        _ = task.cancelled() or task.exception()  # Or asyncio would log it as never retrieved.
        raise
