"""The list frame: the accounts whose size is known, however they were found."""

import numpy as np

from ..arrays import Bools, Floats, Ints, grown
from ..graph import FetchedGraph
from ..method import Settings
from ..needs import FOLLOWED, FOLLOWS, HIDDEN, MUTUAL, OPEN, Asking
from .chances import side_by_side


class ListFrame:
    """An account's size comes from its counts, or from its lists where it has none.

    It is **settled** once it is also known whether its lists can be read. Counts show that, until
    some account's lists are refused in spite of them: from then on it takes the lists.
    """

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self.fetched, self.counts, self.prices = fetched, fetched.counts, settings.prices
        self._max_degree = settings.max_degree or np.inf
        self._is_sized = np.zeros(0, dtype=np.bool_)
        self._doubts_counts = False

    @property
    def is_sized(self) -> Bools:
        self._is_sized = grown(self._is_sized, self.fetched.size)
        return self._is_sized[: self.fetched.size]

    def is_settled(self, nodes: Ints) -> Bools:
        fetched, settled = self.fetched, self.is_sized[nodes]
        if self._doubts_counts:
            settled &= (fetched.degrees[nodes] > 0) | self.counts.is_hub[nodes]
        return np.asarray(settled | fetched.is_unreadable[nodes])

    def pages(self, counts: Ints) -> Floats:
        """The calls that it takes to read lists of these lengths."""
        return np.asarray(np.ceil(counts / (self.prices.page_size or 2**62)))

    def list_prices(self, nodes: Ints) -> Floats:
        """The calls still to pay for all of these accounts' lists."""
        pages = self.pages(self.counts.counts[nodes, : self.prices.lists]).sum(axis=1)
        is_unread = (self.fetched.degrees[nodes] == 0) & ~self.fetched.is_unreadable[nodes]
        return np.asarray(pages * is_unread)

    def directions(self, node: int) -> Ints:
        """Those of each tie on a list in hand."""
        found = self.fetched.directions.get(node)
        return np.full(len(self.fetched.lists[node]), MUTUAL) if found is None else found

    def add(self, nodes: Ints) -> Asking[None]:
        """Learn these accounts' sizes."""
        new = np.array(list(dict.fromkeys(nodes[~self.is_sized[nodes]].tolist())), dtype=np.int64)
        batch = self.prices.profile_batch
        yield from side_by_side(self._add(new[at : at + batch]) for at in range(0, len(new), batch))

    def settle(self, nodes: Ints) -> Asking[None]:
        yield from self.add(nodes)
        yield from side_by_side(map(self.read, np.unique(nodes[~self.is_settled(nodes)]).tolist()))

    def read(self, node: int) -> Asking[Ints | None]:
        """An account's list, or None if it is no part of the network."""
        fetched = self.fetched
        was_counted = not fetched.has_answer(node) and self.counts.of(node) is not None
        listed = yield from fetched.fetch(node)
        if listed is not None and len(listed) > self._max_degree:
            fetched.record_unreadable(node, is_oversized=True)
        if was_counted and (fetched.states[node] != OPEN or node in fetched.oversized):
            self._doubts_counts = True
        return None if fetched.is_unreadable[node] else listed

    def _add(self, nodes: Ints) -> Asking[None]:
        fetched, counts = self.fetched, self.counts
        if self.prices.has_counts:
            yield from counts.fetch(nodes)
        for node in nodes[~fetched.is_unreadable[nodes]].tolist():
            if counts.of(node) is None:
                yield from self._count_by_lists(node)
            elif counts.is_hub[node] and not self.prices.marks_hidden:
                # A hub's lists are never read, so one page must show whether they could be.
                first = yield from counts.fetch_pages(node, int(counts.counts[node].argmax()), 1)
                if first.is_whole and not first.length:
                    fetched.states[node] = HIDDEN
                    fetched.record_unreadable(node, is_oversized=False)
        self.is_sized[nodes] = True

    def _count_by_lists(self, node: int) -> Asking[None]:
        if (yield from self.read(node)) is not None:
            directions = self.directions(node)
            lengths = [np.count_nonzero(directions & side) for side in (FOLLOWS, FOLLOWED)]
            self.counts.record_counts(np.array([node]), np.array([lengths]), np.zeros(1, np.bool_))
