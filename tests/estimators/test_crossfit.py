"""`crossfit` as a whole: its walk, a slow twin of its sums, its floors, intervals and warnings."""

from collections import Counter
from itertools import islice

import numpy as np
import pytest

from tests.support import caves, finished, graph_of, irregular_graph, pool_of
from walkcount import evaluate
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import Listing, NeedList
from walkcount._estimators.crossfit import columns as c
from walkcount._estimators.crossfit import estimator
from walkcount._estimators.crossfit.core import Core
from walkcount._estimators.crossfit.scale import batch_weights, cut_rate
from walkcount._estimators.crossfit.scorer import Scorer
from walkcount._estimators.crossfit.walk import Walker
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.quantities.exact import exact_values
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._estimators.rng import Rng
from walkcount._evaluation.memory import MemoryRun, spec_for
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions, Simulation


def codes(runner):
    return [warning.code for warning in runner.snapshot().warnings]


@pytest.mark.parametrize("hidden", [(), (9, 14, 20, 31, 40)])
def test_tours_from_a_fixed_core_draw_every_entry_outside_it_equally_often(hidden):
    graph = irregular_graph(45, ties=5).arcs
    fetched = FetchedGraph(Groups())
    for node in range(graph.size):
        fetched.record(NeedList(node), Listing(None if node in hidden else graph.neighbours(node)))
    core = Core(fetched)
    for node in range(4):
        core.admit(node)
    core.admit = lambda node: None
    steps = list(islice(Walker(fetched, core, set(), Rng(0), 0).walk(), 150_000))
    counts = Counter((step.node, step.drawn) for step in steps)
    visited = {step.node for step in steps}
    entries = {(v, u) for v in visited for u in graph.neighbours(v).tolist() if max(u, v) >= 4}
    expected = len(steps) / len(counts)
    assert counts.keys() == entries and len(visited) > 35
    assert 0.8 * expected < min(counts.values()) < max(counts.values()) < 1.2 * expected


def slow_known_part(around, core):
    """The known part of each total, straight from its definition."""
    pairs = {v: max(1, len(around[v]) * (len(around[v]) - 1) / 2) for v in core}
    triangles = {
        frozenset((a, b, third))
        for a in core
        for b in around[a] & core
        for third in around[a] & around[b]
    }
    hits = Counter(y for v in core for y in around[v] - core)
    return {
        c.PATTERNS: len(core) + len(hits),
        c.PATTERNS + 1: len({frozenset((v, y)) for v in core for y in around[v]}),
        c.PATTERNS + 2: sum(len(around[v]) * (len(around[v]) - 1) / 2 for v in core),
        c.PATTERNS + 3: len(triangles),
        c.LOCAL_CLUSTERING: sum(1 / pairs[v] for corners in triangles for v in corners & core),
        c.CUT: -hits.total(),
        c.FRONTIER: -len(hits),
    }


def slow_scores(around, core, y, z):
    """The scores of a step from y, which is outside the core, to z."""
    d, namers = len(around[y]), around[y] & core

    def pairs(v):
        return max(1, len(around[v]) * (len(around[v]) - 1) / 2)

    def share(u):
        return (len(namers) + 1) / (len(namers) + 2 + sum(u in around[v] for v in core))

    beyond = [(v, u) for v in namers for u in around[y] & around[v] - core]
    within = sum(len(around[v] & namers) for v in namers) / 2
    common = 0 if z in core else len(around[y] & around[z] - core)
    return {
        c.PATTERNS: (not namers) / d,
        c.PATTERNS + 1: sum(map(share, around[y] - core)) / d,
        c.PATTERNS + 2: (d - 1) / 2,
        c.PATTERNS + 3: sum(share(u) for _, u in beyond) / d + common / 6,
        c.LOCAL_CLUSTERING: sum(share(u) / pairs(v) for v, u in beyond) / d
        + (len(beyond) + within) / pairs(y) / d
        + common * (1 / pairs(y) + 1 / pairs(z)) / 4,
        c.CUT: len(namers) / d,
        c.FRONTIER: bool(namers) / d,
    }


def test_each_step_matches_a_slow_twin(monkeypatch):
    seen, score = [], Scorer._score

    def recorded(self, step, batch):
        own = np.zeros_like(batch)
        found = score(self, step, own)
        seen.append((step, set(self.admitted), self.tally.part.row.copy(), own[c.SCORE]))
        return found

    monkeypatch.setattr(Scorer, "_score", recorded)
    monkeypatch.setattr(estimator, "_BULK_STEPS", 1)
    runner, _ = finished(irregular_graph(700, ties=7), budget=260)
    around = {node: set(entries.tolist()) for node, entries in runner.fetched.lists.items()}
    visits = [one for one in seen if one[0].node not in one[1]]
    assert len(visits) > 100
    for step, core, known, scores in visits[::4]:
        part, slow = slow_known_part(around, core), slow_scores(around, core, step.node, step.drawn)
        assert {column: known[column] for column in part} == pytest.approx(part)
        assert {column: scores[column] for column in slow} == pytest.approx(slow)


