"""Chances in proportion to size. Sums are added in order, so every machine draws alike."""

from collections.abc import Generator, Iterable
from typing import Any

import numpy as np

from ..answers.needs import Asking, Fork
from ..arrays import Floats
from ..constants import LANES


def total(values: Floats) -> float:
    return float(np.cumsum(values)[-1]) if len(values) else 0.0


def proportional(sizes: Floats, budget: float, costs: Floats | float = 1.0) -> Floats:
    """Chances in proportion to `sizes` but at most 1, whose expected cost is `budget`.

    >>> proportional(np.array([1.0, 1.0, 8.0]), 2).tolist()
    [0.5, 0.5, 1.0]
    """
    is_certain = np.zeros(len(sizes), dtype=np.bool_)
    chances = np.where(sizes > 0, 1.0, 0.0)
    if total(chances * costs) <= budget:
        return chances
    while True:
        rate = (budget - total(chances * is_certain * costs)) / total(~is_certain * sizes * costs)
        chances = np.where(is_certain, 1.0, rate * sizes)
        if chances.max() <= 1:
            return chances
        is_certain |= chances > 1
        chances[is_certain] = 1


def side_by_side(jobs: Iterable[Generator[Any, None, object]]) -> Asking[None]:
    """Do the jobs a few at a time, so that the queue of needs stays short."""

    def lane() -> Asking[None]:
        for job in waiting:
            yield from job

    waiting = iter(jobs)
    yield Fork([lane() for _ in range(LANES)])
