from walkcount._estimators.results.estimates import Estimate, ResultWarning, Snapshot
from walkcount._estimators.results.warnings import DRIFTING
from walkcount._run.stopping import PrecisionTarget

NARROW = {"edges": Estimate(100, 96, 104), "wedges": Estimate()}


def test_any_warning_about_the_intervals_delays_the_stop_and_then_changes_its_name():
    assert PrecisionTarget(0.05).verdict(Snapshot(NARROW)) == "precision"
    for warning in (DRIFTING, ResultWarning("of_a_later_release", "")):
        assert PrecisionTarget(0.05).verdict(Snapshot(NARROW, [warning])) is None
        assert PrecisionTarget(0.07).verdict(Snapshot(NARROW, [warning])) == "unconfirmed"


def test_the_calls_needed_are_forecast():
    assert PrecisionTarget(0.05).calls_needed(Snapshot(NARROW), 1000) == 1000
    assert 2000 < PrecisionTarget(0.02).calls_needed(Snapshot(NARROW), 1000) < 4000
    assert PrecisionTarget(0.05, ("wedges",)).calls_needed(Snapshot(NARROW), 1000) is None
