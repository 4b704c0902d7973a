import math
from itertools import combinations
from statistics import fmean, pvariance

import networkx as nx
import numpy as np
import pytest

from tests.estimators.published import twins
from tests.support import graph_of, irregular_graph
from walkcount._estimators.published import mixing
from walkcount._estimators.published.bounds import (
    Accuracy,
    edge_sample_sizes,
    tie_bounds,
    triangle_bounds,
    triangle_census,
)
from walkcount._estimators.published.etemadi import SHAPES, Sample
from walkcount._estimators.quantities import census

GRAPH = irregular_graph(60, seed=9)
ARCS, NETWORK = GRAPH.arcs, twins.as_networkx(GRAPH)
ENTRIES = list(zip(ARCS.sources.tolist(), ARCS.targets.tolist(), strict=True))
ACCURACY, ALLOWED = Accuracy(0.2, 0.05), 0.05 * 0.2**2


def relative_variance(values):
    return pvariance(values) / fmean(values) ** 2


@pytest.mark.parametrize("at_once", [7, 10**6])
def test_the_census_equals_enumeration_in_batches_of_any_size(monkeypatch, at_once):
    monkeypatch.setattr(census, "_PATHS_AT_ONCE", at_once)
    common = [len(list(nx.common_neighbors(NETWORK, *entry))) for entry in ENTRIES]
    assert census.edge_triangles(ARCS).tolist() == common
    cycles = list(nx.simple_cycles(NETWORK, length_bound=4))
    assert census.four_cycles(ARCS) == sum(len(nodes) == 4 for nodes in cycles)
    triangles = [set(nodes) for nodes in cycles if len(nodes) == 3]
    sharing = sum(len(a & b) == 2 for a, b in combinations(triangles, 2))
    assert triangle_census(census.edge_triangles(ARCS)) == (len(triangles), sharing)


@pytest.mark.parametrize("name", ["srw1", "srw2"])
def test_theorem_2_is_chebyshev_s_bound_on_the_stationary_walk(name):
    walked = NETWORK if name == "srw1" else nx.line_graph(NETWORK)
    degree, arcs = walked.degree, list(walked.to_directed().edges)
    if name == "srw1":
        terms = [
            (degree[v] * NETWORK.has_edge(u, w), 1 / degree[v]) for u, v in arcs for w in walked[v]
        ]
    else:
        terms = [(NETWORK.has_edge(*({*first} ^ {*second})), 1) for first, second in arcs]
    values, chances = np.array(terms, dtype=float).T
    closed = np.average(values**2, weights=chances) / np.average(values, weights=chances) ** 2 - 1
    squares, edges = sum(d**2 for _, d in degree), len(arcs) / 2
    bounds = triangle_bounds(ARCS, census.edge_triangles(ARCS), ACCURACY)[name]
    assert bounds["k"] == pytest.approx(48 * closed / ALLOWED, abs=1)
    spread = relative_variance([degree[state] for state, _ in arcs])
    assert bounds["m"] == pytest.approx(48 * spread / ALLOWED, abs=1)
    assert bounds["n"] == pytest.approx(2 * (384 * edges * len(walked) / ALLOWED / squares) ** 2)
    assert (0.975 * bounds["steps"]) ** 2 / 2 >= bounds["n"]


def test_the_labelled_edge_bounds_are_chebyshev_s_too():
    is_tie = [int(twins.is_tie(NETWORK, *entry)) for entry in ENTRIES]
    ties, edges, degree = sum(is_tie) / 2, len(ENTRIES) / 2, NETWORK.degree
    around = {u: sum(twins.is_tie(NETWORK, u, v) for v in NETWORK[u]) for u in NETWORK}
    explored = relative_variance([around[u] / degree[u] for u, _ in ENTRIES])
    uniform = relative_variance([1 / degree[u] for u, _ in ENTRIES])

    def draws_until(value, chance, allowed):
        misses = ((1 - chance) ** k for k in range(1, 10**6))
        return next(
            k for k, miss in enumerate(misses, 1) if value**2 * miss / (1 - miss) <= allowed
        )

    assert tie_bounds(ARCS, np.array(is_tie), ACCURACY) == {
        "ns-hh": math.ceil(relative_variance(is_tie) / ALLOWED),
        "ns-ht": draws_until(1, 1 / edges, ALLOWED * ties**2 / edges),
        "ne-hh": math.ceil(explored / ALLOWED),
        "ne-ht": max(
            draws_until(around[u], degree[u] / 2 / edges, 4 * ALLOWED * ties**2 / len(NETWORK))
            for u in NETWORK
        ),
        "ne-rw": math.ceil(18 * max(explored, uniform) / ALLOWED),
    }


@pytest.mark.parametrize("name", SHAPES)
def test_the_sample_size_is_the_least_that_gives_the_wanted_error(name):
    shape, on_edges = SHAPES[name], census.edge_triangles(ARCS)
    (triangles, pairs), edges = triangle_census(on_edges), len(on_edges) // 2
    sizes = edge_sample_sizes(shape, on_edges, 0.25)
    overlaps = shape.overlaps(triangles, pairs)
    less, enough = (Sample(sizes["exact"] + more, edges) for more in (-1, 0))
    assert shape.error(enough, triangles, overlaps) <= 0.25 * triangles
    assert shape.error(less, triangles, overlaps) > 0.25 * triangles
    share = (16 / (shape.per_triangle * triangles)) ** (1 / shape.sides)
    assert sizes["approximate"] == pytest.approx(share * edges, abs=2)


@pytest.mark.parametrize("size", [12, 60])
def test_the_mixing_time_is_bracketed_closely(size):
    ties = census.tie_matrix(irregular_graph(size, seed=9).arcs)
    step = ties.toarray() / ties.sum(axis=1)[:, None]
    stationary, chances, steps = ties.sum(axis=1) / ties.sum(), np.eye(size), 0
    while np.abs(chances - stationary).sum(axis=1).max() / 2 >= 1e-3:
        chances, steps = chances @ step, steps + 1
    found = mixing.mixing_time(ties)
    assert 0.9 * steps <= found.steps <= steps <= found.at_most
    values = np.sort(np.linalg.eigvals(step).real)[:-1]
    assert found.eigenvalue == pytest.approx(max(values, key=abs))
    assert mixing.second_eigenvalue(ties) == pytest.approx(values[-1])


@pytest.mark.parametrize("size", [2, 50])
def test_a_bipartite_graph_never_mixes(size):
    path = graph_of([(node, node + 1) for node in range(size - 1)])
    assert mixing.mixing_time(census.tie_matrix(path.arcs)).at_most is None


def test_a_slow_graph_is_given_up_on(monkeypatch):
    ring = census.tie_matrix(graph_of([(node, (node + 1) % 301) for node in range(301)]).arcs)
    assert mixing.mixing_time(ring).steps is None
    monkeypatch.setattr(mixing, "_SPECTRUM_WORK", 5e6)
    with pytest.raises(mixing.TooLarge, match="mixes too slowly"):
        mixing.mixing_time(ring)
