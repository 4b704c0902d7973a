"""One Mastodon server as a whole: its directory, its remote ties and its robots.txt."""

import re
from collections import Counter

import httpx
import pytest
import respx

import walkcount
from tests.support import irregular_graph
from tests.walkcount.crawling.support import stats
from walkcount._mock.serving import background_server

SMALL, LARGE = irregular_graph(70, ties=6), irregular_graph(6000, ties=9)


def crawled(url, start=None, **options):
    return walkcount.crawl(url, start, api="mastodon", rate_limit="9999/s", **options)


def said(result):
    return {warning.code: warning.message for warning in result.warnings}


def entries_by_server(url):
    """Every entry of every local account's lists, by plain requests."""
    found, names = Counter(), []
    with httpx.Client(base_url=f"{url}/api/v1/accounts", trust_env=False) as client:
        for node in range(len(SMALL.ids)):
            account = client.get("/lookup", params={"acct": f"user{node}"}).json()
            if "id" in account and "@" not in account["acct"]:
                names.append(account["acct"])
                for side in ("following", "followers"):
                    page = client.get(f"/{account['id']}/{side}", params={"limit": 80}).json()
                    found.update(entry["acct"].partition("@")[2] for entry in page)
    return found, names


def test_the_remote_share_is_exact_on_an_exhausted_server_and_no_other_server_is_asked():
    with background_server(SMALL, api="mastodon", remote=0.5) as url:
        entries, names = entries_by_server(url)
        before = stats(url)["requests"]
        result = crawled(url, names, budget=2000)
        assert stats(url)["requests"] - before == result.calls.total
    share, total = result.estimates["remote_share"], entries.total()
    assert result.stopped == "exhausted" and share.low == share.high
    assert share.value == pytest.approx(1 - entries.pop("") / total)
    [(server, count)] = entries.most_common(1)
    assert result.estimates[f"remote_share[{server}]"].value == pytest.approx(count / total)
    assert result.server_users == len(names)


def test_with_no_start_the_directory_gives_many_and_what_they_miss_is_said():
    with background_server(irregular_graph(900), api="mastodon", remote=0.85) as url:
        result = crawled(url, budget=600, groups="remote:acct~@")
    assert result.accounts.starts > 5 and result.estimates["remote_share"].value > 0.6
    assert result.estimates["nodes"].value < result.server_users / 2
    assert f"{result.server_users:,}" in said(result)["unreached_accounts"]
    assert re.search("remote_share|other servers", " ".join(said(result).values()))


def test_an_empty_directory_asks_for_a_start():
    with (
        background_server(SMALL, api="mastodon", faults={"undiscoverable": 1}) as url,
        pytest.raises(walkcount.WalkcountError, match=r"directory gives no start.*--start"),
    ):
        crawled(url)


@pytest.mark.parametrize("is_barred", [False, True])
def test_a_robots_txt_that_bars_the_lists_is_warned_of(is_barred):
    with background_server(SMALL, api="mastodon", faults={"robots-barred": +is_barred}) as url:
        assert ("robots_barred" in said(crawled(url, "user0", budget=20))) == is_barred


def test_the_remote_shares_interval_covers():
    found = walkcount.evaluate(
        LARGE, api="mastodon", remote=0.6, starts=12, budget=500, runs=12, jobs=1
    )
    score = found.results["crossfit"]["remote_share"]
    assert score["coverage"] >= 0.9 and score["nrmse"] < 0.1 and not score["missing"]


def test_three_servers_stand_side_by_side():
    results = []
    for remote in (0.1, 0.3, 0.5):
        with background_server(SMALL, api="mastodon", remote=remote) as url:
            results.append(crawled(url, budget=500))
    comparison = walkcount.compare(*results)
    assert all(label.startswith("127.0.0.1:") for label in comparison.labels)
    assert (
        1 < comparison.ratios[0]["remote_share"].value < comparison.ratios[1]["remote_share"].value
    )


@respx.mock
def test_a_contact_is_in_the_user_agent_of_every_request():
    route = respx.route(host="localhost").respond(404, json={"error": "Record not found"})
    with pytest.raises(walkcount.WalkcountError):
        crawled("http://localhost", "ann", contact="lab@example.org")
    agents = {call.request.headers["User-Agent"] for call in route.calls}
    assert len(route.calls) > 1 and len(agents) == 1
    assert re.fullmatch(r"walkcount/.*lab@example\.org.*", agents.pop())
    with pytest.raises(walkcount.UsageError, match="contact"):
        crawled("http://localhost", "ann", contact="me\r\nX-Other: 1")
