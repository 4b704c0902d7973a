"""How progress reaches standard error: redrawn in place on a terminal, or as lines in a log."""

import sys
from contextlib import suppress
from time import monotonic

from rich.console import Console

from walkcount._show.numbers import duration
from walkcount._show.text import console_on, encodable
from walkcount._terminal import printable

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
