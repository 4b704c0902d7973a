"""The survey against exact values, against a slow twin, and in what it must never depend on."""

from collections import Counter
from dataclasses import replace
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import walkcount
from tests.support import celebrity_graph, counted_by_hand, finished, irregular_graph, memory_run
from walkcount._estimators.answers.needs import NeedDraws
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.estimation.estimator import RoundEstimator
from walkcount._estimators.estimation.rounds import Round
from walkcount._estimators.estimation.totals import GroupTotals, network_totals
from walkcount._estimators.estimation.variance import Replicates
from walkcount._estimators.quantities.census import Census
from walkcount._estimators.quantities.table import CORE_QUANTITIES, LOCAL_CLUSTERING
from walkcount._estimators.results.intervals import t_quantile
from walkcount._estimators.sampling.chances import proportional
from walkcount._estimators.sampling.rows import SAMPLED
from walkcount._evaluation.scores import covers
from walkcount._graphs.generate import follows, service
from walkcount._graphs.simulation import Conditions

FOLLOWS, FRIENDS = celebrity_graph(2500), irregular_graph(2500, ties=7)
COLOURS = ["red:colour=red", "blue:colour=blue"]
BLUESKY = Conditions(api="bluesky", index="service")
# Between them these take every design down each of its branches.
SERVICES = {
    "tie checks": (FOLLOWS, BLUESKY),
    "stale counts": (FRIENDS, replace(BLUESKY, stale_counts=0.2)),
    "marked hidden": (FOLLOWS, replace(BLUESKY, hidden=0.25)),
    "mutual": (FOLLOWS, replace(BLUESKY, ties="mutual")),
    "lists alone": (FOLLOWS, Conditions(api="github", index="service")),
    "counts in entries": (FOLLOWS, Conditions(api="mastodon", index=range(3000))),
    "undirected": (FRIENDS, Conditions(index="service", page_size=100)),
    "unmarked hidden": (FRIENDS, Conditions(index="service", hidden=0.25)),
}


@pytest.fixture
def rounds(monkeypatch):
    """The last steps of the rounds that the test's runs make."""
    seen, update = [], RoundEstimator.update

    def noting(estimator, step):
        seen.extend([step] * bool(step.weight))
        update(estimator, step)

    monkeypatch.setattr(RoundEstimator, "update", noting)
    return seen


@pytest.mark.parametrize("name", SERVICES)
def test_the_rows_of_every_design_are_unbiased(name, rounds):
    """Each total's mean over rounds is within four standard errors of its exact value."""
    # A hub's degree is its count, so how stale that one count is would be a bias.
    totals, hubs = [], 9999 if name == "stale counts" else 40
    for seed in range(5):
        runner, simulation = finished(
            *SERVICES[name], budget=1300, hub_degree=hubs, groups=COLOURS, seed=seed
        )
        by_group = GroupTotals(runner.fetched)
        whole = [step for step in rounds if runner.fetched.has_labels(step.profiled())]
        sums = (network_totals(step) | by_group.of(step) for step in whole[1:])
        totals += [Counter({name: parts.sum() for name, parts in one.items()}) for one in sums]
        rounds.clear()
    truth = simulation.truth()
    # A hub's own clustering is not sampled.
    is_hub = simulation.counts.max(axis=1)[simulation.component] > hubs
    truth |= {LOCAL_CLUSTERING: Census(simulation.measured).local_clustering[~is_hub].sum()}
    truth |= {"ties paired": truth["edges"]}
    keys = [
        *("registered", "nodes", "edges", "wedges", "triangles", LOCAL_CLUSTERING, "ties paired"),
        *("nodes[red]", "edges[red,blue]", "triangles[red,red,blue]", "wedges[red,red,blue]"),
    ]
    for one in totals:
        # Sampled wedges give only groups' shares, and lack the centres that no tie led to.
        share = truth["wedges[red,red,blue]"] / truth["wedges"]
        one["wedges[red,red,blue]"] += share * (truth["wedges"] - one["wedges labelled"])
    for key in keys:
        values = np.array([one[key] for one in totals]) / truth[key]
        error = values.std() / np.sqrt(len(values))
        assert abs(values.mean() - 1) <= 4 * error + 1e-9, (key, values.mean(), error)
        assert "[" in key or error < 0.15, key


@given(st.integers(0, 40), st.integers(1, 12))
@settings(derandomize=True)
def test_over_all_offsets_a_page_gives_each_account_equally_often(size, count):
    offsets = (np.arange(size or 1) + 0.5) / (size or 1)
    taken = Counter(at for u in offsets for at in NeedDraws(0, 0, count, u).chosen(size))
    assert taken == dict.fromkeys(range(size), min(count, size))


