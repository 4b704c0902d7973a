"""Telling a watcher how a crawl is going, without slowing it."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from crawler.meter import Meter
from walkcount._crawling.feed import Feed, calls_of
from walkcount._progress import Progress
from walkcount._result import Result

_SECONDS_BETWEEN_REPORTS = 0.25
# A reading costs more as a run grows, so the pause after one is a multiple of what it took.
_REST_PER_READING = 20
_RATE_SAMPLES = 120


class Watch:
    def __init__(
        self, on_progress: Callable[[Progress], None], feed: Feed, meter: Meter, budget: int | None
    ) -> None:
        self._on_progress, self._feed, self._meter, self._budget = on_progress, feed, meter, budget
        self._next_report = self._next_reading = 0.0
        self._result: Result | None = None
        self._goal: int | None = None
        self._samples: deque[tuple[float, int]] = deque(maxlen=_RATE_SAMPLES)

    def report(self, cache_hits: int) -> None:
        now = time.monotonic()
        if now < self._next_report:
            return
        self._next_report = now + _SECONDS_BETWEEN_REPORTS
        calls = calls_of(self._meter.ledger, len(self._meter.sending))
        if self._result is None or now >= self._next_reading:
            self._result = self._feed.result("running", calls)
            self._goal = self._forecast(calls.total)
            self._next_reading = now + _REST_PER_READING * (time.monotonic() - now)
        rate = self._rate(now, calls.total)
        to_go = None if self._goal is None else max(0, self._goal - calls.total)
        wait = self._meter.waits.longest
        wait_seconds = max(0.0, wait.until - time.time()) if wait else 0.0
        progress = Progress(
            replace(self._result, calls=calls, steps=self._feed.survey.steps),
            self._budget,
            cache_hits,
            rate,
            to_go,
            to_go / rate + wait_seconds if rate and to_go is not None else None,
            wait_seconds,
            wait.reason if wait else None,
        )
        self._on_progress(progress)

    def _forecast(self, spent: int) -> int | None:
        """The calls at which the first stop rule is expected to be met."""
        survey = self._feed.survey
        goals = [] if self._budget is None else [self._budget]
        if survey.precision and spent:
            more = survey.precision.calls_to_go(survey.reading(), spent)
            goals += [] if more is None else [spent + more]
        if survey.settings.planned_steps and survey.steps and spent:
            goals.append(spent * survey.settings.planned_steps // survey.steps)
        return min(goals, default=None)

    def _rate(self, now: float, spent: int) -> float | None:
        """Calls a second of late. Samples are taken at calls, so waits for a quota count in."""
        if self._samples and self._samples[-1][1] == spent and len(self._samples) == 1:
            self._samples.clear()
        if not self._samples or self._samples[-1][1] != spent:
            self._samples.append((now, spent))
        since, before = self._samples[0]
        return (spent - before) / (now - since) if spent > before and now > since else None
