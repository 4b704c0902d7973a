"""The whole frontier as a yardstick for the scale. A sample of it gives the total of its counts.

An account's weight falls with the square of its follows with the core, so the communities that the
walk has been in hold little more of the weight than others. Hubs and hidden accounts are no part of
it. Most accounts have no counts to tell that by, so each visit's sample takes those hits out again.
"""

import numpy as np

from ..answers.counts import FetchedCounts
from ..arrays import Floats, Ints, grown
from ..compiling import kernel
from . import columns as c
from .known_part import Accounts
from .samples import FrontierSample, Visit
from .tally import Tally
from .yardsticks import size_class

_MEMBER = np.dtype(
    [
        ("first_weight", np.float64),
        ("weight", np.float64),
        ("core_follows", np.float64),
        # Both are 0 unless the account is in the sample.
        ("stands_for", np.float64),
        ("size", np.float64),
    ]
)


class FrontierYardstick:
    def __init__(self, counts: FetchedCounts, tally: Tally) -> None:
        self._counts, self._tally = counts, tally
        self._members = np.zeros(0, dtype=_MEMBER)

    def update(self, size: int, samples: list[FrontierSample]) -> None:
        members = self._members = grown(self._members, size)
        for nodes, weights, stands_for in samples:
            sizes = self._counts.sizes[nodes] * ~self._counts.is_hub[nodes] * (stands_for > 0)
            members["first_weight"][nodes] = weights * ((sizes > 0) | (stands_for == 0))
            members["stands_for"][nodes], members["size"][nodes] = stands_for * (sizes > 0), sizes
            self.admit(nodes, np.zeros(len(nodes)))

    def admit(self, entries: Ints, follows: Floats) -> None:
        """Take in a list that has joined the core, with the `follows` that each entry makes."""
        _reweigh(self._members, self._tally.part.row, entries, follows)

    def score(
        self, scores: Floats, entries: Ints, follows: Floats, visit: Visit, weight: float
    ) -> None:
        hits, counted = self._members["weight"][entries] * follows, entries[visit.places]
        is_no_member = self._counts.is_hub[counted] | (self._counts.sizes[counted] == 0)
        false_hits = (visit.weights * is_no_member) @ hits[visit.places]
        scores[c.FRONTIER_FOLLOWS] += weight * (hits.sum() - false_hits)


@kernel
def _reweigh(members: Accounts, known: Floats, nodes: Ints, new_follows: Floats) -> None:
    for at, node in enumerate(nodes):
        member = members[node]
        before = member["weight"]
        follows_before = before * member["core_follows"]
        member["core_follows"] += new_follows[at]
        follows = member["core_follows"]
        member["weight"] = member["first_weight"] / follows**2 if follows else 0.0
        stands_for, weight, size = member["stands_for"], member["weight"], member["size"]
        if stands_for:
            known[c.FRONTIER_COUNTS + size_class(size)] += stands_for * (weight - before) * size
            known[c.FRONTIER_FOLLOWS] += stands_for * (weight * follows - follows_before)
            squares = (weight * weight - before * before) * size * size
            known[c.FRONTIER_VARIANCE] += stands_for * (stands_for - 1) * squares
