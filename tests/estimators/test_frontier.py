"""The samples of the frontier, for the scale and for small accounts, beside sums by hand."""

from collections import Counter
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import finished
from walkcount import evaluate
from walkcount._estimators.answers.needs import MUTUAL
from walkcount._estimators.crossfit import columns as c
from walkcount._estimators.crossfit import totals
from walkcount._estimators.crossfit.pooling import Pool
from walkcount._estimators.crossfit.scale import frontier_rate
from walkcount._estimators.crossfit.scorer import Scorer
from walkcount._estimators.crossfit.variance import Variances
from walkcount._estimators.rng import Rng
from walkcount._graphs.follows import Recipe, Scope
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions


@cache
def tight_graph():
    scopes = Scope(60, 0.4, 0.5, 0.7), Scope(1000, 0.48, 0.8, 0.5), Scope(None, 0.12, 0.8, 0.1)
    return follows(60_000, 0, Recipe(scopes, 0.01))


@cache
def walked(seed=0, hidden=0.0):
    """A run's scorer, its steps and its simulation."""
    conditions = Conditions(api="bluesky", hidden=hidden)
    with patch.object(Scorer, "update", autospec=True, side_effect=Scorer.update) as update:
        _, simulation = finished(tight_graph(), conditions, budget=2000, seed=seed, hub_degree=600)
    return update.call_args.args[0], [call.args[1] for call in update.call_args_list], simulation


def core_lists(steps, fetched):
    core = steps[-1].core.order[: max(step.core_size for step in steps)]
    return [node for node in core if node in fetched.lists and not fetched.counts.is_hub[node]]


def walkable_entries(simulation, hub_degree):
    is_walkable = simulation.component & (simulation.counts.max(axis=1) <= hub_degree)
    return simulation.ties.degrees[is_walkable].sum()


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.floats(0.01, 10), max_size=40), st.integers(1, 12), st.integers(0, 99))
def test_a_systematic_sample_is_distinct_and_fits_its_calls(weights, size, seed):
    places, chances = Rng(seed).systematic(np.array(weights), size)
    assert len(set(places.tolist())) == len(places) <= size
    assert len(places) > 0 or not weights
    assert ((chances > 0) & (chances <= 1)).all()


def test_a_systematic_sample_draws_each_place_with_the_chance_it_states():
    weights, rng, sums = np.array([1, 0.2, 9, 1, 0.5, 2, 1, 0.3]), Rng(0), np.zeros(8)
    for _ in range(4000):
        places, chances = rng.systematic(weights, 3)
        sums[places] += 1 / chances
    assert sums / 4000 == pytest.approx(np.ones(8), abs=0.15)


@pytest.mark.parametrize("hidden", [0, 0.1])
def test_the_frontiers_known_sums_are_those_of_a_plain_loop(hidden):
    scorer, steps, _ = walked(hidden=hidden)
    fetched, core_follows = scorer._fetched, Counter()
    for node in core_lists(steps, fetched):
        for entry, direction in zip(fetched.lists[node], fetched.directions[node], strict=True):
            core_follows[entry] += 2 if direction == MUTUAL else 1
    counts = inside = 0.0
    for sample in (sample for step in steps for sample in step.survey.frontier):
        for node, first_weight, stands_for in zip(*sample, strict=True):
            size = fetched.counts.sizes[node]
            if core_follows[node] and size and not fetched.counts.is_hub[node]:
                weight = stands_for * first_weight / core_follows[node] ** 2
                counts, inside = counts + weight * size, inside + weight * core_follows[node]
    known = scorer.tally.part.row
    assert known[c.FRONTIER_COUNTS :][: c.SIZE_CLASSES].sum() == pytest.approx(counts)
    assert known[c.FRONTIER_FOLLOWS] == pytest.approx(inside) != 0


def test_a_small_account_leaves_the_known_sample_when_it_joins_the_core():
    scorer, steps, _ = walked()
    fetched, visits = scorer._fetched, {}
    core = set(core_lists(steps, fetched))
    for step in steps:
        if step.survey.visit:
            visits.setdefault(step.node, step.survey.visit)
    sampled = [
        (one, visits[node].small_rate) for node in core & set(visits) for one in visits[node].small
    ]
    assert any(one.node in core for one, _ in sampled)
    outside = sum(
        one.weight / one.walkable * rate / (rate + fetched.counts.sizes[one.node])
        for one, rate in sampled
        if one.node not in core
    )
    bands = scorer.tally.part.row[c.BANDS :][: c.BAND_COUNT]
    assert bands.sum() == pytest.approx(len(core) + outside)


@pytest.mark.parametrize("hidden", [0, 0.1])
def test_the_frontier_alone_gives_the_scale_and_knows_its_error(hidden):
    misses, errors = [], []
    for seed in range(10):
        scorer, _, simulation = walked(seed, hidden)
        pool = Pool(scorer.batches.filled())
        rate = frontier_rate(pool)
        misses.append(np.log(rate.value * walkable_entries(simulation, 600)))
        errors.append(np.sqrt(Variances(pool).of(rate)) / rate.value)
    assert abs(np.mean(misses)) < 0.08
    assert 0.5 < np.sqrt(np.mean(np.square(misses))) / np.mean(errors) < 1.5


def test_the_frontier_makes_edges_more_precise_where_communities_are_tight(monkeypatch):
    def error():
        found = evaluate(tight_graph(), runs=16, budget=1200, index="none", api="bluesky", jobs=1)
        return found.results["crossfit"]["edges"]["nrmse"]

    with_frontier = error()
    monkeypatch.setattr(totals, "frontier_rate", lambda pool: pool.uncertain(0))
    assert with_frontier < 0.9 * error()


def test_small_accounts_are_counted_once_where_the_core_names_most_of_them():
    asked = {"api": "bluesky", "hub_degree": 500, "groups": ["small:degree=..12"]}
    found = evaluate(follows(12_000, 0), runs=12, budget=3000, jobs=1, **asked)
    assert abs(found.results["crossfit"]["share[small]"]["bias"]) < 0.08
