"""How much of a quota a crawl uses, and its speed beside a bare httpx and diskcache loop."""

import asyncio
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import diskcache
import httpx

from walkcount._crawl.api import crawl
from walkcount._estimators.registry import DEFAULT_METHOD

_NODES = 100_000
# Calls and seconds. GitHub takes one request at a time, and rounds a window's end up to a second.
_LIMITS = {"plain": (10, 1), "bluesky": (10, 1), "github-graphql": (100, 25)}
# Whole windows of each limit. One more call shows when the last of them ended.
_LIMITED_CALLS = 400
_FREE_CALLS = 3000
_ROUNDS = 3
_STARTS = {"plain": "0", "bluesky": "user0.test", "github-graphql": "user0"}


def measure(data: Path | None) -> str:
    for api in _STARTS:
        # Compiles and loads the API's kernels, which no timed crawl should.
        with mock(*_served_as(api), "--rate-limit", "1000/1s") as url:
            _crawl_seconds(url, _LIMITED_CALLS, api)
    with mock() as url:
        ratios = [_crawl_seconds(url, _FREE_CALLS) / _bare_seconds(url) for _ in range(_ROUNDS)]
    rows = [_quota_row("plain", 1), *(_quota_row(api) for api in _STARTS)]
    speed = 1 / statistics.median(ratios)
    return "\n".join(
        [
            "| API | Limit | Walkers | Share of the quota used | Refusals |",
            "|---|---|---|---|---|",
            *rows,
            "",
            f"{_LIMITED_CALLS} calls of `{DEFAULT_METHOD}` against a mock that states its limit in "
            "its headers and takes 150 ms to answer. All but the plain API serve a follow graph "
            "with hubs, and a call of GraphQL is one point. Compiling is not timed. With "
            f"no limit or latency, a crawl of {_FREE_CALLS:,} calls makes **{speed:.2f}** times "
            "the calls a second of a bare loop that fetches as many lists with httpx and stores "
            f"them with diskcache (median of {_ROUNDS} rounds, the final estimate included).",
        ]
    )


@contextmanager
def mock(*options: str, nodes: int = _NODES) -> Iterator[str]:
    """A mock in a process of its own, so that it does not compete for the interpreter."""
    command = [sys.executable, "-m", "walkcount", "serve", "--generate", str(nodes), "--port", "0"]
    with subprocess.Popen(
        [*command, *options], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            found = re.search(r"http://[\d.:]+", server.stdout.readline() if server.stdout else "")
            if found is None:
                raise RuntimeError("the mock did not start")
            yield found[0]
        finally:
            server.terminate()


def _served_as(api: str) -> list[str]:
    return ["--api", api, *(["--shape", "follows"] if api != "plain" else [])]


def _quota_row(api: str, walkers: int | None = None) -> str:
    calls, window = _LIMITS[api]
    with mock(*_served_as(api), "--rate-limit", f"{calls}/{window}s", "--latency", "150ms") as url:
        seconds = _crawl_seconds(url, _LIMITED_CALLS + 1, api, walkers)
        refused = httpx.get(f"{url}/_mock/stats", trust_env=False).json()["rate_limited"]
    share = (_LIMITED_CALLS - refused) / seconds * window / calls
    return f"| {api} | {calls} in {window} s | {walkers or 'default'} | {share:.0%} | {refused} |"


def _crawl_seconds(url: str, calls: int, api: str = "plain", walkers: int | None = None) -> float:
    began = time.perf_counter()
    crawl(url, _STARTS[api], api=api, budget=calls, walkers=walkers, token="")
    return time.perf_counter() - began


def _bare_seconds(url: str) -> float:
    async def loop(cache: diskcache.Cache) -> None:
        async with httpx.AsyncClient(trust_env=False) as client:
            for node in range(_FREE_CALLS):
                response = await client.get(f"{url}/v1/users/{node}/neighbors")
                cache.set(str(node), response.json()["neighbors"])

    began = time.perf_counter()
    with TemporaryDirectory() as directory, diskcache.Cache(directory) as cache:
        asyncio.run(loop(cache))
    return time.perf_counter() - began


if __name__ == "__main__":
    print(measure(None))
