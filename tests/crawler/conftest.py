import asyncio
import time

import pytest
import respx

from tests.crawler.support import Network


@pytest.fixture
def web():
    """Every request goes to respx, and one that no route expects fails the test."""
    with respx.mock(assert_all_called=False) as router:
        yield router


@pytest.fixture(autouse=True)
def virtual_time(monkeypatch):
    """Time moves only when the event loop has nothing to do but wait, and then it jumps."""
    now = [0.0]
    make_loop = asyncio.events.new_event_loop

    def jumping_loop():
        loop = make_loop()
        select = loop._selector.select

        def jump(timeout):
            now[0] += max(timeout or 0, 1e-6)
            return select(0)

        loop._selector.select = jump
        return loop

    monkeypatch.setattr(asyncio.events, "new_event_loop", jumping_loop)
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(time, "time", lambda: 1_800_000_000 + now[0])


@pytest.fixture
def network(web, tmp_path, monkeypatch):
    # Virtual hours cost real time for each look at the display.
    monkeypatch.setattr("walkcount._crawl.live_source._POLL_SECONDS", 10)
    return Network(web, tmp_path)
