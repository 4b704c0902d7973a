"""`load` and `status`: reading a run directory back, with no call and no change to it."""

from os import PathLike

from walkcount._crawler.pacing.budget import Ledger
from walkcount._crawler.storage.pseudonymous import CopyNote
from walkcount._display.result import Result
from walkcount._display.status import RunStatus, Status, setting_text
from walkcount._options import parsers
from walkcount._options.parsing import parsed
from walkcount._stored.answers.mapper import calls_of
from walkcount._stored.largest import with_largest
from walkcount._stored.record import stored_runs
from walkcount._stored.replaying import RunReplay, after_withdrawals, choose, opened, stop_reason


def load(directory: str | PathLike[str], run: int | None = None, *, largest: int = 0) -> Result:
    """The result of a stored run: number `run`, counting from 1, or else the one last used.

    It makes no call and changes nothing, so the directory may be read-only, or in use by a crawl.
    `largest` is how many of the largest accounts met to list in `Result.largest`.
    """
    largest = parsed("largest=", parsers.whole(0), largest)
    with opened(directory) as store:
        replayed = RunReplay(store, choose(store, run))
        replayed.walk()
        return with_largest(replayed.result(), replayed.mapper, largest)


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
        return Status(str(store.identity or "none yet"), CopyNote.of(store) is not None, listed)
