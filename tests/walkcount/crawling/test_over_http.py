"""Whole runs against the mock on a real socket."""

import re
from dataclasses import replace

import pytest

from tests.support import memory_run
from tests.walkcount.crawling.support import GRAPH, STARTS, requests_to, stats
from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawl.api import crawl
from walkcount._crawler.storage.names import LargestNames
from walkcount._crawler.storage.store import Store
from walkcount._estimators.registry import all_methods
from walkcount._graphs.simulation import Conditions
from walkcount._mock.serving import background_server
from walkcount._stored.replaying import replay

RED_SHARE = GRAPH.attributes["colour"].count("red") / GRAPH.arcs.size
RED = ["red:colour=red", "big:degree=8.."]


@pytest.mark.parametrize(
    ("served", "asked"),
    [
        ({}, {"method": "srw1"}),
        ({}, {}),
        ({"hidden": 0.3, "seed": 1}, {}),
        ({}, {"groups": RED}),
        ({"embed_attributes": True}, {"groups": RED}),
        ({"page_size": 10}, {"max_degree": 60, "walkers": 1}),
    ],
)
def test_one_seed_gives_one_result_over_http_and_in_memory(served, asked):
    asked = {"budget": 300, "seed": 3} | asked
    limit = asked.pop("max_degree", None)
    twin, simulation = memory_run(GRAPH, Conditions(**served, max_degree=limit), **asked)
    with background_server(GRAPH, **served) as url:
        result = crawl(url, str(simulation.component.argmax()), max_degree=limit, **asked)
        assert result.calls.total == requests_to(url) == asked["budget"]
    assert (result.stopped, result.calls, result.steps) == (
        twin.run(),
        twin.calls,
        twin.runner.steps,
    )
    assert result.estimates == twin.runner.snapshot().estimates
    assert result.estimates["edges"].value


@pytest.mark.parametrize("page_size", [None, 10])
@pytest.mark.parametrize("rule", ["budget", "steps"])
def test_a_repeat_is_free_and_a_larger_limit_carries_on(tmp_path, page_size, rule):
    with background_server(GRAPH, page_size=page_size) as url:
        first = crawl(url, "0", directory=tmp_path, **{rule: 150})
        assert crawl(url, "0", directory=tmp_path, **{rule: 150}) == first
        assert first.calls.total == requests_to(url)
        more = crawl(url, "0", directory=tmp_path, **{rule: 190})
        assert more.calls.total == requests_to(url) > first.calls.total
    replayed = replay(tmp_path)
    assert replayed.result == more
    spent = [calls for calls, _ in replayed.trace]
    assert spent == sorted(spent) and len(spent) > 5 and spent[-1] == more.calls.total


def test_another_seed_has_its_own_ledger_and_leaves_the_first_run_alone(tmp_path):
    same = {"directory": tmp_path, "budget": 40}
    with background_server(GRAPH) as url:
        first = crawl(url, "0", **same)
        second = crawl(url, "0", seed=1, **same)
        assert second.accounts.fetched + second.spot_checks.calls > second.calls.total == 40
        assert crawl(url, "0", seed=2, offline=True, **same).stopped == "offline"
        assert crawl(url, "0", **same) == first
        assert requests_to(url) == 80
    assert (replay(tmp_path).result, replay(tmp_path, 2).result) == (first, second)


def test_a_command_finds_its_run_after_a_default_has_changed(tmp_path, monkeypatch):
    first = crawl(GRAPH, directory=tmp_path, budget=30)
    changed_from = all_methods()["crossfit"].version
    changed = replace(all_methods()["crossfit"], version=99)
    monkeypatch.setitem(all_methods(), "crossfit", changed)
    assert crawl(GRAPH, directory=tmp_path, budget=30) == first
    assert (replay(tmp_path).settings["run"], replay(tmp_path).settings["walk_version"]) == (
        1,
        changed_from,
    )


