"""Two crawls inside an asyncio application, on its own client and under its own rate limit.

It runs against the mock. For a real service, leave out `transport` and give that `base_url`.
"""

import asyncio
import logging

import httpx

import walkcount
from walkcount.testing import mock_app

CALLS, SECONDS = 100, 1.0


class Limiter:
    """A call's place is free again one window after its reply, so no window can hold too many."""

    def __init__(self, calls: int, seconds: float) -> None:
        self._places, self._seconds = asyncio.Semaphore(calls), seconds

    async def __aenter__(self) -> None:
        await self._places.acquire()

    async def __aexit__(self, *_: object) -> None:
        asyncio.get_running_loop().call_later(self._seconds, self._places.release)


async def show(progress: walkcount.Progress) -> None:
    logging.debug("%d calls so far", progress.result.calls.total)


async def application(client: httpx.AsyncClient, limiter: Limiter) -> None:
    for account in range(40):
        async with limiter:
            (await client.get(f"/v1/users/{account}")).raise_for_status()
        await asyncio.sleep(0.05)


async def main() -> None:
    transport = httpx.ASGITransport(mock_app(generate=3000, rate_limit=f"{CALLS}/{SECONDS}s"))
    limiter = Limiter(CALLS, SECONDS)
    async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
        crawls = [
            walkcount.acrawl(
                None, start, budget=200, client=client, limiter=limiter, on_progress=show
            )
            for start in ("0", "7")
        ]
        results, _ = await asyncio.gather(asyncio.gather(*crawls), application(client, limiter))
    for result in results:
        print(result.error or result.estimates["edges"])


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING)
    asyncio.run(main())
