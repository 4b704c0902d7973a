"""What is read off a distribution of followers, following or degree.

Each function takes a `Histogram`, whose arrays may have leading axes for replicates.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Numbers

KINDS = FOLLOWERS, FOLLOWING, DEGREE = "followers", "following", "degree"
TOP = 0.01
# Estimates pool the values that have the same first two digits.
BINS: Ints = np.append(np.arange(10), np.outer(10 ** np.arange(8), np.arange(10, 100)))
# Where the cumulative curves are given.
POINTS: Ints = np.append([1, 2, 3, 5, 7], np.outer(10 ** np.arange(8), [10, 15, 20, 30, 50, 70]))
_MOST_ITERATIONS, _TOLERANCE = 500, 1e-6


class Histogram(NamedTuple):
    """By bin, from its least value in `lows`: how many accounts, and the sum of their values."""

    lows: Ints
    accounts: Floats
    sums: Floats

    @classmethod
    def of(cls, values: Ints) -> "Histogram":
        """With a bin for each value."""
        lows, accounts = np.unique(values, return_counts=True)
        return cls(lows, accounts.astype(np.float64), accounts.astype(np.float64) * lows)

    def pooled(self, lows: Ints) -> "Histogram":
        """In wider bins, which begin at these values."""
        firsts = np.unique(np.append(0, self.lows.searchsorted(lows[lows <= self.lows[-1]])))
        parts = (np.add.reduceat(one, firsts, axis=-1) for one in (self.accounts, self.sums))
        return Histogram(self.lows[firsts], *parts)

    def shares_at_least(self) -> Floats:
        return np.asarray(_from_the_top(self.accounts) / self.accounts.sum(axis=-1, keepdims=True))


def by_kind(ties: Numbers, has_follows: bool) -> dict[str, Numbers]:
    """`ties` has a row for each account: whom it only follows, who only follows it, and mutual."""
    found = {FOLLOWERS: ties[:, 1] + ties[:, 2], FOLLOWING: ties[:, 0] + ties[:, 2]}
    return (found if has_follows else {}) | {DEGREE: ties.sum(axis=1)}


def gini(histogram: Histogram) -> Floats:
    """One less twice the area under the Lorenz curve."""
    _, accounts, sums = histogram
    area = (accounts * (2 * np.cumsum(sums, axis=-1) - sums)).sum(axis=-1)
    return np.asarray(1 - area / accounts.sum(axis=-1) / sums.sum(axis=-1))


def top_share(histogram: Histogram) -> Floats:
    """The account at the edge of the `TOP` counts in part.

    At any threshold, the top's sum is at most the threshold for each of them and all that lies
    above it. The least such bound is that sum, and unlike a ranking it allows negative weights.
    """
    lows, accounts, sums = histogram
    top = TOP * accounts.sum(axis=-1, keepdims=True)
    bounds = lows * (top - _from_the_top(accounts)) + _from_the_top(sums)
    return np.asarray(bounds.min(axis=-1) / sums.sum(axis=-1))


def random_clustering(degrees: Histogram) -> tuple[Floats, Floats]:
    """The average and global clustering that a random graph with these degrees is expected to have.

    Two accounts are tied with the chance xy / (1 + xy), where each x is fitted to give its
    account's degree. That is the graph of greatest entropy, and holds for hubs too.
    """
    sizes = np.maximum(degrees.accounts, 0) * (degrees.sums > 0)
    k = np.maximum(degrees.sums / np.where(sizes > 0, sizes, np.inf), 1)
    # By an account's bin and another's, the others in that.
    others = np.maximum(sizes[..., None, :] - np.eye(sizes.shape[-1]), 0)
    x = k / np.sqrt((sizes * k).sum(axis=-1, keepdims=True))
    for _ in range(_MOST_ITERATIONS):
        chances = 1 - 1 / (1 + x[..., None] * x[..., None, :])
        excess = np.maximum((chances * others).sum(axis=-1), _TOLERANCE) / k
        if not (np.abs(excess - 1) * sizes > _TOLERANCE * sizes.sum(axis=-1, keepdims=True)).any():
            break
        x = np.minimum(x / np.sqrt(excess), 1 / _TOLERANCE**2)
    # A neighbour has one tie fewer left to close a triangle with.
    onward = chances * others * (1 - 1 / k)[..., None, :]
    distinct = chances * others / np.maximum(sizes, _TOLERANCE)[..., None, :]
    local = np.minimum(((onward @ distinct) * onward).sum(axis=-1) / (k * k), 1) * (k > 1.5)
    wedges = sizes * k * (k - 1)
    return (
        (sizes * local).sum(axis=-1) / sizes.sum(axis=-1),
        (wedges * local).sum(axis=-1) / np.maximum(wedges.sum(axis=-1), _TOLERANCE),
    )


def summaries(histograms: dict[str, Histogram], pooling: Ints) -> dict[str, Floats]:
    """Every key but the medians. The random graph has its degrees in the bins of `pooling`."""
    average, whole = random_clustering(histograms[DEGREE].pooled(pooling))
    found = {"random_avg_clustering": average, "random_global_clustering": whole}
    for kind, histogram in histograms.items():
        found |= {f"gini[{kind}]": gini(histogram), f"top_share[{kind}]": top_share(histogram)}
    return found


def _from_the_top(values: Floats) -> Floats:
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
