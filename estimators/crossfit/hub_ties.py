"""Ties with a hub at one end, in the sums behind assortativity and reciprocity."""

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import kernel
from ..graph import FetchedGraph
from ..needs import FOLLOWED, FOLLOWERS, FOLLOWING, FOLLOWS, MUTUAL
from . import columns as c
from .known_part import add_degrees, add_direction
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
        _add_ties(row, float(degree), self.degrees(hubs), directions, weights)

    def add_by_size(self, row: Floats, hubs: Ints, directions: Ints, weights: Floats) -> None:
        """Add the ties to the sums that say how many of a hub's follows are mutual."""
        _add_by_size(row, hubs, directions, weights, self._counts.sizes, self._counts.counts)


@kernel
def _add_ties(
    row: Floats, degree: float, theirs: Floats, directions: Ints, weights: Floats
) -> None:
    for at, weight in enumerate(weights):
        add_degrees(row, degree, theirs[at], weight)
        add_direction(row, directions[at], weight)


@kernel
def _add_by_size(
    row: Floats, hubs: Ints, directions: Ints, weights: Floats, sizes: Ints, counts: Ints
) -> None:
    for at, hub in enumerate(hubs):
        weight = weights[at] * sizes[hub]
        # Directions are the account's, so FOLLOWED puts it on the hub's `following` list.
        shorter = FOLLOWED if counts[hub, FOLLOWING] <= counts[hub, FOLLOWERS] else FOLLOWS
        row[c.HUB_TIES] += weight
        row[c.HUB_SHORTER_LIST] += weight * (directions[at] & shorter != 0)
        row[c.HUB_MUTUAL] += weight * (directions[at] == MUTUAL)
