"""Which directory a crawl uses: one that is young enough, and that holds one state of a network."""

import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

from walkcount._base.errors import UsageError
from walkcount._base.words import duration
from walkcount._crawl.targets import Target
from walkcount._crawler.storage.store import Store, is_run_directory
from walkcount._options.parsing import Options
from walkcount._stored.summaries import is_forgotten

_RUNS = Path("walkcount-runs")
# Under a week, so that a weekly job always measures afresh.
_MAX_AGE = 6 * 86400
_DATED = re.compile(r"-(\d{4}-\d\d-\d\d)(?:-(\d+))?")


def usual_directory(target: Target, options: Options) -> tuple[Path, str]:
    """The newest of this service's directories or, if that is too old, a new one; and a note."""
    first = _usual_name(target)
    dated = {
        (found[1], int(found[2] or 0)): path
        for path in _RUNS.glob(f"{first.name}-*")
        if (found := _DATED.fullmatch(path.name, len(first.name)))
    }
    newest = dated[max(dated)] if dated else first
    fresh = _unused(f"{first}-{date.today()}")
    if is_forgotten(newest) and not options["offline"]:
        return fresh, f"the answers in {newest} were forgotten, so measuring afresh in {fresh}"
    if not (age := _excessive_age(newest, target, options)):
        return newest, f"keeping the answers in {newest}; --dir picks another place"
    return fresh, (
        f"the answers in {newest} are {age} old, so measuring afresh in {fresh}; a larger "
        "--max-age carries on instead"
    )


def check_age(directory: Path, target: Target, options: Options) -> None:
    if age := _excessive_age(directory, target, options):
        raise UsageError(
            f"the answers in {directory} are {age} old, and the network may have changed; give "
            "--offline to read them, a larger --max-age to carry on, or another --dir to measure "
            "afresh"
        )


@dataclass
class Scratch:
    """A directory that is deleted at the end, unless its crawl is unfinished. Then it is `kept`."""

    path: Path
    is_finished: bool = False
    kept: Path | None = None


@contextmanager
def scratch_directory(target: Target) -> Iterator[Scratch]:
    scratch = Scratch(Path(mkdtemp(prefix="walkcount-")))
    try:
        yield scratch
    finally:
        if scratch.is_finished or not target.is_live or _newest_answer(scratch.path) is None:
            shutil.rmtree(scratch.path)
        else:
            scratch.kept = scratch.path
            # Where nothing can be written, the answers stay among the temporary files.
            with suppress(OSError):
                _RUNS.mkdir(exist_ok=True)
                name = f"{_usual_name(target)}-unfinished"
                scratch.kept = Path(shutil.move(scratch.path, _unused(name)))


def _usual_name(target: Target) -> Path:
    name = f"{target.identity.api}-{target.identity.url.partition('://')[2]}"
    return _RUNS / re.sub(r"[^A-Za-z0-9.]+", "-", name).strip("-")[:120]


def _unused(name: str) -> Path:
    paths = (Path(f"{name}-{number}" if number > 1 else name) for number in count(1))
    return next(path for path in paths if not path.exists())


def _newest_answer(directory: Path) -> int | None:
    if not is_run_directory(directory):
        return None
    with Store(directory) as store:
        return store.newest_answer


def _excessive_age(directory: Path, target: Target, options: Options) -> str:
    if options["offline"] or not target.is_live or (at := _newest_answer(directory)) is None:
        return ""
    age = time.time() - at
    return duration(age) if age > (options["max_age"] or _MAX_AGE) else ""