@given(st.lists(st.floats(0.01, 1e6), min_size=1, max_size=30), st.floats(0.5, 40))
@settings(derandomize=True)
def test_chances_spend_the_budget_and_rise_with_size(sizes, budget):
    chances = proportional(np.sort(sizes), budget)
    assert chances.sum() == pytest.approx(min(budget, len(sizes)))
    assert (np.diff(chances) >= 0).all() and chances[0] > 0 and chances[-1] <= 1


def test_totals_are_the_sums_that_plain_loops_give(rounds):
    runner, _ = finished(FOLLOWS, BLUESKY, budget=500, groups=COLOURS)
    step, expected = (
        rounds[1],
        Counter({name: rounds[1].tallies[name] for name in ("edges", "triangles")}),
    )
    for rows in step.rows:
        for at, accounts in enumerate(rows.accounts):
            labels = runner.fetched.attribute_labels(accounts)
            colours = ["red" if one & 1 else "blue" if one & 2 else "" for one in labels]
            weight = rows.weights[at]
            for name in {"edges", "triangles"} & rows.values.keys():
                expected[name] += weight * rows.values[name][at]
            if SAMPLED in rows.values:
                expected["nodes[red]"] += weight * rows.values[SAMPLED][at] * (colours == ["red"])
            if rows.unit == "edges":
                expected["edges[red,blue]"] += weight * (sorted(colours) == ["blue", "red"])
            if rows.unit == "triangles":
                is_match = ("red", "red", "blue") in permutations(colours)
                expected["triangles[red,red,blue]"] += weight * is_match
    found = network_totals(step) | GroupTotals(runner.fetched).of(step)
    assert {key: found[key].sum() for key in expected} == pytest.approx(expected)
    assert all(expected.values())


def test_the_jackknife_of_a_mean_of_equal_rounds_is_students_interval():
    values = np.random.default_rng(0).normal(10, 2, 12)
    totals = Replicates(
        [Round(3.0, {"x": np.array([0, v, 0, 0])}, 0, False, {}) for v in values], np.ones(12)
    )
    assert totals["x"][0] == pytest.approx(values.mean())
    assert totals.margin(totals["x"]) == pytest.approx(
        t_quantile(11) * values.std(ddof=1) / np.sqrt(12)
    )


def in_pieces():
    """Several components, and accounts with no tie."""
    network = nx.disjoint_union_all([nx.karate_club_graph(), nx.path_graph(5), nx.empty_graph(9)])
    ends = np.array(network.edges)
    arcs = Adjacency.from_edges(len(network), ends[:, 0], ends[:, 1])
    return replace(FRIENDS, ids=FRIENDS.ids[:48], arcs=arcs, attributes={})


@pytest.mark.parametrize("api", ["plain", "bluesky", "github"])
def test_a_small_service_is_counted_exactly_in_all_its_components(api):
    graph = in_pieces()
    runner, _ = finished(graph, Conditions(api=api, index="service"), budget=1000)
    assert runner.is_exhausted
    found = runner.snapshot().estimates
    for key, value in (counted_by_hand(graph.arcs) | {"registered": 48}).items():
        assert found[key].low == found[key].high == pytest.approx(value), key


@pytest.mark.parametrize("api", ["plain", "bluesky", "github"])
@pytest.mark.parametrize("ties", ["any", "mutual"])
def test_a_census_agrees_with_exact_where_accounts_hide(api, ties):
    conditions = Conditions(api=api, index="service", hidden=0.2, ties=ties)
    asked = {"groups": COLOURS, "by": "colour", "audiences": "fans:7", "hub_degree": 30}
    runner, simulation = finished(celebrity_graph(150), conditions, budget=5000, **asked)
    truth, found = simulation.truth(), runner.snapshot().estimates
    # On GitHub, a hidden account that nobody lists is like one with no tie.
    keys = truth.keys() - {"hidden_share"} if api == "github" else truth.keys()
    assert {key: found[key].low for key in keys} == pytest.approx({k: truth[k] for k in keys})


