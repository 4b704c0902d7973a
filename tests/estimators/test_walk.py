"""The default method on a walk: its bias, floors, intervals and warnings."""

import random
from dataclasses import replace
from functools import cache

import igraph
import numpy as np
import pytest

import walkcount
from tests.support import caves, finished, graph_of, irregular_graph, long
from walkcount import evaluate
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.quantities.census import Census
from walkcount._estimators.quantities.exact import exact_values
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._evaluation.memory import MemoryRun, spec_for
from walkcount._evaluation.trials import Trial, run_trial
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions, Simulation

BLUESKY = Conditions(api="bluesky", stale_counts=0.1)
# Between them these take every design down each of its branches, and the frozen walks too.
SERVICES = {
    "lists alone": (Conditions(), None, 5, 500),
    "large accounts hide": (Conditions(hidden=0.3, hide_by="high-degree"), None, 5, 700),
    "tie checks": (BLUESKY, 200, 5, 1100),
    "marked hidden": (replace(BLUESKY, hidden=0.2), 200, 5, 1100),
    "mutual": (replace(BLUESKY, ties="mutual"), 200, 5, 1100),
    "a call for each count": (Conditions(api="github"), 200, 5, 1500),
    "counts in entries": (Conditions(api="mastodon"), 200, 5, 1500),
    "version 1": (Conditions(hidden=0.1), None, 1, 600),
    "version 4": (Conditions(), None, 4, 500),
    "version 4 with counts": (BLUESKY, 200, 4, 1100),
}


def codes(runner):
    return [warning.code for warning in runner.snapshot().warnings]


@cache
def follow_graph():
    return follows(4000, 1)


QUICK = ("lists alone", "large accounts hide", "tie checks", "version 1", "version 4")


@pytest.mark.parametrize("name", [name if name in QUICK else long(name) for name in SERVICES])
def test_every_design_is_unbiased_and_its_intervals_cover(name):
    conditions, hub_degree, version, budget = SERVICES[name]
    simulation = Simulation(follow_graph(), conditions, Groups())
    spec = replace(spec_for(simulation, budget=budget * 2, hub_degree=hub_degree), version=version)
    # The other services give noisier runs, of which 8 would often pass the cap below by chance.
    count = 8 if name in QUICK else 24
    runs = [run_trial(simulation, Trial(spec, at))[0].snapshot.estimates for at in range(count)]
    truth, covered = simulation.truth(), []
    for key in (*CORE_QUANTITIES, "wedges"):
        ratios = np.array([run[key].value for run in runs]) / truth[key]
        # Four standard errors, and what a ratio of small sums is biased by.
        assert abs(ratios.mean() - 1) < min(0.2, 4 * ratios.std(ddof=1) / count**0.5 + 0.02), key
        covered += [run[key].low <= truth[key] <= run[key].high for run in runs]
    assert np.mean(covered) >= 0.85


def test_allowances_and_the_sampling_interval_add_up_to_the_bounds():
    snapshot = finished(caves(300, 1500), budget=700, groups=["big:degree=21.."])[0].snapshot()
    assert {"unseen", "unentered"} <= snapshot.intervals["nodes"].allowances.keys()
    for key, parts in snapshot.intervals.items():
        moves, found = parts.allowances.values(), snapshot.estimates[key]
        assert parts.sampling.low + sum(one.low for one in moves) == pytest.approx(found.low)
        assert parts.sampling.high + sum(one.high for one in moves) == pytest.approx(found.high)


@pytest.mark.parametrize("conditions", [Conditions(), BLUESKY], ids=["lists", "counts"])
def test_parts_add_up_to_their_whole(conditions):
    groups = ["a:degree=..9", "b:degree=10..", "all:degree=1.."]
    runner, _ = finished(follow_graph(), conditions, budget=900, groups=groups, between=["a,b"])
    value = {key: one.value for key, one in runner.snapshot().estimates.items()}
    for whole, corners in (("nodes", 1), ("edges", 2), ("triangles", 3)):
        parts = (
            v
            for k, v in value.items()
            if k.startswith(f"{whole}[") and not {"l", "&"} & {*k[len(whole) :]}
        )
        assert sum(parts) == pytest.approx(value[whole])
        assert value[f"{whole}[{','.join(['all'] * corners)}]"] == pytest.approx(value[whole])


