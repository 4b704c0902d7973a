"""Reporting how a crawl is going, without slowing it."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from walkcount._crawler.pacing import clock
from walkcount._crawler.pacing.budget import CallBudget
from walkcount._display.result import Progress, Result
from walkcount._run.stopping import StopReason, StopRule
from walkcount._stored.answers.mapper import AnswerMapper, calls_of

_SECONDS_BETWEEN_REPORTS = 0.25
# An estimate costs more as a run grows, so the pause after one is a multiple of what it took.
_REST_PER_ESTIMATE = 20
_RATE_SAMPLES = 120
# The first calls also wait for connections and compiling, so this share of them is left out.
_WARM_UP_SHARE = 0.25
_SAMPLE_GROWTH = 1.02


class Speed:
    """A command's calls a second, less the waits that the pacer foresees by itself."""

    def __init__(self, budget: CallBudget) -> None:
        self._budget, self._before = budget, budget.ledger.total
        self._samples: deque[tuple[float, int]] = deque()
        self._latest = 0.0, 0

    def note(self) -> None:
        calls, samples = self._budget.ledger.total - self._before, self._samples
        if calls and calls == self._latest[1]:
            return
        self._latest = clock.now() - self._budget.pacer.seconds_held, calls
        if not calls:
            # A replay, or a wait left by an earlier command, says nothing of the speed.
            samples.clear()
        if not samples or calls > samples[-1][1] * _SAMPLE_GROWTH:
            samples.append(self._latest)
        while len(samples) > 1 and samples[1][1] <= calls * _WARM_UP_SHARE:
            samples.popleft()

    @property
    def calls_per_second(self) -> float | None:
        (since, before), (now, calls) = self._samples[0], self._latest
        return (calls - before) / (now - since) if calls > before and now > since else None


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
        self._next_report = self._next_estimate = self._last_took = 0.0
        self._result: Result | None = None
        self._goal: int | None = None
        self._samples: deque[tuple[float, int]] = deque(maxlen=_RATE_SAMPLES)
        self._speed = Speed(budget)

    def report(self, cache_hits: int) -> None:
        self._speed.note()
        now = time.monotonic()
        if now < self._next_report:
            return
        self._next_report = now + _SECONDS_BETWEEN_REPORTS
        calls = calls_of(self._budget.ledger, len(self._budget.sending))
        if self._result is None or now >= self._next_estimate:
            self._result = self._mapper.result(StopReason.RUNNING, calls)
            self._goal = self._forecast(calls.total)
            # One slow estimate may only have been compiling, so the quicker of two sets the pause.
            took = time.monotonic() - now
            self._next_estimate = now + _REST_PER_ESTIMATE * min(took, self._last_took)
            self._last_took = took
        rate = self._rate(now, calls.total)
        to_go = None if self._goal is None else max(0, self._goal - calls.total)
        wait = self._budget.waits.longest
        wait_seconds = wait.seconds_left if wait else 0.0
        speed, pacer = self._speed.calls_per_second, self._budget.pacer
        seconds = None if to_go is None else pacer.seconds_for(to_go, speed)
        progress = Progress(
            replace(self._result, calls=calls, steps=self._mapper.runner.steps),
            self._limit,
            cache_hits,
            rate,
            to_go,
            None if seconds is None else max(seconds, wait_seconds),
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
