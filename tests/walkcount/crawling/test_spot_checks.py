"""Answers that other answers contradict, and a network that changes, against the mock."""

from functools import cache

import pytest

from tests.support import celebrity_graph, counted_by_hand, memory_run
from tests.walkcount.crawling.support import requests_to
from walkcount import crawl, export, load
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions, tie_graph
from walkcount._mock.serving import background_server

SMALL = celebrity_graph(60)
TRUTH = counted_by_hand(tie_graph(SMALL))


@cache
def follow_graph():
    return follows(3000, 0)


def said(result):
    return {warning.code: warning.message for warning in result.warnings}


def on_bluesky(url, **options):
    return crawl(url, "user5.test", api="bluesky", **{"budget": 900} | options)


def is_exact(result, *keys):
    found = (result.estimates[key] for key in keys)
    return [(one.low, one.high) for one in found] == [(TRUTH[key],) * 2 for key in keys]


@pytest.mark.parametrize("index", ["none", "service"])
def test_false_zero_counts_give_way_to_the_lists(tmp_path, index):
    with background_server(SMALL, api="bluesky", faults={"zero-counts": 0.15}, seed=1) as url:
        result = on_bluesky(url, index=index, directory=tmp_path)
    assert is_exact(result, "nodes", "edges", "triangles")
    assert "a count of 0" in said(result)["answers_corrected"]
    assert load(tmp_path) == result


def test_accounts_that_batches_leave_out_are_asked_for_alone():
    with background_server(SMALL, api="bluesky", faults={"partial-batches": 0.3}) as url:
        result = on_bluesky(url, index="service", groups="red:colour=red")
    assert is_exact(result, "nodes", "edges")
    assert result.estimates["nodes[red]"].value == SMALL.attributes["colour"].count("red")
    assert "batches" in said(result)["answers_corrected"]


def test_gone_accounts_and_private_profiles_cost_a_few_checks_and_no_correction():
    with background_server(follow_graph(), api="bluesky", faults={"gone": 0.1}) as url:
        gone = on_bluesky(url, index="service", budget=450)
    with background_server(follow_graph(), api="github", hidden=0.1) as url:
        private = crawl(url, "user5", api="github", budget=250)
    for result in (gone, private):
        assert 0 < result.spot_checks.calls <= 0.02 * result.calls.total
        assert not said(result).keys() & {"answers_corrected", "answers_disagree"}


@pytest.mark.parametrize("fault", [{"no-tie-checks": 1}, {"partial-tie-checks": 0.3}])
def test_a_run_does_without_tie_checks_that_are_absent_or_miss_ties(tmp_path, fault):
    with background_server(follow_graph(), api="bluesky", faults=fault) as url:
        result = on_bluesky(url, index="service", budget=500, directory=tmp_path)
    assert "did without tie checks" in said(result)["answers_corrected"]
    assert (result.stopped, load(tmp_path)) == ("budget", result)


def test_a_hubs_count_gives_way_to_its_list_once_the_budget_allows(tmp_path):
    graph, asked = celebrity_graph(900), {"hub_degree": 60, "directory": tmp_path / "run"}
    followers = int((graph.arcs.targets == 1).sum())
    with background_server(graph, api="bluesky", faults={"doubled-count": 2}) as url:
        result = on_bluesky(url, largest=2, budget=500, **asked)
    assert "A hub's count" in said(result)["answers_corrected"]
    assert followers in [one.followers for one in result.largest]
    export(tmp_path / "run", pseudonymous=tmp_path / "copy")
    assert load(tmp_path / "copy").estimates == result.estimates


def test_a_correction_that_the_budget_cannot_pay_for_is_a_warning(tmp_path):
    with background_server(
        follow_graph(), api="bluesky", faults={"partial-tie-checks": 0.5}
    ) as url:
        short = on_bluesky(url, budget=260, directory=tmp_path)
        longer = on_bluesky(url, budget=560, directory=tmp_path)
    assert "over twice the --budget" in said(short)["answers_disagree"]
    assert said(longer).keys() & {"answers_disagree", "answers_corrected"} == {"answers_corrected"}


def test_a_negative_count_is_no_count():
    with background_server(SMALL, api="mastodon", faults={"negative-counts": 0.3}) as url:
        result = crawl(url, "user5", api="mastodon", groups="below:followers_count=..-1")
    assert is_exact(result, "nodes", "edges")
    assert result.estimates["nodes[below]"].value == 0 < result.estimates["unknown_share"].value


def test_replies_as_php_sends_them_are_read():
    faults = {"php-notices": 0.5, "numbered-objects": 0.5}
    with background_server(SMALL, api="github", faults=faults) as url:
        assert is_exact(crawl(url, api="github"), "nodes", "edges", "triangles")


def test_a_change_is_found_on_resuming_and_only_while_buying(tmp_path):
    twin, _ = memory_run(follow_graph(), Conditions(api="bluesky"), steps=40)
    twin.run()
    asked = {"api": "bluesky", "directory": tmp_path}
    with background_server(follow_graph(), api="bluesky", faults={"change": 300}) as url:
        before = crawl(url, "user0.test", steps=40, **asked)
        crawl(url, "user9.test", api="bluesky", budget=300)
        sent = requests_to(url)
        assert (crawl(url, "user0.test", steps=40, **asked), requests_to(url)) == (before, sent)
        after = crawl(url, "user0.test", steps=60, **asked)
    assert before.estimates == twin.runner.snapshot().estimates
    assert "network_changed" not in said(before) and "two states" in said(after)["network_changed"]
    assert 0.1 < after.spot_checks.changed_share < 0.4
    assert load(tmp_path) == after


def test_values_that_mix_two_states_are_not_called_exact():
    with background_server(SMALL, faults={"change": 25}) as url:
        result = crawl(url, "5")
    assert (result.stopped, result.estimates["edges"].low) == ("exhausted", None)
    assert "network_changed" in said(result)


@pytest.mark.parametrize(
    ("faults", "stopped"),
    [
        ({"daily-cap": 20}, "unavailable"),
        ({"firewall": 20}, "unauthorized"),
        ({"outage": 20, "cache": 60}, "unavailable"),
    ],
)
def test_no_account_is_blamed_for_a_cap_a_firewall_or_an_outage_behind_a_cache(faults, stopped):
    with background_server(SMALL, faults=faults) as url:
        result = crawl(url, "5", patience=0.05)
    assert (result.stopped, result.accounts.hidden) == (stopped, 0)


def test_the_mock_renews_tokens_and_has_cursors_that_never_end(tmp_path, monkeypatch):
    monkeypatch.setenv("WALKCOUNT_CLIENT_ID", "the-client")
    monkeypatch.setenv("WALKCOUNT_CLIENT_SECRET", "the-secret")
    (api := tmp_path / "api.toml").write_text(
        'name = "mine"\nauth.renew.path = "/oauth/token"\n'
        'neighbors = {path = "/v1/users/{id}/neighbors", entries = "neighbors"}\n'
        'paging = {style = "cursor", parameter = "cursor", next = "next_cursor", empty_ends = true}'
    )
    faults = {"expiring-tokens": 25, "endless-cursors": 1}
    with background_server(SMALL, faults=faults, tokens=["first"]) as url:
        result = crawl(url, "5", api=api, token="first")
    assert is_exact(result, "nodes", "edges") and result.calls.other == 4
