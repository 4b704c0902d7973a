"""The fetched lists as arrays, with every triangle that they show."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Ints, spans
from ..graph import FetchedGraph

_MARK = np.uint16
_OWNERS_AT_ONCE = 16


class GraphArrays:
    """A copy of the fetched graph. Row v of `lists` is v's list, or empty if that is unknown."""

    def __init__(self, fetched: FetchedGraph) -> None:
        self.size = fetched.size
        self.degrees: Ints = fetched.degrees.copy()
        self.readable: Bools = self.degrees > 0
        self.asked: Bools = self.readable.copy()
        self.asked[list(fetched.unreadable)] = True
        self.oversized: Bools = np.zeros(self.size, dtype=np.bool_)
        self.oversized[list(fetched.oversized)] = True
        self._offsets = np.append(0, np.cumsum(self.degrees))
        self._entries = np.concatenate([fetched.lists[node] for node in sorted(fetched.lists)])
        self._owners = np.repeat(np.arange(self.size), self.degrees)
        self.lists = self._matrix(self._entries, self._offsets, np.float64)

    @property
    def all_readable(self) -> bool:
        return bool((self.asked == self.readable).all())

    def entries_of(self, nodes: Ints) -> tuple[Ints, Ints]:
        """The nodes' lists end to end: for each entry, its place in `nodes` and the account."""
        lengths = self.degrees[nodes]
        places = np.repeat(np.arange(len(nodes)), lengths)
        return places, self._entries[spans(self._offsets[nodes], lengths)]

    def tied(self, first: Ints, second: Ints) -> Bools:
        """Whether a list in hand shows a tie; `first`'s list decides where there is one."""
        owner = np.where(self.readable[first], first, second)
        keys = owner * self.size + (first + second - owner)
        found = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        return np.asarray(self._keys[found] == keys)

    @cached_property
    def triangles(self) -> Ints:
        """Each triangle with two or three lists in hand, once, as three rows of corners.

        Entries point from the longer list to the shorter, so a hub's list is marked once rather
        than scanned for each of its neighbours.
        """
        rank = self.degrees * self.size + np.arange(self.size)
        down = rank[self._entries] < rank[self._owners]
        owners, entries = self._owners[down], self._entries[down]
        offsets = np.append(0, np.cumsum(np.bincount(owners, minlength=self.size)))
        lower = self._matrix(entries, offsets, np.bool_)
        marks = np.zeros(self.size, dtype=_MARK)
        graph = np.flatnonzero(self.readable)
        slot = np.cumsum(self.readable) % _OWNERS_AT_ONCE
        bits = (1 << slot[owners]).astype(_MARK)
        cuts = np.append(offsets[graph[::_OWNERS_AT_ONCE]], len(entries))
        found = [np.empty((3, 0), dtype=np.int32)]
        for part in map(slice, cuts[:-1], cuts[1:]):
            np.bitwise_or.at(marks, entries[part], bits[part])
            sides = np.flatnonzero(self.readable[entries[part]]) + part.start
            thirds = lower[entries[sides]]
            lengths = np.diff(thirds.indptr)
            closes = np.flatnonzero(
                (marks.take(thirds.indices) & np.repeat(bits[sides], lengths)) != 0
            )
            sides = np.repeat(sides, np.diff(np.searchsorted(closes, thirds.indptr)))
            corners = (owners[sides], entries[sides], thirds.indices[closes])
            found.append(np.array(corners, dtype=np.int32))
            marks[entries[part]] = 0
        return np.concatenate(found, axis=1)

    @cached_property
    def _keys(self) -> Ints:
        return np.sort(self._owners * self.size + self._entries)

    def _matrix(self, entries: Ints, offsets: Ints, kind: type) -> sparse.csr_array:
        indices, starts = entries.astype(np.int32), offsets.astype(np.int32)
        return sparse.csr_array(
            (np.ones(len(entries), kind), indices, starts), shape=(self.size, self.size)
        )
