import asyncio
import math
import time
from collections import Counter

import pytest
from httpx import Response
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.crawler.support import EPOCH, fetch, neighbours, plain_page
from walkcount._crawler.errors import Stop
from walkcount._crawler.http.quota import Quota, ServerClock, read_quota

IN_20_SECONDS = [
    "20",
    str(EPOCH + 20),
    str((EPOCH + 20) * 1000),
    "2027-01-15T08:00:20.000000Z",
    "Fri, 15 Jan 2027 08:00:20 GMT",
    "Fri Jan 15 08:00:20 2027",
]


def elapsed():
    return time.time() - EPOCH


@pytest.mark.parametrize(
    "headers",
    [
        {"ratelimit": '"day";r=90;t=9, "api";r=9;t=20', "ratelimit-policy": '"api";q=60;w=30'},
        {"ratelimit": "limit=60, remaining=9, reset=20", "ratelimit-policy": "60;w=30"},
        {"ratelimit-limit": "60", "ratelimit-remaining": "9", "ratelimit-reset": "20"}
        | {"ratelimit-policy": "5;w=1, 60;w=30"},
    ],
)
def test_every_draft_of_the_headers_is_read(headers):
    assert read_quota(headers, EPOCH) == Quota(60, 9, 20, 30)
    assert read_quota(headers | {"age": "5"}, EPOCH) == Quota()


NAMES = ["ratelimit", "retry-after", "x-ratelimit-reset", "x-ratelimit-remaining", "age"]


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.dictionaries(st.sampled_from(NAMES), st.text("0123456789-+.:eTZ nafir=;t,")))
def test_garbled_headers_give_no_absurd_wait(headers):
    quota = read_quota(headers, EPOCH)
    assert 0 <= (quota.reset or 0) <= 25 * 3600
    assert 0 <= (quota.retry_after or 0) < math.inf


def test_a_reset_is_measured_by_the_services_clock():
    assert ServerClock().read("Fri, 15 Jan 2027 08:00:00 GMT", now=EPOCH + 3600) == EPOCH


@pytest.mark.parametrize("reset", IN_20_SECONDS)
@pytest.mark.parametrize("header", ["retry-after", "x-ratelimit-reset"])
def test_a_refusal_is_waited_out_just_long_enough(web, tmp_path, header, reset):
    refusal = Response(429, headers={"x-ratelimit-remaining": "0", header: reset})
    web.get().mock(side_effect=[refusal, plain_page([1])])
    neighbours(tmp_path, "a")
    assert 20 <= elapsed() < 20.1


def test_a_garbled_reset_backs_off_and_uses_up_no_retries(web, tmp_path):
    web.get().mock(
        side_effect=[*[Response(429, headers={"retry-after": "soon"})] * 8, plain_page([1])]
    )
    assert neighbours(tmp_path, "a")[0].ids == {"1"}
    assert elapsed() == pytest.approx(255, abs=1)


def test_a_used_up_quota_is_remembered_and_the_wait_explained(web, tmp_path):
    web.get().mock(return_value=plain_page([1], ratelimit='"a";r=0;t=600'))
    neighbours(tmp_path, "a")

    async def work(fetcher):
        task = asyncio.create_task(fetcher.neighbours("b"))
        await asyncio.sleep(599)
        seen = len(web.calls), fetcher.budget.waits.longest.reason
        await task
        return seen

    assert fetch(tmp_path, work)[0] == (1, "the service's quota is used up")


def test_the_users_limit_holds_across_restarts(web, tmp_path):
    web.get().mock(return_value=plain_page([1]))
    times = []
    for account in "abc":
        neighbours(tmp_path, account, limit="2/60s")
        times.append(elapsed())
    assert times[1] < 1 and 60 < times[2] < 62


def test_no_wait_is_served_for_a_call_beyond_the_budget(web, tmp_path):
    web.get().mock(return_value=plain_page([1], "more", ratelimit='"a";r=0;t=600'))
    with pytest.raises(Stop):
        neighbours(tmp_path, "a", budget=1)
    assert elapsed() < 1


@pytest.mark.parametrize(("limit", "window"), [(10, 1), (100, 60)])
def test_two_walkers_fill_a_quota_and_draw_no_refusal(web, tmp_path, limit, window):
    used = Counter()

    async def serve(request):
        number, passed = divmod(elapsed() + 0.3, window)
        used[number] += 1
        state = f'"a";r={max(0, limit - used[number])};t={math.ceil(window - passed)}'
        await asyncio.sleep(0.15)
        return plain_page([1], ratelimit=state, ratelimit_policy=f'"a";q={limit};w={window}')

    async def walker(fetcher, name):
        for step in range(100):
            await fetcher.neighbours(f"{name}{step}")

    web.get().mock(side_effect=serve)
    fetch(tmp_path, lambda fetcher: asyncio.gather(walker(fetcher, "a"), walker(fetcher, "b")))
    assert max(used.values()) <= limit
    assert 200 / elapsed() > 0.9 * limit / window
