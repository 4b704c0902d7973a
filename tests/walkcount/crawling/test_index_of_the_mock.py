"""Every page of the mock's indexes, over loopback."""

import json
from dataclasses import replace
from itertools import count

import httpx
import pytest

from tests.crawler.support import drawing, target
from tests.walkcount.crawling.support import GRAPH, stats
from walkcount._base.errors import WalkcountError
from walkcount._cli import run
from walkcount._graphs.places import GONE, directory_entries
from walkcount._mock.serving import background_server

WITH_GAPS = replace(GRAPH, ids=[str(node + node // 2) for node in range(len(GRAPH.ids))])


async def listed(fetcher, cache):
    ids = []
    for number in count():
        await fetcher.index_page(number)
        ids += cache.index_page(number).ids
        if not cache.index_page(number).has_more:
            break
    return ids


@pytest.mark.parametrize("faults", [{}, {"mixed": 0.3}])
@pytest.mark.parametrize("api", ["plain", "github"])
def test_an_index_lists_every_account_once(tmp_path, api, faults):
    with background_server(WITH_GAPS, api=api, faults=faults) as url:
        ids, ledger = drawing(tmp_path, target(url, api=api), listed)
        served = stats(url)
    assert ids == (WITH_GAPS.ids if api == "plain" else [str(n) for n in range(1, 1501)])
    assert (ledger.total, ledger.index) == (served["requests"], served["index"])
    # Two more confirm the end.
    assert ledger.index == 16 + 2


def test_the_directory_on_another_origin_lists_identities_that_are_gone_too(tmp_path):
    async def work(fetcher, cache):
        await fetcher.profiles(ids := await listed(fetcher, cache), ())
        return [cache.profile(account).absent for account in ids]

    with (
        background_server(WITH_GAPS, api="bluesky", tokens=["s3cret"]) as url,
        background_server(WITH_GAPS, api="bluesky") as directory,
    ):
        made = target(url, api="bluesky", index=directory, token="s3cret")
        absent, ledger = drawing(tmp_path, made, work)
        assert (stats(url)["index"], stats(directory)["index"], ledger.index) == (0, 6, 6)
    entries = directory_entries(WITH_GAPS).tolist()
    assert absent == [entry == GONE for entry in entries if entry >= GONE]
    assert 0 < sum(absent) < len(entries) - 1500


def test_a_token_for_the_service_does_not_open_another_origin(tmp_path):
    with background_server(GRAPH, tokens=["s3cret"]) as other:
        made = target("http://127.0.0.1:1", index=other, token="s3cret")
        with pytest.raises(WalkcountError, match=r"HTTP 401.*--index none"):
            drawing(tmp_path, made, listed)


def test_an_offline_command_needs_only_its_directory(tmp_path, capsys):
    common = ["--dir", str(tmp_path), "--json"]
    with background_server(GRAPH, api="github") as url:
        assert run(["crawl", url, "--api=github", "--start=user3", "--budget=30", *common]) == 0
    first = json.loads(capsys.readouterr().out)
    assert run(["crawl", "--offline", *common]) == 0
    again = json.loads(capsys.readouterr().out)
    assert (again["calls"], again["estimates"]) == (first["calls"], first["estimates"])


def test_githubs_index_links_to_its_next_page():
    with background_server(GRAPH, api="github") as url:
        first, last = (httpx.get(f"{url}/users?since={n}", trust_env=False) for n in (7, 1500))
    assert [user["id"] for user in first.json()] == list(range(8, 38))
    assert first.links["next"]["url"] == f"{url}/users?since=37"
    assert (last.json(), "next" in last.links) == ([], False)
