"""Distributions, triads and clustering by degree, against networkx, igraph and plain loops."""

import random
from functools import cache

import igraph
import networkx as nx
import numpy as np
import pytest

import walkcount
from tests.support import finished, irregular_graph
from walkcount._estimators.quantities.distributions import BINS, Histogram, gini, top_share
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions


def by_hand(network):
    plain, found = network.to_undirected(), {}
    census = nx.triadic_census(network)
    found = {
        f"triads[{code}]": n for code, n in census.items() if code not in ("003", "012", "102")
    }
    kinds = {
        "followers": network.in_degree,
        "following": network.out_degree,
        "degree": plain.degree,
    }
    for kind, view in kinds.items():
        values = np.sort([count for _, count in view])
        found[f"gini[{kind}]"] = np.abs(values[:, None] - values).mean() / 2 / values.mean()
        found[f"median[{kind}]"] = np.median(values)
        top = np.interp(len(values) / 100, range(len(values) + 1), [0, *np.cumsum(values[::-1])])
        found[f"top_share[{kind}]"] = top / values.sum()
        found[f"share[{kind}=3..]"] = (values >= 3).mean()
    band = [node for node, degree in plain.degree if 4 <= degree <= 7]
    return found | {"clustering[degree=4..7]": nx.average_clustering(plain, band)}


@cache
def small_network():
    source, network = random.Random(0), nx.DiGraph()
    for a, b in irregular_graph(170, ties=7).arcs.edges().tolist():
        network.add_edges_from(source.choice([[(a, b)], [(b, a)], [(a, b), (b, a)]]))
    nx.set_node_attributes(network, {node: "ab"[node % 4 == 3] for node in network}, "side")
    return network


@pytest.mark.parametrize("index", ["none", "service"])
@pytest.mark.parametrize("within", [None, "a"])
def test_exact_and_an_exhausted_crawl_agree_with_networkx(index, within):
    whole = network = small_network()
    if within:
        network = whole.subgraph(node for node, side in whole.nodes("side") if side == "a")
        parts = sorted(nx.weakly_connected_components(network), key=len)
        network = network.subgraph(
            parts[-1] if index == "none" else set(network) - set(nx.isolates(network))
        )
    expected = by_hand(nx.DiGraph(network)) | {"nodes": len(network)}
    if within:
        outside = nx.cut_size(whole.to_undirected(), network)
        expected["outside_share"] = outside / (outside + network.to_undirected().size())
    asked = {"groups": "a:side=a", "within": within, "index": index}
    truth = walkcount.exact(whole, distributions=True, **asked)
    result = walkcount.crawl(whole, 0, budget=9000, **asked)
    assert result.stopped == "exhausted" and all(expected.values())
    assert {key: truth[key] for key in expected} == pytest.approx(expected)
    for key, found in (result.estimates | result.curves.by_key()).items():
        assert found.low == found.value == found.high == pytest.approx(truth.get(key, 0)), key


def test_clustering_by_chance_is_that_of_rewired_graphs():
    random.seed(0)
    network = igraph.Graph.Static_Power_Law(1500, 9000, 2.1).connected_components().giant()
    truth, found = walkcount.exact(network), []
    for _ in range(4):
        network.rewire(10 * network.ecount())
        found.append(
            [network.transitivity_avglocal_undirected("zero"), network.transitivity_undirected()]
        )
    chance = [truth["random_avg_clustering"], truth["random_global_clustering"]]
    assert chance == pytest.approx(np.mean(found, axis=0), rel=0.08)


def test_bins_hardly_move_the_summaries():
    values = Histogram.of(np.random.default_rng(0).lognormal(4, 2, 20_000).astype(int))
    for summary in (gini, top_share):
        assert summary(values.pooled(BINS)) == pytest.approx(summary(values), rel=0.005)


@pytest.mark.parametrize("index", ["none", "service"])
def test_estimates_are_near_the_truth_and_their_intervals_cover(index):
    asked = {"api": "bluesky", "stale_counts": 0.03, "hub_degree": 300, "hidden": 0.1}
    found = walkcount.evaluate(follows(6000, 2), runs=4, budget=2000, jobs=1, index=index, **asked)
    new = ("gini", "median", "top_share", "triads", "random")
    scores = {k: s for k, s in found.results["crossfit"].items() if k.startswith(new)}
    assert len(scores) == 24 and scores["gini[followers]"]["nrmse"] < 0.03
    assert all(scores[f"triads[{code}]"]["nrmse"] < 0.25 for code in ("021U", "030T", "111U"))
    for some in (scores, found.distributions["crossfit"]):
        assert np.mean([score["coverage"] for score in some.values()]) >= 0.85


def test_the_triads_add_up_to_the_triangles_and_wedges():
    runner, _ = finished(follows(4000, 1), Conditions(api="bluesky"), budget=700)
    value = {key: one.value for key, one in runner.snapshot().estimates.items()}
    triads = [count for key, count in value.items() if key.startswith("triads")]
    assert sum(triads[6:]) == pytest.approx(value["triangles"])
    assert sum(triads[:6]) + 3 * sum(triads[6:]) == pytest.approx(value["wedges"])


@pytest.mark.parametrize("seed", range(3))
def test_no_bound_of_a_group_lies_below_what_was_seen(seed):
    graph = irregular_graph(2000, ties=5)
    graph.attributes["old"] = [str(node < 40) for node in range(2000)]
    runner, _ = finished(
        graph, Conditions(embed_attributes=True), budget=150, seed=seed, groups="a:old=true"
    )
    fetched, found = runner.fetched, runner.snapshot().estimates
    # A round that has not ended may have read a few lists more.
    members = np.flatnonzero(fetched.labels(np.arange(fetched.size)) == 1)
    ties = {frozenset((a, b)) for a in [*fetched.lists][:60] for b in fetched.lists[a].tolist()}
    ties = [tie for tie in ties if tie <= set(members.tolist())]
    assert found["edges[a,a]"].low >= len(ties) > 0
    assert found["nodes[a]"].low >= len(set().union(*ties)) > 20
