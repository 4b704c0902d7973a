"""What `evaluate` draws for its runs, and what it says of their warnings and allowances."""

import numpy as np
import pytest

import walkcount
from tests.support import irregular_graph
from walkcount._estimators.results.estimates import (
    Bounds,
    Estimate,
    IntervalParts,
    ResultWarning,
    Snapshot,
)
from walkcount._estimators.rng import Rng
from walkcount._evaluation import trials
from walkcount._evaluation.evaluation import Evaluation
from walkcount._evaluation.memory import MemoryRun, spec_for
from walkcount._evaluation.scores import describe_runs, score_snapshots
from walkcount._evaluation.text import evaluation_text
from walkcount._graphs.simulation import Conditions, Simulation
from walkcount._run.spec import groups_of

GRAPH, TRUTH = irregular_graph(12), {"nodes": 100}
HIT, MISS = Estimate(95, 80, 110), Estimate(50, 40, 60)


def snapshot(estimate, *codes, **fields):
    return Snapshot({"nodes": estimate}, [ResultWarning(code, "") for code in codes], **fields)


def test_coverage_by_warning_and_without_allowances():
    allowed = IntervalParts(Bounds(80, 99), {"unentered": Bounds(0, 11)})
    snapshots = [
        snapshot(MISS, "never_seen"),
        snapshot(MISS, "slow_mixing", "never_seen"),
        snapshot(Estimate(), "no_estimate"),
        snapshot(HIT, "slow_mixing"),
        snapshot(HIT, intervals={"nodes": allowed}),
    ]
    runs = describe_runs([trials.Outcome(one, 1, 1, "budget") for one in snapshots], TRUTH)
    # Only the first missed with no warning that doubts an interval.
    assert (runs["missed_unwarned"], runs["warned"]) == (1 / 5, 4 / 5)
    assert runs["coverage_by_warning"] == {
        "never_seen": {"runs": 2, "with": {"nodes": 0}, "without": {"nodes": 1}},
        "no_estimate": {"runs": 1, "with": {"nodes": None}, "without": {"nodes": 0.5}},
        "slow_mixing": {"runs": 2, "with": {"nodes": 0.5}, "without": {"nodes": 0.5}},
    }
    scores = score_snapshots(snapshots, TRUTH)
    assert (scores["nodes"]["coverage"], scores["nodes"]["sampling_coverage"]) == (0.5, 0.25)
    text = " ".join(evaluation_text(Evaluation("", TRUTH, {"m": scores}, {"m": runs})).split())
    assert "coverage 50%, and 25% by sampling error" in text and "never_seen 2 0% 100%" in text


@pytest.mark.parametrize("index", ["none", "service"])
def test_more_starts_are_distinct_and_change_neither_the_first_nor_the_seed(monkeypatch, index):
    made = []

    def noted(simulation, spec, *starts):
        made.append((spec.seed, starts, run := MemoryRun(simulation, spec, *starts)))
        return run

    monkeypatch.setattr(trials, "MemoryRun", noted)
    for count in (1, 12):
        walkcount.evaluate(GRAPH, starts=count, index=index, runs=1, jobs=1, budget=3)
    (seed, first, _), (same_seed, starts, run) = made
    rng = Rng(0, "run 0")
    assert (first, seed) == ((rng.index(12),), rng.index(2**48)) == (starts[:1], same_seed)
    assert (sorted(starts), run.runner.settings.starts) == (list(range(12)), 12)
    assert np.array_equal(run._source.nodes[:12], starts)


def test_a_rehearsal_pays_for_each_starts_lookup():
    simulation = Simulation(GRAPH, Conditions(api="bluesky"), groups_of({}))
    run = MemoryRun(simulation, spec_for(simulation, starts=5, budget=6), *range(5))
    run.run()
    assert (run.calls.profiles, run.calls.total) == (5, 6)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"starts": 13}, "more than the 12 nodes"),
        ({"starts": 1001}, "--starts is from 1 to 1000"),
        ({"starts": 2, "method": "crossfit,srw1"}, "srw1 walks from one start"),
    ],
)
def test_starts_that_cannot_be_drawn_are_refused(options, complaint):
    with pytest.raises(walkcount.UsageError, match=complaint):
        walkcount.evaluate(GRAPH, **options)