@pytest.mark.parametrize(
    ("api", "faults"),
    [
        ("plain", {"stale-cursors": 20, "short-pages": 0.3}),
        ("bluesky", {"trailing-page": 0.3, "shared-names": 0.3, "inflated-counts": 0.5}),
        ("mastodon", {"clamped-pages": 0.5, "foreign-link": 0.5, "missing-counts": 0.3}),
        ("github", {"renames": 0.3, "swapped-names": 0.3}),
    ],
)
def test_faults_change_no_estimate_and_every_request_is_counted(api, faults):
    asked = {"steps": 130}
    # Some of these faults change counts, and so the path of a walk that uses them.
    limit = None if api == "github" else 5000
    twin, _ = memory_run(GRAPH, Conditions(api=api, max_degree=limit), **asked)
    twin.run()
    start = {"bluesky": "did:plc:" + "a" * 24, "github": "1"}.get(api, STARTS[api])
    paged = {"page_size": 10} if api == "plain" else {}
    with background_server(GRAPH, api=api, faults={"mixed": 0.1, **faults}, **paged) as url:
        result = crawl(url, start, api=api, max_degree=limit, **asked)
        counts = stats(url)
    assert result.estimates == twin.runner.snapshot().estimates
    assert result.estimates["edges"].value
    assert (result.calls.total, counts["foreign"]) == (counts["requests"], 0)
    assert result.calls.failed > 0


@pytest.mark.parametrize("api", ["plain", "bluesky"])
def test_a_renewed_token_carries_on_with_nobody_marked_hidden(tmp_path, api):
    asked = {"api": api, "steps": 130, "directory": tmp_path}
    with background_server(GRAPH, api=api, faults={"revoked-token": 20}) as url:
        assert crawl(url, STARTS[api], token="old-s3cret", **asked).stopped == "unauthorized"
        result = crawl(url, STARTS[api], token="new-s3cret", **asked)
    assert (result.stopped, result.accounts.hidden) == ("steps", 0)
    assert not any(b"s3cret" in path.read_bytes() for path in tmp_path.iterdir())


def test_lists_hidden_by_an_empty_reply_are_asked_for_once():
    with background_server(GRAPH, faults={"empty-lists": 0.3}) as url:
        result = crawl(url, "0", budget=100)
    assert result.accounts.hidden > 10
    assert result.accounts.hidden + result.accounts.fetched == result.calls.total


def test_common_one_sided_ties_are_counted_and_warned_of():
    with background_server(GRAPH, faults={"one-sided": 0.3}) as url:
        result = crawl(url, "0", budget=100)
    assert result.accounts.one_sided_ties > 0
    assert "one_sided_ties" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("faults", "start", "complaint"),
    [
        ({}, "nobody", "'nobody' does not exist"),
        ({"island": 1}, "0", "no neighbours"),
        ({"walled-in": 1}, "0", "every neighbour of the start account is hidden"),
    ],
)
def test_a_start_that_leads_nowhere_says_so(faults, start, complaint):
    with (
        background_server(GRAPH, faults=faults) as url,
        pytest.raises(WalkcountError, match=complaint),
    ):
        crawl(url, start)


def test_a_component_of_five_gives_exact_values():
    with background_server(GRAPH, faults={"island": 5}) as url:
        result = crawl(url, "0")
    nodes = result.estimates["nodes"]
    assert (result.stopped, result.calls.total, nodes.low, nodes.high) == ("exhausted", 5, 5, 5)


def test_a_misspelt_attribute_is_caught_early_and_leaves_the_run_as_it_was(tmp_path):
    same = {"directory": tmp_path}
    with background_server(GRAPH) as url:
        first = crawl(url, "0", budget=150, **same)
        with pytest.raises(UsageError, match="did you mean 'colour'"):
            crawl(url, "0", groups=["red:color=red"], **same)
        assert requests_to(url) < 165
    assert replay(tmp_path).result.estimates == first.estimates
    assert first.estimates["edges"].value


def test_only_kept_attributes_are_stored_and_they_answer_groups_offline(tmp_path):
    same = {"directory": tmp_path, "api": "mastodon"}
    with background_server(GRAPH, api="mastodon") as url:
        first = crawl(url, "user0", steps=200, keep=["colour"], **same)
    later = crawl(url, "user0", steps=200, groups=RED[:1], offline=True, **same)
    assert (later.stopped, later.calls) == ("steps", first.calls)
    assert later.estimates["share[red]"].value == pytest.approx(RED_SHARE, abs=0.1)
    assert {name for kept in replay(tmp_path).attributes.values() for name in kept} == {"colour"}
    with Store(tmp_path) as store:
        largest = {name for _, name in LargestNames.of(store).accounts.values()}
    stored = re.findall(r'"(user[0-9]+)"', (tmp_path / "cache.db").read_text("latin-1"))
    assert set(stored) <= largest and len(largest) == 200
