"""The time to go, on a simulated clock against the mock's own rate limit."""

import asyncio
import math
import selectors

import pytest

from walkcount._base.units import Rate
from walkcount._crawl.progress import Speed
from walkcount._crawler.http.quota import Quota
from walkcount._crawler.pacing import clock
from walkcount._crawler.pacing.budget import CallBudget, Pace
from walkcount._crawler.storage.store import Store
from walkcount._mockserver.limits import Window

CALLS = 1000


class SimulatedLoop(asyncio.SelectorEventLoop):
    """Its time jumps to the next timer."""

    def __init__(self):
        self.now, loop = 1_000_000.0, self

        class Selector(selectors.SelectSelector):
            def select(self, timeout=None):
                loop.now += timeout + 1e-6
                return []

        super().__init__(Selector())

    def time(self):
        return self.now


@pytest.fixture
def loop(monkeypatch):
    loop = SimulatedLoop()
    monkeypatch.setattr(clock, "now", loop.time)
    monkeypatch.setattr("time.time", loop.time)
    monkeypatch.setattr("time.monotonic", loop.time)
    yield loop
    loop.close()


@pytest.mark.parametrize("restart_at", [None, 200, 250])
@pytest.mark.parametrize(
    ("quota", "own", "latency"),
    [
        (Rate(100, 3600), None, 0.2),
        (Rate(100, 20), None, 0.15),
        (Rate(100, 20), None, 0.5),
        (Rate(5000, 3600), Rate(50, 60), 0.2),
    ],
)
def test_the_forecast_is_within_a_fifth(loop, tmp_path, quota, own, latency, restart_at):
    window, forecasts = Window(quota), []

    async def command(store, until):
        budget = CallBudget(store, 1, CALLS, Pace(own))
        speed = Speed(budget)
        while (spent := budget.ledger.total) < until:
            speed.note()
            seconds = budget.pacer.seconds_for(CALLS - spent, speed.calls_per_second)
            forecasts.append((spent, loop.now, seconds))
            async with budget.call() as outcome:
                outcome.is_sent = True
                charged = window.charge(loop.now)
                await asyncio.sleep(latency)
                reset = max(0, math.ceil(charged.reset - loop.now))
                outcome.quota = Quota(quota.calls, charged.remaining, reset)

    with Store(tmp_path, writable=True) as store:
        for until in filter(None, (restart_at, CALLS)):
            loop.run_until_complete(command(store, until))
    assert all(seconds for spent, _, seconds in forecasts if spent)
    # Before its first reply, a restart knows the quota but neither its speed nor what remains.
    for spent, now, seconds in forecasts:
        if CALLS / 10 <= spent <= CALLS - 20 and spent != restart_at:
            assert seconds == pytest.approx(loop.now - now, rel=0.2), spent
