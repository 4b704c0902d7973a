"""Feeding a survey from the shelf, and fetching what the shelf lacks.

Only the head of the survey's needs is ever answered. The needs behind it are fetched meanwhile,
but only while the head itself waits for a call: a replay must send nothing.
"""

import asyncio
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from crawler.errors import Stop
from crawler.facts import Layout
from crawler.fetcher import Fetcher
from crawler.flights import spawn
from crawler.shelf import Contacts
from estimators.atlas import Need, NeedList
from walkcount._crawling.feed import Facts, Feed

_Value = TypeVar("_Value")

_POLL_SECONDS = 0.1
_SECONDS_BETWEEN_BREATHS = 0.05
# How long Ctrl-C waits for answers that are already paid for.
_GRACE_SECONDS = 2.0


class Driver:
    """`on_tick` is called often, also during waits, and `on_answer` after each answer."""

    def __init__(
        self,
        feed: Feed,
        fetcher: Fetcher,
        layout: Layout,
        interrupt: threading.Event,
        on_tick: Callable[[], None],
        on_answer: Callable[[], None],
    ) -> None:
        self.cache_hits = 0
        self._feed, self._fetcher, self._layout = feed, fetcher, layout
        self._interrupt, self._on_tick, self._on_answer = interrupt, on_tick, on_answer
        self._tasks: dict[Need | None, asyncio.Task[Any]] = {}
        self._next_breath = 0.0

    async def run(self, start: str, *, offline: bool, last_answer: int | None) -> str:
        """Walk until the survey stops or `last_answer` is given. Any other end raises Stop."""
        feed, survey = self._feed, self._feed.survey
        self._tasks[None] = spawn(self._fetcher.start(start))
        feed.begin(await self._wait_for(self._tasks[None]))
        while survey.stopped is None:
            if feed.answers == last_answer:
                return "budget"
            need = survey.pending[0]
            facts = None if need in self._tasks else feed.stored(need)
            if facts is not None:
                self.cache_hits += not feed.is_free(need)
                await self._breathe()
            elif offline:
                return "offline"
            else:
                facts = await self._fetch(need)
            feed.hand_over(facts)
            self._on_answer()
        return survey.stopped

    async def land(self, *, hurry: bool) -> None:
        """Send nothing more, but let the requests in flight finish and be stored."""
        for task in self._tasks.values():
            task.cancel()
        flights = self._fetcher.flights.ground()
        deadline = None
        try:
            while flights:
                if deadline is None and (hurry or self._interrupt.is_set()):
                    deadline = time.monotonic() + _GRACE_SECONDS
                if deadline is not None and time.monotonic() > deadline:
                    break
                _, flights = await asyncio.wait(flights, timeout=_POLL_SECONDS)
        finally:
            for flight in flights:
                flight.cancel()
            await asyncio.gather(*flights, *self._tasks.values(), return_exceptions=True)

    async def _fetch(self, head: Need) -> Facts:
        self._launch()
        found: Contacts | None = await self._wait_for(self._tasks[head])
        del self._tasks[head]
        facts = found or self._feed.stored(head)
        assert facts is not None
        return facts

    def _launch(self) -> None:
        """Start on the head, and on each later need whose calls the earlier ones can spare."""
        meter, pending = self._fetcher.meter, self._feed.survey.pending
        for need in [need for need in self._tasks if need not in pending]:
            self._tasks.pop(need).cancel()
        left = meter.left
        for place, need in enumerate(pending[: meter.concurrency]):
            if self._feed.is_free(need):
                continue
            left -= self._least_price(need)
            if place and left < 0:
                break
            if need not in self._tasks:
                self._tasks[need] = spawn(self._work_on(need))

    def _least_price(self, need: Need) -> int:
        if isinstance(need, NeedList):
            return len(self._layout.lists)
        return -(-len(need.nodes) // self._layout.profile_batch)

    async def _work_on(self, need: Need) -> Contacts | None:
        if isinstance(need, NeedList):
            return await self._fetcher.contacts(self._feed.ids[need.node])
        await self._fetcher.profiles(self._feed.lacking(need), self._feed.names)
        return None

    async def _wait_for(self, task: asyncio.Task[_Value]) -> _Value:
        self._tick()
        while not task.done():
            await asyncio.wait([task], timeout=_POLL_SECONDS)
            if not task.done():
                self._tick()
        return task.result()

    async def _breathe(self) -> None:
        """Let the rest of the event loop run now and then during a long replay."""
        self._tick()
        if time.monotonic() >= self._next_breath:
            await asyncio.sleep(0)
            self._next_breath = time.monotonic() + _SECONDS_BETWEEN_BREATHS

    def _tick(self) -> None:
        self._on_tick()
        if self._interrupt.is_set():
            raise Stop("interrupted")
