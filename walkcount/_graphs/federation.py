"""A graph as one federated server sees it: some of its accounts live on other servers."""

from collections import Counter
from dataclasses import replace

import numpy as np

from walkcount._estimators.arrays import Adjacency, Bools, Ints
from walkcount._estimators.rng import Rng
from walkcount._graphs.graph import Graph

_SERVERS = 200


def servers_of(graph: Graph, share: float, seed: int) -> Ints:
    """Each account's server, where 0 is the local one. The others' sizes fall as 1 / rank."""
    rng = np.random.default_rng(Rng(seed, "servers").index(2**32))
    places = rng.random((2, graph.arcs.size))
    return np.asarray((places[0] < share) * (_SERVERS ** places[1]).astype(np.int64))


def server_name(number: int) -> str:
    return f"server{number}.invalid"


class Federation:
    """`local` is the graph without the remote accounts' ties."""

    def __init__(self, graph: Graph, share: float, seed: int) -> None:
        self._servers, arcs = servers_of(graph, share, seed), graph.arcs
        self.is_local: Bools = self._servers == 0
        self._lists = arcs, Adjacency.from_arcs(arcs.size, arcs.targets, arcs.sources)
        kept = self.is_local[arcs.sources] & self.is_local[arcs.targets]
        local = Adjacency.from_arcs(arcs.size, arcs.sources[kept], arcs.targets[kept])
        self.local = replace(graph, arcs=local, kept_as=None)

    def listed(self, node: int, side: int) -> Ints:
        return self._lists[side].neighbours(node)

    def remote(self, entries: Ints) -> Counter[str]:
        return Counter(server_name(one) for one in self._servers[entries].tolist() if one)

    def of(self, node: int) -> tuple[int, Counter[str]]:
        """An account's entries on both lists, and those of them on each other server."""
        entries = np.append(self.listed(node, 0), self.listed(node, 1))
        return len(entries), self.remote(entries)
