"""The display of a running crawl."""

import math
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from time import monotonic

from rich.console import Console
from rich.live import Live
from rich.text import Text

from walkcount._base.words import counted, duration
from walkcount._display.numbers import formatted
from walkcount._display.outline import (
    DISTRIBUTIONS,
    TRIADS,
    TRIANGLES,
    WEDGES,
    WHOLE,
    Section,
    sections,
)
from walkcount._display.progress import Log, terminal
from walkcount._display.result import Progress, Result
from walkcount._display.text import WIDTH, Line, styled, table_lines
from walkcount._estimators.compiling import watch_compiling
from walkcount._terminal import printable

COMPILING = "compiling the estimator, which takes a few seconds after an install"
_REDRAWS_PER_SECOND = 2
_BAR_CELLS = 24
_LOGGED_ESTIMATES = 8
# A crawl that ends sooner, or later, than this is given no time of day.
_DATED_SECONDS = (60, 365 * 86400)
# Shorter waits are the ordinary pace of a limit, and would fill a log.
_LOGGED_WAIT_SECONDS = 2.0


@contextmanager
def live_display() -> Iterator[Callable[[Progress], None]]:
    """Yield an `on_progress` callback that shows a crawl on standard error."""
    if console := terminal():
        screen = _Screen(console)
        live = Live(
            console=console,
            get_renderable=screen.draw,
            refresh_per_second=_REDRAWS_PER_SECOND,
            transient=True,
            redirect_stdout=False,
        )
        with live, watch_compiling(screen.note_compiling):
            yield screen.update
    else:
        log = _CrawlLog()
        with watch_compiling(log.note_compiling):
            yield log.update


class _Screen:
    """Keeps the latest snapshot, which Rich's thread draws, so a wait counts down by itself."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._latest: tuple[Progress, float] | None = None
        self._is_compiling = False

    def update(self, progress: Progress) -> None:
        self._latest, self._is_compiling = (progress, monotonic()), False

    def note_compiling(self) -> None:
        self._is_compiling = True

    def draw(self) -> Text:
        lines, notes = [Line("Starting", "dim")], [Line(COMPILING, "yellow")] * self._is_compiling
        if self._latest:
            progress, received = self._latest
            height = self._console.height - 1 - len(notes)
            lines = screen_lines(progress, monotonic() - received, height)
        text = styled(lines + notes, self._console)
        # On a narrow terminal, wrapped rows would push the status off the screen.
        text.no_wrap, text.overflow = True, "ellipsis"
        return text


class _CrawlLog:
    def __init__(self) -> None:
        self._log = Log()
        self._announced_until = -math.inf
        self._has_noted_compiling = False

    def note_compiling(self) -> None:
        if self._log.is_due and not self._has_noted_compiling:
            self._has_noted_compiling = True
            self._log.write(COMPILING)

    def update(self, progress: Progress) -> None:
        wait_ends = monotonic() + progress.wait_seconds
        is_long = progress.wait_seconds >= _LOGGED_WAIT_SECONDS
        if is_long and wait_ends >= self._announced_until + _LOGGED_WAIT_SECONDS:
            self._announced_until = wait_ends
            self._log.write(log_line(progress))
        elif self._log.is_due:
            self._log.write(log_line(progress))


def screen_lines(progress: Progress, age: float, height: int) -> list[Line]:
    """The display, `age` seconds after the snapshot, with as many estimates as fit `height`."""
    status = [
        Line(),
        Line(f"{_bar(progress)}{_calls(progress)}{_end(progress)}", "cyan"),
        Line(_pace(progress)),
    ]
    if wait := _wait(progress, age):
        status += [Line(part, "yellow") for part in textwrap.wrap(printable(wait), WIDTH)]
    if doubts := _doubts(progress.result):
        status.append(Line(doubts, "dim"))
    room = max(0, height - len(status))
    table = list(table_lines(_watched(progress.result, room)))[:room]
    return table + status


def log_line(progress: Progress) -> str:
    figures = []
    for section in _watched(progress.result, _LOGGED_ESTIMATES + 2):
        for key, estimate in section.estimates.items():
            if estimate.value is None:
                continue
            shown = formatted(key, estimate)
            name = f"whole-network {key}" if section.title == WHOLE else key
            figures.append(f"{name} {shown.value}" + (shown.interval and f" ({shown.interval})"))
    status = f"{_calls(progress)}, {_pace(progress)}{_end(progress)}"
    parts = (status, _wait(progress, 0), ", ".join(figures) or "no estimate yet")
    return "; ".join(part for part in parts if part)


def _watched(result: Result, room: int) -> list[Section]:
    """The first estimates, in an order that holds still. A title and its gap take two lines."""
    watched = []
    room += 1
    for section in sections(result):
        if room > 2 and section.title not in (DISTRIBUTIONS, TRIADS, TRIANGLES, WEDGES):
            first = list(section.estimates.items())[: room - 2]
            watched.append(Section(section.title, dict(first)))
            room -= len(first) + 2
    return watched


def _bar(progress: Progress) -> str:
    spent = progress.result.calls.total
    goal = progress.budget if progress.calls_to_go is None else spent + progress.calls_to_go
    if not goal:
        return ""
    filled = min(_BAR_CELLS, _BAR_CELLS * spent // goal)
    return f"[{'#' * filled:-<{_BAR_CELLS}}] "


def _calls(progress: Progress) -> str:
    calls = progress.result.calls
    text = counted(calls.total, "call")
    if progress.budget:
        text = f"{calls.total:,} of {counted(progress.budget, 'call')}"
    return text + (f" ({calls.failed:,} failed)" if calls.failed else "")


def _end(progress: Progress) -> str:
    """The local time at which the crawl should end."""
    soonest, latest = _DATED_SECONDS
    if not soonest <= (seconds := progress.seconds_to_go or 0) <= latest:
        return ""
    now = datetime.now()
    end = now + timedelta(seconds=seconds)
    day = "" if end.date() == now.date() else f" on {end:%a} {end.day} {end:%b}"
    return f", ending about {end:%H:%M}{day}"


def _pace(progress: Progress) -> str:
    parts = [counted(progress.cache_hits, "cache hit")]
    if rate := progress.calls_per_second:
        parts.append(_rate(rate))
    left = []
    if progress.calls_to_go is not None:
        left.append(counted(_calls_to_go(progress, progress.calls_to_go), "call"))
    if progress.seconds_to_go is not None:
        left.append(duration(progress.seconds_to_go))
    if left:
        parts.append(f"about {' and '.join(left)} to go")
    return ", ".join(parts)


def _calls_to_go(progress: Progress, calls: int) -> int:
    """The rest of a budget in full, and a forecast to two digits."""
    is_forecast = progress.result.calls.total + calls != progress.budget
    return round(calls, 2 - len(str(calls))) if is_forecast else calls


def _rate(per_second: float) -> str:
    units = (("s", per_second), ("min", 60 * per_second), ("h", 3600 * per_second))
    unit, rate = next((pair for pair in units if pair[1] >= 1), units[-1])
    return f"{rate:,.{int(rate < 10)}f} calls/{unit}"


def _wait(progress: Progress, age: float) -> str:
    left = progress.wait_seconds - age
    if left <= 0:
        return ""
    return f"waiting {duration(left)}" + (
        f": {progress.wait_reason}" if progress.wait_reason else ""
    )


def _doubts(result: Result) -> str:
    codes = [w.code.replace("_", " ") for w in result.warnings if w.code != "no_estimate"]
    return f"warnings so far: {', '.join(codes)}" if codes else ""