@pytest.mark.parametrize(
    ("graph", "conditions"),
    [
        (irregular_graph(4000, ties=9), Conditions()),
        (irregular_graph(4000, ties=9), Conditions(hidden=0.002)),
        (follows(4000, 0), Conditions()),
    ],
    ids=["plain", "a hidden account met late", "directed"],
)
def test_steps_scored_in_bulk_give_the_same_result_whenever_it_is_read(
    monkeypatch, graph, conditions
):
    simulation = Simulation(graph, conditions, Groups())

    def snapshot(read_at):
        run = MemoryRun(simulation, spec_for(simulation, budget=1500, seed=1), 0)
        for calls in (*read_at, 1500):
            run.run(calls)
            found = run.runner.snapshot()
        assert bool(run.runner.fetched.unreadable) == bool(conditions.hidden)
        return found

    once = snapshot([])
    assert once.estimates["triangles"].value > 0
    assert snapshot([7, 50, 51, 52, 700]) == once
    monkeypatch.setattr(estimator, "_BULK_STEPS", 1)
    assert snapshot([]) == once


def test_a_total_is_its_known_part_plus_its_scores_scaled_by_the_cut():
    pool = pool_of(
        {
            (c.KNOWN, c.CUT): [-30, -30],
            (c.SCORE, c.CUT): [1, 5],
            (c.KNOWN, c.PATTERNS): [100, 100],
            (c.SCORE, c.PATTERNS): [4, 8],
        }
    )
    [total] = pool.totals(
        [c.PATTERNS], pool.uncertain(1) / cut_rate(pool, np.ones(2)), np.ones(2), []
    )
    assert total.value == pytest.approx(100 + 30 * 12 / 6)


@pytest.mark.parametrize(("returns", "scale"), [(0, 30 * 3 / 18), (0.5, 30 * 1.5 / 4.5)])
def test_early_hits_weigh_less_in_the_scale_if_the_walk_mixes_slowly(returns, scale):
    pool = pool_of(
        {
            (c.KNOWN, c.CUT): [-30] * 3,
            (c.SCORE, c.CUT): [12, 3, 3],
            (c.SCORE, c.VOLUME): [1] * 3,
            (c.SCORE, c.RETURNS): [returns] * 3,
        }
    )
    assert 1 / cut_rate(pool, batch_weights(pool)).value == pytest.approx(scale, rel=1e-3)


def test_a_control_variate_removes_the_noise_that_it_explains_and_no_other():
    shared, own, unrelated = np.random.default_rng(0).normal(size=(3, 200))
    columns = {c.PATTERNS: 50 + 10 * shared + own, c.FRONTIER: shared, c.CORE_TIES: unrelated}
    pool = pool_of({(c.SCORE, column): values for column, values in columns.items()})
    plain, helped, unhelped = (
        pool.totals([c.PATTERNS], pool.uncertain(1), np.ones(200), controls)[0]
        for controls in ([], [c.FRONTIER], [c.CORE_TIES])
    )
    assert helped.value == pytest.approx(50 + own.mean(), abs=0.02)
    assert np.linalg.norm(helped.errors) == pytest.approx(200**-0.5, rel=0.15)
    assert np.linalg.norm(unhelped.errors) == pytest.approx(np.linalg.norm(plain.errors), rel=0.01)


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
    graph, asked = irregular_graph(3000, ties=9), {"budget": 2000, "groups": groups}
    scores = evaluate(graph, runs=6, jobs=1, embed_attributes=embedded, **asked).results["crossfit"]
    for name in ("nodes[red]", "share[cool]", "edges[red,cool]", "triangles[red,red,cool]"):
        assert scores[name]["nrmse"] < 0.25, name
    runner, simulation = finished(graph, Conditions(embed_attributes=embedded), **asked)
    snapshot, truth = runner.snapshot(), simulation.truth()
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
    assert "slow_mixing" in codes(finished(caves(300, 1500), budget=1200)[0])
    assert codes(finished(irregular_graph(6000, ties=9), budget=1200)[0]) == []


def joined(*parts):
    """Graphs in a row, each tied to the next by one edge between their newest nodes."""
    firsts = np.cumsum([0, *(part.arcs.size for part in parts)])
    edges = [part.arcs.edges() + first for part, first in zip(parts, firsts, strict=False)]
    bridges = np.column_stack([firsts[1:-1] - 1, firsts[2:] - 1])
    return graph_of(np.concatenate([*edges, bridges]))


def test_a_walk_that_breaks_out_of_its_first_part_is_warned_of():
    graph = joined(irregular_graph(400, ties=9), irregular_graph(9000, ties=9))
    runner, _ = finished(graph, budget=1500)
    assert runner.fetched.size > 2000
    assert "drifting" in codes(runner)


@pytest.mark.parametrize("budget", [150, 450])
def test_a_poorly_known_scale_is_warned_of(budget):
    assert "few_collisions" in codes(finished(irregular_graph(30_000, ties=3), budget=budget)[0])


def test_tight_communities_behind_single_ties_leave_no_silent_miss():
    graph = joined(*(caves(1, 0, size=60 + 10 * at) for at in range(12)))
    runs = evaluate(graph, runs=10, budget=300, jobs=1).runs["crossfit"]
    assert runs["missed_unwarned"] == 0


def test_leaves_that_were_never_visited_lower_the_mean_degrees_bound():
    dense = irregular_graph(2000, ties=40).arcs
    leaves = np.column_stack([np.arange(1000, 1060), np.arange(60) + dense.size])
    graph = graph_of(np.concatenate([dense.edges(), leaves]))
    scores = evaluate(graph, runs=20, budget=400, jobs=1).results["crossfit"]
    assert scores["mean_degree"]["coverage"] >= 0.9


def test_a_reading_takes_in_a_bounded_number_of_batches():
    runner, _ = finished(irregular_graph(9000, ties=5), budget=4000)
    assert 100 < len(runner._snapshots.estimators[0]._plain.batches.filled().ages) <= 256
