"""`load` and `status`: reading a run directory back, with no call and no change to it."""

from os import PathLike

from walkcount._crawler.pacing.budget import Ledger
from walkcount._crawler.storage.pseudonymous import CopyNote
from walkcount._display.result import Result
from walkcount._display.status import RunStatus, Status, setting_text
from walkcount._options import parsers
from walkcount._options.parsing import parsed
from walkcount._stored.answers.mapper import calls_of, timestamp
from walkcount._stored.record import stored_runs
from walkcount._stored.replaying import (
    StoredFigures,
    after_withdrawals,
    choose,
    opened,
    result_of,
    run_directory,
    stop_reason,
)
from walkcount._stored.summaries import is_forgotten, summary_of


def load(
    directory: str | PathLike[str],
    run: int | None = None,
    *,
    largest: int | None = None,
    as_stored: bool = False,
) -> Result:
    """The result of a stored run: number `run`, counting from 1, or else the one last used.

    It makes no call and changes nothing, so the directory may be read-only, or in use by a crawl.
    `largest` is how many of the most followed accounts met to list, by default 10 in a community.
    With `as_stored`, the figures are those that the crawl gave, whatever this release computes.
    """
    largest = None if largest is None else parsed("largest=", parsers.whole(0), largest)
    if is_forgotten(run_directory(directory)):
        return summary_of(directory, run).result
    with opened(directory) as store:
        return result_of(store, choose(store, run), largest, as_stored=as_stored)


def stored_results(directory: str | PathLike[str]) -> dict[int, tuple[str, Result]]:
    """For each run with stored figures, the release that computed them and its result."""
    with opened(directory) as store:
        runs = (after_withdrawals(store, run) for run in stored_runs(store))
        found = {run.number: StoredFigures(store, run) for run in runs if run.figures}
        return {number: (one.figures.release, one.result()) for number, one in found.items()}


def status_of(directory: str | PathLike[str]) -> Status:
    with opened(directory) as store:
        runs = [after_withdrawals(store, run) for run in stored_runs(store)]
        latest = max(runs, key=lambda run: run.used, default=None)
        listed = [
            RunStatus(
                run.number,
                stop_reason(store, run, is_latest=run is latest).value,
                calls_of(Ledger.of(store, run.number)),
                run is latest,
                {
                    k: value
                    for k, value in (run.settings | run.asked).items()
                    if setting_text(value)
                },
            )
            for run in runs
        ]
        note, newest = CopyNote.of(store), store.newest_answer
        began = note.origin if note else store.origin
        since, until = (timestamp(at) if at else None for at in (began, newest))
        return Status(str(store.identity or "none yet"), note is not None, listed, since, until)
