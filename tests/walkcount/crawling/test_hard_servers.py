"""Whole runs of the default method against a mock that does what real servers do."""

import pytest

from tests.support import celebrity_graph, counted_by_hand, irregular_graph, memory_run
from tests.walkcount.crawling.support import GRAPH, STARTS, requests_to, stats
from walkcount._cli import run
from walkcount._crawl.api import crawl
from walkcount._graphs.simulation import Conditions
from walkcount._mock.serving import background_server
from walkcount._stored.replaying import replay

SMALL = irregular_graph(80)


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr("walkcount._crawler.fetching.verifier.outage_wait", lambda *_: 0.001)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("api", STARTS)
def test_spells_change_no_estimate(tmp_path, api):
    twin, _ = memory_run(GRAPH, Conditions(api=api), steps=130)
    twin.run()
    faults = {"empty-spells": 0.01, "proxy-404": 0.01}
    with background_server(GRAPH, api=api, faults=faults, seed=3) as url:
        result = crawl(url, STARTS[api], api=api, steps=130, directory=tmp_path, token="")
        counts = stats(url)
        assert crawl(url, STARTS[api], api=api, steps=130, directory=tmp_path, token="") == result
        assert result.calls.total == counts["requests"] == requests_to(url)
    assert counts["faults"].keys() == faults.keys()
    assert result.estimates == twin.runner.snapshot().estimates
    assert (result.accounts.hidden, replay(tmp_path).result) == (0, result)


def test_a_calm_follow_graph_with_hidden_accounts_costs_no_check():
    with background_server(celebrity_graph(600), api="github", hidden=0.2, seed=1) as url:
        result = crawl(url, "user0", api="github", method="srw1", max_degree=99, budget=400)
    assert result.accounts.hidden > 20
    assert result.calls.lists <= 2 * (result.accounts.fetched + result.accounts.hidden) + 6


@pytest.mark.parametrize(
    ("api", "served", "expected"),
    [
        ("plain", {"faults": {"capped-lists": 10}}, ["short_lists"]),
        ("mastodon", {"faults": {"capped-lists": 10}}, ["short_lists"]),
        ("plain", {"faults": {"stuck-cursors": 0.3}, "page_size": 5}, ["broken_lists"]),
        ("mastodon", {"faults": {"inflated-counts": 1}}, []),
        ("bluesky", {"faults": {"deactivated": 0.05, "blocks": 0.05, "no-limit-headers": 1}}, []),
    ],
)
def test_a_warning_names_what_is_wrong_with_the_lists(api, served, expected):
    with background_server(SMALL, api=api, **served) as url:
        result = crawl(url, STARTS[api], api=api, token="")
    assert (result.stopped, codes(result)) == ("exhausted", expected)
    assert (result.estimates["edges"].low is None) == (expected == ["short_lists"])


def test_a_token_whose_owner_blocks_accounts_is_warned_of():
    with background_server(SMALL, api="bluesky", faults={"owner-blocks": 0.1}) as url:
        seen, whole = (crawl(url, "user0.test", api="bluesky", token=t) for t in ("s3cret", ""))
    assert (codes(seen), codes(whole)) == (["token_blocks"], [])
    assert seen.estimates["nodes"].value < whole.estimates["nodes"].value == 80


def test_a_next_link_after_the_counted_entries_costs_no_call():
    with background_server(SMALL, api="mastodon", faults={"always-next": 1}) as url:
        result = crawl(url, "user0", api="mastodon", token="")
    assert result.estimates["edges"].value == counted_by_hand(SMALL.arcs)["edges"]
    assert result.calls.lists == 2 * 80


def test_a_group_is_counted_where_batches_get_a_405():
    with background_server(SMALL, api="bluesky", faults={"no-batches": 1}) as url:
        result = crawl(url, "user0.test", api="bluesky", groups=["red:colour=red"], token="")
    assert result.estimates["nodes[red]"].value == SMALL.attributes["colour"].count("red")
    assert result.calls.failed <= 4


@pytest.mark.parametrize(("command", "name"), [("report", "report.html"), ("export", "trace.csv")])
def test_a_link_in_a_run_directory_is_replaced_and_not_followed(tmp_path, command, name):
    crawl(SMALL, directory=tmp_path / "run", budget=5)
    (victim := tmp_path / "victim").write_text("mine")
    (tmp_path / "run" / name).symlink_to(victim)
    assert run([command, str(tmp_path / "run")]) == 0
    assert (victim.read_text(), (tmp_path / "run" / name).is_symlink()) == ("mine", False)
