"""A survey over HTTP: its use of a quota, and how its CPU time and memory grow with its calls."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from benchmarks.quota import mock
from walkcount import crawl

_SERVED = ("--api", "bluesky", "--shape", "service", "--stale-counts", "0.03")
_LARGE, _SHORT, _LONG = 2_000_000, 10_000, 100_000
_LIMIT_PER_SECOND, _LIMITED_CALLS = 10, 1000


def measure(data: Path | None) -> str:
    with mock(*_SERVED, "--rate-limit", f"{_LIMIT_PER_SECOND}/1s", "--latency", "150ms") as url:
        began = time.perf_counter()
        crawl(url, api="bluesky", budget=_LIMITED_CALLS, token="")
        seconds, refused = time.perf_counter() - began, _stats(url)["rate_limited"]
    share = (_LIMITED_CALLS - refused) / seconds / _LIMIT_PER_SECOND
    with mock(*_SERVED, nodes=_LARGE) as url:
        (short, _), (long, memory) = _cost(url, _SHORT), _cost(url, _LONG)
        counted = _stats(url)["requests"]
    return (
        f"Against a mock that allows {_LIMIT_PER_SECOND} calls a second and takes 150 ms to "
        f"answer, a survey of {_LIMITED_CALLS:,} calls uses **{share:.0%}** of the quota, with "
        f"{refused} refusals. On {_LARGE:,} accounts with no limit, a crawl of {_LONG:,} calls "
        f"takes **{long / short:.1f} times** the CPU of one of {_SHORT:,}, and {memory:.1f} GB at "
        f"most. The server counted {counted:,} requests for the two."
    )


def _stats(url: str) -> dict[str, int]:
    return dict(httpx.get(f"{url}/_mock/stats", trust_env=False).json())


def _cost(url: str, calls: int) -> tuple[float, float]:
    """The CPU seconds and gigabytes of one command."""
    with TemporaryDirectory() as scratch, Path(scratch, "result").open("w+") as output:
        flags = ["--api", "bluesky", "--budget", str(calls), "--dir", f"{scratch}/run", "--json"]
        command = [sys.executable, "-m", "walkcount", "crawl", url, *flags]
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        usage = os.wait4(process.pid, 0)[2]
        output.seek(0)
        if json.load(output)["calls"]["total"] != calls:
            raise RuntimeError("the crawl ended early")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6


if __name__ == "__main__":
    print(measure(None))
