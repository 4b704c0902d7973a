import math
from dataclasses import replace
from itertools import combinations, pairwise
from statistics import fmean

import networkx as nx
import numpy as np
import pytest

from tests.estimators.published import twins
from tests.estimators.published.bare import BareRun
from tests.support import graph_of, irregular_graph, memory_run
from walkcount._base.errors import UsageError
from walkcount._estimators.published.cooper.motifs import BUILT_IN
from walkcount._estimators.published.cooper.return_time import fitted_z
from walkcount._estimators.results.intervals import t_quantile

GRAPH = irregular_graph(30, seed=7, ties=6)
NETWORK = twins.as_networkx(GRAPH)
DEGREE = NETWORK.degree
EVERYTHING = {"count": "edges,nodes,triangles,four_cliques,four_cycles"}
RED = ["A:colour=red"]
both = pytest.mark.parametrize("name", ["return-time", "cycle"])


def edge_sets(cycles):
    return [{frozenset(side) for side in pairwise([*nodes, nodes[0]])} for nodes in cycles]


SHORT_CYCLES = list(nx.simple_cycles(NETWORK, length_bound=4))
COPIES = {
    "triangles": edge_sets(nodes for nodes in SHORT_CYCLES if len(nodes) == 3),
    "four_cycles": edge_sets(nodes for nodes in SHORT_CYCLES if len(nodes) == 4),
    "four_cliques": [
        set(map(frozenset, combinations(nodes, 2)))
        for nodes in nx.enumerate_all_cliques(NETWORK)
        if len(nodes) == 4
    ],
}


def copies_on(key, first, second):
    return sum(frozenset((first, second)) in copy for copy in COPIES[key])


def is_red(node):
    return NETWORK.nodes[node]["colour"] == "red"


def edge_weight(key, c, u, v):
    if key in COPIES:
        return 1 + c * copies_on(key, u, v)
    volume = 1 + c * (is_red(u) + is_red(v))
    return {"edges": 1, "nodes": 1 / DEGREE[u] + 1 / DEGREE[v], "volume[A]": volume}[key]


def returns(path, anchor):
    return [index for index, node in enumerate(path) if node == anchor]


@pytest.mark.parametrize("anchor", ["heaviest", "start"])
def test_return_time_equals_its_twin(anchor):
    options = EVERYTHING | {"c": 0.5, "anchor": anchor}
    run = BareRun(GRAPH, "return-time", RED, options).advance(400)
    totals = {}
    for key in run.steps[0]:
        weight = {u: sum(edge_weight(key, 0.5, u, v) for v in NETWORK[u]) for u in NETWORK}
        path = [run.nodes[step[key].node] for step in run.steps]
        home = max(path, key=weight.get) if anchor == "heaviest" else 0
        totals[key] = weight[home] * fmean(b - a for a, b in pairwise(returns(path, home)))
    sides = {"triangles": 3, "four_cliques": 6, "four_cycles": 4, "volume[A]": 1}
    expected = {key: max(0, totals[key] - totals["edges"]) / n for key, n in sides.items()}
    expected |= {key: totals[key] / 2 for key in ("edges", "nodes")}
    assert run.values() == pytest.approx(expected)


def test_cycle_equals_its_twin():
    run = BareRun(GRAPH, "cycle", RED, EVERYTHING).advance(400)
    path = [run.nodes[step.node] for step in run.steps]
    home = max(path, key=DEGREE)
    times = returns(path, home)
    crossed = list(pairwise(path[times[0] : times[-1] + 1]))
    sums = {
        "edges": len(crossed) / 2,
        "nodes": sum(1 / DEGREE[v] for _, v in crossed),
        "volume[A]": sum(is_red(v) for _, v in crossed),
    }
    for key, copies in COPIES.items():
        sums[key] = sum(copies_on(key, *edge) for edge in crossed) / (2 * len(copies[0]))
    scale = DEGREE[home] / (len(times) - 1)
    assert run.values() == pytest.approx({key: scale * total for key, total in sums.items()})


@both
def test_motifs_and_volumes_converge_to_counts_made_by_enumeration(name):
    run = BareRun(GRAPH, name, RED, EVERYTHING).advance(20_000)
    counted = {key: len(copies) for key, copies in COPIES.items()}
    counted["volume[A]"] = sum(DEGREE[node] for node in NETWORK if is_red(node))
    assert {key: run.truth()[key] for key in counted} == counted
    assert {key: run.values()[key] for key in counted} == pytest.approx(counted, rel=0.15)


