"""What the lists in hand prove, which no estimate or lower bound may fall below."""

import math
from itertools import islice

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Adjacency, grown
from ..quantities.exact import exact_values
from ..quantities.table import is_about_groups, is_count
from .totals import Totals

# Groups are recounted when the core has grown by this factor, and only while that is quick.
_RECOUNT_GROWTH, _MOST_ENTRIES_TO_RECOUNT = 1.1, 100_000


class Floors:
    """Counts are brought up to date by a reading, and depend on the lists alone."""

    def __init__(self, fetched: FetchedGraph) -> None:
        self._fetched = fetched
        self._counted = self._with_two_lists = self._with_three_lists = 0
        self._has_list, self._is_named = np.zeros(0, np.bool_), np.zeros(0, np.bool_)
        self._recounts = [0]
        self._looked_at = self._entries = 0
        self._by_group: tuple[int, dict[str, float]] = 0, {}

    def plain(self, totals: Totals) -> dict[str, float]:
        fetched, floors = self._fetched, dict[str, float]()
        if not fetched.unreadable:
            floors = {shape: round(totals.known[shape]) for shape in ("wedges", "triangles")}
        # Until most lists are in hand, the core's triangles are as good a floor and cost nothing.
        if 2 * len(fetched.lists) > totals.by_name["nodes"].value:
            self._count_triangles()
            proven = self._with_three_lists // 2 if fetched.unreadable else self._with_two_lists
            floors["triangles"] = max(floors.get("triangles", 0), proven)
        floors |= fetched.proven
        if totals.hubs:
            floors["nodes"] = max(floors["nodes"], round(totals.hubs.least_nodes))
        return floors

    def by_group(self, core: list[int]) -> dict[str, float]:
        """The groups' totals among the first accounts of the `core`, whose labels are in hand."""
        lists = self._fetched.lists
        for node in core[self._looked_at :]:
            self._looked_at += 1
            self._entries += len(lists.get(node, ()))
            is_due = self._looked_at >= math.ceil(self._recounts[-1] * _RECOUNT_GROWTH)
            if is_due and self._entries <= _MOST_ENTRIES_TO_RECOUNT:
                self._recounts.append(self._looked_at)
        if self._by_group[0] != self._recounts[-1]:
            self._by_group = self._recounts[-1], self._recount(core[: self._recounts[-1]])
        return self._by_group[1]

    def _recount(self, core: list[int]) -> dict[str, float]:
        fetched = self._fetched
        nodes = np.array(sorted(node for node in core if node in fetched.lists), dtype=np.int64)
        entries = np.concatenate([nodes[:0], *(fetched.lists[node] for node in nodes.tolist())])
        owners = np.repeat(np.arange(len(nodes)), fetched.degrees[nodes])
        inside = np.isin(entries, nodes)
        if not inside.any():
            return {}
        graph = Adjacency.from_edges(
            len(nodes), owners[inside], nodes.searchsorted(entries[inside])
        )
        values = exact_values(graph, fetched.labels(nodes), fetched.groups)
        return {key: n for key, n in values.items() if is_count(key) and is_about_groups(key)}

    def _count_triangles(self) -> None:
        lists, size = self._fetched.lists, self._fetched.size
        has_list = self._has_list = grown(self._has_list, size)
        is_named = self._is_named = grown(self._is_named, size)
        for node in [*islice(reversed(lists), len(lists) - self._counted)][::-1]:
            entries = lists[node]
            theirs = [lists[other] for other in entries[has_list[entries]].tolist()]
            is_named[entries] = True
            thirds = np.concatenate([entries[:0], *theirs])
            thirds = thirds[is_named[thirds]]
            listed = int(np.count_nonzero(has_list[thirds]))
            self._with_two_lists += len(thirds) - listed
            self._with_three_lists += listed
            is_named[entries], has_list[node] = False, True
        self._counted = len(lists)
