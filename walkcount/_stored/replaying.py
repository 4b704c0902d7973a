"""Opening a stored run with no call: by walking it again, or from its stored figures."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any
from urllib.parse import unquote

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
from walkcount._estimators.method import Method
from walkcount._estimators.results.estimates import ResultWarning, Snapshot
from walkcount._options import parsers
from walkcount._options.parsing import parsed
from walkcount._run.findings import LargeAccount
from walkcount._run.loop import drive, without_waiting
from walkcount._run.stopping import StepLimit, StopReason
from walkcount._stored.answers.mapper import AnswerMapper, calls_of
from walkcount._stored.figures.rebuilding import follow_log, logged_mapper
from walkcount._stored.figures.records import Point, Slot, checksum
from walkcount._stored.figures.versions import is_retired, method_of, note_release, spec_to_walk
from walkcount._stored.largest import MOST_LISTED, how_many, largest_accounts, with_largest
from walkcount._stored.record import StoredRun, stored_runs
from walkcount._stored.setup import setup_of
from walkcount._stored.trace import Trace, by_calls

_WITHDRAWN = ResultWarning(
    "withdrawn_answers",
    "These stored figures rest on answers that have since been withdrawn. Run again with a larger "
    "--budget, which begins a new run over the answers that stand.",
)


class CacheSource:
    """Answers a stored run from the cache, as far as it went.

    Answers that other runs have paid for since must not extend it.
    """

    def __init__(self, mapper: AnswerMapper, run: StoredRun) -> None:
        self._mapper, self._run = mapper, run

    async def answer(self, runner: WalkRunner) -> Answer | StopReason:
        mapper, run, need = self._mapper, self._run, runner.next_need
        if not mapper.begin():
            return StopReason.OFFLINE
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
        spec = replace(spec_to_walk(run, functions), keeps_sample=keeps_sample)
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


class StoredFigures:
    """A run as it was stored. `rebuild` gives its `mapper` the run's lists, counts and ids."""

    def __init__(self, store: Store, run: StoredRun) -> None:
        self._store, self._run, self.slot = store, run, Slot.of(store, run)
        if (figures := self.slot.figures()) is None:
            raise WalkcountError(
                f"run {run.number} of {store.directory} has no stored figures, only its answers"
            )
        self.figures = figures
        self._is_whole: bool | None = None

    @cached_property
    def mapper(self) -> AnswerMapper:
        mapper = logged_mapper(self._store, self._run, self.figures)
        if CopyNote.of(self._store):
            mapper.audit.carried = []
        return mapper

    def rebuild(self) -> bool:
        """Whether the cache still gives the lists that the figures rest on."""
        if self._is_whole is None:
            # The log, and not the run's record, says how far to go.
            source, runner = CacheSource(self.mapper, self._run.rewound()), self.mapper.runner
            ended = without_waiting(follow_log(runner, source, self.slot))
            is_same = checksum(runner.fetched) == self.figures.checksum
            self._is_whole = is_same and ended is StopReason.EXHAUSTED
        return self._is_whole

    def require_lists(self) -> AnswerMapper:
        if not self.rebuild():
            raise WalkcountError(
                f"answers of run {self._run.number} have been withdrawn, and this release does not "
                "draw its walk, so only its figures and their trace can be read"
            )
        return self.mapper

    def result(self) -> Result:
        result = replace(
            Result(**vars(self.figures.result)), setup=setup_of(self._store, self._run)
        )
        if result.stopped == "running":
            result = replace(result, stopped=stop_reason(self._store, self._run).text)
        if Doubts.of(self._store).withdrawals != self._run.withdrawals and not self.rebuild():
            result = replace(result, warnings=[_WITHDRAWN, *result.warnings])
        return result


def result_of(
    store: Store, run: StoredRun, largest: int | None = None, *, as_stored: bool = False
) -> Result:
    if as_stored or is_retired(run):
        stored, largest = StoredFigures(store, run), how_many(largest, run.settings.get("within"))
        result = (
            with_largest(stored.result(), stored.require_lists(), largest)
            if largest
            else stored.result()
        )
    else:
        replayed = RunReplay(store, run)
        replayed.walk()
        result = with_largest(replayed.result(), replayed.mapper, largest)
    if not as_stored:
        note_release(store, run, result)
    return result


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
    if withdrawals == run.withdrawals or is_retired(run):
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
    rows of weights, where the method gives those. `method` is set if the figures are stored ones,
    and describes the walk that gave them.
    """

    result: Result
    trace: list[tuple[int, Snapshot]]
    fetched: FetchedGraph
    ids: list[str]
    attributes: dict[str, dict[str, str]]
    settings: dict[str, Any]
    service: Identity
    largest: list[LargeAccount]
    largest_by_group: dict[str, list[LargeAccount]]
    sample: tuple[Ints, Floats] | None = None
    method: Method | None = None


def replay(
    directory: str | PathLike[str], run: int | None = None, *, with_attributes: bool = True
) -> Replay:
    """Replay run number `run`, or the one last used. A crawl may be using the directory."""
    with opened(directory) as store:
        chosen = choose(store, run)
        found = (_from_figures if is_retired(chosen) else _walked)(store, chosen, with_attributes)
        note_release(store, chosen, found.result)
        return found


def _walked(store: Store, run: StoredRun, with_attributes: bool) -> Replay:
    replayed = RunReplay(store, run, keeps_sample=with_attributes)
    runner, mapper = replayed.runner, replayed.mapper
    mapper.collected = {} if with_attributes else None
    trace = Trace(runner, run)
    replayed.walk(trace.note)
    points = [*trace.passed, Point(runner.fetched.asked, runner.snapshot())]
    found = _replay_of(mapper, run, replayed.result(), points)
    return replace(found, sample=runner.weighted_accounts() if with_attributes else None)


def _from_figures(store: Store, run: StoredRun, with_attributes: bool) -> Replay:
    stored = StoredFigures(store, run)
    figures, sample = stored.figures, None
    if with_attributes:
        stored.mapper.collected = {}
        stored.require_lists()
        sample = stored.slot.sample()
    mapper = stored.mapper if stored.rebuild() else logged_mapper(store, run, figures)
    points = [*stored.slot.trace(), Point(figures.accounts, figures.snapshot)]
    method = replace(method_of(run), description=figures.description, intervals=figures.intervals)
    found = _replay_of(mapper, run, stored.result(), points)
    return replace(found, sample=sample, method=method)


def _replay_of(mapper: AnswerMapper, run: StoredRun, result: Result, points: list[Point]) -> Replay:
    store = mapper.cache.store
    for key in store.keys("profile/", "posts/") if mapper.collected is not None else ():
        kind, _, account = key.partition("/")
        names = run.layout.apart if kind == "posts" else ()
        if profile := mapper.cache.profile(unquote(account), names):
            mapper.collect(profile.id, profile.attributes)
    return Replay(
        result,
        by_calls(points, run, result.calls.total),
        mapper.runner.fetched,
        mapper.ids or mapper.starts.names,
        mapper.collected or {},
        {"run": run.number, **run.settings, **run.asked},
        store.identity or Identity(api="an unknown service"),
        *largest_accounts(mapper, MOST_LISTED),
    )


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
