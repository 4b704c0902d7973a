import io
from dataclasses import replace
from datetime import datetime
from types import SimpleNamespace

import numba
import pytest

from tests.walkcount.display.samples import CORE, group_estimates, result_of
from walkcount._display.live import COMPILING, live_display, log_line, screen_lines
from walkcount._display.progress import progress_bar
from walkcount._display.result import Progress
from walkcount._estimators.results.estimates import Estimate

RUNNING = Progress(result_of(stopped="running"), 5000, 33, 4.2, 3000, 714)
WAITING = replace(RUNNING, wait_seconds=90, wait_reason="the [bold]quota\x1bc")


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    for module in ("live", "progress"):
        monkeypatch.setattr(f"walkcount._display.{module}.monotonic", lambda: clock.now)
    return clock


class Terminal(io.StringIO):
    def isatty(self):
        return True


def attach_terminal(monkeypatch, kind="xterm"):
    for name in ("TTY_COMPATIBLE", "TTY_INTERACTIVE", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", kind)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    return terminal


def screen(progress, age=0.0, height=23):
    return [line.text for line in screen_lines(progress, age, height)]


def test_a_terminal_shows_estimates_calls_pace_and_wait(monkeypatch, clock, capsys):
    terminal = attach_terminal(monkeypatch)
    with live_display() as update:
        update(WAITING)
        print("a result")
    for expected in (
        "402,000  384,000 to 420,000",
        "2,000 of 5,000 calls (10 failed)",
        "33 cache hits, 4.2 calls/s, about 3,000 calls and 12 min to go",
        "waiting 1 min 30 s: the [bold]quota\\x1bc",
    ):
        assert expected in terminal.getvalue()
    assert capsys.readouterr().out == "a result\n"


def test_the_cursor_returns_after_an_interruption(monkeypatch):
    terminal = attach_terminal(monkeypatch)
    with pytest.raises(KeyboardInterrupt), live_display():
        raise KeyboardInterrupt
    assert "\x1b[?25h" in terminal.getvalue().partition("\x1b[?25l")[2]


def test_a_wait_counts_down_between_snapshots():
    assert screen(WAITING, age=50)[-1].startswith("waiting 40 s")
    assert screen(WAITING, age=91) == screen(RUNNING)


@pytest.mark.parametrize("height", [6, 12, 23])
def test_many_groups_never_push_the_status_off_the_screen(height):
    result = result_of(estimates=CORE | group_estimates(["a", "b" * 70, "c", "d", "e"]))
    lines = screen(replace(WAITING, result=result), height=height)
    assert len(lines) <= height
    assert "nodes" in lines[1]
    assert lines[-1].startswith("waiting")


@pytest.mark.parametrize(("budget", "shown"), [(50_222, "48,222"), (None, "48,000")])
def test_only_a_forecast_is_rounded(budget, shown):
    assert f"about {shown} calls" in screen(replace(RUNNING, budget=budget, calls_to_go=48_222))[-1]


def test_nothing_need_be_known():
    lines = screen(Progress(result_of(), None, 0, None, None, None))
    assert lines[-2:] == ["2,000 calls (10 failed)", "0 cache hits"]


def test_a_log_gets_plain_lines_ever_less_often(clock, capsys):
    with live_display() as update:
        for clock.now in range(86_400):
            update(RUNNING)
    out, err = capsys.readouterr()
    lines = err.splitlines()
    assert not out
    assert lines[0].startswith("[5 s] 2,000 of 5,000 calls")
    assert "edges 402,000 (384,000 to 420,000)" in lines[0]
    assert 86_400 / 300 < len(lines) < 86_400 / 250


def test_a_log_announces_each_long_wait_once(clock, capsys):
    with live_display() as update:
        for clock.now, left in ((0, 0.5), (1, 3), (1.5, 2.5), (2, 2), (4.5, 60)):
            update(replace(WAITING, wait_seconds=left))
    err = capsys.readouterr().err
    assert [line.split("; ")[1].split(":")[0] for line in err.splitlines()] == [
        "waiting 3 s",
        "waiting 1 min",
    ]
    assert "\x1b" not in err


def compile_something():
    numba.njit(lambda: 0)()


def test_a_log_says_once_that_it_is_compiling_if_that_proves_slow(clock, capsys):
    with live_display():
        for clock.now in (1, 6, 20):
            compile_something()
    assert capsys.readouterr().err == f"[6 s] {COMPILING}\n"


@pytest.mark.parametrize("goes_on", [False, True])
def test_a_terminal_says_that_it_is_compiling_until_the_crawl_goes_on(monkeypatch, goes_on):
    terminal = attach_terminal(monkeypatch)
    with live_display() as update:
        update(RUNNING)
        compile_something()
        if goes_on:
            update(RUNNING)
    last_frame = terminal.getvalue().rpartition("2,000 of 5,000 calls")[2]
    assert (COMPILING in last_frame) != goes_on


def test_a_bar_in_a_log_is_silent_until_the_job_proves_slow(monkeypatch, clock):
    terminal = attach_terminal(monkeypatch, "dumb")
    with progress_bar("Reading") as update:
        for clock.now, done, total in ((1, 10, 100), (6, 60, 100), (7, 70, 100), (12, 5000, None)):
            update(done, total)
    assert terminal.getvalue() == "[6 s] Reading: 60%\n[12 s] Reading: 5,000\n"


def test_a_bar_on_a_terminal_skips_updates_that_nobody_could_see(monkeypatch, clock):
    terminal = attach_terminal(monkeypatch)
    with progress_bar("Reading [red]") as update:
        for clock.now, done in ((0, 10), (0.01, 20), (1, 30)):
            update(done, 100)
    drawn = terminal.getvalue()
    assert "Reading [red]" in drawn
    assert [share in drawn for share in ("10%", "20%", "30%")] == [True, False, True]


def test_a_log_leaves_out_what_is_not_yet_known():
    unknown = dict.fromkeys(CORE, Estimate())
    assert log_line(replace(RUNNING, result=result_of(estimates=unknown))).endswith(
        "; no estimate yet"
    )
    one = result_of(estimates=unknown | {"edges": CORE["edges"]})
    assert log_line(replace(RUNNING, result=one)).endswith("; edges 402,000 (384,000 to 420,000)")


@pytest.mark.parametrize(
    ("hours", "end"), [(2, ", ending about 22:30"), (9, ", ending about 05:30 on Tue 3 Mar")]
)
def test_a_long_crawl_is_given_its_time_of_day(monkeypatch, hours, end):
    now = SimpleNamespace(now=lambda: datetime(2026, 3, 2, 20, 30))
    monkeypatch.setattr("walkcount._display.live.datetime", now)
    assert screen(replace(RUNNING, seconds_to_go=3600 * hours))[-2].endswith(end)
