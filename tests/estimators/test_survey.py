"""Stop rules, small components and starts that lead nowhere."""

import numpy as np
import pytest

from estimators.atlas import Listing
from estimators.errors import WalkError
from estimators.precision import Precision
from estimators.reading import Estimate, Reading
from estimators.warnings import DRIFTING
from tests.support import graph_of, irregular_graph, memory_run
from walkcount import UsageError
from walkcount._question import Question
from walkcount._simulation import Conditions

BOTH = pytest.mark.parametrize("method", ["crossfit", "srw1"])


def answer_from(lists, survey, most=10_000):
    """Drive a survey from lists that are already numbered in order of appearance."""
    for _ in range(most):
        if survey.stopped:
            break
        neighbours = lists[survey.pending[0].node]
        survey.answer(Listing(None if neighbours is None else np.array(neighbours, dtype=int)))


@BOTH
@pytest.mark.parametrize("hidden", [0, 0.3])
def test_an_exhausted_component_gives_exact_values(method, hidden):
    groups = ["red:colour=red", "hub:degree=6.."]
    conditions = Conditions(hidden=hidden)
    run, simulation = memory_run(
        irregular_graph(150), conditions, method=method, budget=10**6, groups=groups
    )
    assert run.run() == "exhausted"
    truth = simulation.truth()
    for name, estimate in run.survey.reading().estimates.items():
        assert (estimate.low, estimate.value, estimate.high) == pytest.approx((truth[name],) * 3)


@BOTH
def test_free_steps_cannot_spin(method):
    """A walk would take millions of steps to reach the end of this clique's long tail."""
    clique = [(a, b) for a in range(60) for b in range(a)]
    graph = graph_of(clique + [(node, node + 1) for node in range(59, 260)])
    run, _ = memory_run(graph, method=method, budget=10**6)
    assert run.run() == "exhausted"
    assert run.calls.total == 261
    assert run.survey.steps < 7000


@BOTH
def test_a_larger_budget_extends_the_same_walk(method):
    graph = irregular_graph(3000)
    staged, direct = (memory_run(graph, method=method, budget=400)[0] for _ in range(2))
    assert staged.run(150) == "budget"
    assert staged.calls.total == 150
    staged.survey.reading()
    staged.run(), direct.run()
    assert staged.survey.reading() == direct.survey.reading()


@BOTH
def test_a_tiny_budget_says_so(method):
    run, _ = memory_run(irregular_graph(3000), method=method, budget=5)
    run.run()
    reading = run.survey.reading()
    assert set(reading.estimates.values()) == {Estimate()}
    assert reading.warnings[0].code == "no_estimate"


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
        answer_from(lists, Question().survey())


@BOTH
def test_ties_listed_by_one_end_are_counted_and_warned_of(method):
    size = 400
    lists = {node: sorted({(node + step) % size for step in (1, 2, 3)}) for node in range(size)}
    survey = Question(method).survey()
    answer_from(lists, survey, most=100)
    assert survey.atlas.ties.one_sided == survey.atlas.ties.checked > 50
    assert "one_sided_ties" in [warning.code for warning in survey.reading().warnings]


def test_precision_stops_early_and_within_its_margin():
    run, simulation = memory_run(irregular_graph(8000, ties=8), precision=0.15, budget=5000)
    assert run.run() == "precision"
    assert run.calls.total < 4000
    for name in ("nodes", "edges", "triangles"):
        estimate = run.survey.reading().estimates[name]
        assert estimate.high / estimate.value <= 1.15
        assert estimate.value == pytest.approx(simulation.truth()[name], rel=0.15)


def test_precision_waits_while_a_warning_casts_doubt_and_forecasts_the_rest():
    narrow = {"edges": Estimate(100, 96, 104), "wedges": Estimate()}
    assert Precision(0.05).is_reached(Reading(narrow))
    assert not Precision(0.05).is_reached(Reading(narrow, [DRIFTING]))
    assert Precision(0.05).calls_to_go(Reading(narrow), 1000) == 0
    assert 1000 < Precision(0.02).calls_to_go(Reading(narrow), 1000) < 3000
    assert Precision(0.05, ("wedges",)).calls_to_go(Reading(narrow), 1000) is None


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({"budget": 0}, "--budget must be at least 1"),
        ({"precision": 5}, "is a share"),
        ({"precision": 0.1, "precision_of": ["edge"]}, "no quantity 'edge' .*edges"),
        ({"method": "crosfit"}, "no method 'crosfit'.*crossfit"),
        ({"method": "srw1", "walkers": 2}, "one walker"),
        ({"options": {"c": "1"}}, "no option 'c'"),
        ({"walk_version": 99}, "newer walkcount"),
    ],
)
def test_bad_settings_are_refused_before_any_call(question, cause):
    with pytest.raises(UsageError, match=cause):
        Question(**question).survey()
