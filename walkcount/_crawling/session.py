"""One command's work on one run, from opening the directory to the result."""

import sys
import threading
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from crawler.errors import CrawlerError, Stop
from crawler.fetcher import Fetcher
from crawler.meter import Meter
from crawler.shelf import Shelf
from crawler.store import Store
from walkcount._crawling.attribute_names import check_declared, check_seen
from walkcount._crawling.driver import Driver
from walkcount._crawling.errors import public_errors
from walkcount._crawling.feed import Feed, calls_of
from walkcount._crawling.request import Request
from walkcount._crawling.runs import Asked, find_run, stored_runs
from walkcount._crawling.targets import Target, target_of
from walkcount._crawling.watching import Watch
from walkcount._errors import UsageError
from walkcount._question import Question
from walkcount._result import Result
from walkcount._terminal import printable

_MARK_GROWTH = 1.05
_ADVICE = {
    "unavailable": "Run the same command again to carry on",
    "unauthorized": "Put a valid token in WALKCOUNT_TOKEN and run the same command to carry on",
}


@dataclass(frozen=True)
class Outcome:
    """`problem` says what went wrong and how to resume, if the service ended the run."""

    result: Result
    problem: str | None


def say(note: str) -> None:
    with suppress(OSError, UnicodeError):
        print(f"walkcount: {printable(note)}", file=sys.stderr)


async def conduct(request: Request, interrupt: threading.Event, notes: list[str]) -> Outcome:
    """Crawl. `notes` are said at the first answer, so that a mistake gets its one line alone."""
    with public_errors(), ExitStack() as stack:
        target = target_of(request)
        _check(request, target)
        if request.directory is None:
            directory = Path(stack.enter_context(TemporaryDirectory(prefix="walkcount-")))
        else:
            directory = Path(request.directory).expanduser()
        store = stack.enter_context(Store(directory, writable=True))
        store.bind(target.identity)
        return await _Session(request, target, store, interrupt, notes).run()


def _check(request: Request, target: Target) -> None:
    """Refuse what is wrong with the request alone, before a directory is made."""
    question = Question(**Asked.of(request).model_dump())
    names = question.parsed_groups().attributes
    if target.attribute_names is not None:
        check_declared([*names, *request.keep], target.attribute_names)
    if request.directory is None or not Path(request.directory).expanduser().exists():
        if request.offline:
            raise UsageError("--offline needs the --dir of an earlier crawl")
        run = find_run([], request, target)
        run.asked = Asked.of(request)
        run.question(request.options).survey()


class _Session:
    def __init__(
        self,
        request: Request,
        target: Target,
        store: Store,
        interrupt: threading.Event,
        notes: list[str],
    ) -> None:
        self._request, self._store, self._notes = request, store, list(notes)
        runs = stored_runs(store)
        self._before = find_run(runs, request, target)
        self._latest = max((run.used for run in runs), default=0)
        self._run = run = self._before.model_copy(deep=True)
        run.asked, run.stopped, run.answers = Asked.of(request), "running", None
        run.layout.profile_batch = run.layout.profile_batch or target.layout.profile_batch
        question = run.question(request.options)
        shelf = Shelf(store, run.layout, run.settings.ties, run.settings.max_degree)
        self._feed = Feed(question.survey(max(1, run.layout.profile_batch)), shelf, run.network)
        budget = 0 if request.offline else question.call_limit
        self._meter = Meter(store, run.number, budget, target.pace)
        wanted = tuple(dict.fromkeys([*self._feed.names, *request.keep]))
        self._fetcher = Fetcher(shelf, self._meter, wanted, target.open_source)
        self._doubted = [] if target.attribute_names is not None else self._unkept_names()
        self._driver = Driver(
            self._feed, self._fetcher, run.layout, interrupt, self._tick, self._note_answer
        )
        self._watch = None
        if request.on_progress:
            self._watch = Watch(request.on_progress, self._feed, self._meter, budget or None)
        if question.uses_default_budget and not request.offline:
            self._notes.append(
                f"no --budget, --steps or --precision given, so stopping at {budget:,} calls"
            )

    async def run(self) -> Outcome:
        try:
            self._before.save(self._store)
            stopped, problem = await self._drive()
            check_seen(self._doubted, self._fetcher.catalogue, is_final=stopped == "exhausted")
        except UsageError:
            # A mistyped question must not replace the one that a report would show.
            self._before.marks = self._run.marks
            self._before.save(self._store)
            raise
        self._conclude(stopped)
        return Outcome(self._feed.result(stopped, calls_of(self._meter.ledger)), problem)

    async def _drive(self) -> tuple[str, str | None]:
        hurry, offline = True, self._request.offline
        try:
            start, last = self._run.settings.start, self._last_answer()
            stopped = await self._driver.run(start, offline=offline, last_answer=last)
            hurry = False
            return stopped, None
        except Stop as stop:
            hurry = stop.reason in ("interrupted", "unavailable")
            if stop.reason in _ADVICE:
                return stop.reason, f"{stop}. {_ADVICE[stop.reason]}"
            return ("offline" if offline and stop.reason == "budget" else stop.reason), None
        finally:
            try:
                await self._driver.land(hurry=hurry)
            finally:
                await self._fetcher.close()

    def _last_answer(self) -> int | None:
        """Where a finished run ended. Lists that other runs paid for since must not extend it."""
        before = self._before
        is_repeat = before.stopped == "budget" and before.asked == self._run.asked
        return before.answers if is_repeat and not self._request.offline else None

    def _unkept_names(self) -> list[str]:
        return [name for name in self._feed.names if name not in self._request.keep]

    def _tick(self) -> None:
        if self._watch:
            self._watch.report(self._driver.cache_hits)

    def _note_answer(self) -> None:
        check_seen(self._doubted, self._fetcher.catalogue)
        run, asked = self._run, self._feed.survey.atlas.asked
        is_first = self._feed.answers == 1
        if is_first:
            run.used = self._latest + 1
            self._say_notes()
        if not run.marks or asked > run.marks[-1][0] * _MARK_GROWTH:
            run.marks.append((asked, self._meter.ledger.total))
            run.save(self._store)
        elif is_first and self._last_answer() is None:
            run.save(self._store)

    def _say_notes(self) -> None:
        while self._notes:
            say(self._notes.pop(0))

    def _conclude(self, stopped: str) -> None:
        run, before = self._run, self._before
        self._say_notes()
        self._note_unseen_keeps()
        run.stopped, run.answers, run.used = stopped, self._feed.answers, self._latest + 1
        asked = self._feed.survey.atlas.asked
        if stopped == "interrupted" and run.marks and asked < run.marks[-1][0]:
            # Stopped while still replaying: the run stands where it stood.
            run = before
        elif not run.marks or asked > run.marks[-1][0]:
            run.marks.append((asked, self._meter.ledger.total))
        try:
            run.save(self._store)
        except CrawlerError as error:
            say(str(error))

    def _note_unseen_keeps(self) -> None:
        catalogue = self._fetcher.catalogue
        for name in self._request.keep if catalogue.names else ():
            if name not in catalogue.names and "." not in name:
                listed = ", ".join(sorted(catalogue.names))
                say(f"no profile so far has the attribute {name!r} to keep (there are: {listed})")
