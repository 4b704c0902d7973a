"""Reporting how a crawl is going, without slowing it."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from walkcount._crawler.budget import CallBudget
from walkcount._crawling.answers import AnswerMapper, calls_of
from walkcount._display.result import Progress, Result
from walkcount._run.stopping import StopReason, StopRule

_SECONDS_BETWEEN_REPORTS = 0.25
# An estimate costs more as a run grows, so the pause after one is a multiple of what it took.
_REST_PER_ESTIMATE = 20
_RATE_SAMPLES = 120


class ProgressReporter:
    """Calls `on_progress` a few times a second, with a forecast of the calls and time to go."""

    def __init__(
        self,
        on_progress: Callable[[Progress], None],
        mapper: AnswerMapper,
        rules: Sequence[StopRule],
        budget: CallBudget,
        limit: int | None,
    ) -> None:
        self._on_progress, self._mapper, self._rules = on_progress, mapper, rules
        self._budget, self._limit = budget, limit
        self._next_report = self._next_estimate = 0.0
        self._result: Result | None = None
        self._goal: int | None = None
        self._samples: deque[tuple[float, int]] = deque(maxlen=_RATE_SAMPLES)

    def report(self, cache_hits: int) -> None:
        now = time.monotonic()
        if now < self._next_report:
            return
        self._next_report = now + _SECONDS_BETWEEN_REPORTS
        calls = calls_of(self._budget.ledger, len(self._budget.sending))
        if self._result is None or now >= self._next_estimate:
            self._result = self._mapper.result(StopReason.RUNNING, calls)
            self._goal = self._forecast(calls.total)
            self._next_estimate = now + _REST_PER_ESTIMATE * (time.monotonic() - now)
        rate = self._rate(now, calls.total)
        to_go = None if self._goal is None else max(0, self._goal - calls.total)
        wait = self._budget.waits.longest
        wait_seconds = wait.seconds_left if wait else 0.0
        progress = Progress(
            replace(self._result, calls=calls, steps=self._mapper.runner.steps),
            self._limit,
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
        goals = [rule.forecast(self._mapper.runner, spent) for rule in self._rules if spent]
        return min((goal for goal in (*goals, self._limit) if goal is not None), default=None)

    def _rate(self, now: float, spent: int) -> float | None:
        """Calls a second of late. Samples are taken at calls, so waits for a quota count in."""
        if self._samples and self._samples[-1][1] == spent and len(self._samples) == 1:
            self._samples.clear()
        if not self._samples or self._samples[-1][1] != spent:
            self._samples.append((now, spent))
        since, before = self._samples[0]
        return (spent - before) / (now - since) if spent > before and now > since else None
