"""The display of a running crawl in a notebook's cell."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from walkcount._display.html import template
from walkcount._display.live import COMPILING, screen_lines
from walkcount._display.result import Progress
from walkcount._estimators.compiling import watch_compiling

_SECONDS_BETWEEN_DRAWS = 0.5
_HEIGHT = 24


@contextmanager
def cell_display() -> Iterator[Callable[[Progress], None]]:
    """Yield an `on_progress` callback that redraws one output of the cell, and empty it after."""
    # Made here and not at the first draw, since the crawl's thread belongs to no cell.
    handle = sys.modules["IPython"].display.display(_shown(["Starting"]), raw=True, display_id=True)
    due, lines = 0.0, list[str]()

    def update(progress: Progress) -> None:
        nonlocal due, lines
        if monotonic() >= due:
            due = monotonic() + _SECONDS_BETWEEN_DRAWS
            lines = [line.text for line in screen_lines(progress, 0, _HEIGHT)]
            handle.update(_shown(lines), raw=True)

    def note_compiling() -> None:
        if COMPILING not in lines:
            lines.append(COMPILING)
            handle.update(_shown(lines), raw=True)

    try:
        with watch_compiling(note_compiling):
            yield update
    finally:
        handle.update({"text/plain": "", "text/html": ""}, raw=True)


def _shown(lines: list[str]) -> dict[str, str]:
    html = template("notebook.html").render(lines=lines)
    return {"text/plain": "\n".join(lines), "text/html": html}
