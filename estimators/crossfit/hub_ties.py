"""Ties with a hub at one end, in the sums behind assortativity and reciprocity."""

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import FOLLOWED, FOLLOWS, MUTUAL
from ..arrays import Floats, Ints
from . import columns as c
from .known_part import add_degree_sums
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
        mutual = (known.item(c.HUB_MUTUAL) + 0.5) / (known.item(c.HUB_SHORTER_LIST) + 1)
        return counts.sizes[hubs] - mutual * (counts.prices.lists - 1) * counts.shorter[hubs]

    def add(
        self, row: Floats, degree: float, hubs: Ints, directions: Ints, weights: Floats
    ) -> None:
        """Add the ties from an account of this degree to the hubs."""
        theirs, ties = self.degrees(hubs), weights.sum()
        degrees, squares = float(weights @ theirs), float(weights @ theirs**2)
        add_degree_sums(row, float(degree), ties, degrees, squares, 1.0)
        row[c.DIRECTED_TIES] += ties
        row[c.MUTUAL_TIES] += weights @ (directions == MUTUAL)

    def add_by_size(self, row: Floats, hubs: Ints, directions: Ints, weights: Floats) -> None:
        """Add the ties to the sums that say how many of a hub's follows are mutual."""
        weights = weights * self._counts.sizes[hubs]
        row[c.HUB_TIES] += weights.sum()
        row[c.HUB_SHORTER_LIST] += weights @ (directions & self.shorter_bits(hubs) != 0)
        row[c.HUB_MUTUAL] += weights @ (directions == MUTUAL)

    def shorter_bits(self, hubs: Ints) -> Ints:
        """The direction that puts another account on each hub's shorter list.

        Directions are that account's, so FOLLOWED puts it on the hub's `following` list.
        """
        following, followers = self._counts.counts[hubs].T
        return np.where(following <= followers, FOLLOWED, FOLLOWS)
