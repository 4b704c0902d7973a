"""`crossfit` as a whole: its walk, a slow twin of its sums, its floors, intervals and warnings."""

from collections import Counter
from itertools import combinations, islice

import numpy as np
import pytest

from tests.support import graph_of, irregular_graph, memory_run
from walkcount import evaluate
from walkcount._estimators.crossfit.calibration import calibrate
from walkcount._estimators.crossfit.diagnostics import MixingDiagnostic, walk_warnings
from walkcount._estimators.crossfit.graph_arrays import GraphArrays
from walkcount._estimators.crossfit.totals import (
    CUT_SIZE,
    DRAW_RESIDUALS,
    FRONTIER_SIZE,
    LOCAL_CLUSTERING,
    Totals,
)
from walkcount._estimators.crossfit.walk import Core, jumping_walk
from walkcount._estimators.delta_method import ValueWithErrors
from walkcount._estimators.exact import exact_values
from walkcount._estimators.graph import FetchedGraph
from walkcount._estimators.groups import Groups
from walkcount._estimators.needs import Listing, NeedList
from walkcount._estimators.quantities import CORE_QUANTITIES
from walkcount._estimators.rng import Rng
from walkcount._options.models import Conditions


def finished(graph, conditions=None, **question):
    run, simulation = memory_run(graph, conditions, **question)
    run.run()
    return run.runner, simulation


@pytest.mark.parametrize("hidden", [(), (3, 9, 14, 20, 31, 40)])
def test_the_walk_draws_every_entry_equally_often_despite_its_jumps(hidden):
    graph = irregular_graph(45, ties=5).arcs
    fetched = FetchedGraph(Groups())
    for node in range(graph.size):
        fetched.record(NeedList(node), Listing(None if node in hidden else graph.neighbours(node)))
    steps = list(islice(jumping_walk(fetched, Core(fetched, 1), Rng(0), 0), 150_000))
    counts = Counter((step.node, step.drawn) for step in steps)
    expected = len(steps) / len(counts)
    assert len(counts) == sum(graph.degrees[node] for node in {step.node for step in steps})
    assert 0.8 * expected < min(counts.values()) < max(counts.values()) < 1.2 * expected
    assert sum(step.weight == 0 for step in steps) > 10_000
    assert np.mean([step.weight for step in steps]) == pytest.approx(1, abs=0.02)


def slow_fold(around, known, steps):
    """The known part and the score of each total, straight from their definitions."""
    pairs = {v: max(1, len(around[v]) * (len(around[v]) - 1) / 2) for v in around}
    triangles = {
        frozenset((a, b, c))
        for a, b in combinations(known, 2)
        if b in around[a]
        for c in around[a] & around[b]
    }
    hits = Counter(y for v in known for y in around[v] - known)
    part = {
        "nodes": len(known) + len(hits),
        "edges": len({frozenset((v, y)) for v in known for y in around[v]}),
        "wedges": sum(len(around[v]) * (len(around[v]) - 1) / 2 for v in known),
        "triangles": len(triangles),
        LOCAL_CLUSTERING: sum(1 / pairs[v] for corners in triangles for v in corners & known),
        CUT_SIZE: -hits.total(),
    }
    score = dict.fromkeys(part, 0.0)
    for y, z in steps:
        if y in known:
            continue
        d = len(around[y])
        beyond = {v: len(around[y] & around[v] - known) for v in around[y] & known}
        within = sum(len(around[y] & around[v] & known) for v in beyond) / 2
        score[CUT_SIZE] += hits[y] / d
        score["nodes"] += (hits[y] == 0) / d
        score["edges"] += (d - hits[y]) / 2 / d
        score["wedges"] += (d - 1) / 2
        score["triangles"] += sum(beyond.values()) / 2 / d
        score[LOCAL_CLUSTERING] += sum(n / pairs[v] / 2 for v, n in beyond.items()) / d
        score[LOCAL_CLUSTERING] += (sum(beyond.values()) + within) / pairs[y] / d
        if z not in known:
            common = len(around[y] & around[z] - known)
            score["triangles"] += common / 6
            score[LOCAL_CLUSTERING] += common * (1 / pairs[y] + 1 / pairs[z]) / 4
    return part, score


def test_each_fold_matches_a_slow_twin(monkeypatch):
    seen, split = [], Totals.split

    def recorded(self, fold, changed):
        seen.append((fold, split(self, fold, changed)))
        return seen[-1][1]

    monkeypatch.setattr(Totals, "split", recorded)
    runner, _ = finished(irregular_graph(700, ties=7), budget=220)
    runner.snapshot()
    around = {node: set(entries.tolist()) for node, entries in runner.fetched.lists.items()}
    assert len(seen) == 20
    for fold, parts in seen[::3]:
        known = set(np.flatnonzero(fold.inside).tolist())
        steps = list(zip(fold.steps.node.tolist(), fold.steps.drawn.tolist(), strict=True))
        part, score = slow_fold(around, known, steps)
        assert {name: parts[name][0] for name in part} == pytest.approx(part)
        assert {name: parts[name][1].sum() for name in part} == pytest.approx(score)
        assert 150 < len(known) < len(around)


