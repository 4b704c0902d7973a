"""`srw1` against the papers' formulas written out pair by pair, and against exact values."""

from itertools import combinations

import numpy as np
import pytest

from tests.support import SHARED, irregular_graph, memory_run, needs_shared
from walkcount import evaluate
from walkcount._estimators.published.collisions import GAP_SHARE, NeighbourCollisions
from walkcount._estimators.published.srw1 import SimpleWalkEstimator
from walkcount._estimators.quantities.table import CORE_QUANTITIES


def slow_srw1(lists, steps, gap):
    degree = np.array([len(lists[step.node]) for step in steps])
    closed = np.array([step.drawn in lists.get(step.previous, ()) for step in steps])
    far = [(k, j) for k, j in combinations(range(len(steps)), 2) if j - k >= gap]
    common = [len(lists[steps[k].node] & lists[steps[j].node]) for k, j in far]
    psi = np.mean([c / (degree[k] * degree[j]) for c, (k, j) in zip(common, far, strict=True)])
    ratio = np.mean([(degree[k] / degree[j] + degree[j] / degree[k]) / 2 for k, j in far])
    edges = degree.mean() / (2 * psi)
    return {
        "nodes": ratio / psi,
        "edges": edges,
        "triangles": edges * (closed * degree).mean() / 3,
        "avg_clustering": (closed / np.maximum(degree - 1, 1)).mean() / (1 / degree).mean(),
        "global_clustering": (closed * degree).mean() / (degree - 1).mean(),
    }


@pytest.mark.parametrize("planned", [120, 300])
def test_matches_the_published_formulas(planned, monkeypatch):
    steps, update = [], SimpleWalkEstimator.update
    monkeypatch.setattr(
        SimpleWalkEstimator, "update", lambda self, step: (steps.append(step), update(self, step))
    )
    run, _ = memory_run(irregular_graph(900), method="srw1", steps=planned, burn_in=10)
    run.run()
    lists = {node: set(around.tolist()) for node, around in run.runner.fetched.lists.items()}
    found = {name: estimate.value for name, estimate in run.runner.snapshot().estimates.items()}
    assert len(steps) == planned
    assert found == pytest.approx(slow_srw1(lists, steps, round(GAP_SHARE * planned)))


def test_pair_sum_is_right_on_every_prefix_as_the_gap_grows():
    source = np.random.default_rng(1)
    lists = [source.choice(30, source.integers(1, 8), replace=False) for _ in range(220)]
    rate = np.array([[len(set(a) & set(b)) / len(a) / len(b) for a in lists] for b in lists])
    collisions, gaps = NeighbourCollisions(), set()
    for count, neighbours in enumerate(lists, 1):
        collisions.add(neighbours, 30)
        gaps.add(collisions.gap)
        assert collisions.total == pytest.approx(
            np.triu(rate[:count, :count], collisions.gap).sum()
        )
        assert collisions.pairs == np.triu(np.ones((count, count)), collisions.gap).sum()
    assert len(gaps) > 2


def test_measures_the_readable_part_when_accounts_hide():
    graph = irregular_graph(2500, ties=7)
    scores = evaluate(graph, "srw1", runs=12, steps=9000, hidden=0.3, jobs=1)
    assert scores.runs["srw1"]["stopped"] == {"steps": 12}
    for name in CORE_QUANTITIES:
        assert abs(scores.results["srw1"][name]["bias"]) < 0.08, name


@pytest.mark.parametrize("method", ["srw1", "crossfit"])
def test_a_known_total_is_given_back_and_sharpens_the_others(method):
    graph = irregular_graph(20_000)
    edges = len(graph.arcs.targets) // 2
    blind, told = (
        evaluate(graph, method, runs=12, budget=250, jobs=1, **known).results[method]
        for known in ({}, {"known_edges": edges})
    )
    assert told["edges"]["nrmse"] == 0
    assert told["nodes"]["nrmse"] < blind["nodes"]["nrmse"]


def test_whole_network_figures_are_near_those_of_the_graph_with_nobody_hidden():
    graph = irregular_graph(4000, ties=30)
    scores = evaluate(graph, "srw1", runs=8, budget=1500, hidden=0.3, jobs=1)
    assert scores.truth["edges"] < 0.6 * len(graph.arcs.targets) / 2
    for name in ("nodes", "edges"):
        assert abs(scores.whole_network["srw1"][name]["bias"]) < 0.08, name


@needs_shared
@pytest.mark.long
def test_triangle_percentiles_on_epinions_are_near_the_published_ones():
    graph = SHARED / "data" / "soc-epinions1.edges.txt.gz"
    scores = evaluate(graph, "srw1", runs=400, steps=1518, burn_in=1000)
    triangles = scores.results["srw1"]["triangles"]
    assert 0.63 < triangles["p05"] < 1 < triangles["p95"] < 1.37
