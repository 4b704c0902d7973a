"""Sleeping where a watcher can see why."""

import asyncio
import time
from typing import NamedTuple

# A suspended laptop stops the event loop's clock, so a long wait looks at the wall clock often.
_LONGEST_NAP = 5.0


class Wait(NamedTuple):
    """A moment, in seconds since 1970, and the reason to wait for it."""

    until: float = 0.0
    reason: str = ""


class Waits:
    """The waits in progress."""

    def __init__(self) -> None:
        self._current: list[Wait] = []

    @property
    def longest(self) -> Wait | None:
        return max(self._current, default=None)

    async def sleep(self, wait: Wait) -> None:
        self._current.append(wait)
        try:
            while (left := wait.until - time.time()) > 0:
                await asyncio.sleep(min(left, _LONGEST_NAP))
        finally:
            self._current.remove(wait)
