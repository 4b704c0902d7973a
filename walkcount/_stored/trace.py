"""A run's estimates along its way, against the calls spent."""

import numpy as np

from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.results.estimates import Snapshot
from walkcount._stored.figures.records import Point
from walkcount._stored.record import StoredRun

_POINTS = 20


class Trace:
    """Snapshots at even intervals along a replay."""

    def __init__(self, runner: WalkRunner, run: StoredRun) -> None:
        self._runner = runner
        self._due = self._stride = max(1.0, (run.marks[-1][0] if run.marks else 0) / _POINTS)
        self.passed: list[Point] = []

    def note(self) -> None:
        if (asked := self._runner.fetched.asked) >= self._due:
            self.passed.append(Point(asked, self._runner.snapshot()))
            self._due = max(self._due + self._stride, asked * (1 + 1 / _POINTS))


def by_calls(points: list[Point], run: StoredRun, calls: int) -> list[tuple[int, Snapshot]]:
    """The last point is the run's end, which took `calls`."""
    end, last = points[-1]
    marks = [(0, 0), *(mark for mark in run.marks if mark[0] < end), (end, calls)]
    asked, spent = zip(*marks, strict=True)
    trace = [(round(np.interp(at, asked, spent)), s) for at, s in points if at < end]
    return [*trace, (calls, last)]
