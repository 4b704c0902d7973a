"""Progress of a job that has one count, such as loading a file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich import progress
from rich.console import Console

from walkcount._show.stderr import Log, terminal
from walkcount._show.text import encodable
from walkcount._terminal import printable

Update = Callable[[int, int | None], None]

_REDRAW_SECONDS = 0.2


@contextmanager
def progress_bar(description: str) -> Iterator[Update]:
    """Yield `update(done, total)`, which is cheap to call often. A total of None is unknown."""
    if console := terminal():
        with _drawn(description, console) as update:
            yield update
    else:
        yield _logged(description)


@contextmanager
def _drawn(description: str, console: Console) -> Iterator[Update]:
    # No thread redraws the bar, because the job may fork worker processes.
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task(encodable(printable(description), console.encoding), total=None)
    due = 0.0

    def update(done: int, total: int | None) -> None:
        nonlocal due
        if monotonic() >= due:
            due = monotonic() + _REDRAW_SECONDS
            bar.update(task, completed=done, total=total, refresh=True)

    with bar:
        yield update


def _logged(description: str) -> Update:
    log = Log()

    def update(done: int, total: int | None) -> None:
        if log.is_due:
            log.write(f"{description}: " + (f"{done / total:.0%}" if total else f"{done:,}"))

    return update
