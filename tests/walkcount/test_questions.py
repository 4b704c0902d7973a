"""Audiences, means, breakdowns, reciprocity and assortativity, through the public functions."""

import csv
from collections import Counter
from functools import cache
from statistics import fmean

import networkx as nx
import numpy as np
import pyarrow.parquet
import pytest

import walkcount
from tests.support import irregular_graph, long, memory_run
from tests.walkcount.crawling.support import requests_to
from walkcount._cli import run
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions
from walkcount._mock.serving import background_server
from walkcount._stored.replaying import replay


@cache
def follow_graph(size=5000):
    return follows(size, 0)


def most_followed(graph):
    return [str(node) for node in np.argsort(-np.bincount(graph.arcs.targets), kind="stable")]


def small_network():
    graph = follow_graph(250)
    network = nx.DiGraph(zip(graph.arcs.sources.tolist(), graph.arcs.targets.tolist(), strict=True))
    for node, values in network.nodes(data=True):
        values |= {
            "bio": ["I love CATS", "dogs", "Catsup, [raw]"][node % 3],
            "tag": f"t{node % 40}",
        }
        values |= {"age": node % 50 - 10} if node % 7 else {}
    return network, [int(node) for node in most_followed(graph)]


@pytest.mark.parametrize("way", ["exact", "crawl"])
def test_every_new_quantity_agrees_with_networkx(way):
    network, ranked = small_network()
    asked = {"audiences": [f"A:{ranked[9]}", f"B:{ranked[20]},{ranked[30]}"], "means": "age"}
    asked |= {"groups": "cats:bio~cAtS", "by": ["tag", "bio"]}
    if way == "exact":
        found = walkcount.exact(network, **asked)
    else:
        result = walkcount.crawl(network, budget=5000, **asked)
        assert all(e.low == e.value == e.high for e in result.estimates.values())
        found = {key: estimate.value for key, estimate in result.estimates.items()}
    ties, a = network.to_undirected(), set(network.predecessors(ranked[9]))
    b = {*network.predecessors(ranked[20]), *network.predecessors(ranked[30])}
    between = sum((u in a and v in b) or (u in b and v in a) for u, v in ties.edges)
    volumes = [nx.volume(ties, members) for members in (a, b, a & b)]
    tags = Counter(tag for _, tag in network.nodes(data="tag"))
    expected = {
        "follows": network.number_of_edges(),
        "reciprocity": nx.reciprocity(network),
        "assortativity": nx.degree_assortativity_coefficient(ties),
        "nodes[A]": len(a),
        "nodes[A&B]": len(a & b),
        "nodes[cats]": sum(node % 3 != 1 for node in network),
        "edges[A,B]": between,
        "homophily[A,A]": ties.subgraph(a).size() / (volumes[0] ** 2 / 4 / ties.size()),
        "homophily[A,B]": between
        * 4
        * ties.size()
        / (2 * volumes[0] * volumes[1] - volumes[2] ** 2),
        "mean[age]": fmean(age for _, age in network.nodes(data="age") if age is not None),
        "share[bio=Catsup, [raw]]": fmean(node % 3 == 2 for node in network),
        "nodes[tag=t0]": tags["t0"],
        "nodes[tag=(other)]": sum(sorted(tags.values())[:15]),
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert 0 < len(a & b) < len(a)


@pytest.mark.parametrize(
    "conditions",
    [
        long({"api": "bluesky", "hub_degree": 400, "stale_counts": 0.03}),
        {"api": "github", "hub_degree": 1000},
        long({"hidden": 0.1}),
    ],
    ids=str,
)
def test_the_estimates_are_near_the_truth_with_intervals_that_cover(conditions):
    graph = follow_graph()
    ranked = most_followed(graph)
    asked = {"audiences": [f"A:{ranked[3]}", f"B:{ranked[60]}"], "means": "age", "by": "country"}
    found = walkcount.evaluate(graph, runs=5, budget=2000, jobs=1, **asked, **conditions)
    scores = found.results["crossfit"]
    keys = ["follows", "reciprocity", "assortativity", "nodes[A]", "nodes[B]", "nodes[A&B]"]
    keys += ["edges[A,B]", "homophily[A,B]", "mean[age]", "share[country=US]"]
    assert {key: scores[key]["bias"] for key in keys} == pytest.approx(
        dict.fromkeys(keys, 0), abs=0.2
    )
    assert np.mean([scores[key]["coverage"] for key in keys]) >= 0.85
    assert max(scores[key]["nrmse"] for key in ("nodes[A]", "nodes[B]")) < 0.06


@pytest.mark.parametrize("api", ["bluesky", long("github"), long("mastodon")])
def test_one_seed_gives_one_result_over_http_and_in_memory_on_one_path(tmp_path, api):
    graph = follow_graph()
    ranked = most_followed(graph)
    name = "user{}.test" if api == "bluesky" else "user{}"
    same = {"steps": 120, "hub_degree": 400, "means": "age", "by": "country"}
    chosen = {"A": ranked[0], "B": ranked[5], "C": ranked[300]}
    twin, _ = memory_run(
        graph, Conditions(api=api), audiences=[f"{k}:{v}" for k, v in chosen.items()], **same
    )
    alone, _ = memory_run(graph, Conditions(api=api), steps=120, hub_degree=400)
    twin.run(), alone.run()
    audiences = [f"{key}:{name.format(node)}" for key, node in chosen.items()]
    with background_server(graph, api=api) as url:
        result = walkcount.crawl(
            url, name.format(0), api=api, audiences=audiences, directory=tmp_path, **same
        )
        assert result.calls.total == requests_to(url)
    assert result.estimates == twin.runner.snapshot().estimates
    assert result.estimates.items() >= alone.runner.snapshot().estimates.items()
    assert result.estimates["nodes[A&B]"].value and replay(tmp_path).result == result


def test_an_audience_added_to_a_finished_run_is_answered_from_the_stored_lists(tmp_path):
    graph = irregular_graph(3000, ties=9)
    audiences = ["A:1", "B:2"]
    with background_server(graph) as url:
        first = walkcount.crawl(url, "0", budget=700, directory=tmp_path)
        later = walkcount.crawl(url, "0", budget=700, directory=tmp_path, audiences=audiences)
        assert requests_to(url) == 700
    assert later.estimates.items() >= first.estimates.items()
    assert replay(tmp_path).result == later
    for key, value in walkcount.exact(graph, audiences=audiences).items():
        if key in ("nodes[A]", "nodes[A&B]", "edges[A,B]"):
            assert later.estimates[key].low <= value <= later.estimates[key].high, key


@pytest.mark.long
def test_hubs_that_no_call_is_left_to_check_are_warned_of(tmp_path):
    graph = follow_graph()
    same = {"api": "bluesky", "hub_degree": 400, "directory": tmp_path}
    audiences = f"A:user{most_followed(graph)[0]}.test"
    with background_server(graph, api="bluesky") as url:
        first = walkcount.crawl(url, "user0.test", budget=600, **same)
        with pytest.raises(walkcount.UsageError, match="allow 1 more in --budget"):
            walkcount.crawl(url, "user0.test", budget=600, audiences=audiences, **same)
        assert replay(tmp_path).result == first
        later = walkcount.crawl(url, "user0.test", budget=601, audiences=audiences, **same)
    assert later.steps == first.steps and replay(tmp_path).result == later
    assert "missing_memberships" in [warning.code for warning in later.warnings]
    followers = np.bincount(graph.arcs.targets).max()
    assert later.estimates["nodes[A]"].value == pytest.approx(followers, rel=0.02)


@pytest.mark.parametrize(
    ("api", "asked", "complaint"),
    [
        ("plain", {"audiences": "A:nobody"}, "--audience: the account 'nobody' does not exist"),
        ("bluesky", {"audiences": "A:nobody"}, "--audience: the account .* does not exist"),
        ("plain", {"audiences": "nobody"}, "is not NAME:ACCOUNT"),
        ("plain", {"means": "country"}, "--mean needs numbers, but `country` holds"),
        ("bluesky", {"means": "country"}, "--mean needs numbers"),
        ("plain", {"means": "age", "method": "srw1"}, "srw1 gives no --mean"),
        ("plain", {"precision": 0.1, "precision_of": "reciprocity"}, "no quantity 'reciprocity'"),
    ],
)
def test_a_question_that_has_no_answer_is_refused_before_the_budget_is_spent(api, asked, complaint):
    with background_server(follow_graph(), api=api) as url:
        with pytest.raises(walkcount.UsageError, match=complaint):
            walkcount.crawl(url, "0" if api == "plain" else "user0.test", api=api, **asked)
        assert requests_to(url) < 100


def test_a_share_follows_the_accounts_seen_when_some_hide():
    graph = irregular_graph(9000, ties=9)
    graph.attributes["colour"] = [colour or "green" for colour in graph.attributes["colour"]]
    conditions = Conditions(api="mastodon", hidden=0.1)
    run, simulation = memory_run(graph, conditions, budget=1000, groups=["red:colour=red"])
    run.run()
    share, unknown = map(run.runner.snapshot().estimates.get, ("share[red]", "unknown_share"))
    assert share.low < simulation.truth()["share[red]"] < share.high < share.low + 0.15
    assert unknown.value == 0 < unknown.high < 0.02


@pytest.mark.parametrize("api", ["plain", "bluesky"])
@pytest.mark.long
def test_the_sample_gives_the_nodes_and_the_mean(tmp_path, api):
    graph = follow_graph()
    graph = type(graph)(
        graph.ids, graph.arcs, True, graph.attributes | {"bio": ["=1;@a"] * len(graph.ids)}
    )
    asked = {"api": api, "hub_degree": 400 if api == "bluesky" else None, "keep": "bio"}
    with background_server(graph, api=api) as url:
        start = "0" if api == "plain" else "user0.test"
        result = walkcount.crawl(url, start, budget=700, means="age", directory=tmp_path, **asked)
    files = [str(tmp_path / name) for name in ("sample.csv", "sample.parquet")]
    assert run(["export", str(tmp_path), "--sample", files[0], "--sample", files[1]]) == 0
    rows = pyarrow.parquet.read_table(files[1]).to_pylist()

    def mean(name):
        known = [row for row in rows if row[name] is not None]
        return fmean([row[name] for row in known], [row["weight"] for row in known])

    assert sum(row["weight"] for row in rows) == pytest.approx(result.estimates["nodes"].value)
    assert mean("age") == pytest.approx(result.estimates["mean[age]"].value, rel=0.01)
    assert mean("degree") == pytest.approx(result.estimates["mean_degree"].value, rel=0.3)
    with (tmp_path / "sample.csv").open(newline="") as file:
        texts = list(csv.DictReader(file))
    assert [row["id"] for row in texts] == [row["id"] for row in rows]
    assert ({row["bio"] for row in texts} - {""}, rows[0]["bio"]) == ({"'=1;'@a"}, "=1;@a")


def test_an_audience_of_nobody_has_no_ties():
    graph = follow_graph()
    unfollowed = int(np.bincount(graph.arcs.targets, minlength=graph.arcs.size).argmin())
    run, _ = memory_run(graph, budget=400, audiences=[f"A:{unfollowed}"])
    run.run()
    estimates = run.runner.snapshot().estimates
    assert estimates["nodes[A]"].high == estimates["edges[A,A]"].high == 0
    assert {type(estimate.value) for estimate in estimates.values()} <= {float, type(None)}
