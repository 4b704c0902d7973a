"""A sample of the frontier's counts. Today's estimator takes them as references.

The frontier is the accounts outside the core that its lists name. They are many more than can be
counted, and they lie in many more communities than the walk has been in.
"""

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import MUTUAL, Asking
from ..arrays import Floats, Ints, grown
from ..rng import Rng
from .core import Core
from .list_samples import list_price

# What the sample may spend, as a share of the calls spent on the core's lists.
_COUNTS_SHARE = 0.2
# Mutual ties stay within a community more often than others, so they would crowd the sample into
# the few that the walk has been in.
_MUTUAL_WEIGHT = 0.03


class FrontierSampler:
    """Accounts wait, from when the core first names them, until their sample fills a call."""

    def __init__(self, fetched: FetchedGraph, core: Core) -> None:
        self._fetched, self._counts, self._core = fetched, fetched.counts, core
        self._is_named = np.zeros(0, dtype=np.bool_)
        self._waiting: list[tuple[Ints, Floats]] = []
        self._core_seen = self._list_calls = 0
        self._weight = self._waiting_weight = 0.0

    def due(self, rng: Rng) -> list[Asking[None]]:
        """Every unit of weight is sampled at about the rate that spends the share of the calls."""
        for node in self._core.order[self._core_seen :]:
            if node in self._fetched.lists and not self._counts.is_hub[node]:
                self._note_list(node)
        self._core_seen = len(self._core.order)
        calls = int(_COUNTS_SHARE * self._list_calls * self._waiting_weight / (self._weight or 1))
        if not calls:
            return []
        nodes, weights = map(np.concatenate, zip(*self._waiting, strict=True))
        self._waiting, self._waiting_weight = [], 0.0
        return [self._sample(nodes, weights, calls * self._counts.prices.profile_batch, rng)]

    def _note_list(self, node: int) -> None:
        fetched, entries = self._fetched, self._fetched.lists[node]
        self._list_calls += list_price(fetched, node)
        self._is_named = grown(self._is_named, fetched.size)
        is_new = ~self._is_named[entries]
        self._is_named[entries] = True
        weights = np.where(fetched.directions[node][is_new] == MUTUAL, _MUTUAL_WEIGHT, 1.0)
        self._waiting.append((entries[is_new], weights))
        # A running sum adds in order, so it is the same on every machine.
        weight = float(np.cumsum(weights)[-1]) if len(weights) else 0.0
        self._weight, self._waiting_weight = self._weight + weight, self._waiting_weight + weight

    def _sample(self, nodes: Ints, weights: Floats, size: int, rng: Rng) -> Asking[None]:
        uncounted = np.flatnonzero(~self._counts.is_counted[nodes])
        places, _ = rng.systematic(weights[uncounted], size)
        yield from self._counts.fetch(nodes[uncounted[places]])
