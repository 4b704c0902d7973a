"""The CPU that it takes to read a crawl after every step, to resume it, and to report on it."""

import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from benchmarks.pages import table
from benchmarks.quota import mock
from benchmarks.service import LARGE
from walkcount import crawl
from walkcount._cli import run

_Value = TypeVar("_Value")

READ = (("crossfit", 2000), ("srw1", 2000), ("crossfit", 30_000))
NODES, RESUMED_CALLS = 1_000_000, 30_000


def measure(data: Path | None) -> str:
    return f"{every_step()}\n\n{resumed()}"


def every_step() -> str:
    with mock(nodes=NODES) as url:
        crawl(url, "0", budget=300, token="", on_step=lambda _: None)
        rows = [_read_row(url, method, calls) for method, calls in READ]
    return table(("Method", "Calls", "Reading after every step ÷ once", "Same result"), rows) + (
        f"\n\nCrawls over loopback of a generated graph of {NODES:,} nodes. A call makes one step, "
        "or more late in a long run."
    )


def resumed() -> str:
    served = ("--shape", "follows", "--api", "bluesky")
    with mock(*served, nodes=LARGE) as url, TemporaryDirectory() as folder:
        same: dict[str, Any] = {"api": "bluesky", "token": "", "rate_limit": "100000/1s"}
        same |= {"directory": Path(folder, "run"), "start": "user0.test"}
        _, crawling = _timed(lambda: crawl(url, budget=RESUMED_CALLS, **same))
        _, resuming = _timed(lambda: crawl(url, budget=RESUMED_CALLS + 1, **same))
        _, reporting = _timed(lambda: run(["report", str(same["directory"])]))
    return (
        f"After {RESUMED_CALLS:,} calls on the 2M-account graph through the Bluesky dialect, "
        f"resuming takes **{resuming / crawling:.0%}** of the CPU that crawling did, and `report` "
        f"**{reporting / crawling:.0%}**."
    )


def _read_row(url: str, method: str, calls: int) -> list[object]:
    same: dict[str, Any] = {"method": method, "budget": calls, "token": ""}
    once, plain = _timed(lambda: crawl(url, "0", **same))
    always, reading = _timed(lambda: crawl(url, "0", on_step=lambda _: None, **same))
    is_same = (once.estimates, once.warnings) == (always.estimates, always.warnings)
    return [f"`{method}`", f"{calls:,}", f"{reading / plain:.1f}×", "yes" if is_same else "no"]


def _timed(work: Callable[[], _Value]) -> tuple[_Value, float]:
    began = time.process_time()
    return work(), time.process_time() - began