def test_intervals_cover_on_a_divided_service_and_parts_add_up():
    groups = ["en:language=en", "rest:language=ja,pt,es,de,fr,ko,it,nl,tr,pl"]
    found = walkcount.evaluate(
        service(30_000, 3),
        api="bluesky",
        stale_counts=0.03,
        hub_degree=1000,
        budget=2000,
        runs=8,
        jobs=1,
        groups=groups,
        means="postsCount",
    )
    scores = found.results["crossfit"]
    assert found.truth["registered"] == 30_000 > found.truth["nodes"]
    assert np.mean([one["coverage"] for one in scores.values() if one["coverage"]]) >= 0.88
    assert max(scores[key]["nrmse"] for key in CORE_QUANTITIES) < 0.16
    assert scores["nodes"]["nrmse"] < 0.02

    runner, _ = finished(FOLLOWS, BLUESKY, budget=700, groups=["a:degree=..9", "b:degree=10.."])
    value = {key: one.value for key, one in runner.snapshot().estimates.items()}
    for whole in ("nodes", "edges", "triangles"):
        parts = [v for key, v in value.items() if key.startswith(f"{whole}[") and "&" not in key]
        assert sum(parts) == pytest.approx(value[whole])


def test_questions_a_budget_and_readings_change_no_figure_of_the_network():
    def network(runner):
        return [runner.snapshot().estimates[key] for key in CORE_QUANTITIES]

    alone, _ = finished(FOLLOWS, BLUESKY, steps=150)
    asked, _ = finished(FOLLOWS, BLUESKY, steps=150, groups=COLOURS, audiences="f:7", by="colour")
    run, _ = memory_run(FOLLOWS, BLUESKY, steps=150)
    for budget in (50, 200, 400, 9999):
        run.run(budget)
        run.runner.snapshot()
    assert network(alone) == network(asked) == network(run.runner)
    assert network(alone)[0].value


def test_an_audience_has_its_size_from_its_count():
    runner, simulation = finished(
        FOLLOWS, replace(BLUESKY, hidden=0.1), budget=900, audiences="f:2"
    )
    size = runner.snapshot().estimates["nodes[f]"]
    assert covers(size, simulation.truth()["nodes[f]"]) and size.high < 1.15 * size.low


def test_a_known_total_is_used():
    runner, simulation = finished(FOLLOWS, BLUESKY, budget=600)
    edges = simulation.truth()["edges"]
    told, _ = finished(FOLLOWS, BLUESKY, budget=600, known_edges=edges)
    assert told.snapshot().estimates["edges"].low == pytest.approx(edges)
    assert told.snapshot().estimates["nodes"] == runner.snapshot().estimates["nodes"]


@pytest.mark.parametrize("index", [range(2300), [*range(2300)], range(2500)], ids=len)
def test_a_range_or_list_that_lacks_accounts_is_warned_of(index):
    result = walkcount.crawl(FRIENDS, index=index, budget=700)
    assert [w.code for w in result.warnings] == ["incomplete_index"] * (len(index) < 2500)


def test_a_services_own_index_that_ends_too_soon_is_warned_of():
    run, simulation = memory_run(irregular_graph(20_000), BLUESKY, budget=2000)
    simulation.index = simulation.index._replace(entries=simulation.index.entries[:5500])
    run.run()
    assert "incomplete_index" in [warning.code for warning in run.runner.snapshot().warnings]


def test_a_published_method_refuses_an_index_and_is_rehearsed_without_one():
    with pytest.raises(walkcount.UsageError, match="srw1 always walks"):
        walkcount.evaluate(FRIENDS, "srw1", index="service")
    both = walkcount.evaluate(FRIENDS, "crossfit,srw1", api="bluesky", runs=1, budget=50, jobs=1)
    assert "registered" not in both.truth


@pytest.mark.parametrize(
    ("api", "index", "hide_by"),
    [
        ("bluesky", "service", "low-degree"),
        ("github-graphql", "service", "high-degree"),
        ("bluesky", "none", "high-degree"),
    ],
)
def test_wedges_hold_where_a_hubs_followers_hide_unlike_others(api, index, hide_by):
    """By the readable share of other accounts' followers, they would be 25% to 45% off."""
    conditions = Conditions(api=api, index=index, hidden=0.3, hide_by=hide_by)
    runner, simulation = finished(service(60_000, 0), conditions, budget=2500, hub_degree=1000)
    found = runner.snapshot().estimates["wedges"]
    assert found.value == pytest.approx(simulation.truth()["wedges"], rel=0.2)


def test_nodes_allow_for_the_leaves_whose_tie_hides():
    graph = follows(20_000, 0)
    shown, hiding = (
        finished(graph, replace(BLUESKY, hidden=share), budget=1000)[0].snapshot()
        for share in (0, 0.02)
    )
    assert not shown.intervals["nodes"].allowances
    assert -100 < hiding.intervals["nodes"].allowances["unseen"].low < -1
