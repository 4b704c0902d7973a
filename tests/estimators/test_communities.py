"""Networks whose parts have hubs of their own, which a walk may not have entered."""

from functools import cache

import numpy as np
import pytest

import walkcount
from tests.support import finished, graph_of, irregular_graph
from walkcount import evaluate
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.estimation.local_rates import LocalRates
from walkcount._estimators.sampling.rows import Named
from walkcount._graphs.follows import Recipe, Scope
from walkcount._graphs.generate import follows
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions


@cache
def follow_graph():
    return follows(12_000, 0)


def test_a_part_that_three_times_the_rounds_lie_in_has_three_times_the_rate():
    rates, source = LocalRates(), np.random.default_rng(0)
    for part in [0] * 30 + [1] * 10:
        accounts = source.integers(0, 20, 200) + 20 * part
        rates.add(Named(accounts, np.ones(200), np.ones(200), np.full(200, 5000)))
    found = rates.rates()
    assert found[:30] == pytest.approx((1.2 + 0.1) / 1.1, rel=0.03)
    assert found[30:] == pytest.approx((0.4 + 0.1) / 1.1, rel=0.05)


@cache
def languages():
    scopes = Scope(100, 0.15, 0.6, 0.6), Scope(8000, 0.84, 1.1, 0.2), Scope(None, 0.01, 1.1, 0.1)
    return follows(60_000, 0, Recipe(scopes))


@pytest.mark.long
def test_one_start_in_a_divided_network_is_warned_of_and_twelve_do_better():
    same = {
        "budget": 2000,
        "index": "none",
        "api": "bluesky",
        "hub_degree": 2000,
        "runs": 6,
        "jobs": 1,
    }
    one, twelve = (evaluate(languages(), starts=starts, **same) for starts in (1, 12))
    assert one.runs["crossfit"]["missed_unwarned"] == 0
    errors = [found.results["crossfit"]["edges"]["nrmse"] for found in (one, twelve)]
    assert errors[1] < 0.6 * errors[0]


def test_starts_in_separate_components_measure_them_all_and_say_how_they_differ():
    first, second = irregular_graph(6000, ties=9).arcs, irregular_graph(2000, seed=1, ties=4).arcs
    graph = graph_of(np.concatenate([first.edges(), second.edges() + first.size]))
    found = walkcount.crawl(graph, [0, 6000], budget=1500)
    edges = found.estimates["edges"]
    assert len(first.edges()) < edges.low < len(graph.arcs.edges()) < edges.high
    assert [one.start for one in found.starts] == [0, 1]
    assert sum(one.weight for one in found.starts) == pytest.approx(1)
    assert all(one.edges == pytest.approx(edges.value, rel=0.2) for one in found.starts)
    small = graph_of([(0, 1), (1, 2), (0, 2), (3, 4), (5, 6)])
    assert walkcount.crawl(small, [0, 3]).estimates["nodes"] == walkcount.Estimate(5, 5, 5)


def warnings_beside_a_copy(has_own_hubs, follows_of_our_hubs, seed=0):
    """Of a run on the follow graph and a copy, whose only ties to it are follows of its hubs."""
    arcs, source = follow_graph().arcs, np.random.default_rng(0)
    is_hub = np.bincount(arcs.targets, minlength=arcs.size) > 600
    copied = arcs.targets + arcs.size * (has_own_hubs | ~is_hub[arcs.targets])
    fans = source.integers(arcs.size, 2 * arcs.size, follows_of_our_hubs)
    followed = source.choice(np.flatnonzero(is_hub), len(fans))
    sources = np.concatenate([arcs.sources, arcs.sources + arcs.size, fans])
    targets = np.concatenate([arcs.targets, copied, followed])
    joined = Adjacency.from_arcs(2 * arcs.size, sources, targets)
    graph = Graph([str(node) for node in range(joined.size)], joined, directed=True)
    runner, _ = finished(graph, Conditions(api="bluesky"), budget=4000, hub_degree=500, seed=seed)
    return [warning.code for warning in runner.snapshot().warnings]


@pytest.mark.parametrize("seed", range(2))
def test_a_community_with_hubs_of_its_own_is_not_missed_in_silence(seed):
    assert "unreached_hubs" in warnings_beside_a_copy(True, 3000, seed)


def test_a_community_that_follows_the_same_hubs_makes_the_yardsticks_disagree():
    assert "yardsticks_disagree" in warnings_beside_a_copy(False, 0)


@pytest.mark.parametrize("ties", ["any", "mutual"])
def test_no_hub_is_called_unreached_in_an_undivided_network(ties):
    conditions = {"api": "bluesky", "ties": ties, "hidden": 0.1, "hub_degree": 500}
    found = evaluate(follow_graph(), runs=3, budget=2000, index="none", jobs=1, **conditions)
    assert "unreached_hubs" not in found.runs["crossfit"]["warnings"]
