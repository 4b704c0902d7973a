"""`forget`: deleting a directory's personal data, and keeping what `compare` needs."""

import shutil
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path

from walkcount._base.words import counted, joined
from walkcount._crawler.storage import foreign, lock
from walkcount._crawler.storage.store import FORGOTTEN, IMPERSONAL, Store, database_files
from walkcount._saving import replacing, write_errors
from walkcount._stored.outputs import outputs
from walkcount._stored.record import stored_runs
from walkcount._stored.replaying import after_withdrawals, run_directory
from walkcount._stored.summaries import Forgotten, is_forgotten, summarised
from walkcount._terminal import warn

_MOST_NAMED = 5


def forget(directory: str | PathLike[str]) -> list[Path]:
    """Delete a run directory's answers, reports and exports for good, and give what was deleted.

    Each run's figures stay, for `compare` and `load`. Files that walkcount did not write stay too,
    and a warning names them.
    """
    path = run_directory(directory)
    if not is_forgotten(path):
        with Store(path):  # Nothing is locked or written in what is no run directory.
            foreign.refuse_links(path, writable=True)
    with write_errors(path), closing(lock.acquire(path)):
        if not is_forgotten(path):
            _keep_figures(path)
        doomed = [*database_files(path), *outputs(path)]
        deleted = [one for one in doomed if one.name not in IMPERSONAL and _unlinked(one)]
        for draft in path.rglob(".walkcount-*/"):  # What a killed export had written.
            shutil.rmtree(draft, ignore_errors=True)
        left = [one for one in sorted(path.rglob("*")) if not one.is_dir()]
    if names := [str(one.relative_to(path)) for one in left if one.name not in IMPERSONAL]:
        more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
        warn(
            f"kept {counted(len(names), 'file')} that walkcount has no record of writing, which "
            f"may name accounts: {joined(names[:_MOST_NAMED])}{more}"
        )
    return deleted


def _keep_figures(directory: Path) -> None:
    with Store(directory) as store:
        runs = [summarised(store, after_withdrawals(store, run)) for run in stored_runs(store)]
    for run in (one for one in runs if one.findings.stopped == "running"):
        # It was killed. The lock that makes it look alive is ours.
        run.findings = replace(run.findings, stopped="interrupted")
    with replacing(directory / FORGOTTEN) as draft:
        draft.write_text(Forgotten(runs=runs).model_dump_json(indent=1), encoding="utf-8")


def _unlinked(path: Path) -> bool:
    if is_there := path.is_symlink() or path.is_file():
        path.unlink()
    return is_there
