"""One command's work on one run, from opening the directory to the result."""

import math
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

from walkcount._base.errors import UsageError, WalkcountError, WalkError
from walkcount._base.words import counted, duration
from walkcount._crawl.attribute_names import check_declared, check_seen, unseen_keeps
from walkcount._crawl.directories import check_age
from walkcount._crawl.live_source import Halt, LiveSource, Problem
from walkcount._crawl.progress import ProgressReporter
from walkcount._crawl.spot_checks import SpotChecker
from walkcount._crawl.starts import as_typed
from walkcount._crawl.targets import Target
from walkcount._crawl.verifying import PathGuard
from walkcount._crawler.errors import NoTieChecks
from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.fetching.outdated import withdraw_outdated
from walkcount._crawler.pacing.budget import CallBudget, Ledger
from walkcount._crawler.sources.derived import Derived
from walkcount._crawler.storage.cache_reader import SERVER_KEY
from walkcount._crawler.storage.damage import DamagedDatabase
from walkcount._crawler.storage.identity import bind
from walkcount._crawler.storage.pseudonymous import CopyNote
from walkcount._crawler.storage.store import Store, is_run_directory, salvage
from walkcount._display.result import Result
from walkcount._options.function_groups import is_derived
from walkcount._options.parsing import Options
from walkcount._run.budget import budget_notes
from walkcount._run.findings import shortfall
from walkcount._run.loop import drive
from walkcount._run.stopping import StopReason, stop_rules
from walkcount._stored.answers.audiences import look_up_audiences
from walkcount._stored.answers.mapper import AnswerMapper, calls_of
from walkcount._stored.audit.server import ROBOTS_BARRED
from walkcount._stored.figures.recording import Recorder, settle
from walkcount._stored.figures.versions import is_retired, named_run, note_release, spec_to_record
from walkcount._stored.largest import keep_members_names, with_largest
from walkcount._stored.record import PathChanged, StoredRun, stored_runs
from walkcount._stored.replaying import RunReplay, after_withdrawals, result_of
from walkcount._stored.summaries import is_forgotten
from walkcount._terminal import log, warn

_MARK_GROWTH = 1.05
# So many calls in a row with no answer.
_AN_OUTAGE = 10


@dataclass(frozen=True)
class CrawlOutcome:
    """A result, and what went wrong and how to resume if the service ended the run."""

    result: Result
    problem: Problem | None = None


@dataclass
class _Command:
    """`resumed_at` is when it began, if the directory had answers by then."""

    target: Target
    options: Options
    notes: list[str]
    halt: Halt
    resumed_at: float | None = None


async def run_crawl(
    target: Target, options: Options, directory: Path, notes: list[str], interrupt: threading.Event
) -> CrawlOutcome:
    """Crawl. `notes` are logged at the first answer, so that a mistake gets its one line alone."""
    ends_at = time.monotonic() + (options["max_time"] or math.inf)
    command = _Command(target, options, notes, Halt(interrupt, ends_at))
    try:
        outcome = await _crawl(command, directory)
    except DamagedDatabase:
        saved = counted(salvage(directory), "record")
        warn(f"{directory}'s database was damaged; going on with the {saved} that could be read")
        outcome = await _crawl(command, directory)
    error = outcome.problem.cause if outcome.problem else None
    if options["strict"] and not error:
        error = shortfall(outcome.result, has_precision=bool(target.spec.precision))
    return replace(outcome, result=replace(outcome.result, error=error))


