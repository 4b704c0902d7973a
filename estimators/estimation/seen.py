"""The groups' accounts, ties, wedges and triangles that the lists in hand prove to exist."""

from itertools import islice

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Adjacency, Bools, grown
from ..grouping.groups import UNKNOWN_BIT
from ..quantities.census import Census
from ..quantities.exact import group_counts
from ..sampling.entries import Entries

# With so many ties seen, no bound is near them.
_MOST_ENTRIES = 200_000


class Seen:
    """What was in hand at the end of one round. Labels may come later."""

    def __init__(self, fetched: FetchedGraph) -> None:
        self._fetched, self._lists, size = fetched, len(fetched.lists), fetched.size
        is_read, is_named = fetched.degrees > 0, fetched.times_named > 0
        self._is_node = is_read | is_named
        if fetched.unreadable:
            is_shown = fetched.counts.is_counted[:size] & fetched.counts.prices.marks_hidden
            self._is_node = is_named & (is_read | is_shown) & ~fetched.is_unreadable[:size]
        self._is_node &= is_read | (not fetched.groups.needs_list)
        self._is_embedded = fetched.embedded.copy()

    def counts(self, is_labelled: Bools) -> dict[str, int]:
        fetched, size = self._fetched, len(self._is_node)
        is_labelled = grown(is_labelled, size)[:size] | self._is_embedded
        nodes = np.flatnonzero(self._is_node & (is_labelled | (not fetched.groups.attributes)))
        labels = fetched.labels(nodes)
        is_member = labels & UNKNOWN_BIT - 1 > 0
        nodes, labels = nodes[is_member], labels[is_member]
        places = np.full(size, -1)
        places[nodes] = np.arange(len(nodes))
        owners = np.fromiter(islice(fetched.lists, self._lists), np.int64)
        lists = Entries.of(fetched, owners[places[owners] >= 0])
        ends = np.array([places[lists.owners][lists.places], places[lists.accounts]])
        graph = Adjacency.from_edges(len(nodes), *ends[:, ends[1] >= 0][:, :_MOST_ENTRIES])
        return group_counts(Census(graph), labels, fetched.groups) if len(nodes) else {}
