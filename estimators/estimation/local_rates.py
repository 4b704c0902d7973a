"""The sampling rate around each round of a walk, over the rate of the whole walk.

A walk that lingers in one language samples it more densely than the others. The large accounts on
a round's lists lie in its own part of the network, so the share of their counts that all the
rounds' lists name is the rate there.
"""

from typing import NamedTuple

import numpy as np

from .. import constants as c
from ..arrays import Floats, Ints, grown
from ..sampling.rows import Named


class _Sample(NamedTuple):
    """Uniform draws of one round's entries. `own` is the naming that made each a draw."""

    accounts: Ints
    weights: Floats
    own: Floats
    sizes: Floats


class LocalRates:
    def __init__(self) -> None:
        self._named, self._times = np.zeros(0), np.zeros(0)
        self._samples: list[_Sample] = []

    def add(self, named: Named | None) -> None:
        self._latest = named or Named(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0))
        accounts, weights, in_sample, sizes, hubs, _ = self._latest
        self._named = grown(self._named, int(np.append(accounts, hubs).max(initial=0)) + 1)
        self._times = grown(self._times, len(self._named))
        np.add.at(self._named, accounts, weights)
        np.add.at(self._times, accounts, 1.0)
        # A small account's namers lie close together, and show the walk's path more than its rate.
        at = np.flatnonzero(in_sample * (sizes > c.LARGE_SIZE))
        self._samples.append(_Sample(accounts[at], in_sample[at], weights[at], sizes[at]))

    def rates(self) -> Floats:
        """One for each round. Each is drawn towards 1, and the more so the fewer its draws."""
        found = np.zeros((2, len(self._samples)))
        for at, (accounts, weights, own, sizes) in enumerate(self._samples):
            weights = weights / np.sqrt(sizes)
            found[:, at] = weights @ (self._named[accounts] - own), weights @ sizes
        if not found[0].sum() > 0:
            return np.ones(len(self._samples))
        hits, sizes = found / found.mean(axis=1, keepdims=True)
        return np.asarray((hits + c.SHRINKAGE) / (sizes + c.SHRINKAGE))

    def strangers(self) -> tuple[float, float]:
        """The shares of the large entries, and of the known hubs' counts, that are at accounts with
        far fewer namers than their size implies. Those lie in a part that the walk has not entered.
        """
        accounts, _, _, sizes = map(np.concatenate, zip(*self._samples, strict=True))
        hubs, hub_sizes = self._latest.hubs, self._latest.hub_sizes
        others = np.append(self._times[accounts] - 1, self._times[hubs])
        if not len(others):
            return 0.0, 0.0
        expected = np.append(sizes, hub_sizes) * np.median(
            others / np.maximum(np.append(sizes, hub_sizes), 1)
        )
        is_tested = expected > c.FEWEST_NAMERS
        among_entries, among_hubs = np.split(
            is_tested & (others < c.SHRINKAGE * expected), [len(sizes)]
        )
        # One such entry may merely have a stale count, so it takes two.
        has_several = len(np.unique(accounts[among_entries])) > 1
        share = has_several * among_entries.sum() / max(1, is_tested[: len(sizes)].sum())
        return float(share), float(hub_sizes @ among_hubs / max(1, hub_sizes.sum()))