async def _crawl(command: _Command, directory: Path) -> CrawlOutcome:
    target, options, notes = command.target, command.options, command.notes
    spec, is_offline = target.spec, options["offline"]
    if not is_run_directory(directory) and not is_forgotten(directory):
        if is_offline:
            raise UsageError("--offline needs the --dir of an earlier crawl")
        spec.runner()  # What the method refuses is refused before a directory is made.
    check_age(directory, target, options)
    with Store(directory, writable=True) as store:
        if CopyNote.of(store):
            raise UsageError(
                f"{directory} is a pseudonymous copy, whose ids no service knows; read it with "
                "`walkcount report` or `walkcount.load`"
            )
        bind(store, target.identity, target.identity_parts)
        target.prepare(store)
        _mend_ledgers(store)
        notes += budget_notes(options, target.pace)
        if not is_offline:
            await target.check_answers(store)
            notes += _withdraw_outdated(store, target, options)
            if not spec.has_stop_rule:
                stops = f"stopping at {spec.call_limit:,} calls"
                notes.append(f"no --budget, --steps or --precision given, so {stops}")
        spent, command.resumed_at = _spent(store), time.time() if store.has_answers else None
        while True:
            with as_typed(target.typed), suppress(PathChanged):
                outcome = await _walk(command, store)
                break
        if _spent(store) == spent and target.is_live and (last := outcome.result.last_fetch):
            age = duration(max(0, time.time() - datetime.fromisoformat(last).timestamp()))
            log(f"nothing was sent: these figures come from stored answers, the newest {age} old")
        return outcome


def _mend_ledgers(store: Store) -> None:
    """A budget must hold although a ledger was lost, so the run's last mark stands in for it."""
    for run in stored_runs(store):
        if run.marks and not Ledger.of(store, run.number).total:
            store.put(f"ledger/{run.number}", Ledger(total=run.marks[-1][1]))


def _spent(store: Store) -> int:
    return sum(Ledger.of(store, run.number).total for run in stored_runs(store))


def _named_run(
    store: Store, target: Target, options: Options
) -> tuple[StoredRun, StoredRun | None]:
    return named_run(store, options, target.spec, target.starts, target.layout)


def _withdraw_outdated(store: Store, target: Target, options: Options) -> list[str]:
    if is_retired(run := _named_run(store, target, options)[0]):
        return []  # Nothing would ask for them again.
    spent = Ledger.of(store, run.number).total
    left = (target.spec.call_limit or math.inf) - spent
    # A run that can pay again for all that it has bought needs no more, however much is erased.
    spare = math.inf if left >= spent else left
    return withdraw_outdated(store, target.asking, spare)


async def _walk(command: _Command, store: Store) -> CrawlOutcome:
    target, options, notes = command.target, command.options, command.notes
    functions, used = options["options"], max((r.used for r in stored_runs(store)), default=0) + 1
    run, retired = _named_run(store, target, options)
    if is_retired(run):
        run.model_copy(update={"used": used}).save(store)
        return CrawlOutcome(result_of(store, run, options["largest"]))
    if retired and (note := _succession(retired, run)) not in notes:
        notes.append(note)
    if target.tip and not store.has(f"run/{run.number}") and target.tip not in notes:
        notes.append(target.tip)
    run = after_withdrawals(store, run, functions)
    is_asked_again = run.asks(target.spec)
    if run.stopped == StopReason.BUDGET and is_asked_again and not options["offline"]:
        return _repeat(store, run.model_copy(update={"used": used}), options, notes)
    is_killed = run.answers is None and run.marks and not is_asked_again
    if is_killed or (run.answers and not any(run.paid_for)):
        # A killed run has not recorded how far it got, and nor has one of the first release.
        run.paid_for = RunReplay(store, run, functions).walk()
    return await _Session(command, store, run, used).run()


def _succession(retired: StoredRun, run: StoredRun) -> str:
    return (
        f"this release does not draw the walk of run {retired.number}, which stays as it is; going "
        f"on as run {run.number}, with a budget of its own and the stored answers for free"
    )


def _repeat(store: Store, run: StoredRun, options: Options, notes: list[str]) -> CrawlOutcome:
    """A command whose budget is spent gives what it gave before."""
    replayed = RunReplay(store, run, options["options"])
    run.paid_for = replayed.walk(on_step=options["on_step"])
    run.save(store)
    for note in notes:
        log(note)
    note_release(store, run, result := replayed.result())
    return CrawlOutcome(with_largest(result, replayed.mapper, options["largest"]))


