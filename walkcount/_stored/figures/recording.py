"""Storing a run's figures and its log of needs while a crawl goes on."""

import time
from collections.abc import Callable

from walkcount._base.version import VERSION
from walkcount._crawler.storage.store import Store
from walkcount._display.result import Result
from walkcount._estimators.answers.needs import Answer, Need
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.results.estimates import Snapshot
from walkcount._run.loop import AnswerSource
from walkcount._run.stopping import StopReason
from walkcount._stored.answers.mapper import AnswerMapper
from walkcount._stored.figures import records
from walkcount._stored.figures.records import NEEDS, TRACE, Figures, Point, Slot
from walkcount._stored.figures.versions import FINISHED, questions
from walkcount._stored.record import StoredRun

_NEEDS_IN_A_CHUNK = 2000
# A run's length is not known beforehand, so the trace's points grow further apart.
_POINT_GROWTH, _LEAST_STRIDE = 1.25, 10
# Figures cost more as a run grows, so the pause after storing them is a multiple of what it took.
_REST_PER_SAVE = 100


class Recorder:
    """A source that logs what `source` answers, for a run that earlier commands left as `before`.

    Until it saves, it holds the log in memory, so a pure replay writes nothing.
    """

    def __init__(
        self, store: Store, before: StoredRun, mapper: AnswerMapper, source: AnswerSource
    ) -> None:
        self._store, self._before, self._mapper, self._source = store, before, mapper, source
        self._slot = Slot.spares(store, before)[0]
        self._needs: list[Need] = []
        self._unsaved: dict[str, list[bytes]] = {NEEDS: [], TRACE: []}
        self._saved = dict.fromkeys(self._unsaved, 0)
        self._next_point, self._next_save = float(_LEAST_STRIDE), 0.0
        self._asks_anew = questions(before.asked) != questions(mapper.spec.asked)
        self._answers_before = before.answers
        if before.answers is None and (killed := Slot.of(store, before).figures()):
            self._answers_before = killed.answers

    async def answer(self, runner: WalkRunner) -> Answer | StopReason:
        if (asked := runner.fetched.asked) >= self._next_point:
            self._unsaved[TRACE].append(records.encoded(Point(asked, _plotted(runner))))
            self._next_point = max(asked * _POINT_GROWTH, asked + _LEAST_STRIDE)
        need, answer = runner.next_need, await self._source.answer(runner)
        if not isinstance(answer, StopReason):
            self._needs.append(need)
            if len(self._needs) == _NEEDS_IN_A_CHUNK:
                self._end_chunk()
        return answer

    def save(self, run: StoredRun, result: Callable[[], Result]) -> None:
        """Save a run that goes on, with its figures if they are due."""
        if self._has_news and (began := time.monotonic()) >= self._next_save:
            self._save(run, result())
            self._next_save = began + _REST_PER_SAVE * (time.monotonic() - began)
        else:
            run.save(self._store)

    def conclude(self, run: StoredRun, result: Result) -> None:
        """Save the last figures, unless the run ended here before and so has its first ones."""
        is_elsewhere = self._before.answers is None or run.paid_for != self._before.paid_for
        if is_elsewhere or self._has_news or self._completes(result):
            self._save(run, result)

    @property
    def _has_news(self) -> bool:
        return self._asks_anew or self._mapper.runner.answers > (self._answers_before or 0)

    def _completes(self, result: Result) -> bool:
        """With no further step, a command may check doubted answers, or find the run finished."""
        if (stored := Slot.of(self._store, self._before).figures()) is None:
            return False
        first, now = stored.result.stopped, result.stopped
        finishes = now in FINISHED and (first not in FINISHED or now == "exhausted")
        return (finishes and now != first) or stored.result.calls != result.calls

    def _save(self, run: StoredRun, result: Result) -> None:
        runner, spec = self._mapper.runner, self._mapper.spec
        figures = Figures(
            release=VERSION,
            result=result,
            snapshot=_plotted(runner),
            description=runner.method.description,
            intervals=runner.method.intervals,
            accounts=runner.fetched.asked,
            answers=runner.answers,
            checksum=records.checksum(runner.fetched),
            uses_counts=runner.uses_counts,
            budget=spec.budget,
        )
        self._end_chunk()
        run.figures = self._slot.number
        with self._store.transaction():
            for part, chunks in self._unsaved.items():
                self._slot.put_chunks(part, chunks, self._saved[part])
                self._saved[part] += len(chunks)
                chunks.clear()
            self._slot.put_sample(runner.weighted_accounts() if spec.keeps_sample else None)
            self._slot.put_figures(figures)
            run.save(self._store)

    def _end_chunk(self) -> None:
        if self._needs:
            self._unsaved[NEEDS].append(records.encoded_needs(self._needs))
            self._needs.clear()


def settle(store: Store, run: StoredRun) -> None:
    """Save a run, and erase the figures that it does not name."""
    run.save(store)
    for slot in Slot.spares(store, run):
        slot.erase()


def _plotted(runner: WalkRunner) -> Snapshot:
    """The parts of a snapshot that a trace shows."""
    snapshot = runner.snapshot()
    return Snapshot(snapshot.estimates, snapshot.warnings, whole_network=snapshot.whole_network)
