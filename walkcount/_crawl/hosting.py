"""Running a crawl on a thread of its own, so that its sums never hold up the caller's event loop.

Requests, the limiter and the caller's functions stay on the caller's loop, where they were made.
"""

import asyncio
import inspect
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from walkcount._base.errors import UsageError
from walkcount._crawler.pacing.caller import Work, running_future, until_ended
from walkcount._options.parsing import Options

_Value = TypeVar("_Value")
_Callback = Callable[[Any], object]
_CALLBACKS = ("on_progress", "on_step")


def has_async_callback(options: Options) -> bool:
    callbacks = (options[name] for name in _CALLBACKS if name in options)
    return any(inspect.iscoroutinefunction(f) for one in callbacks for f in (one, one.__call__))


def refuse_awaitables(options: Options) -> None:
    """For a crawl with no second loop, on which an awaitable could be awaited."""

    def call(name: str, callback: _Callback, value: object) -> None:
        if inspect.iscoroutine(result := callback(value)):
            result.close()
            raise UsageError(f"{name}= returned a coroutine; define it with `async def`")

    options |= {name: partial(call, name, options[name]) for name in _CALLBACKS if name in options}


class Host:
    """The caller's running loop."""

    def __init__(self, options: Options) -> None:
        """The callbacks among `options` are replaced by ones that the crawl's thread can call."""
        self.loop = asyncio.get_running_loop()
        self._callback = Future[None]()
        options |= {n: partial(self._call, options[n]) for n in _CALLBACKS if n in options}

    async def run(self, work: Work[_Value]) -> _Value:
        runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
        loop, ended = runner.get_loop(), running_future()
        task = loop.create_task(work())

        def serve() -> None:
            # An interrupt that a callback raises is the task's to pass on.
            with suppress(KeyboardInterrupt, SystemExit), runner:
                loop.run_until_complete(asyncio.wait([task]))
            ended.set_result(task)

        def cancel() -> None:
            with suppress(RuntimeError):  # The loop has just closed.
                loop.call_soon_threadsafe(task.cancel)
            self._callback.cancel()

        threading.Thread(target=serve, name="walkcount", daemon=True).start()
        await until_ended(ended, cancel)
        return task.result()

    def _call(self, callback: _Callback, value: object) -> None:
        async def call() -> None:
            if inspect.isawaitable(result := callback(value)):
                await result

        self._callback = asyncio.run_coroutine_threadsafe(call(), self.loop)
        try:
            self._callback.result()
        except CancelledError:
            raise asyncio.CancelledError from None
