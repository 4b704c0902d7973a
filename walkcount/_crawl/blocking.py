"""Running a crawl to its end from ordinary code, so that Ctrl-C still gives a result."""

import asyncio
import signal
import threading
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

_Value = TypeVar("_Value")
_Work = Callable[[], Coroutine[Any, Any, _Value]]

_POLL_SECONDS = 0.1


def run_blocking(work: _Work[_Value], interrupt: threading.Event) -> _Value:
    """Run `work`. The first Ctrl-C sets `interrupt`, and a second one raises."""
    if _has_running_loop():
        return _beside_the_loop(work, interrupt)
    with _interrupt_sets(interrupt):
        return asyncio.run(work())


def _has_running_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def _beside_the_loop(work: _Work[_Value], interrupt: threading.Event) -> _Value:
    """A notebook's thread already has a loop, so the crawl gets a thread of its own."""
    pool = ThreadPoolExecutor(1, thread_name_prefix="walkcount")
    future = pool.submit(lambda: asyncio.run(work()))
    try:
        while not future.done():
            try:
                wait([future], timeout=_POLL_SECONDS)
            except KeyboardInterrupt:
                if interrupt.is_set():
                    raise
                interrupt.set()
        return future.result()
    finally:
        interrupt.set()
        pool.shutdown(wait=False)


@contextmanager
def _interrupt_sets(interrupt: threading.Event) -> Iterator[None]:
    def handle(*_: object) -> None:
        if interrupt.is_set():
            raise KeyboardInterrupt
        interrupt.set()

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
