"""The core, which is the accounts whose lists a round takes as known, and what those lists settle.

A round is weighed against the core as it stood when the round began, so its draws are independent
of what is counted exactly.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ..answers.needs import FOLLOWS, MUTUAL
from ..arrays import Bools, Floats, Ints, Numbers, grown
from .entries import CoreTriangles, Entries, core_triangles
from .frame import ListFrame

_OUTSIDE = 2**31 - 1
_SUMS = ("named", "followed", "mutual", "closed", "beside", "reached", "rounds")


@dataclass(frozen=True)
class Known:
    """What was in hand when a round began. The arrays end in a slot for the accounts met since.

    `triangles` lie wholly in the core. `clustering` is the core's local clustering from the
    triangles that have two corners in it. `sizes` is 0 for an account that had no counts.

    The rest is by account: how many core accounts have `named` it, have `followed` it and are
    `mutual` with it, and the ties among those, which it has `closed` into triangles. `beside` sums
    their other entries, `reached` one over their degrees, and `rounds` counts the rounds that
    admitted any of them.
    """

    lists: Entries
    triangles: float
    clustering: float
    in_core: Bools
    is_settled: Bools
    is_unreadable: Bools
    is_hub: Bools
    sizes: Ints
    named: Floats
    followed: Floats
    mutual: Floats
    closed: Floats
    beside: Floats
    reached: Floats
    rounds: Floats

    def covering(self, size: int) -> "Known":
        """The same, with a slot for each of `size` accounts."""
        values: Any = [getattr(self, field.name) for field in fields(self)]
        values = [_resized(v[:-1], size) if isinstance(v, np.ndarray) else v for v in values]
        return Known(*values)

    def holds(self, node: int) -> bool:
        return node < len(self.in_core) and self.in_core.item(node)

    def settles(self, node: int) -> bool:
        return node < len(self.is_settled) and self.is_settled.item(node)

    @cached_property
    def names_unreadable(self) -> bool:
        return bool(self.named[self.is_unreadable].any())

    @cached_property
    def exits(self) -> Floats:
        """By account, the core's ties to it if a walk may be able to go there."""
        return np.asarray(self.named * ~(self.in_core | self.is_unreadable | self.is_hub))


def _resized(values: Numbers, size: int) -> Numbers:
    return np.concatenate([values, np.zeros(size - len(values), values.dtype)])


class Core:
    """Accounts are ranked in the order of their admission. No hub is admitted.

    `directions` go with the entries of `lists`. By rank, `ties` has `Rows.ties` were all
    readable, and `per_pair` one over an account's pairs of neighbours.
    """

    def __init__(self, frame: ListFrame) -> None:
        self.frame, self._fetched = frame, frame.fetched
        self._ranks = np.zeros(0, np.int32)
        self._sums = dict.fromkeys(_SUMS, np.zeros(0))
        self._owners, self.per_pair = np.zeros(0, np.int64), np.zeros(0)
        self._offsets, self._accounts = np.zeros(1, np.int64), np.zeros(0, np.int32)
        self._triangles = self._clustering = 0.0
        self.directions, self.ties = np.zeros(0, np.int8), np.zeros((0, 3))
        self.size = 0

    @property
    def lists(self) -> Entries:
        offsets = self._offsets[: self.size + 1]
        return Entries(self._owners[: self.size], offsets, self._accounts[: offsets[-1]])

    def known(self) -> Known:
        frame, fetched, size = self.frame, self._fetched, self._make_room()

        def slots(values: Numbers) -> Numbers:
            return _resized(values[:size], size + 1)

        is_hub = frame.is_sized & frame.counts.is_hub[:size] & ~fetched.is_unreadable[:size]
        return Known(
            lists=self.lists,
            triangles=self._triangles,
            clustering=self._clustering,
            in_core=slots(self._ranks[:size] < self.size),
            is_settled=slots(frame.is_settled(slice(size))),
            is_unreadable=slots(fetched.is_unreadable),
            is_hub=slots(is_hub),
            sizes=slots(frame.counts.sizes),
            **{name: slots(sums) for name, sums in self._sums.items()},
        )

    def proven_triangles(self) -> float:
        """Those that the core's lists show. An unread corner counts only while nobody hides."""
        if self._fetched.unreadable:
            return self._triangles
        return self._triangles + float(self._sums["closed"] @ (self._ranks == _OUTSIDE))

    def triangles(self, lists: Entries, known: Known) -> CoreTriangles:
        """Those through the core as it was `known`."""
        self._make_room()
        limits = np.full(len(lists.owners), len(known.lists.owners))
        return core_triangles(lists, self.lists, self._ranks, limits, self.per_pair)

    def admit(self, nodes: list[int], unsettled: float) -> None:
        """`unsettled` is the chance that an entry not yet settled is readable."""
        fetched, frame, _ = self._fetched, self.frame, self._make_room()
        new = np.array(list(dict.fromkeys(nodes)), np.int64)
        is_left_out = fetched.is_unreadable[new] | frame.counts.is_hub[new]
        new = new[(self._ranks[new] == _OUTSIDE) & (fetched.degrees[new] > 0) & ~is_left_out]
        lists, ranks = Entries.of(fetched, new), np.arange(self.size, self.size + len(new))
        readable = frame.readable(lists.accounts, unsettled)
        directions, per_pair = lists.directions(fetched), 1 / np.maximum(lists.pairs(readable), 1)
        self._append(lists, directions, ranks, per_pair)

        found = core_triangles(lists, self.lists, self._ranks, ranks, self.per_pair)
        is_earlier = self._ranks[lists.accounts] < ranks[lists.places]
        # A triangle within the core is found from both of its other corners.
        own = found.counts * np.where(is_earlier, 0.5, readable)
        self._triangles += float(own @ is_earlier)
        self._clustering += float(lists.sums(own) @ per_pair)
        self._clustering += float(found.per_pair @ (readable * ~is_earlier))
        degrees = lists.lengths[lists.places]
        for name, values in {
            "named": 1.0,
            "followed": 1.0 * (directions & FOLLOWS),
            "mutual": 1.0 * (directions == MUTUAL),
            "closed": found.counts,
            "beside": degrees - 1.0,
            "reached": 1 / degrees,
        }.items():
            np.add.at(self._sums[name], lists.accounts, values)
        self._sums["rounds"][lists.accounts] += 1

    def _append(self, lists: Entries, directions: Ints, ranks: Ints, per_pair: Floats) -> None:
        first, self.size = self._offsets[self.size], self.size + len(ranks)
        self._owners = grown(self._owners, self.size)
        self.per_pair = grown(self.per_pair, self.size)
        self._offsets = grown(self._offsets, self.size + 1)
        self._ranks[lists.owners], self._owners[ranks] = ranks, lists.owners
        self.per_pair[ranks], self._offsets[ranks + 1] = per_pair, first + lists.offsets[1:]
        self._accounts = grown(self._accounts, last := first + len(lists.accounts))
        self.directions, self.ties = grown(self.directions, last), grown(self.ties, self.size)
        ordered = np.sort(lists.places << 34 | lists.accounts << 2 | directions)
        self._accounts[first:last] = ordered >> 2 & 2**32 - 1
        self.directions[first:last] = ordered & 3
        self.ties[ranks] = lists.ties(directions)

    def _make_room(self) -> int:
        size = self._fetched.size
        self._ranks = grown(self._ranks, size, _OUTSIDE)
        self._sums = {name: grown(sums, size) for name, sums in self._sums.items()}
        return size
