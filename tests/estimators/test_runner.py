"""Small components and starts that lead nowhere."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import counted_by_hand, graph_of, irregular_graph, memory_run
from walkcount import UsageError
from walkcount._base.errors import WalkError
from walkcount._estimators.answers.needs import Listing, Prices
from walkcount._estimators.results.estimates import Estimate
from walkcount._graphs.simulation import Conditions
from walkcount._options.fields import RunOptions
from walkcount._options.parsing import Options
from walkcount._run.spec import resolve

BOTH = pytest.mark.parametrize("method", ["crossfit", "srw1"])


def new_spec(**options):
    return resolve(Options(RunOptions, options), Prices())


def answer_from(lists, runner, most=10_000):
    """Drive a run from lists that are already numbered in order of appearance."""
    while runner.answers < most and not runner.is_exhausted:
        if not runner.step() and runner.is_waiting:
            neighbours = lists[runner.pending[0].node]
            runner.answer(Listing(None if neighbours is None else np.array(neighbours, dtype=int)))


@BOTH
@pytest.mark.parametrize("hidden", [0, 0.3])
def test_an_exhausted_component_gives_exact_values(method, hidden):
    groups = ["red:colour=red", "hub:degree=6.."]
    conditions = Conditions(hidden=hidden)
    run, simulation = memory_run(
        irregular_graph(150), conditions, method=method, budget=10**6, groups=groups
    )
    assert run.run() == "exhausted"
    members = {
        name: np.flatnonzero(simulation.labels & bit) for name, bit in (("red", 1), ("hub", 2))
    }
    truth = simulation.truth() | counted_by_hand(simulation.measured, members)
    for name, estimate in run.runner.snapshot().estimates.items():
        assert (estimate.low, estimate.value, estimate.high) == pytest.approx((truth[name],) * 3)


@BOTH
def test_free_steps_cannot_spin(method):
    """A walk would take millions of steps to reach the end of this clique's long tail."""
    clique = [(a, b) for a in range(60) for b in range(a)]
    graph = graph_of(clique + [(node, node + 1) for node in range(59, 260)])
    run, _ = memory_run(graph, method=method, budget=10**6)
    assert run.run() == "exhausted"
    assert run.calls.total == 261
    assert run.runner.steps < 7000


@BOTH
def test_a_larger_budget_extends_the_same_walk(method):
    graph = irregular_graph(3000)
    staged, direct = (memory_run(graph, method=method, budget=400)[0] for _ in range(2))
    assert staged.run(150) == "budget"
    assert staged.calls.total == 150
    staged.runner.snapshot()
    staged.run(), direct.run()
    assert staged.runner.snapshot() == direct.runner.snapshot()


@BOTH
def test_a_tiny_budget_says_so(method):
    run, _ = memory_run(irregular_graph(3000), method=method, budget=5)
    run.run()
    snapshot = run.runner.snapshot()
    assert set(snapshot.estimates.values()) == {Estimate()}
    assert snapshot.warnings[0].code == "no_estimate"


@pytest.mark.parametrize(
    ("lists", "cause"),
    [
        ({0: None}, "hidden or gone"),
        ({0: []}, "no neighbours"),
        ({0: [1, 2], 1: None, 2: []}, "every"),
    ],
)
def test_a_start_that_leads_nowhere_is_named(lists, cause):
    with pytest.raises(WalkError, match=cause):
        answer_from(lists, new_spec().runner())


@BOTH
def test_ties_listed_by_one_end_are_counted_and_warned_of(method):
    size = 400
    lists = {node: sorted({(node + step) % size for step in (1, 2, 3)}) for node in range(size)}
    runner = new_spec(method=method).runner()
    answer_from(lists, runner, most=100)
    assert runner.fetched.ties.one_sided == runner.fetched.ties.checked > 50
    assert "one_sided_ties" in [warning.code for warning in runner.snapshot().warnings]


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({"budget": 0}, "--budget must be at least 1"),
        ({"precision": 5}, "is a share"),
        ({"precision": 0.1, "precision_of": ["edge"]}, "no quantity 'edge' .*edges"),
        ({"method": "crosfit"}, "no method 'crosfit'.*crossfit"),
        ({"method": "srw1", "walkers": 2}, "one walker"),
        ({"options": {"c": "1"}}, "no option 'c'"),
    ],
)
def test_bad_settings_are_refused_before_any_call(question, cause):
    with pytest.raises(UsageError, match=cause):
        memory_run(irregular_graph(10), **question)


def test_a_walk_from_a_newer_release_is_refused():
    with pytest.raises(UsageError, match="newer walkcount"):
        replace(new_spec(), version=99).runner()
