"""The hubs that the core's lists name, whether or not they were counted, and how evenly.

A list's sample gives each of its hubs an importance weight. A hub's weights over all the lists that
name it have the number of those lists as their mean, so their ratio makes a sum over the hubs met
stand for all that are named. Unlike `MetHubs`, that assumes nothing about how the walk mixes.
"""

import math
from typing import NamedTuple

import numpy as np

from ..answers.counts import FetchedCounts
from ..arrays import Floats, Ints, grown
from .samples import HubSample
from .tally import Tally

# A hub that this many of the core's lists should name is seldom on none of them by chance.
_EXPECTED_NAMERS = 10


class NamedHubs(NamedTuple):
    """`size` is the sum of their counts, with a standard `error`.

    `dispersion` is the squared coefficient of variation of their namers per follow. A walk that has
    been in m of k like communities makes it k / m - 1. `unreached` is the share of the counts of
    the hubs met that lies at hubs which many lists should name, and none does.
    """

    size: float = 0.0
    error: float = 0.0
    dispersion: float = 0.0
    unreached: float = 0.0


class HubWeights:
    """By account, the sum of its weights in the samples of the core's lists, and its variance."""

    def __init__(self, counts: FetchedCounts, tally: Tally) -> None:
        self._counts, self._tally = counts, tally
        self._sums: Floats = np.zeros((0, 2))

    def add(self, sample: HubSample) -> None:
        self._sums = grown(self._sums, self._tally.size)
        self._sums[sample.hubs, 0] += sample.weights
        self._sums[sample.hubs, 1] += sample.weights * (sample.weights - 1)

    def named(self, hubs: Ints) -> NamedHubs:
        """Nothing where counts include other servers' accounts, and so do not predict namers."""
        self._sums = grown(self._sums, self._tally.size)
        weights, variances = self._sums[hubs].T
        if not self._counts.prices.counts_local or not weights.any():
            return NamedHubs()
        sizes = np.maximum(self._counts.sizes[hubs], 1)
        namers = self._tally.namer_counts[hubs]
        shares = sizes / np.maximum(namers, 1)
        size = float(shares @ np.where(namers, weights, 1))
        # Pairs of namers, since their squares would include the variance of sampling.
        pairs = weights @ (np.maximum(namers - 1, 0) / sizes)
        expected = sizes * (namers.sum() / sizes.sum())
        return NamedHubs(
            size,
            math.sqrt(shares**2 @ variances),
            float(pairs * size / weights.sum() ** 2 - 1),
            float(sizes[(namers == 0) & (expected > _EXPECTED_NAMERS)].sum() / sizes.sum()),
        )
