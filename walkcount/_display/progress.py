"""How progress reaches standard error: redrawn in place on a terminal, or as lines in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from time import monotonic

from rich import progress
from rich.console import Console

from walkcount._base.words import duration
from walkcount._display.text import console_on, encodable
from walkcount._terminal import printable

Update = Callable[[int, int | None], None]

_REDRAW_SECONDS = 0.2
_SHORTEST_PAUSE = 5.0
_LONGEST_PAUSE = 300.0


def terminal() -> Console | None:
    """A console on standard error, if that can redraw its lines."""
    console = console_on(sys.stderr)
    return console if sys.stderr.isatty() and console.is_interactive else None


class Log:
    """Plain lines, none for a quick job and ever fewer as a long one goes on."""

    def __init__(self) -> None:
        self._began = monotonic()
        self._due = self._began + _SHORTEST_PAUSE

    @property
    def is_due(self) -> bool:
        return monotonic() >= self._due

    def write(self, text: str) -> None:
        now = monotonic()
        elapsed = now - self._began
        self._due = now + min(max(elapsed / 5, _SHORTEST_PAUSE), _LONGEST_PAUSE)
        line = f"[{duration(round(elapsed))}] {printable(text)}"
        # A log on a full disk or a closed pipe is no reason to give up the work.
        with suppress(OSError):
            print(encodable(line, sys.stderr.encoding or "utf-8"), file=sys.stderr, flush=True)


def progress_bar(description: str) -> AbstractContextManager[Update]:
    """Yield `update(done, total)`, which is cheap to call often. A total of None is unknown."""
    console = terminal()
    return _drawn(description, console) if console else nullcontext(_logged(description))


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
        # Rich gives no time to go unless two updates fall within this many seconds.
        speed_estimate_period=3600,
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
