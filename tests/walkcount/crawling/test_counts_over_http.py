"""Whole runs that use counts, tie checks and hubs' pages, against the mock on a real socket."""

import json
import signal
import subprocess
import sys
import time
from functools import cache

import pytest

from tests.support import celebrity_graph, irregular_graph, memory_run
from tests.walkcount.crawling.support import requests_to
from walkcount import crawl
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions
from walkcount._mock.serving import background_server
from walkcount._stored.replaying import replay

ASKED = {"steps": 110, "seed": 2, "hub_degree": 150}


@cache
def follow_graph():
    return follows(3000, 0)


def start_in(api, node):
    return {"plain": f"{node}", "bluesky": f"user{node}.test"}.get(api, f"user{node}")


@pytest.mark.parametrize(
    ("served", "asked"),
    [
        ({"api": "bluesky", "stale_counts": 0.03}, {}),
        ({"api": "bluesky", "hidden": 0.1}, {"groups": ["US:country=US", "big:degree=99.."]}),
        ({"api": "bluesky", "ties": "mutual"}, {}),
        ({"api": "github", "stale_counts": 0.03}, {}),
        ({"api": "mastodon", "hidden": 0.1}, {}),
        ({"api": "plain", "page_size": 50}, {}),
    ],
    ids=str,
)
def test_one_seed_gives_one_result_over_http_in_memory_and_in_a_replay(tmp_path, served, asked):
    api, asked = served["api"], ASKED | asked
    graph = irregular_graph(6000, ties=9) if api == "plain" else follow_graph()
    twin, simulation = memory_run(graph, Conditions(**served), **asked)
    twin.run()
    start = start_in(api, simulation.component.argmax())
    with background_server(graph, **served) as url:
        result = crawl(url, start, api=api, ties=served.get("ties"), directory=tmp_path, **asked)
        assert result.calls.total == requests_to(url)
    assert result.estimates == twin.runner.snapshot().estimates
    assert result.estimates["triangles"].value and result.accounts.hubs
    assert result.calls.total == pytest.approx(twin.calls.total, rel=0.1)
    assert replay(tmp_path).result == result
    assert "included by their counts" in result.measured


@pytest.mark.long
def test_a_budget_is_met_exactly_and_a_group_can_be_added_later(tmp_path):
    same = {"api": "bluesky", "hub_degree": 150, "directory": tmp_path}
    with background_server(follow_graph(), api="bluesky") as url:
        first = crawl(url, "user0.test", budget=300, **same)
        assert first.calls.total == requests_to(url) == 300
        assert min(first.calls.lists, first.calls.profiles, first.calls.tie_checks) > 0
        later = crawl(url, "user0.test", budget=450, groups=["US:country=US"], **same)
        assert later.calls.total == requests_to(url) == 450
        alone = crawl(url, "user0.test", steps=later.steps, **same | {"directory": None})
    assert later.estimates.items() >= alone.estimates.items()
    assert later.estimates["nodes[US]"].value
    assert replay(tmp_path).result == later


def test_kills_change_no_estimate(tmp_path):
    twin, _ = memory_run(follow_graph(), Conditions(api="bluesky"), **ASKED)
    twin.run()
    with background_server(follow_graph(), api="bluesky", latency="10ms") as url:
        flags = ["--api=bluesky", "--start=user0.test", "--steps=110", "--seed=2", "--json"]
        flags += ["--hub-degree=150", f"--dir={tmp_path}"]
        command = [sys.executable, "-m", "walkcount", "crawl", url, *flags]
        for calls in (60, 180):
            with subprocess.Popen(command, stderr=subprocess.DEVNULL) as killed:
                while requests_to(url) < calls and killed.poll() is None:
                    time.sleep(0.02)
                killed.kill()
            assert killed.returncode == -signal.SIGKILL
        result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert result["estimates"] == {k: vars(e) for k, e in twin.runner.snapshot().estimates.items()}


def test_a_source_without_counts_says_how_much_of_the_walk_was_left_out():
    result = crawl(celebrity_graph(), budget=500, hub_degree=1000)
    [warning] = [one for one in result.warnings if one.code == "hubs_left_out"]
    assert f"{result.accounts.oversized_draws:.1%}" in warning.message
    assert result.accounts.oversized == 2


@pytest.mark.parametrize("method", ["crossfit", "srw1"])
def test_on_step_gets_every_step_and_changes_nothing(tmp_path, method):
    graph, seen, again = irregular_graph(2000), [], []
    result = crawl(graph, method=method, budget=150, on_step=seen.append, directory=tmp_path)
    assert [one.steps for one in seen] == list(range(1, result.steps + 1))
    assert (
        seen[-1].estimates == result.estimates == crawl(graph, method=method, budget=150).estimates
    )
    if method == "crossfit":
        assert seen[119].estimates == crawl(graph, steps=120).estimates
    crawl(graph, method=method, budget=150, on_step=again.append, directory=tmp_path)
    assert [one.estimates for one in again] == [one.estimates for one in seen]
