"""A sample in which everything is alike does not make a figure exact."""

from functools import cache

import networkx as nx
import numpy as np
import pytest

from tests.support import memory_run
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.registry import all_methods
from walkcount._estimators.results.estimates import Estimate
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions

SIZE, BUDGET = 10_000, 900
EVERYBODY = ["A:kind=usual", "B:kind=usual"]
PAIR_METHODS = [name for name, method in all_methods().items() if method.needs_pair]


@cache
def uniform_graph(directed=False, is_mutual=False):
    """Every account has four ties and the same profile, but for one at the end of a chain."""
    ties = [*nx.random_regular_graph(4, SIZE - 2, seed=0).edges, (SIZE - 3, SIZE - 2)]
    last = (SIZE - 2, SIZE - 1)
    follows = [*ties, last, *([(b, a) for a, b in ties] if is_mutual else [last[::-1]])]
    build = Adjacency.from_arcs if directed else Adjacency.from_edges
    profiles = {"kind": ("usual", "odd"), "bot": "01", "human": "10", "age": ("30", "90")}
    attributes = {name: [usual] * (SIZE - 1) + [odd] for name, (usual, odd) in profiles.items()}
    arcs = build(SIZE, *np.array(follows).T)
    return Graph(list(map(str, range(SIZE))), arcs, directed=directed, attributes=attributes)


def sampled(graph, conditions=None, **question):
    run, simulation = memory_run(graph, conditions, budget=BUDGET, **question)
    assert run.run() == "budget"
    return run.runner.snapshot(), simulation.truth()


def holds(estimate, true):
    return estimate.low <= true <= estimate.high


@pytest.mark.parametrize("is_mutual", [False, True])
@pytest.mark.parametrize("api", ["plain", "bluesky"])
def test_reciprocity_allows_for_a_tie_unlike_those_met(api, is_mutual):
    snapshot, truth = sampled(uniform_graph(True, is_mutual), Conditions(api=api))
    estimate = snapshot.estimates["reciprocity"]
    assert estimate.value == pytest.approx(float(is_mutual), abs=1e-9)
    assert 0 < truth["reciprocity"] < 1
    assert holds(estimate, truth["reciprocity"])
    assert estimate.high - estimate.low < 0.1


def test_a_boolean_has_a_shares_interval_and_a_constant_has_none():
    snapshot, truth = sampled(uniform_graph(), means=["bot", "human", "age"])
    for key, value in (("mean[bot]", 0), ("mean[human]", 1)):
        assert snapshot.estimates[key].value == pytest.approx(value)
        assert holds(snapshot.estimates[key], truth[key])
    assert snapshot.estimates["mean[age]"] == Estimate(30)


@pytest.mark.parametrize("name", ["crossfit", "srw1", *PAIR_METHODS])
def test_a_group_that_held_every_account_met_may_lack_some(name):
    graph = uniform_graph()
    known = {"known_nodes": SIZE, "known_edges": len(graph.arcs.edges())}
    conditions = Conditions(embed_attributes=name == "crossfit")
    snapshot, _ = sampled(graph, conditions, method=name, groups=EVERYBODY, **known)
    found = {key: e for key, e in snapshot.estimates.items() if "[" in key and e.low is not None}
    assert found
    assert not [key for key, estimate in found.items() if estimate.high - estimate.low < 1e-6]


def test_meeting_no_hub_and_one_degree_proves_neither():
    snapshot, _ = sampled(uniform_graph(), Conditions(api="bluesky"))
    behind, [band] = snapshot.estimates["nodes_behind_hubs"], snapshot.degree_distribution
    assert behind.value == 0 < behind.high
    assert holds(band.share, 1 - 2 / SIZE)
