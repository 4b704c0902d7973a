"""A round's totals of the entries that lead to other servers."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Floats
from ..grouping.groups import group_key
from ..quantities.table import ALL_ENTRIES, REMOTE_ENTRIES
from ..sampling.rows import HUBS, KNOWN, MEASURED, Step
from .totals import Totals, no_totals

_MOST_SERVERS = 2000


class RemoteTotals:
    """`servers` has those met. A hub counts by its counts, split as the pages in hand are."""

    def __init__(self, fetched: FetchedGraph) -> None:
        self._fetched, self.servers = fetched, set[str]()

    def of(self, step: Step) -> Totals:
        fetched, totals = self._fetched, no_totals()
        for rows in step.rows:
            nodes = rows.accounts[:, 0]
            if MEASURED in rows.values:
                weights = rows.by_stratum((rows.values[MEASURED] > 0).astype(np.float64)).T
                for node, weight in zip(nodes.tolist(), weights, strict=True):
                    self._add(totals, weight, *fetched.remote.get(node, (0, {})))
            elif HUBS in rows.values and (is_hub := rows.values[HUBS] > 0).any():
                weights = rows.by_stratum().T[is_hub]
                for node, weight in zip(nodes[is_hub].tolist(), weights, strict=True):
                    self._add_hub(totals, weight, node)
        if not fetched.counts.prices.index:
            # A start with no local tie is no node, but its lists have been read.
            for node in sorted(fetched.remote.keys() - fetched.lists.keys()):
                self._add(totals, np.eye(len(totals[ALL_ENTRIES]))[KNOWN], *fetched.remote[node])
        return totals

    def _add_hub(self, totals: Totals, weight: Floats, node: int) -> None:
        counts = self._fetched.counts
        for side, count in enumerate(counts.counts[node].tolist()):
            own = counts.pages.get((node, side))
            pages = [own] if own and own.length else [*counts.pages.values()]
            if length := sum(one.length for one in pages):
                remote = sum((Counter(one.remote) for one in pages), Counter[str]())
                self._add(totals, weight * count / length, length, remote)

    def _add(self, totals: Totals, weight: Floats, length: int, remote: Mapping[str, int]) -> None:
        totals[ALL_ENTRIES] += weight * length
        totals[REMOTE_ENTRIES] += weight * sum(remote.values())
        for server, entries in remote.items():
            if server in self.servers or len(self.servers) < _MOST_SERVERS:
                self.servers.add(server)
                totals[group_key(REMOTE_ENTRIES, server)] += weight * entries
