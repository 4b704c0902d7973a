from collections import Counter
from itertools import combinations, pairwise
from statistics import mean

import pytest
from scipy.stats import chisquare

from tests.estimators.published import twins
from tests.estimators.published.bare import BareRun
from tests.support import irregular_graph

GRAPH = irregular_graph(25, seed=4)
NETWORK = twins.as_networkx(GRAPH)
RELATED = {name: twins.relationship_graph(NETWORK, int(name[-1])) for name in ("srw2", "srw3")}
both = pytest.mark.parametrize("name", RELATED)


def states(run):
    accounts = (step[:2] if run.method.name == "srw2" else step.accounts for step in run.steps)
    return [frozenset(run.nodes[number] for number in state) for state in accounts]


def is_triangle(nodes):
    return all(NETWORK.has_edge(*pair) for pair in combinations(nodes, 2))


def test_srw2_equals_its_twin():
    run = BareRun(GRAPH, "srw2", planned_steps=200).advance(200)
    path = states(run)
    size = twins.edge_count(RELATED["srw2"], path, twins.far_pairs(200))
    before = [{run.nodes[run.steps[0].dropped]}, *path]
    closed = mean(is_triangle(a | b) for a, b in zip(before, path, strict=False))
    assert run.values() == pytest.approx({"sr2_edges": size, "triangles": size * closed / 3})


def test_srw3_equals_its_twin():
    run, related = BareRun(GRAPH, "srw3").advance(200), RELATED["srw3"]
    path = states(run)
    size = twins.edge_count(related, path, twins.far_slice_pairs(200))
    closed = mean(is_triangle(state) / related.degree[state] for state in path)
    assert run.values() == pytest.approx({"sr3_edges": size, "triangles": 2 * size * closed})


@both
def test_truth_is_the_size_of_the_relationship_graph(name):
    assert BareRun(GRAPH, name).truth()[f"sr{name[-1]}_edges"] == RELATED[name].number_of_edges()


@both
def test_moves_to_a_uniform_neighbouring_state(name):
    moves = Counter(pairwise(states(BareRun(GRAPH, name).advance(20_000))))
    related = RELATED[name]
    assert all(related.has_edge(*move) for move in moves)
    busiest = sorted(related, key=related.degree)[-10:]
    for state in busiest:
        assert chisquare([moves[state, other] for other in related[state]]).pvalue > 1e-4


@both
def test_a_transition_needs_at_most_one_new_list(name):
    run = BareRun(irregular_graph(3000), name).advance(1)
    totals = [len(run.advance(1).asked) for _ in range(500)]
    assert {after - before for before, after in pairwise(totals)} == {0, 1}
