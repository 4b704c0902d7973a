"""The display of a running crawl in a notebook's cell."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from walkcount._display.live import screen_lines
from walkcount._display.notebook import lines_html
from walkcount._display.result import Progress

_SECONDS_BETWEEN_DRAWS = 0.5
_HEIGHT = 24


def is_in_kernel() -> bool:
    """Whether Jupyter runs this code. IPython is then imported already."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def cell_display() -> Iterator[Callable[[Progress], None]]:
    """Yield an `on_progress` callback that redraws one output of the cell, and empty it after."""
    # Made here and not at the first draw, since the crawl's thread belongs to no cell.
    handle = sys.modules["IPython"].display.display(_shown(["Starting"]), raw=True, display_id=True)
    due = 0.0

    def update(progress: Progress) -> None:
        nonlocal due
        if monotonic() >= due:
            due = monotonic() + _SECONDS_BETWEEN_DRAWS
            handle.update(
                _shown([line.text for line in screen_lines(progress, 0, _HEIGHT)]), raw=True
            )

    try:
        yield update
    finally:
        handle.update({"text/plain": "", "text/html": ""}, raw=True)


def _shown(lines: list[str]) -> dict[str, str]:
    return {"text/plain": "\n".join(lines), "text/html": lines_html(lines)}
