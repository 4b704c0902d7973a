"""Ties with a hub at one end, in the sums behind assortativity and reciprocity."""

import numpy as np

from ..arrays import Floats, Ints
from ..graph import FetchedGraph
from ..needs import MUTUAL
from . import columns as c
from .tally import Tally


class HubTies:
    """Takes a hub's degree from its counts, as the core's lists so far suggest."""

    def __init__(self, fetched: FetchedGraph, tally: Tally) -> None:
        self._fetched, self._counts, self._tally = fetched, fetched.counts, tally
        self._degrees = self._sizes = 1.0

    def note_list(self, node: int) -> None:
        if size := int(self._counts.sizes[node]):
            self._degrees += len(self._fetched.lists[node])
            self._sizes += size

    def degrees(self, hubs: Ints) -> Floats:
        counts, known = self._counts, self._tally.part.row
        if not counts.give_degrees:
            return counts.sizes[hubs].astype(np.float64) * (self._degrees / self._sizes)
        mutual = (known[c.HUB_MUTUAL] + 0.5) / (known[c.HUB_SHORTER_LIST] + 1)
        shorter = counts.counts[hubs].min(axis=1) * (counts.prices.lists - 1)
        return np.asarray(counts.sizes[hubs] - mutual * shorter)

    def add(
        self, row: Floats, degree: float, hubs: Ints, directions: Ints, weights: Floats
    ) -> None:
        """Add the ties from an account of this degree to the hubs."""
        theirs, total = self.degrees(hubs), weights.sum()
        ends, squares = weights @ theirs, weights @ theirs**2
        sums = total, total * degree + ends, total * degree**2 + squares, degree * ends
        row[c.DEGREE_SUMS : c.DEGREE_SUMS + len(sums)] += sums
        row[c.DIRECTED_TIES] += total
        row[c.MUTUAL_TIES] += weights @ (directions == MUTUAL)
