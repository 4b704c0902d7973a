"""Failures that any service has, and the stated limits."""

import asyncio
import gzip
import itertools
import time

import httpx
import pytest
from httpx import Response

from tests.crawler.support import EPOCH, fetch, neighbours, plain_page
from walkcount._base.errors import WalkcountError
from walkcount._crawler.errors import Stop, Unavailable


async def cut_body():
    yield b'{"neighbors": ["1'
    raise httpx.RemoteProtocolError("peer closed connection")


async def trickle():
    while True:
        yield b" "
        await asyncio.sleep(1)


def after_start(account):
    async def work(fetcher):
        await fetcher.neighbours((await fetcher.start("start")).id)
        return await fetcher.neighbours(account)

    return work


@pytest.fixture
def start(web):
    return web.get(path="/v1/users/start/neighbors").mock(return_value=plain_page([1]))


@pytest.mark.parametrize(
    "fault",
    [
        lambda: httpx.ReadError("reset"),
        lambda: Response(200, content=cut_body()),
        lambda: Response(200, content=trickle()),
        lambda: Response(502, text="<html>Bad gateway</html>"),
        lambda: Response(200, text="<html>Sign in to the network</html>"),
    ],
)
def test_only_the_page_that_failed_is_repeated(web, tmp_path, fault):
    pages = [plain_page([n], f"c{n}" if n < 10 else None) for n in range(1, 11)]
    route = web.get().mock(side_effect=[*pages[:6], fault(), *pages[6:]])
    found, ledger = neighbours(tmp_path, "a")
    assert (len(found.ids), ledger.total, ledger.lists) == (10, 11, 10)
    assert route.calls[6].request.url == route.calls[7].request.url


def test_a_service_that_stays_down_is_given_up_after_the_patience(web, tmp_path):
    route = web.get().respond(503)
    with pytest.raises(Unavailable, match="kept failing for 2 min"):
        neighbours(tmp_path, "a")
    assert route.call_count < 20
    route.mock(return_value=plain_page([1]))
    assert neighbours(tmp_path, "a")[0].ids == {"1"}


def test_a_list_that_alone_keeps_failing_is_broken_after_the_patience(web, tmp_path, start):
    web.get().respond(500)
    found, ledger = fetch(tmp_path, after_start("a"))
    assert (found.status, start.call_count) == ("broken", 3)
    assert 120 <= time.time() - EPOCH < 121 and ledger.total < 30


def test_no_list_is_broken_while_the_whole_service_is_down(web, tmp_path, start):
    start.mock(side_effect=itertools.chain([plain_page([1])], itertools.repeat(Response(500))))
    web.get().respond(500)
    for _ in range(2):
        with pytest.raises(Unavailable):
            fetch(tmp_path, after_start("a"))


def test_a_token_refused_as_if_lists_were_hidden_leaves_nobody_hidden(web, tmp_path, start):
    start.mock(side_effect=itertools.chain([plain_page([1])], itertools.repeat(Response(403))))
    others = web.get().respond(403)

    async def work(fetcher):
        for account in range(25):
            await after_start(str(account))(fetcher)

    with pytest.raises(Stop, match="refuses every list"):
        fetch(tmp_path, work)
    for route in (start, others):
        route.mock(side_effect=None, return_value=plain_page(["x"]))
    assert neighbours(tmp_path, "0")[0].ids == {"x"}


def test_a_list_resumes_at_its_cursor_and_restarts_if_that_is_refused(web, tmp_path):
    pages = [plain_page([1], "old"), Response(400), plain_page([2], "new"), plain_page([3])]
    route = web.get().mock(side_effect=pages)
    with pytest.raises(Stop):
        neighbours(tmp_path, "a", budget=1)
    assert neighbours(tmp_path, "a")[0].ids == {"2", "3"}
    assert [c.request.url.params.get("cursor") for c in route.calls] == [None, "old", None, "new"]


def test_a_list_wanted_twice_at_once_is_paid_for_once(web, tmp_path):
    web.get().mock(side_effect=[plain_page([1], "c"), plain_page([2])])
    found, ledger = fetch(tmp_path, lambda f: asyncio.gather(f.neighbours("a"), f.neighbours("a")))
    assert ([one.ids for one in found], ledger.total) == ([{"1", "2"}] * 2, 2)


def test_redirects_are_followed_on_the_origin_only(web, tmp_path, start):
    web.get(path="/v1/users/a/neighbors").respond(301, headers={"location": "/moved"})
    web.get(path="/moved").mock(return_value=plain_page([7]))
    web.get(host="service.test").respond(302, headers={"location": "https://elsewhere.test/"})
    assert fetch(tmp_path, after_start("a"))[0].ids == {"7"}
    assert fetch(tmp_path, after_start("b"))[0].status == "broken"
    assert {call.request.url.host for call in web.calls} == {"service.test"}


@pytest.mark.parametrize(("account", "sent"), [("a/b?c#d", "a%2Fb%3Fc%23d"), ("..", "%2E%2E")])
def test_an_id_stays_one_path_segment(web, tmp_path, account, sent):
    web.get().mock(return_value=plain_page([1]))
    neighbours(tmp_path, account)
    assert web.calls[0].request.url.raw_path == f"/v1/users/{sent}/neighbors".encode()


def test_a_token_that_the_service_echoes_is_not_shown(web, tmp_path):
    web.get().respond(401, json={"message": "bad token s3cret"})
    with pytest.raises(Stop, match=r"bad token \[token\]"):
        neighbours(tmp_path, "a")


def test_half_an_emoji_does_not_cost_a_page(web, tmp_path):
    web.get().respond(content=rb'{"neighbors": ["1"], "name": "\ud83d\ude00 \ud83d"}')
    assert neighbours(tmp_path, "a")[0].ids == {"1"}


@pytest.mark.parametrize("body", [{"friends": []}, {"neighbors": [1.5]}, {"neighbors": [{}]}, []])
def test_json_of_another_shape_is_refused_quickly(web, tmp_path, body):
    web.get().respond(json=body)
    with pytest.raises(WalkcountError, match="not the JSON expected"):
        neighbours(tmp_path, "a")
    assert time.time() - EPOCH < 2


def swollen(_):
    return Response(
        200,
        stream=httpx.ByteStream(gzip.compress(b" " * (2**26 + 1), 1)),
        headers={"content-encoding": "gzip"},
    )


@pytest.mark.parametrize(
    ("reply", "complaint", "most_calls"),
    [
        (swollen, "over 64 MiB", 1),
        (lambda n: Response(200, text="[" * 100_000), "nested over 200", 1),
        (lambda n: plain_page([1], "same"), "repeat for ever", 2),
        (lambda n: plain_page([1], f"c{n}"), "repeat for ever", 6),
        (lambda n: plain_page([], f"c{n}"), "100 empty pages", 100),
        (lambda n: plain_page([n], f"c{n}"), "over 150 pages", 150),
        (lambda n: Response(429, headers={"retry-after": "999999"}), "over the limit of 25", 1),
        (lambda n: Response(307, headers={"location": f"/{n}"}), "over 5 times", 6),
    ],
)
def test_each_limit_has_a_clear_refusal(web, tmp_path, monkeypatch, reply, complaint, most_calls):
    monkeypatch.setattr("walkcount._crawler.storage.cache_reader.MAX_PAGES", 150)
    route = web.get().mock(side_effect=map(reply, itertools.count()))
    with pytest.raises(Stop, match=complaint):
        neighbours(tmp_path, "a")
    assert route.call_count == most_calls