class _Session:
    """Drives a run over a live source, and keeps its record up to date.

    The record stays as it was `before` until the walk is as far as earlier commands took it.
    """

    def __init__(self, command: _Command, store: Store, before: StoredRun, used: int) -> None:
        target, options = command.target, command.options
        self._options, self._notes = options, command.notes
        self._store, self._before = store, before
        self._paid_for, self._is_saved = before.paid_for, False
        self._run = run = before.reopened(target.spec)
        if lacking := set(run.layout.lists) - set(target.layout.lists):
            raise WalkcountError(
                f"run {run.number} of {store.directory} reads the list {min(lacking)!r}, which "
                "this service does not have; measure afresh, in a new --dir"
            )
        run.used = used
        run.layout.profile_batch = run.layout.profile_batch or target.layout.profile_batch
        run.layout.apart = target.layout.apart
        spec = spec_to_record(run, options["options"])
        self._mapper = mapper = AnswerMapper(store, run, spec)
        self._runner, self._rules = mapper.runner, stop_rules(spec, mapper.audit.warnings)
        limit = 0 if options["offline"] else spec.call_limit
        self._budget = CallBudget(store, run.number, limit, target.pace)
        self._fetcher = Fetcher(
            mapper.cache, self._budget, target.wanted, target.open_source, Derived(target.functions)
        )
        self._guard = PathGuard(store, run, before, mapper, self._fetcher, options["options"])
        self._halt, self._usual_name = command.halt, target.usual_name
        self._names = spec.groups.with_community.attributes
        self._functions, self._declared = target.functions, target.attribute_names
        self._checker = SpotChecker(run, mapper, self._fetcher, command.resumed_at)
        self._is_live, self._spent_before = target.is_live, self._budget.ledger.total
        self._source = LiveSource(
            mapper,
            self._fetcher,
            command.halt,
            self._tick,
            self._checker if target.is_live else None,
            offline=options["offline"],
        )
        self._recorder = Recorder(store, before, mapper, self._source)
        self._reporter = options["on_progress"] and ProgressReporter(
            options["on_progress"], mapper, self._rules, self._budget, limit or None
        )

    async def run(self) -> CrawlOutcome:
        try:
            settle(self._store, self._before)
            stopped = await self._drive()
            self._check_path()
            self._check_names(is_final=stopped is StopReason.EXHAUSTED)
        except UsageError:
            # A mistyped question must not replace the one that a report would show.
            self._before.marks = self._run.marks
            settle(self._store, self._before)
            raise
        result = self._mapper.result(stopped, calls_of(self._budget.ledger))
        self._conclude(result)
        result = with_largest(result, self._mapper, self._options["largest"])
        return CrawlOutcome(result, self._source.problem)

    async def _drive(self) -> StopReason:
        stopped = StopReason.INTERRUPTED
        try:
            for prepare in (self._meet_server, self._look_up_starts, self._look_up_audiences):
                if cut_short := await prepare():
                    stopped = cut_short
                    return stopped
            hooks = self._note_progress, self._options["on_step"] and self._report_step
            stopped = await drive(self._runner, self._recorder, self._rules, self._paid_for, *hooks)
            self._check_path()
            stopped = await self._guard.verified(stopped, self._source)
            has_bought = self._is_live and self._budget.ledger.total > self._spent_before
            if stopped is StopReason.EXHAUSTED and has_bought:
                # The values stand if no check can be made, as they would with no suspects.
                await self._source.finish(self._checker.check_before_exact)
                self._source.problem = None
            return stopped
        except NoTieChecks:
            self._checker.go_without_tie_checks()
        except WalkError as error:
            raise await self._guard.explained(error, self._source) from error
        finally:
            try:
                hurry = stopped in (StopReason.INTERRUPTED, StopReason.TIME, StopReason.UNAVAILABLE)
                await self._source.drain(hurry=hurry)
            finally:
                await self._fetcher.close()

    async def _meet_server(self) -> StopReason | None:
        """Before the first crawl of a federated server, read what it says of itself."""

        async def read() -> None:
            store.put(SERVER_KEY, server := await self._fetcher.about_server())
            if server.bars_robots:
                warn(ROBOTS_BARRED.message)

        store = self._store
        is_first = self._run.layout.is_federated and not store.has_answers
        return await self._source.finish(read) if is_first and not store.has(SERVER_KEY) else None

    async def _look_up_starts(self) -> StopReason | None:
        if not (starts := self._mapper.starts).is_pending:
            return None
        if cut_short := await self._source.prepare(partial(starts.look_up, self._fetcher)):
            return cut_short
        # Only now is it known how many accounts the walk must be built for.
        raise PathChanged

    async def _look_up_audiences(self) -> StopReason | None:
        groups, known = self._runner.settings.groups.with_community, self._run.audience_ids
        work = partial(look_up_audiences, groups, known, self._fetcher, self._usual_name)
        return await self._source.prepare(work) if groups.audiences else None

    def _check_names(self, *, is_final: bool = False) -> None:
        lacked = sorted(name for function in self._functions.values() for name in function.lacked)
        if self._declared is not None:
            check_declared(lacked, self._declared)
            return
        named = [name for name in self._names if not is_derived(name)]
        unkept = [name for name in (*named, *lacked) if name not in self._options["keep"]]
        check_seen(unkept, self._fetcher.seen_attributes, is_final)

    def _check_path(self) -> None:
        if not self._halt.interrupt.is_set():
            self._guard.check()

    def _tick(self) -> None:
        self._check_path()
        if self._reporter:
            self._reporter.report(self._source.cache_hits)

    def _report_step(self) -> None:
        self._options["on_step"](self._so_far())

    def _so_far(self) -> Result:
        calls = calls_of(self._budget.ledger, len(self._budget.sending))
        return self._mapper.result(StopReason.RUNNING, calls)

    def _note_progress(self) -> None:
        if not self._runner.answers:
            return
        self._check_names()
        self._log_notes()
        if self._runner.has_reached(self._paid_for) and (
            self._add_mark(_MARK_GROWTH) or not self._is_saved
        ):
            self._guard.fold_ids()
            self._recorder.save(self._run, self._so_far)
            self._is_saved = True

    def _add_mark(self, growth: float) -> bool:
        marks, asked = self._run.marks, self._runner.fetched.asked
        if is_due := not marks or asked > marks[-1][0] * growth:
            marks.append((asked, self._budget.ledger.total))
        return is_due

    def _log_notes(self) -> None:
        while self._notes:
            log(self._notes.pop(0))

    def _conclude(self, result: Result) -> None:
        run, runner = self._run, self._runner
        keeps, apart = self._options["keep"], run.layout.apart
        faults = unseen_keeps(
            [name for name in keeps if name not in apart],
            self._fetcher.seen_attributes,
            is_declared=self._declared is not None,
        )
        faults += [
            f"--keep buys no {name}, which takes a call for each account; a --group or --by does"
            for name in keeps
            if name in apart and name not in self._names
        ]
        if result.stopped == "budget" and (failed := self._budget.unanswered) >= _AN_OUTAGE:
            faults.append(f"the last {failed:,} calls of the budget got no answer from the service")
        named = {
            name
            for group in runner.settings.groups.with_community.audiences
            for name in group.accounts
        }
        is_caught_up = runner.has_reached(self._paid_for) or runner.is_exhausted
        if is_caught_up and named <= run.audience_ids.keys():
            run.stopped, run.answers, run.paid_for = result.stopped, runner.answers, runner.position
            run.profiles_until, run.memberships_until = (
                runner.profiles_until,
                runner.memberships_until,
            )
            self._add_mark(1)
        else:
            run = self._before.model_copy(update={"used": run.used})
            faults.append(
                f"this command got to step {runner.steps:,} of the run's {self._paid_for.steps:,}, "
                "so the stored run stands as it was"
            )
        self._log_notes()
        for fault in faults:
            warn(fault)
        try:
            if run is self._run:
                self._recorder.conclude(run, result)
            settle(self._store, run)
            keep_members_names(self._mapper, self._fetcher.names_seen)
            note_release(self._store, run, result)
        except WalkcountError as error:
            warn(str(error))
