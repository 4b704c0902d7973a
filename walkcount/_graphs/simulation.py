"""A graph in memory as a service would show it, with the price of each answer."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from walkcount._errors import UsageError, WalkcountError
from walkcount._estimators.arrays import Adjacency, Bools, Ints
from walkcount._estimators.exact import exact_values
from walkcount._estimators.groups import Groups
from walkcount._estimators.rng import Rng
from walkcount._graphs.graph import Graph
from walkcount._options.models import Conditions


def tie_graph(graph: Graph, ties: str = "any") -> Adjacency:
    """The undirected graph of accounts tied by any follow, or by mutual ones."""
    arcs = graph.arcs
    if not graph.directed:
        return arcs
    sources, targets = arcs.sources.astype(np.int64), arcs.targets.astype(np.int64)
    if ties == "mutual":
        keys = np.sort(np.minimum(sources, targets) * arcs.size + np.maximum(sources, targets))
        sources, targets = np.divmod(keys[1:][keys[1:] == keys[:-1]], arcs.size)
    return Adjacency.from_edges(arcs.size, sources, targets)


def hidden_accounts(graph: Graph, conditions: Conditions) -> Bools:
    """Who hides their lists. By degree, the chance runs from 0 to twice the share, by rank."""
    size = graph.arcs.size
    if not conditions.hidden:
        return np.zeros(size, dtype=np.bool_)
    chance = np.full(size, conditions.hidden)
    if conditions.hide_by != "random":
        degrees = tie_graph(graph).degrees
        counts = np.bincount(degrees)
        rank = ((np.cumsum(counts) - counts / 2) / size)[degrees]
        tilt = (2 * rank - 1) * min(conditions.hidden, 1 - conditions.hidden)
        chance += tilt if conditions.hide_by == "high-degree" else -tilt
    rng = Rng(conditions.seed, "hidden")
    return np.array([rng.uniform() for _ in range(size)]) < chance


def largest_component(graph: Adjacency, among: Bools) -> Bools:
    """The largest connected set of the given nodes."""
    part = graph.among(among)
    ones = np.ones(len(part.targets), dtype=np.int8)
    matrix = sparse.csr_array((ones, part.targets, part.offsets), shape=(part.size, part.size))
    _, component = connected_components(matrix, connection="strong")
    chosen = np.zeros(graph.size, dtype=np.bool_)
    chosen[among] = component == np.bincount(component, minlength=1).argmax()
    return chosen


class Simulation:
    """Everything that runs on one graph share. Prices are those of the plain API."""

    def __init__(self, graph: Graph, conditions: Conditions, groups: Groups) -> None:
        self.conditions, self.groups = conditions, groups
        self._directed = graph.directed
        self.ties = tie_graph(graph, conditions.ties)
        self.hidden = hidden_accounts(graph, conditions)
        self.attribute_labels = _attribute_labels(graph, groups)
        lists = [graph.arcs.degrees]
        if graph.directed:
            lists.append(np.bincount(graph.arcs.targets, minlength=graph.arcs.size))
        limit = conditions.max_degree or graph.arcs.size
        self.oversized = (np.max([*lists, self.ties.degrees], axis=0) > limit) & ~self.hidden
        self.prices = self._prices(lists, limit)

    @cached_property
    def component(self) -> Bools:
        """The largest component of readable accounts, which is what a run measures."""
        component = largest_component(self.ties, ~self.hidden & ~self.oversized)
        if component.sum() < 2:
            raise WalkcountError("no two readable accounts are tied, so there is nothing to walk")
        return component

    @cached_property
    def measured(self) -> Adjacency:
        return self.ties.among(self.component)

    @cached_property
    def labels(self) -> Ints:
        """The label of each node of `measured`."""
        labels = self.attribute_labels | self.groups.degree_labels(self.ties.degrees)
        return labels[self.component]

    @property
    def has_unreadable(self) -> bool:
        return bool(self.hidden.any() or self.oversized.any())

    def describe(self) -> str:
        which = "component of readable accounts" if self.has_unreadable else "component"
        tied = f", tied by {self.conditions.ties} follows" if self._directed else ""
        return f"The largest {which}{tied}: {self.measured.size:,} of {self.ties.size:,} nodes."

    def truth(self) -> dict[str, float]:
        return exact_values(self.measured, self.labels, self.groups)

    def whole_truth(self) -> dict[str, float]:
        """What the whole-network figures aim at: the largest component, were nobody hidden."""
        whole = self.ties.among(largest_component(self.ties, ~self.oversized))
        return {"nodes": whole.size, "edges": len(whole.targets) // 2}

    def _prices(self, lists: list[Ints], limit: int) -> Ints:
        """Calls per account: its lists in turn, given up at the first page beyond the limit."""
        page = self.conditions.page_size or self.ties.size
        prices = np.zeros(self.ties.size, dtype=np.int64)
        wanted = np.ones(self.ties.size, dtype=np.bool_)
        for lengths in lists:
            prices += wanted * np.maximum(1, -(-np.minimum(lengths, limit + 1) // page))
            wanted &= lengths <= limit
        return np.where(self.hidden, 1, prices)


def _attribute_labels(graph: Graph, groups: Groups) -> Ints:
    if not groups.attributes:
        return np.zeros(graph.arcs.size, dtype=np.int64)
    for name in groups.attributes:
        if name not in graph.attributes:
            offered = ", ".join([*graph.attributes, "degree"])
            hint = "" if graph.attributes else "; give a --labels file"
            raise UsageError(f"no account has the attribute {name!r} (there are: {offered}){hint}")
    rows = list(zip(*(graph.attributes[name] for name in groups.attributes), strict=True))
    label = {
        row: groups.attribute_label(dict(zip(groups.attributes, row, strict=True)))
        for row in set(rows)
    }
    return np.array([label[row] for row in rows], dtype=np.int64)
