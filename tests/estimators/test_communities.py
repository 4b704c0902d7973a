"""Networks whose communities have hubs of their own, which a walk may not have entered."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import finished, pool_of
from walkcount import evaluate
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.crossfit import columns as c
from walkcount._estimators.crossfit.named_hubs import HubWeights, NamedHubs
from walkcount._estimators.crossfit.scale_bias import bias_correction
from walkcount._estimators.crossfit.variance import Variances
from walkcount._graphs.follows import Recipe, Scope
from walkcount._graphs.generate import follows
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions

SIZES = np.random.default_rng(0).integers(1000, 5000, 400)


@cache
def follow_graph():
    return follows(12_000, 0)


def named_hubs(rates, seed, chance=0.1):
    """What 200 lists show, each of which names hubs at these rates. Also their true namers.

    A hub's first count comes with this chance, and it is known on every list after that.
    """
    source, namers, is_met = np.random.default_rng(seed), np.zeros(400, int), np.zeros(400, bool)
    counts = SimpleNamespace(sizes=SIZES, prices=SimpleNamespace(counts_local=True))
    weights = HubWeights(counts, SimpleNamespace(size=400, namer_counts=namers))
    for _ in range(200):
        listed = np.flatnonzero(source.random(400) < rates * SIZES)
        namers[listed] += 1
        hubs = listed[is_met[listed] | (source.random(len(listed)) < chance)]
        weights.add(SimpleNamespace(hubs=hubs, weights=np.where(is_met[hubs], 1, 1 / chance)))
        is_met[hubs] = True
    return weights.named(np.flatnonzero(is_met)), namers


def test_the_size_of_the_named_hubs_is_unbiased_and_its_error_is_right():
    runs = [named_hubs(np.repeat([5e-5, 2e-6], 200), seed) for seed in range(60)]
    misses = np.array([found.size - SIZES[namers > 0].sum() for found, namers in runs])
    assert abs(misses.mean()) < 3 * misses.std() / np.sqrt(len(runs))
    assert np.mean([found.error for found, _ in runs]) == pytest.approx(misses.std(), rel=0.25)


@pytest.mark.parametrize("entered", [1, 2, 4])
def test_the_dispersion_says_in_how_many_of_four_communities_the_lists_lie(entered):
    rates = np.repeat([1e-4] * entered + [3e-6] * (4 - entered), 100)
    mean = np.average(rates, weights=SIZES)
    found, _ = named_hubs(rates, 0, chance=1)
    expected = np.average((rates / mean - 1) ** 2, weights=SIZES)
    assert found.dispersion == pytest.approx(expected, rel=0.25, abs=0.02)


@cache
def languages():
    scopes = Scope(100, 0.15, 0.6, 0.6), Scope(3000, 0.83, 1.1, 0.2), Scope(None, 0.02, 1.1, 0.1)
    return follows(60_000, 0, Recipe(scopes))


def on_languages(**conditions):
    return evaluate(
        languages(), budget=2500, index="none", api="bluesky", hub_degree=500, jobs=1, **conditions
    )


def test_mutual_ties_that_seldom_cross_communities_are_warned_of():
    runs = on_languages(runs=5, ties="mutual").runs["crossfit"]
    assert runs["warnings"]["unreached_hubs"] >= 4
    assert runs["missed_unwarned"] == 0


def test_counts_are_not_far_too_low_where_a_walk_stays_in_few_communities(monkeypatch):
    corrected = on_languages(runs=20).results["crossfit"]
    monkeypatch.setattr("walkcount._estimators.crossfit.totals.bias_correction", lambda *_: None)
    plain = on_languages(runs=20).results["crossfit"]
    for count in ("nodes", "edges", "triangles"):
        assert abs(corrected[count]["bias"]) < 0.1 < -plain[count]["bias"]
        assert corrected[count]["nrmse"] < plain[count]["nrmse"]
        assert corrected[count]["coverage"] > plain[count]["coverage"]
    # Half the error of nodes is that of the mean degree, which the scale has no part in.
    for count in ("edges", "triangles"):
        assert corrected[count]["nrmse"] < 0.7 * plain[count]["nrmse"]
    clustering = corrected["avg_clustering"]["bias"]
    assert clustering == pytest.approx(plain["avg_clustering"]["bias"], abs=0.04)


def test_a_dispersion_among_few_hubs_corrects_far_less_than_one_among_many():
    pool = pool_of({(c.SCORE, c.ANY_HUB_FOLLOWS): np.full(50, 1.0)})

    def factor(hubs_met):
        hubs = SimpleNamespace(
            named=NamedHubs(size=2000, error=600, dispersion=1.0),
            met=SimpleNamespace(hubs=range(hubs_met)),
            walkable_share=pool.uncertain(1),
        )
        return bias_correction(pool.uncertain(1000), pool, hubs, Variances(pool)).value

    assert factor(20) < 1.2
    assert factor(500) > 1.6


def warnings_beside_a_copy(has_own_hubs, follows_of_our_hubs, seed=0):
    """Of a run on the follow graph and a copy, whose only ties to it are follows of its hubs."""
    arcs, source = follow_graph().arcs, np.random.default_rng(0)
    is_hub = np.bincount(arcs.targets, minlength=arcs.size) > 600
    copied = arcs.targets + arcs.size * (has_own_hubs | ~is_hub[arcs.targets])
    fans = source.integers(arcs.size, 2 * arcs.size, follows_of_our_hubs)
    followed = source.choice(np.flatnonzero(is_hub), len(fans))
    sources = np.concatenate([arcs.sources, arcs.sources + arcs.size, fans])
    targets = np.concatenate([arcs.targets, copied, followed])
    joined = Adjacency.from_arcs(2 * arcs.size, sources, targets)
    graph = Graph([str(node) for node in range(joined.size)], joined, directed=True)
    runner, _ = finished(graph, Conditions(api="bluesky"), budget=4000, hub_degree=500, seed=seed)
    return [warning.code for warning in runner.snapshot().warnings]


@pytest.mark.parametrize("seed", range(3))
def test_a_community_with_hubs_of_its_own_is_not_missed_in_silence(seed):
    assert "unreached_hubs" in warnings_beside_a_copy(True, 3000, seed)


def test_a_community_that_follows_the_same_hubs_makes_the_yardsticks_disagree():
    assert "yardsticks_disagree" in warnings_beside_a_copy(False, 0)


@pytest.mark.parametrize("ties", ["any", "mutual"])
def test_no_hub_is_called_unreached_in_an_undivided_network(ties):
    conditions = {"api": "bluesky", "ties": ties, "hidden": 0.1, "hub_degree": 500}
    found = evaluate(follow_graph(), runs=4, budget=2000, jobs=1, **conditions)
    assert "unreached_hubs" not in found.runs["crossfit"]["warnings"]
