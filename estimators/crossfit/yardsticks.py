"""The counted accounts that serve as yardsticks for the scale, each with a weight.

A step's score is the weighted number of follows that its list shares with them, whose total the
counts give. Any weights keep that unbiased, provided that they are set before the step is drawn.
"""

from typing import Any

import numpy as np

from ..answers.counts import FetchedCounts
from ..arrays import Floats, Ints, grown
from ..compiling import kernel
from . import columns as c
from .known_part import OUTSIDE, Accounts
from .tally import Tally

_SIZE_CLASS_BOUNDS = (32, 256, 2048)
# The very largest accounts have the most followers that no walk can reach, so as a yardstick a hub
# weighs at most this many times the smallest one.
_HEAVIEST_HUB = 20

_MEMBER = np.dtype(
    [
        # 0 until the account serves as a yardstick.
        ("size", np.float64),
        ("weight", np.float64),
        ("core_follows", np.float64),
        ("is_hub", np.bool_),
    ],
    align=True,
)


class Yardsticks:
    """The `_hits` on them so far, over the `_exposure` to them, give a rough sampling rate."""

    def __init__(self, counts: FetchedCounts, tally: Tally) -> None:
        self._counts, self._tally = counts, tally
        self._members = np.zeros(0, dtype=_MEMBER)
        self._hits = self._exposure = 0.0

    def make_room(self, size: int) -> None:
        self._members = grown(self._members, size)

    def add(self, nodes: Ints) -> None:
        counts, members = self._counts, self._members
        members["size"][nodes], members["is_hub"][nodes] = counts.sizes[nodes], counts.is_hub[nodes]
        self._reweigh(nodes, np.zeros(len(nodes)))

    def admit(self, node: int, entries: Ints, follows: Floats) -> None:
        """Take in a list that has joined the core, with the `follows` that each entry makes."""
        self._reweigh(np.append(entries, node), np.append(follows, 0))

    def score(self, scores: Floats, entries: Ints, follows: Floats, visits: float) -> None:
        known, members = self._tally.part.row, self._members.take(entries)
        hits = members["weight"] * follows * (visits / len(entries))
        ordinary, hubs = np.bincount(members["is_hub"], hits, 2)
        scores[c.ORDINARY_FOLLOWS] += ordinary
        scores[c.HUB_FOLLOWS] += hubs
        self._hits += ordinary + hubs
        counts = known[c.ORDINARY_COUNTS : c.ORDINARY_COUNTS + c.SIZE_CLASSES].sum()
        follows_in_core = known.item(c.HUB_FOLLOWS) + known.item(c.ORDINARY_FOLLOWS)
        self._exposure += visits * (counts + known.item(c.HUB_COUNTS) - follows_in_core)

    def _reweigh(self, nodes: Ints, new_follows: Floats) -> None:
        part = self._tally.part
        inside = part.row.item(c.VOLUME) * self._hits
        core_share = inside / (inside + self._exposure) if self._exposure > 0 else 0.0
        heaviest = float(_HEAVIEST_HUB * self._counts.hub_degree)
        _reweigh(self._members, part.accounts, part.row, nodes, new_follows, core_share, heaviest)


@kernel
def size_class(size: float) -> int:
    found = 0
    for bound in _SIZE_CLASS_BOUNDS:
        found += size > bound
    return found


@kernel
def _ordinary_weight(account: Any, size: float, core_share: float) -> float:
    """An account that the core names more often than its size explains is in a community that the
    walk has been in. Hits on such accounts come in bursts, so they weigh less.

    It weighs nothing until the core names it. Before that, the walker that counted it may still be
    in its community, which would make the network look small.
    """
    if not account["namer_count"] or account["status"] != OUTSIDE:
        return 0.0
    return float(min(1.0, (1 + size * core_share) / account["namer_count"]) ** 2)


@kernel
def _reweigh(
    members: Accounts,
    accounts: Accounts,
    known: Floats,
    nodes: Ints,
    new_follows: Floats,
    core_share: float,
    heaviest: float,
) -> None:
    for at, node in enumerate(nodes):
        member = members[node]
        before, counted = member["weight"], member["weight"] * member["core_follows"]
        member["core_follows"] += new_follows[at]
        if not member["size"]:
            continue
        if member["is_hub"]:
            member["weight"] = min(1.0, heaviest / member["size"])
            counts, follows = c.HUB_COUNTS, c.HUB_FOLLOWS
        else:
            member["weight"] = _ordinary_weight(accounts[node], member["size"], core_share)
            counts, follows = c.ORDINARY_COUNTS + size_class(member["size"]), c.ORDINARY_FOLLOWS
        known[counts] += (member["weight"] - before) * member["size"]
        known[follows] += member["weight"] * member["core_follows"] - counted