@both
def test_a_python_function_counts_a_motif_and_pays_for_the_lists_it_reads(name):
    def strict_cycles(first, second, neighbours):
        for third in neighbours(first):
            max(neighbours(third))  # Fails on the stand-in for a list that is not in hand.
        return BUILT_IN["four_cycles"].copies(first, second, neighbours)

    options = {"count": "four_cycles", "motif": strict_cycles, "motif_edges": 4}
    run = BareRun(GRAPH, name, options=options).advance(20_000)
    assert run.truth()["motifs"] == len(COPIES["four_cycles"])
    assert run.values()["motifs"] == pytest.approx(len(COPIES["four_cycles"]), rel=0.1)


def test_a_motif_function_s_own_error_is_not_swallowed():
    options = {"motif": lambda first, second, neighbours: 1 / 0, "motif_edges": 1}
    with pytest.raises(ZeroDivisionError):
        BareRun(GRAPH, "cycle", options=options).advance(1)


def test_a_weighted_walk_pays_for_every_neighbour_and_a_simple_one_does_not():
    graph = irregular_graph(3000)
    weighted = BareRun(graph, "return-time", options={"count": "nodes"}).advance(5)
    visited = [weighted.nodes[step["nodes"].node] for step in weighted.steps]
    assert set(weighted.asked) == {v for u in [0, *visited] for v in graph.arcs.neighbours(u)}
    assert len(BareRun(graph, "return-time", options={"count": "edges"}).advance(5).asked) <= 6


def test_a_known_edge_count_is_used():
    edges = NETWORK.number_of_edges()
    known, unknown = (
        BareRun(GRAPH, "return-time", known_edges=given).advance(500).values()
        for given in (edges, None)
    )
    assert known["edges"] == edges
    assert known["triangles"] == pytest.approx(
        unknown["triangles"] + (unknown["edges"] - edges) / 3
    )


def test_m2_finds_the_true_z():
    network = twins.as_networkx(graph := irregular_graph(200, seed=1))
    run = BareRun(graph, "cycle", options={"count": "edges"}).advance(60_000)
    path = [run.nodes[step.node] for step in run.steps]
    home = max(path, key=network.degree)
    ties = nx.to_numpy_array(network, nodelist=range(200))
    stationary = ties.sum(axis=1) / ties.sum()
    fundamental = np.linalg.inv(np.eye(200) - ties / ties.sum(axis=1)[:, None] + stationary)
    z = fundamental[home, home] - stationary[home]
    assert z > 1.1
    assert fitted_z(np.diff(returns(path, home))) == pytest.approx(z, rel=0.1)


@pytest.mark.parametrize("key", ["edges", "nodes", "triangles"])
def test_m1_uses_the_second_eigenvalue_of_the_weighted_walk(key):
    options = {"count": key, "variance": "m1", "anchor": "start"}
    run = BareRun(GRAPH, "return-time", options=options, known_edges=(key == "triangles") * 60)
    path = [run.nodes[step[key].node] for step in run.advance(3000).steps]
    times = np.diff(returns(path, 0))
    weights = np.zeros((30, 30))
    for u, v in NETWORK.edges:
        weights[u, v] = weights[v, u] = edge_weight(key, 1, u, v)
    second = np.sort(np.linalg.eigvals(weights / weights.sum(axis=1)[:, None]).real)[-2]
    error = math.sqrt((2 / (1 - second) + 1 / times.mean() - 1) / len(times))
    margin, estimate = t_quantile(len(times) - 1) * error, run.estimates()[key]
    if key == "triangles":
        total = weights[0].sum() * times.mean()
        assert estimate.high - estimate.value == pytest.approx(margin * total / 6)
    else:
        assert math.log(estimate.high / estimate.value) == pytest.approx(margin)


def test_m1_is_refused_without_the_whole_graph():
    run = BareRun(GRAPH, "return-time", options={"variance": "m1"})
    with pytest.raises(UsageError, match="needs the whole graph"):
        run.method.build(run.fetched, replace(run.settings, graph=None))


@both
def test_few_returns_are_warned_of(name):
    run = BareRun(GRAPH, name).advance(50)
    assert [warning.code for warning in run.estimator.estimate().warnings] == ["few_returns"]
    assert not run.advance(2000).estimator.estimate().warnings


def test_a_motif_never_seen_has_an_upper_bound():
    ring = graph_of([(node, (node + 1) % 9) for node in range(9)])
    estimate = BareRun(ring, "cycle").advance(1000).estimates()["triangles"]
    assert estimate.value == 0 < estimate.high


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": "squares"}, "choose from edges"),
        ({"count": ""}, "choose from edges"),
        ({"c": 0}, "above 0"),
        ({"motif": "os:getcwd"}, "give a Python function"),
        ({"motif": max}, "go together"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        memory_run(GRAPH, method="return-time", options=options)