def test_questions_a_budget_and_readings_change_no_figure_of_the_network():
    simulation = Simulation(follow_graph(), BLUESKY, Groups())
    run = MemoryRun(simulation, spec_for(simulation, steps=200, hub_degree=200), 0)
    for budget in (50, 300, 700, 9999):
        run.run(budget)
        run.runner.snapshot()
    asked = {"groups": ["US:country=US"], "audiences": "f:7", "by": "country"}
    other, _ = finished(follow_graph(), BLUESKY, steps=200, hub_degree=200, **asked)
    first, second = (
        [r.snapshot().estimates[key] for key in CORE_QUANTITIES] for r in (run.runner, other)
    )
    assert first == second and first[0].value


@cache
def tree():
    random.seed(0)
    return igraph.Graph.Barabasi(3000, 1)


def test_a_branching_network_is_warned_of_and_claims_no_precision():
    runs = evaluate(tree(), runs=8, budget=300, jobs=1).runs["crossfit"]
    assert runs["warnings"]["slow_mixing"] == 8 and runs["missed_unwarned"] == 0
    found = walkcount.crawl(tree(), 0, budget=1500, precision=0.2, precision_of=["nodes"])
    assert found.stopped != "precision"


def test_a_known_total_is_used_when_the_walk_is_trapped():
    for seed in range(3):
        found = walkcount.crawl(tree(), 0, budget=300, known_nodes=3000, seed=seed).estimates
        assert found["nodes"].value == 3000
        # A component has at least one tie for each account but the first.
        assert 2999 <= found["edges"].low <= found["edges"].value < 3300


def test_a_total_far_below_the_estimate_is_used_only_by_force():
    graph, asked = irregular_graph(30_000, ties=9), {"budget": 1200, "known_nodes": 16_000}
    assert walkcount.crawl(graph, **asked).estimates["nodes"].low > 20_000
    assert walkcount.crawl(graph, force_known=True, **asked).estimates["nodes"].value == 16_000


def test_triangles_allow_for_the_ties_that_edges_allow_for():
    clique = [(a, b) for a in range(3000, 3030) for b in range(3000, a)]
    graph = graph_of([(hub, node) for hub in (0, 1) for node in range(hub + 1, 8000)] + clique)
    edges, triangles = (
        finished(graph, budget=150)[0].snapshot().estimates[k] for k in ("edges", "triangles")
    )
    assert triangles.high - triangles.value >= edges.high - edges.value > 100


@pytest.mark.parametrize("hidden", [0, 0.2])
@pytest.mark.parametrize("seed", range(3))
def test_nothing_falls_below_what_the_lists_prove(hidden, seed):
    runner, _ = finished(
        irregular_graph(330, ties=8), Conditions(hidden=hidden), budget=285, seed=seed
    )
    shown = runner.fetched.adjacency()
    proven = exact_values(Census(shown.among(runner.fetched.degrees > 0) if hidden else shown))
    assert not runner.is_exhausted
    for name in ("nodes", "edges", "triangles"):
        estimate = runner.snapshot().estimates[name]
        assert proven[name] <= estimate.low <= estimate.value <= estimate.high


@pytest.mark.parametrize("hidden", [0, 0.3])
def test_beats_srw1_with_intervals_that_cover(hidden):
    graph = irregular_graph(6000, ties=9)
    scores = evaluate(graph, "crossfit,srw1", runs=14, budget=1000, hidden=hidden, jobs=1).results
    ours, theirs = ([scores[m][q] for q in CORE_QUANTITIES] for m in ("crossfit", "srw1"))
    gains = [b["nrmse"] / a["nrmse"] for a, b in zip(ours, theirs, strict=True)]
    assert np.exp(np.log(gains).mean()) > 1.5
    assert np.mean([score["coverage"] for score in ours]) >= 0.9
    assert all(score["margin"] < 5 * score["nrmse"] for score in ours)


@pytest.mark.parametrize("embedded", [False, long(True)])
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


def test_a_walk_that_breaks_out_of_its_first_part_is_not_held_down_by_it():
    graph = joined(irregular_graph(400, ties=9), irregular_graph(9000, ties=9))
    nodes = finished(graph, budget=1500)[0].snapshot().estimates["nodes"]
    assert 8000 < nodes.low < 9400 < nodes.high


def test_a_poorly_known_scale_is_warned_of():
    graph, poor = irregular_graph(30_000, ties=3), []
    for seed, budget in enumerate((150, 150, 300, 300, 450, 450)):
        runner, _ = finished(graph, budget=budget, seed=seed)
        edges = runner.snapshot().intervals["edges"].sampling
        poor += [codes(runner)] * (edges.high > 2 * edges.low)
    assert len(poor) >= 4 and all("few_collisions" in found for found in poor)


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
