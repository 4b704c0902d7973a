"""Whole runs against the mock's GitHub, through GraphQL's batches and through REST."""

import json
import signal
import subprocess
import sys
import time
from functools import cache

import httpx
import networkx as nx
import pytest

from tests.support import celebrity_graph, memory_run
from tests.walkcount.crawling.support import requests_to, stats
from walkcount import crawl, load
from walkcount._cli import run
from walkcount._crawler.sources.batching import BatchSize
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions, tie_graph
from walkcount._mock.serving import background_server

API, ASKED = "github-graphql", {"steps": 300, "seed": 2, "hub_degree": 150}
SMALL = celebrity_graph(60)


@cache
def follow_graph():
    return follows(3000, 0)


@cache
def in_memory():
    twin, _ = memory_run(follow_graph(), Conditions(api=API), **ASKED)
    twin.run()
    return twin.runner.snapshot().estimates


@pytest.mark.parametrize("faults", [{}, {"timeouts": 4, "partial-data": 0.02}], ids=str)
def test_the_batches_sizes_change_no_estimate(tmp_path, faults):
    with background_server(follow_graph(), api=API, faults=faults) as url:
        result = crawl(url, "user0", api=API, directory=tmp_path, **ASKED)
        served = stats(url)
    assert result.estimates == in_memory() and result.estimates["edges"].value
    assert result.calls.total == served["requests"]
    assert served["faults"].get("timeouts") if faults else served["lists"] < result.accounts.fetched
    assert load(tmp_path) == result


def test_kills_change_no_estimate(tmp_path):
    served = {"api": API, "latency": "20ms", "faults": {"timeouts": 7}}
    with background_server(follow_graph(), **served) as url:
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in ASKED.items()]
        flags += [f"--api={API}", "--start=user0", f"--dir={tmp_path}", "--json"]
        command = [sys.executable, "-m", "walkcount", "crawl", url, *flags]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as killed:
            while requests_to(url) < 25 and killed.poll() is None:
                time.sleep(0.01)
            killed.kill()
        assert killed.returncode == -signal.SIGKILL
        result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert result["estimates"] == {key: vars(one) for key, one in in_memory().items()}


def test_the_pace_keeps_within_the_points():
    with background_server(follow_graph(), api=API, rate_limit="15/1s") as url:
        result = crawl(url, "user0", api=API, budget=40)
        served = stats(url)
    assert (result.calls.total, served["requests"], served["rate_limited"]) == (40, 40, 0)


def test_a_batch_halves_at_a_failure_and_stays_below_a_size_that_failed_twice():
    size, tried = BatchSize(10), []
    for _ in range(30):
        tried.append(size.size)
        (size.failed if size.size > 6 else size.succeeded)(size.size)
    assert tried[:2] == [10, 5] and tried.count(7) == 2 and set(tried[-15:]) == {6}


@pytest.mark.parametrize("api", ["github", API])
def test_organisations_are_no_part_of_the_network(api):
    with background_server(SMALL, api=api, faults={"organisations": 0.2}) as url:
        result = crawl(url, api=api, budget=2000)
        people = [node for node in range(60) if kind_of(url, node) == "User"]
    ties = nx.Graph(tie_graph(SMALL).edges().tolist()).subgraph(people)
    assert result.stopped == "exhausted" and 30 < len(people) < 60
    assert result.estimates["registered"].value == len(people)
    assert result.estimates["edges"].value == ties.number_of_edges()
    assert result.estimates["triangles"].value == sum(nx.triangles(ties).values()) // 3


def kind_of(url, node):
    return httpx.get(f"{url}/users/user{node}", trust_env=False).json()["type"]


def test_rest_falls_back_on_the_documented_routes_and_mentions_graphql_once(tmp_path, capsys):
    with background_server(SMALL, api="github", faults={"no-lists-by-id": 1}) as url:
        command = ["crawl", url, "--api=github", "--start=user5", f"--dir={tmp_path}", "--json"]
        assert run([*command, "--budget=20"]) == 0
        assert capsys.readouterr().err.count("--api github-graphql") == 1
        assert run([*command, "--budget=900"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["estimates"]["edges"]["value"] == len(tie_graph(SMALL).edges())
    assert "github-graphql" not in err
