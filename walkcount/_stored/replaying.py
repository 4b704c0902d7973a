"""Walking a stored run again, with no call."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawler.fetching.doubts import Doubts
from walkcount._crawler.pacing.budget import Ledger
from walkcount._crawler.storage import lock
from walkcount._crawler.storage.pseudonymous import CopyNote
from walkcount._crawler.storage.records import Identity
from walkcount._crawler.storage.store import Store
from walkcount._display.result import Result
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import Answer, NeedAudiences, NeedMemberships, NeedProfiles
from walkcount._estimators.arrays import Floats, Ints
from walkcount._estimators.engine.runner import Position, WalkRunner
from walkcount._estimators.results.estimates import Snapshot
from walkcount._options import parsers
from walkcount._options.parsing import parsed
from walkcount._run.findings import LargeAccount
from walkcount._run.loop import drive, without_waiting
from walkcount._run.stopping import StepLimit, StopReason
from walkcount._stored.answers.mapper import AnswerMapper, calls_of
from walkcount._stored.largest import largest_accounts
from walkcount._stored.record import StoredRun, stored_runs

_TRACE_POINTS = 20
_LARGEST_EXPORTED = 200


class CacheSource:
    """Answers a stored run from the cache, as far as it went.

    Answers that other runs have paid for since must not extend it.
    """

    def __init__(self, mapper: AnswerMapper, run: StoredRun) -> None:
        self._mapper, self._run = mapper, run

    async def answer(self, runner: WalkRunner) -> Answer | StopReason:
        mapper, run, need = self._mapper, self._run, runner.next_need
        if mapper.start and not mapper.ids:
            if (start := mapper.cache.start(mapper.start)) is None:
                return StopReason.OFFLINE
            mapper.met.begin(start)
        if isinstance(need, NeedAudiences | NeedMemberships):
            ran_out = runner.answers == run.memberships_until
        else:
            ran_out = isinstance(need, NeedProfiles) and runner.answers == run.profiles_until
        # Another release may take more answers for the same questions, but walks the same path.
        is_over = run.answers is not None and runner.answers >= run.answers
        is_over &= runner.has_reached(run.paid_for)
        if ran_out or is_over or (records := mapper.lookups.stored(need)) is None:
            return StopReason.OFFLINE
        return mapper.answer(need, records)


class RunReplay:
    """A stored run, ready to be walked to where it stopped."""

    def __init__(
        self,
        store: Store,
        run: StoredRun,
        functions: Mapping[str, Any] | None = None,
        *,
        keeps_sample: bool = False,
    ) -> None:
        self._store, self._run = store, run
        spec = replace(run.spec(functions), keeps_sample=keeps_sample)
        self.mapper = AnswerMapper(store, run, spec)
        self.runner = self.mapper.runner
        if note := CopyNote.of(store):
            self.mapper.audit.carried = note.warnings.get(run.number, [])

    def walk(
        self,
        on_wait: Callable[[], None] | None = None,
        on_step: Callable[[Result], None] | None = None,
    ) -> Position:
        run, steps = self._run, self.mapper.spec.steps
        source, rules = CacheSource(self.mapper, run), [StepLimit(steps)] if steps else []
        hooks = on_wait, (lambda: on_step(self._result(StopReason.RUNNING))) if on_step else None
        without_waiting(drive(self.runner, source, rules, run.paid_for, *hooks))
        return self.runner.position

    def result(self) -> Result:
        return self._result(stop_reason(self._store, self._run))

    def _result(self, stopped: StopReason) -> Result:
        return self.mapper.result(stopped, calls_of(Ledger.of(self._store, self._run.number)))


def stop_reason(store: Store, run: StoredRun, *, is_latest: bool = True) -> StopReason:
    """A killed run is stored as running, and only the lock tells it from one that is."""
    stopped = StopReason(run.stopped)
    is_killed = stopped is StopReason.RUNNING and not (is_latest and lock.is_held(store.directory))
    return StopReason.INTERRUPTED if is_killed else stopped


def run_directory(directory: str | PathLike[str]) -> Path:
    return Path(parsed("the directory", parsers.path, directory))


@contextmanager
def opened(directory: str | PathLike[str]) -> Iterator[Store]:
    """A run directory, to be read only."""
    with Store(run_directory(directory)) as store:
        yield store


def after_withdrawals(
    store: Store, run: StoredRun, functions: Mapping[str, Any] | None = None
) -> StoredRun:
    """The run as it stands, if answers have been withdrawn since it was stored."""
    withdrawals = Doubts.of(store).withdrawals
    if withdrawals == run.withdrawals:
        return run
    run = run.model_copy(update={"withdrawals": withdrawals})
    if run.answers is None:
        return run.rewound() if run.stopped == StopReason.RUNNING else run
    replayed = RunReplay(store, run, functions)
    is_whole = replayed.walk() == run.paid_for and replayed.runner.answers == run.answers
    is_as_exhausted = replayed.runner.is_exhausted or run.stopped != StopReason.EXHAUSTED
    return run if is_whole and is_as_exhausted else run.rewound()


@dataclass(frozen=True)
class Replay:
    """A run as it stands, for a report or an export.

    `trace` holds (calls spent, snapshot) along the way. `ids` has each account's id by its number
    in `fetched`, and `attributes` the stored attributes by id. `sample` has accounts' numbers and
    weights, where the method gives those.
    """

    result: Result
    trace: list[tuple[int, Snapshot]]
    fetched: FetchedGraph
    ids: list[str]
    attributes: dict[str, dict[str, str]]
    settings: dict[str, Any]
    service: Identity
    largest: list[LargeAccount]
    sample: tuple[Ints, Floats] | None = None


def replay(
    directory: str | PathLike[str], run: int | None = None, *, with_attributes: bool = True
) -> Replay:
    """Replay run number `run`, or the one last used. A crawl may be using the directory."""
    with opened(directory) as store:
        chosen = choose(store, run)
        replayed = RunReplay(store, chosen, keeps_sample=with_attributes)
        runner, mapper = replayed.runner, replayed.mapper
        mapper.collected = {} if with_attributes else None
        trace = _Trace(runner, chosen)
        replayed.walk(trace.note)
        for key in store.keys("profile/") if with_attributes else ():
            if profile := mapper.cache.profile(unquote(key.removeprefix("profile/"))):
                mapper.collect(profile.id, profile.attributes)
        result = replayed.result()
        return Replay(
            result,
            trace.by_calls(result.calls.total),
            runner.fetched,
            mapper.ids or [mapper.start],
            mapper.collected or {},
            {"run": chosen.number, **chosen.settings, **chosen.asked},
            store.identity or Identity(api="an unknown service"),
            largest_accounts(mapper, _LARGEST_EXPORTED),
            runner.weighted_accounts() if with_attributes else None,
        )


class _Trace:
    """Snapshots at even intervals along a replay."""

    def __init__(self, runner: WalkRunner, run: StoredRun) -> None:
        self._runner, self._marks = runner, run.marks
        self._due = self._stride = max(1.0, (run.marks[-1][0] if run.marks else 0) / _TRACE_POINTS)
        self._passed: list[tuple[int, Snapshot]] = []

    def note(self) -> None:
        if (asked := self._runner.fetched.asked) >= self._due:
            self._passed.append((asked, self._runner.snapshot()))
            self._due = max(self._due + self._stride, asked * (1 + 1 / _TRACE_POINTS))

    def by_calls(self, calls: int) -> list[tuple[int, Snapshot]]:
        end = self._runner.fetched.asked
        marks = [(0, 0), *(mark for mark in self._marks if mark[0] < end), (end, calls)]
        asked, spent = zip(*marks, strict=True)
        trace = [(round(np.interp(at, asked, spent)), s) for at, s in self._passed if at < end]
        return [*trace, (calls, self._runner.snapshot())]


def choose(store: Store, number: int | None) -> StoredRun:
    """Run number `number` as it stands, or the one last used."""
    number = None if number is None else parsed("the run", parsers.whole(), number)
    runs = stored_runs(store)
    if not runs:
        raise WalkcountError(f"{store.directory} holds no run yet")
    if number is None:
        return after_withdrawals(store, max(runs, key=lambda run: run.used))
    for run in runs:
        if run.number == number:
            return after_withdrawals(store, run)
    listed = ", ".join(
        f"{run.number} ({run.settings['method']}, seed {run.settings['seed']})" for run in runs
    )
    raise UsageError(f"{store.directory} has no run {number}; it has {listed}")
