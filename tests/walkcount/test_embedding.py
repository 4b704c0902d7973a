"""A crawl inside somebody's asyncio service: their client, their limiter, their log."""

import asyncio
import logging
import threading
from typing import get_args

import httpx
import pytest

import walkcount
from tests.support import example, irregular_graph
from walkcount import UsageError, acrawl, crawl
from walkcount._run.stopping import StopReason
from walkcount.testing import mock_app

GRAPH, URL = irregular_graph(1500), "http://localhost"
SECRET = "hunter2-a-distinctive-secret"


def client_of(served=None, **settings):
    transport = httpx.ASGITransport(mock_app(GRAPH, **served or {}))
    return httpx.AsyncClient(transport=transport, base_url=URL, **settings)


async def stats(client):
    return (await client.get("/_mock/stats")).json()


def friends(node):
    return GRAPH.arcs.neighbours(node)


def test_two_crawls_and_an_application_share_a_quota_and_the_hooks_count_the_ledger():
    async def count(request):
        agents.append(request.headers["user-agent"])

    async def main():
        limiter = example("in_a_service").Limiter(50, 1)
        served = {"api": "bluesky", "rate_limit": "50/1s"}
        async with client_of(served, event_hooks={"request": [count]}) as client:

            async def application():
                for _ in range(30):
                    async with limiter:
                        await client.get("/xrpc/app.bsky.actor.getProfile?actor=user1.test")
                    await asyncio.sleep(0.05)

            same = {"api": "bluesky", "budget": 60, "client": client, "limiter": limiter}
            crawls = acrawl(URL, "user0.test", **same), acrawl(None, seed=1, **same)
            *results, _ = await asyncio.gather(*crawls, application())
            return results, await stats(client)

    agents = []
    results, served = asyncio.run(main())
    assert [result.calls.total for result in results] == [60, 60]
    assert sum(agent.startswith("walkcount/") for agent in agents) == 120
    assert (served["requests"], served["rate_limited"]) == (150, 0)


@pytest.mark.parametrize("api", ["plain", "github-graphql"])
def test_retries_work_over_a_client_whose_hooks_read_and_raise(api):
    async def strict(response):
        await response.aread()
        response.raise_for_status()

    async def main(faults):
        hooks = {"response": [strict]}
        async with client_of({"api": api, "faults": faults}, event_hooks=hooks) as client:
            result = await acrawl(URL, start, api=api, steps=60, client=client, token="t0ken")
            assert result.calls.total == (await stats(client))["requests"]
            return result

    start = "0" if api == "plain" else "user0"
    calm, rough = asyncio.run(main({})), asyncio.run(main({"mixed": 0.15}))
    assert rough.calls.failed > calm.calls.failed == 0
    assert rough.estimates == calm.estimates


def test_the_clients_keys_reach_the_service_alone_and_no_file(tmp_path):
    def sign(request):
        request.headers["authorization"] = f"Bearer {SECRET}"
        return request

    async def note(request):
        sent.append(request)

    sent = []
    keys = {"auth": sign, "params": {"api_key": SECRET}, "cookies": {"id": SECRET}}
    client = client_of({"api": "bluesky"}, event_hooks={"request": [note]}, **keys)
    asked = {"api": "bluesky", "index": "http://127.0.0.1", "directory": tmp_path}
    assert crawl(URL, client=client, budget=40, **asked).calls.index
    for request in sent:
        text = f"{request.url} {[*request.headers.values()]}"
        assert text.count(SECRET) == (3 if request.url.host == "localhost" else 0)
    assert not client.is_closed
    assert not any(SECRET.encode() in path.read_bytes() for path in tmp_path.iterdir())


def test_a_header_of_the_client_that_selects_another_network_needs_another_directory(tmp_path):
    same = {"budget": 10, "directory": tmp_path}
    crawl(URL, "0", client=client_of(headers={"x-tenant": "a", "cookie": "s=first"}), **same)
    crawl(URL, "0", client=client_of(headers={"x-tenant": "a", "cookie": "s=second"}), **same)
    with pytest.raises(UsageError, match="the headers"):
        crawl(URL, "0", client=client_of(headers={"x-tenant": "b"}), **same)


def test_a_healthy_run_warns_of_nothing_and_a_failure_gives_its_cause(caplog, capsys):
    caplog.set_level(logging.INFO, "walkcount")
    assert crawl(URL, "0", client=client_of()).error is None
    assert {record.levelname for record in caplog.records} == {"INFO"}
    caplog.clear()
    result = crawl(URL, "0", client=client_of({"faults": {"outage": 20}}), patience=0.2, budget=99)
    assert result.stopped == "unavailable" and "503" in result.error
    [record] = caplog.records
    assert record.levelname == "WARNING" and result.error in record.message
    assert 'patience="6h"' in record.message
    assert capsys.readouterr() == ("", "") and not logging.getLogger("walkcount").handlers


def test_the_callers_code_runs_on_its_loop_and_the_sums_do_not(monkeypatch):
    def where(name):
        threads.setdefault(name, set()).add(threading.current_thread())

    def neighbours(node):
        where("function")
        return friends(node)

    async def on_step(result):
        await asyncio.sleep(0)
        where("step")
        steps.append(result.steps)

    threads, steps, of = {}, [], walkcount.Result.of
    monkeypatch.setattr(walkcount.Result, "of", lambda *given: where("sums") or of(*given))
    asked = {"steps": 30, "on_step": on_step, "on_progress": lambda _: where("progress")}
    assert (
        asyncio.run(acrawl(neighbours, 0, **asked)).estimates
        == crawl(neighbours, 0, **asked).estimates
    )
    assert steps == [*range(1, 31)] * 2
    own = {threading.current_thread()}
    assert threads["function"] == threads["step"] == threads["progress"] == own
    assert not threads["sums"] & own


def test_a_call_that_the_limiter_never_let_through_is_not_charged(tmp_path):
    class FiveCalls:
        left = 5

        async def __aenter__(self):
            self.left -= 1
            if self.left < 0:
                stuck.set()
                await asyncio.Event().wait()

        async def __aexit__(self, *_):
            pass

    async def main():
        task = asyncio.create_task(
            acrawl(URL, "0", client=client, limiter=FiveCalls(), directory=tmp_path)
        )
        await stuck.wait()
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        return await stats(client)

    client, stuck = client_of(), asyncio.Event()
    assert asyncio.run(main())["requests"] == walkcount.load(tmp_path).calls.total == 5


def test_cancelling_ends_a_callback_that_waits(tmp_path):
    async def never(_):
        await asyncio.Event().wait()

    with pytest.raises(TimeoutError):
        asyncio.run(asyncio.wait_for(acrawl(friends, 0, on_step=never, directory=tmp_path), 0.3))
    assert crawl(friends, 0, budget=50, directory=tmp_path).calls.total == 50


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (URL, {"client": httpx.Client()}, "an open httpx.AsyncClient"),
        (friends, {"client": httpx.AsyncClient()}, "for a service at a URL"),
        (friends, {"limiter": threading.Lock()}, "async context manager"),
        (friends, {"on_step": lambda _: asyncio.sleep(0)}, "define it with `async def`"),
    ],
)
def test_what_cannot_be_used_is_refused(source, options, cause):
    with pytest.raises(UsageError, match=cause):
        crawl(source, 0, **options)


def test_the_type_of_stopped_has_every_reason():
    assert set(get_args(walkcount.Stopped)) == {reason.value for reason in StopReason}
