import math
from itertools import combinations
from statistics import fmean, pstdev

import networkx as nx
import pytest

from tests.estimators.published import twins
from tests.estimators.published.bare import BareRun
from tests.support import graph_of, irregular_graph
from walkcount._estimators.published.bounds import triangle_census
from walkcount._estimators.published.etemadi import SHAPES, Sample
from walkcount._estimators.quantities.census import edge_triangles
from walkcount._evaluation.api import evaluate

GRAPH = irregular_graph(150, seed=8, ties=6)
NETWORK = twins.as_networkx(GRAPH)
TINY = graph_of([*combinations(range(4), 2), (2, 4), (3, 4), (4, 5), (0, 5)])
both = pytest.mark.parametrize("name", SHAPES)


def shapes_seen(name, network, edges):
    sample = nx.Graph(list(edges))
    closers = network if name == "wedge-check" else sample
    closed = sum(closers.has_edge(*ends) for v in sample for ends in combinations(sample[v], 2))
    return closed if name == "wedge-check" else closed // 3


@both
@pytest.mark.parametrize("size", [120, 300])
def test_equals_its_twin(name, size):
    run = BareRun(GRAPH, name).advance(size)
    assert len({frozenset(edge) for edge in run.steps}) == size
    sides, per_triangle = (3, 1) if name == "doulion" else (2, 3)
    chance = math.comb(size, sides) / math.comb(NETWORK.number_of_edges(), sides)
    seen = shapes_seen(name, NETWORK, run.steps)
    assert seen
    assert run.values()["triangles"] == pytest.approx(seen / per_triangle / chance)
    assert run.asked == [0]


@both
def test_the_exact_variance_is_that_of_all_possible_samples(name):
    shape, network = SHAPES[name], twins.as_networkx(TINY)
    triangles, pairs = triangle_census(edge_triangles(TINY.arcs))
    overlaps = shape.overlaps(triangles, pairs)
    seen = {
        size: [shapes_seen(name, network, edges) for edges in combinations(network.edges, size)]
        for size in range(11)
    }
    fixed, coin = Sample(7, 10), Sample(5, 10, coin=True)
    # At p = 1/2 every subset of the edges is equally likely.
    for sample, counts in ((fixed, seen[7]), (coin, [c for row in seen.values() for c in row])):
        estimates = [count / shape.per_triangle / sample.holds(shape.sides) for count in counts]
        assert fmean(estimates) == pytest.approx(triangles)
        assert shape.error(sample, triangles, overlaps) == pytest.approx(pstdev(estimates))


@both
def test_the_approximate_variance_needs_only_the_count(name):
    run = BareRun(GRAPH, name, options={"variance": "approximate"}).advance(200)
    estimate, seen = run.estimates()["triangles"], shapes_seen(name, NETWORK, run.steps)
    assert math.log(estimate.high / estimate.value) == pytest.approx(1.96 / seen**0.5, rel=1e-4)


@both
def test_intervals_cover_and_are_no_wider_than_they_need_be(name):
    score = evaluate(GRAPH, name, budget=250, runs=150, jobs=1).results[name]["triangles"]
    assert score["coverage"] >= 0.88
    assert score["margin"] == pytest.approx(1.96 * score["nrmse"], rel=0.25)


@both
def test_nothing_seen_has_an_upper_bound(name):
    path = graph_of([(node, node + 1) for node in range(50)])
    estimate = BareRun(path, name).advance(20).estimates()["triangles"]
    assert estimate.value == 0 < estimate.high
