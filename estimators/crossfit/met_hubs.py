"""The hubs met so far, as a sample of all hubs."""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..counts import FetchedCounts
from .core import Core

_NEWTON_STEPS = 8
_MOST_REPEATS_FOR_ONE = 3


class HubDraws:
    """How many independent draws the hubs met amount to: one each, and the repeats.

    Lists that are close on the walk share hubs far more often than chance would have it. So only
    repeats of the core's hubs are counted, and they stand for repeats of the newer hubs too.
    """

    def __init__(self, counts: FetchedCounts, core: Core) -> None:
        self._counts, self._core = counts, core
        self._repeats = 0.0
        self._met = self._admitted = self._met_size = self._admitted_size = 0

    @property
    def count(self) -> float:
        return len(self._counts.hubs) + self._repeats

    def inspect(self, entries: Ints, share: float) -> None:
        """Note that this share of a list's entries was drawn, and their counts learned."""
        counts, core = self._counts, self._core
        met, admitted = counts.hubs[self._met :], core.order[self._admitted :]
        self._met, self._admitted = len(counts.hubs), len(core.order)
        self._met_size += int(counts.sizes[met].sum())
        self._admitted_size += int(counts.sizes[admitted] @ counts.is_hub[admitted])
        repeats = len(core.members.intersection(entries[counts.is_hub[entries]].tolist()))
        each = min(self._met_size / max(self._admitted_size, 1), _MOST_REPEATS_FOR_ONE)
        self._repeats += share * repeats * each


class MetHubs:
    """The first `count` hubs met, after about `draws` entries that lead to hubs were inspected.

    A hub is drawn a Poisson number of times, in proportion to its size. The rate is the
    maximum-likelihood one, given the draws in all and that these hubs had at least one. That gives
    the `chances` that each had of being met.
    """

    def __init__(self, counts: FetchedCounts, count: int, draws: float) -> None:
        self.hubs = np.array(counts.hubs[:count], dtype=np.int64)
        self.counts = counts.counts[self.hubs]
        sizes, draws = counts.sizes[self.hubs] + 1.0, max(draws, count + 1)
        rate, slope = draws / max(sizes.sum(), 1), 1.0
        for _ in range(_NEWTON_STEPS if count else 0):
            means = rate * sizes
            chances = -np.expm1(-means)
            slope = (sizes * (chances - means * (1 - chances)) / chances**2).sum()
            rate -= ((means / chances).sum() - draws) / slope
        self.chances: Floats = -np.expm1(-rate * sizes)
        # How much of each weight a standard error in the rate takes away.
        self._by_rate = rate * sizes * (1 - self.chances) / self.chances / math.sqrt(rate * slope)

    @property
    def activity(self) -> Floats:
        """A rough measure of each hub's ties to other hubs, which grow with both its counts."""
        return np.asarray(np.sqrt(self.counts.min(axis=1) + 1.0))

    def total(self, values: Floats) -> tuple[float, float]:
        """The Horvitz-Thompson estimate of a sum over all hubs, and its standard error."""
        weighted = values / self.chances
        variance = weighted**2 @ (1 - self.chances) + (weighted @ self._by_rate) ** 2
        return float(weighted.sum()), math.sqrt(variance)

    def reliability(self, values: Floats, error: float) -> float:
        """From 0 to 1: a half where the relative error of their total is `error`."""
        total, found = self.total(values)
        return 1 / (1 + (found / max(total, 1) / error) ** 2)