def test_calibration_scales_by_the_hits_and_needs_one():
    def fold(hits):
        none = dict.fromkeys((FRONTIER_SIZE, *DRAW_RESIDUALS), (0.0, np.zeros(2)))
        return none | {CUT_SIZE: (-30.0, np.array(hits)), "nodes": (100.0, np.array([4.0, 2.0]))}

    found = calibrate([fold([1.0, 2.0]), fold([3.0, 0.0])], np.ones(4), {})
    assert found.totals["nodes"].value == pytest.approx(100 + 30 * 12 / 6)
    assert calibrate([fold([0.0, 0.0])] * 2, np.ones(4), {}) is None


def test_the_triangles_in_hand_are_listed_once():
    runner, _ = finished(irregular_graph(400, ties=9), budget=150)
    lists = {node: set(entries.tolist()) for node, entries in runner.fetched.lists.items()}
    expected = {
        frozenset((a, b, c))
        for a in lists
        for b in lists[a] & lists.keys()
        for c in lists[a] & lists[b]
    }
    listed = [frozenset(corners) for corners in GraphArrays(runner.fetched).triangles.T.tolist()]
    assert len(listed) == len(expected) > 100
    assert set(listed) == expected


@pytest.mark.parametrize("hidden", [0, 0.2])
@pytest.mark.parametrize("seed", range(3))
def test_nothing_falls_below_what_the_lists_prove(hidden, seed):
    runner, _ = finished(
        irregular_graph(330, ties=8), Conditions(hidden=hidden), budget=285, seed=seed
    )
    shown = runner.fetched.adjacency()
    proven = exact_values(shown.among(runner.fetched.degrees > 0) if hidden else shown)
    assert not runner.is_exhausted
    for name in ("nodes", "edges", "triangles"):
        estimate = runner.snapshot().estimates[name]
        assert proven[name] <= estimate.low <= estimate.value <= estimate.high


@pytest.mark.parametrize("hidden", [0, 0.3])
def test_beats_srw1_with_intervals_that_cover(hidden):
    graph = irregular_graph(6000, ties=9)
    scores = evaluate(graph, "crossfit,srw1", runs=25, budget=1000, hidden=hidden, jobs=1).results
    ours, theirs = ([scores[m][q] for q in CORE_QUANTITIES] for m in ("crossfit", "srw1"))
    gains = [b["nrmse"] / a["nrmse"] for a, b in zip(ours, theirs, strict=True)]
    assert np.exp(np.log(gains).mean()) > 1.5
    assert np.mean([score["coverage"] for score in ours]) >= 0.9
    assert all(score["margin"] < 5 * score["nrmse"] for score in ours)


@pytest.mark.parametrize("embedded", [False, True])
def test_group_figures_are_near_the_truth(embedded):
    groups = ["red:colour=red", "cool:colour=blue,green", "none:colour=mauve"]
    runner, simulation = finished(
        irregular_graph(3000, ties=9),
        Conditions(embed_attributes=embedded),
        budget=2000,
        groups=groups,
    )
    snapshot, truth = runner.snapshot(), simulation.truth()
    for name in ("nodes[red]", "share[cool]", "edges[red,cool]", "triangles[red,red,cool]"):
        assert snapshot.estimates[name].value == pytest.approx(truth[name], rel=0.25), name
    for name in ("nodes[none]", "edges[red,none]", "triangles[none,none,none]"):
        assert snapshot.estimates[name].value == 0 < snapshot.estimates[name].high
    assert snapshot.estimates["nodes[none]"].high < 0.02 * truth["nodes"]
    assert "never_seen" in [warning.code for warning in snapshot.warnings]


def test_degree_distribution_is_near_the_truth():
    graph = irregular_graph(5000, ties=6)
    bands = finished(graph, budget=1500)[0].snapshot().degree_distribution
    assert sum(band.share.value for band in bands) == pytest.approx(1)
    for band in bands:
        inside = (band.min_degree <= graph.arcs.degrees) & (graph.arcs.degrees <= band.max_degree)
        assert band.share.value == pytest.approx(inside.mean(), abs=0.04)


def test_a_walk_among_communities_is_warned_of_and_a_quick_one_is_not():
    source = np.random.default_rng(0)
    cliques = [(20 * c + a, 20 * c + b) for c in range(300) for a, b in combinations(range(20), 2)]
    caves = graph_of(cliques + source.integers(0, 6000, (1500, 2)).tolist())
    for graph, is_warned in ((caves, True), (irregular_graph(6000, ties=9), False)):
        warnings = finished(graph, budget=1200)[0].snapshot().warnings
        assert ("slow_mixing" in [warning.code for warning in warnings]) == is_warned


def test_drift_and_a_poorly_known_scale_are_warned_of():
    noise = np.random.default_rng(0).normal(size=160)
    steady, rising = (
        ValueWithErrors(1000, noise),
        ValueWithErrors(1000, noise + np.linspace(-2, 2, 160)),
    )

    def codes(size, scale):
        return [warning.code for warning in walk_warnings([size], scale, MixingDiagnostic(0, 0), 1)]

    assert codes(steady, steady) == []
    assert codes(rising, steady) == ["drifting"]
    assert codes(steady, ValueWithErrors(10, noise)) == ["few_collisions"]
