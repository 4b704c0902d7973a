from statistics import fmean

import networkx as nx
import pytest

from tests.estimators.published import twins
from tests.estimators.published.bare import BareRun
from tests.support import graph_of, irregular_graph, memory_run

GRAPH = irregular_graph(200, seed=5)
NETWORK = twins.as_networkx(GRAPH)


def test_node_collision_equals_its_twin():
    run = BareRun(GRAPH, "node-collision", planned_steps=200).advance(200)
    path, pairs = [run.nodes[step.node] for step in run.steps], twins.far_pairs(200)
    rate = fmean(path[i] == path[j] for i, j in pairs)
    assert run.values() == pytest.approx(
        {"nodes": twins.degree_spread(NETWORK, path, pairs) / rate}
    )


@pytest.mark.parametrize("name", ["rw-ego", "mh-ego"])
def test_ego_methods_equal_their_twin(name):
    run = BareRun(GRAPH, name).advance(100)
    path = [run.nodes[step.node] for step in run.steps]
    if name == "mh-ego":
        path = [n for n, step in zip(path, run.steps, strict=True) for _ in range(step.weight)]
    weights = [1 if name == "mh-ego" else 1 / NETWORK.degree[node] for node in path]
    degrees, local = NETWORK.degree, [nx.clustering(NETWORK, node) for node in path]
    by_wedges = [w * degrees[n] * (degrees[n] - 1) for w, n in zip(weights, path, strict=True)]
    assert run.values() == pytest.approx(
        {"avg_clustering": fmean(local, weights), "global_clustering": fmean(local, by_wedges)}
    )
    assert set(run.asked) >= {other for node in path for other in NETWORK[node]}


def test_no_ego_network_is_bought_during_the_burn_in():
    assert len(BareRun(GRAPH, "rw-ego", burn_in=30).advance(30).asked) <= 31


def test_a_long_stay_beside_a_hub_spends_no_call():
    star = graph_of([(leaf, 5000) for leaf in range(5000)])
    run, _ = memory_run(star, method="mh-ego", steps=1)
    assert (run.run(), run.calls.total) == ("steps", 2)
