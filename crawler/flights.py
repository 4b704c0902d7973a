"""Requests under way. What two callers want at once is fetched once."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from typing import Any, TypeVar

from crawler.meter import Meter

_Value = TypeVar("_Value")


def spawn(work: Coroutine[Any, Any, _Value]) -> asyncio.Task[_Value]:
    """A task whose failure matters only to whoever awaits it."""
    task = asyncio.create_task(work)
    task.add_done_callback(lambda done: done.cancelled() or done.exception())
    return task


class Flights:
    """A flight fetches and stores some keys. It outlives a caller that loses interest."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._by_key: dict[str, asyncio.Task[None]] = {}

    def under_way(self, key: str) -> asyncio.Task[None] | None:
        flight = self._by_key.get(key)
        return None if flight is None or flight.done() else flight

    async def join(
        self, keys: Sequence[str], fetch: Callable[[], Coroutine[Any, Any, None]]
    ) -> None:
        """Wait for the flight that has the first key, or for a new one that takes them all."""
        flight = self.under_way(keys[0])
        if flight is None:
            flight = spawn(fetch())
            self._by_key.update(dict.fromkeys(keys, flight))
            flight.add_done_callback(lambda done: self._forget(keys, done))
        await asyncio.shield(flight)

    def ground(self) -> set[asyncio.Task[None]]:
        """Send nothing more, and give the flights that are left, with a request already paid."""
        self._meter.close()
        flights = set(self._by_key.values())
        for flight in flights:
            if flight not in self._meter.sending:
                flight.cancel()
        return flights

    def _forget(self, keys: Sequence[str], flight: asyncio.Task[None]) -> None:
        for key in keys:
            if self._by_key.get(key) is flight:
                del self._by_key[key]
