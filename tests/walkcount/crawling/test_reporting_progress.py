"""How often a running crawl is estimated anew, on a simulated clock."""

from types import SimpleNamespace

import pytest

from tests.walkcount.display.samples import result_of
from walkcount._crawl.progress import ProgressReporter
from walkcount._crawler.pacing.budget import CallBudget, Pace
from walkcount._crawler.storage.store import Store


@pytest.fixture
def estimated_at(monkeypatch, tmp_path):
    """The times of the estimates in 100 s of reports, given the seconds that each takes."""
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr("time.monotonic", lambda: clock.now)

    def run(seconds_of):
        times = []

        def result(*_):
            times.append(clock.now)
            clock.now += seconds_of(len(times))
            return result_of()

        mapper = SimpleNamespace(result=result, runner=SimpleNamespace(steps=0))
        with Store(tmp_path, writable=True) as store:
            budget = CallBudget(store, 1, 10, Pace(None))
            reporter = ProgressReporter(lambda _: None, mapper, [], budget, 10)
            while clock.now < 100:
                reporter.report(0)
                clock.now += 1
        return times

    return run


def test_one_slow_estimate_does_not_freeze_the_display(estimated_at):
    assert estimated_at(lambda number: 10 * (number == 3))[:5] == [0, 1, 2, 13, 14]


def test_estimates_that_stay_slow_get_a_twentieth_of_the_time(estimated_at):
    assert estimated_at(lambda _: 2) == [0, 3, 43, 83]
