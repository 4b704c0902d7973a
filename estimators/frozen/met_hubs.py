"""The hubs met so far, as a sample of all hubs."""

import math

import numpy as np

from ..answers.counts import FetchedCounts
from ..arrays import Floats, Ints
from .core import Core

_NEWTON_STEPS = 6
# In multiples of the limit that makes an account a hub.
_SMALL_HUB = 2
_MOST_REPEATS_FOR_ONE = 3


class HubRepeats:
    """How often inspected entries have led to a hub that was met before, weighted by `likeness`.

    Lists that are close on the walk share hubs far more often than chance would have it. So only
    repeats of the core's hubs are counted, and they stand for repeats of the newer hubs too.
    """

    def __init__(self, counts: FetchedCounts, core: Core) -> None:
        self._counts, self._core = counts, core
        self.total = self._met_rate = self._admitted_rate = 0.0
        self._met = self._admitted = 0

    def inspect(self, entries: Ints, chance: float) -> None:
        """Note that each of a list's entries had this chance of being counted."""
        counts, core = self._counts, self._core
        met, admitted = counts.hubs[self._met :], core.order[self._admitted :]
        self._met, self._admitted = len(counts.hubs), len(core.order)
        self._met_rate += self._rate_of(met)
        self._admitted_rate += self._rate_of([node for node in admitted if counts.is_hub[node]])
        hubs = entries[counts.is_hub[entries]]
        repeats = counts.sizes[hubs[core.holds(hubs)]]
        each = min(self._met_rate / max(self._admitted_rate, 1), _MOST_REPEATS_FOR_ONE)
        self.total += chance * each * math.fsum(likeness(counts, repeats).tolist())

    def _rate_of(self, hubs: list[int]) -> float:
        sizes = self._counts.sizes[hubs]
        return float(sizes @ likeness(self._counts, sizes)) if hubs else 0.0


def likeness(counts: FetchedCounts, sizes: Ints) -> Floats:
    """The hubs not met are the small ones, and the largest say little about their rate."""
    return np.minimum(1, _SMALL_HUB * counts.hub_degree / (sizes + 1.0))


class MetHubs:
    """The first `count` hubs met, with the `chances` that each had of that.

    A hub is drawn a Poisson number of times, in proportion to its size. The rate is the one at
    which these hubs, given that each was drawn once, would have had as many `repeats`.
    """

    def __init__(self, counts: FetchedCounts, count: int, repeats: float) -> None:
        table = counts.hub_table[:count]
        self.hubs, self.counts = table["node"], table["counts"]
        # A rough measure of each hub's ties to other hubs, which grow with both its counts.
        self.activity: Floats = np.sqrt(np.minimum(*self.counts.T) + 1.0)
        sizes, weights = table["size"] + 1.0, likeness(counts, table["size"])
        draws = weights.sum() + max(repeats, 1)
        rate = draws / max(weights @ sizes, 1)
        for _ in range(_NEWTON_STEPS if count else 0):
            means = rate * sizes
            chances = -np.expm1(-means)
            variances = means * (chances - means * (1 - chances)) / chances**2
            slope, before = weights @ variances, rate
            rate *= 1 - (weights @ (means / chances) - draws) / slope
            if rate == before:
                break
        self.chances: Floats = -np.expm1(-rate * sizes)

    def total(self, values: Floats) -> float:
        """The Horvitz-Thompson estimate of a sum over all hubs."""
        return float((values / self.chances).sum())
