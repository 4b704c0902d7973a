"""A request's time limit counts the service's delay, and not this process's own."""

import asyncio
import time

import pytest

from walkcount._crawler.sources.transport import deadline


def test_a_slow_reply_times_out_at_the_limit():
    async def wait():
        async with deadline(30):
            await asyncio.sleep(31)

    began = time.monotonic()
    with pytest.raises(TimeoutError):
        asyncio.run(wait())
    assert time.monotonic() - began == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize(("then", "is_answered"), [(26, True), (28, False)])
def test_a_stall_of_the_event_loop_uses_a_tenth_of_the_limit(monkeypatch, then, is_answered):
    clock = time.monotonic

    async def wait():
        try:
            async with deadline(30):
                monkeypatch.setattr(time, "monotonic", lambda: clock() + 100)
                await asyncio.sleep(then)
        except TimeoutError:
            return False
        return True

    assert asyncio.run(wait()) == is_answered


def test_nothing_is_cancelled_after_a_reply_in_time():
    async def wait():
        errors = []
        asyncio.get_running_loop().set_exception_handler(lambda _, error: errors.append(error))
        async with deadline(30):
            await asyncio.sleep(29)
        await asyncio.sleep(60)
        return errors

    assert asyncio.run(wait()) == []
