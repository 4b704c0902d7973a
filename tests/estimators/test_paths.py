"""The paths of two ties that lead out of the core, and the scale that they give."""

import itertools
from collections import Counter

import numpy as np
import pytest

from tests.support import finished, irregular_graph, pool_of
from walkcount import evaluate
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import Listing, NeedList
from walkcount._estimators.crossfit import columns as c
from walkcount._estimators.crossfit import scale
from walkcount._estimators.crossfit.core import Core, TourStep
from walkcount._estimators.crossfit.paths import note_first_draw
from walkcount._estimators.crossfit.scorer import Scorer
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.published.walks import NOBODY
from walkcount._estimators.results.warnings import FEW_COLLISIONS
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions

GRAPH = irregular_graph(40, ties=3).arcs
LARGE = irregular_graph(40_000, ties=6)
AROUND = {node: GRAPH.neighbours(node).tolist() for node in range(GRAPH.size)}


def scorer_with(members, draws, hidden=()):
    """`draws` has some accounts' first draws, each made after leaving out the first entry."""
    fetched = FetchedGraph(Groups())
    for node in AROUND:
        fetched.record(NeedList(node), Listing(None if node in hidden else GRAPH.neighbours(node)))
    scorer, core = Scorer(fetched, Groups(), 1, uses_counts=False), Core(fetched)
    scorer.tally.impute(GRAPH.size)
    for node, drawn in draws.items():
        degree = len(AROUND[drawn]) * (drawn not in hidden)
        record = scorer.tally.part.first_draws[node]
        note_first_draw(record, len(AROUND[node]), AROUND[node][0], drawn, degree)
    for node in members:
        core.admit(node)
        scorer.tally.admit(node)
    return scorer, core


def slow_paths(members, hidden=()):
    named, total = Counter(), 0.0
    for first in members:
        for middle in set(AROUND[first][1:]) - {*members, *hidden}:
            ends = set(AROUND[middle]) - {*members, *hidden}
            total += len(ends) / len(AROUND[first]) / (1 + named[middle])
        named.update(AROUND[first])
    return total


def small_core(seed):
    """Three accounts with short lists, of which the first names the second and the third."""
    short = {node for node, entries in AROUND.items() if 2 < len(entries) < 7}
    firsts = [node for node in sorted(short) if len(short.intersection(AROUND[node])) > 1]
    return [firsts[seed], *sorted(short.intersection(AROUND[firsts[seed]]))[:2]]


@pytest.mark.parametrize("seed", range(4))
def test_the_known_part_is_right_on_average_over_the_first_draws(seed):
    members = small_core(seed)
    found = [
        scorer_with(members, dict(zip(members, drawn, strict=True)))[0].tally.part.row[c.PATHS]
        for drawn in itertools.product(*(AROUND[node][1:] for node in members))
    ]
    assert np.std(found) > 0
    assert np.mean(found) == pytest.approx(slow_paths(members))


@pytest.mark.parametrize("seed", range(4))
def test_the_middles_own_draws_take_out_the_paths_to_hidden_accounts(seed):
    first = small_core(seed)[0]
    left_out = {first, *(AROUND[middle][0] for middle in AROUND[first])}
    hidden = set(range(0, GRAPH.size, 2)) - left_out

    def known(middle, end):
        return scorer_with([first], {first: middle, middle: end}, hidden)[0].tally.part.row[c.PATHS]

    found = [
        np.mean([known(middle, end) for end in AROUND[middle][1:] or [first]])
        for middle in AROUND[first][1:]
    ]
    assert np.mean(found) == pytest.approx(slow_paths([first], hidden))
    assert slow_paths([first], hidden) < slow_paths([first])


@pytest.mark.parametrize("share_hidden", [0, 0.3])
@pytest.mark.parametrize("seed", range(4))
def test_the_scores_of_all_steps_sum_to_the_paths(seed, share_hidden):
    members = small_core(seed)
    hidden = set(np.flatnonzero(np.random.default_rng(seed).random(GRAPH.size) < share_hidden))
    hidden -= set(members)
    scorer, core = scorer_with(members, {node: AROUND[node][1] for node in members}, hidden)
    batch = np.zeros((2, len(scorer.tally.part.row)))
    for node in AROUND.keys() - {*members, *hidden}:
        for drawn in AROUND[node]:
            where = NOBODY, node, drawn, drawn not in hidden, 0, 1, GRAPH.size
            scorer._score(TourStep(*where, core, len(members)), batch)
    assert batch[c.SCORE, c.PATHS] == pytest.approx(slow_paths(members, hidden))


def test_an_early_sample_of_paths_adds_more_error_than_a_late_one():
    def error_with(new_paths):
        columns = {
            (c.KNOWN, c.PATHS): [50] * 4,
            (c.SCORE, c.PATHS): [2] * 4,
            (c.SCORE, c.NEW_PATHS): new_paths,
            (c.SCORE, c.NEW_PATH_WEIGHTS): [1] * 4,
        }
        rate = scale.path_rate(pool_of(columns), np.ones(4))
        assert rate.value == pytest.approx(2 / 50)
        return np.linalg.norm(rate.errors / rate.value)

    assert error_with([5, 5, 5, 5]) == pytest.approx(0)
    assert error_with([9, 1, 5, 5]) == pytest.approx(4 * np.hypot(3, 2) / 200)
    assert error_with([5, 5, 9, 1]) == pytest.approx(4 * 1 / 200)


@pytest.mark.parametrize("hidden", [0, 0.2])
def test_where_collisions_are_few_the_paths_lower_the_error(monkeypatch, hidden):
    def edges():
        found = evaluate(LARGE, runs=60, budget=300, hidden=hidden, jobs=1)
        return found.results["crossfit"]["edges"]

    both = edges()
    monkeypatch.setattr(scale, "path_rate", lambda pool, weights: pool.uncertain(0))
    assert both["nrmse"] < 0.8 * edges()["nrmse"]
    assert both["coverage"] >= 0.85


def test_the_paths_alone_do_not_silence_the_warning_of_few_collisions(monkeypatch):
    def warned():
        runs = (finished(LARGE, budget=300, seed=seed)[0].snapshot() for seed in range(12))
        return sum(FEW_COLLISIONS in snapshot.warnings for snapshot in runs)

    both = warned()
    monkeypatch.setattr(scale, "path_rate", lambda pool, weights: pool.uncertain(0))
    assert both >= warned() > 6


@pytest.mark.parametrize(("ties", "is_used"), [("any", False), ("mutual", True)])
def test_counts_that_are_a_yardstick_take_the_place_of_the_paths(monkeypatch, ties, is_used):
    def edges():
        conditions = Conditions(api="bluesky", ties=ties)
        return finished(follows(4000, 0), conditions, budget=700)[0].snapshot().estimates["edges"]

    both = edges()
    monkeypatch.setattr(scale, "path_rate", lambda pool, weights: pool.uncertain(0))
    assert both.value > 0
    assert (edges() != both) == is_used
