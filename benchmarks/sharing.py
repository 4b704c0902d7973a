"""Two crawls and an application under one limiter, on one event loop."""

import asyncio
import runpy
import time
from pathlib import Path

import httpx

from benchmarks.pages import table
from benchmarks.quota import mock
from walkcount import acrawl

LIMIT, SECONDS, CALLS, TICK = 100, 5, 1000, 0.01
_EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "in_a_service.py"


def measure(data: Path) -> str:
    with mock("--rate-limit", f"{LIMIT}/{SECONDS}s", "--latency", "20ms") as url:
        row = asyncio.run(_shared(url))
    header = ("Share of the quota used", "429s", "Ledgers", "Event hook's count", "Longest stall")
    return table(header, [row]) + (
        f"\n\nTwo crawls of {CALLS:,} calls and an application share one client, and the limiter "
        f"of `examples/in_a_service.py`, against a mock that allows {LIMIT} calls in {SECONDS} s. "
        "A stall is how late the application's event loop wakes from a short sleep."
    )


async def _shared(url: str) -> list[object]:
    limiter = runpy.run_path(str(_EXAMPLE))["Limiter"](LIMIT, SECONDS)
    sent, stalls = list[str](), [0.0]

    async def note(request: httpx.Request) -> None:
        sent.append(request.url.query.decode())

    async def application(client: httpx.AsyncClient) -> None:
        while True:
            async with limiter:
                await client.get("/v1/users/1?own")
            await asyncio.sleep(0.1)

    async def watch() -> None:
        while began := time.monotonic():
            await asyncio.sleep(TICK)
            stalls.append(time.monotonic() - began - TICK)

    hooks = {"request": [note]}
    async with httpx.AsyncClient(base_url=url, event_hooks=hooks, trust_env=False) as client:
        began, beside = time.monotonic(), asyncio.gather(application(client), watch())
        results = await asyncio.gather(
            *(acrawl(url, start, budget=CALLS, client=client, limiter=limiter) for start in "07")
        )
        beside.cancel()
        await asyncio.gather(beside, return_exceptions=True)
        # The last window counts whole, however early in it the crawls ended.
        quota = LIMIT * ((time.monotonic() - began) // SECONDS + 1)
        ours = sum(query != "own" for query in sent)
        stats = (await client.get("/_mock/stats")).json()
    ledgers = sum(result.calls.total for result in results)
    used, longest = f"{stats['requests'] / quota:.0%}", f"{1000 * max(stalls):.0f} ms"
    return [used, stats["rate_limited"], f"{ledgers:,}", f"{ours:,}", longest]
