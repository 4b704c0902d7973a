"""Requests under way. What two callers want at once is fetched once."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from typing import Any, TypeVar

from ..pacing.budget import CallBudget

_Value = TypeVar("_Value")


def spawn(work: Coroutine[Any, Any, _Value]) -> asyncio.Task[_Value]:
    """A task whose failure matters only to whoever awaits it."""
    task = asyncio.create_task(work)
    task.add_done_callback(lambda done: done.cancelled() or done.exception())
    return task


class InFlightRequests:
    """The tasks that are fetching and storing keys. Each outlives a caller that loses interest."""

    def __init__(self, budget: CallBudget) -> None:
        self._budget = budget
        self._by_key: dict[str, asyncio.Task[None]] = {}

    def under_way(self, key: str) -> asyncio.Task[None] | None:
        task = self._by_key.get(key)
        return None if task is None or task.done() else task

    async def join(
        self, keys: Sequence[str], fetch: Callable[[], Coroutine[Any, Any, None]]
    ) -> None:
        """Wait for the task that has the first key, or for a new one that takes them all."""
        task = self.under_way(keys[0])
        if task is None:
            task = spawn(fetch())
            self._by_key.update(dict.fromkeys(keys, task))
            task.add_done_callback(lambda done: self._forget(keys, done))
        await asyncio.shield(task)

    def cancel_unsent(self) -> set[asyncio.Task[None]]:
        """Send nothing more. Give the tasks that are left, whose requests are already paid for."""
        self._budget.close()
        tasks = set(self._by_key.values())
        for task in tasks:
            if not self._budget.is_paid_for(task):
                task.cancel()
        return tasks

    def _forget(self, keys: Sequence[str], task: asyncio.Task[None]) -> None:
        for key in keys:
            if self._by_key.get(key) is task:
                del self._by_key[key]
