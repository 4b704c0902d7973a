"""A graph in memory as a service would show it, and the exact values of what can be read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse.csgraph import connected_components

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._estimators.answers.needs import FOLLOWED, MUTUAL, Values
from walkcount._estimators.arrays import Adjacency, Bools, Ints
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.grouping.measures import check_numeric, exact_measures
from walkcount._estimators.quantities.census import Census, OnProgress
from walkcount._estimators.quantities.exact import (
    directed_ties,
    exact_values,
    tied_accounts,
)
from walkcount._estimators.quantities.remote import exact_remote_shares
from walkcount._estimators.results.exact_curves import exact_curves
from walkcount._estimators.rng import Rng
from walkcount._graphs.federation import Federation
from walkcount._graphs.graph import Graph
from walkcount._graphs.kept import kept_values
from walkcount._graphs.places import simulated_index

_CURVE = "curve: "


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """How a simulated service behaves. `seed` picks the hidden accounts."""

    api: str = "plain"
    seed: int = 0
    ties: str = "any"
    hidden: float = 0.0
    remote: float = 0.0
    hide_by: str = "random"
    max_degree: int | None = None
    stale_counts: float = 0.0
    page_size: int | None = None
    embed_attributes: bool = False
    index: str | range | tuple[str | int, ...] = "none"

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        return cls(**{one.name: options[one.name] for one in fields(cls) if one.name in options})


def tie_graph(graph: Graph, ties: str = "any") -> Adjacency:
    """The undirected graph of accounts tied by any follow, or by mutual ones."""
    if not graph.directed:
        return graph.arcs
    return _only(*_directed_ties(graph), ties)


def _directed_ties(graph: Graph) -> tuple[Adjacency, Ints]:
    """Every pair with a follow between them, and the direction bits of each."""
    if not graph.directed:
        return graph.arcs, np.broadcast_to(np.int8(MUTUAL), len(graph.arcs.targets))
    return directed_ties(graph.arcs)


def _only(pairs: Adjacency, directions: Ints, ties: str) -> Adjacency:
    if ties == "any" or (is_mutual := directions == MUTUAL).all():
        return pairs
    return Adjacency.from_matrix(pairs.matrix(is_mutual).copy())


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


def stale_entries(lengths: Ints, conditions: Conditions) -> Ints:
    """By how much each count exceeds its list: the closed accounts that it still includes."""
    rng = np.random.default_rng(Rng(conditions.seed, "stale").index(2**32))
    return rng.poisson(conditions.stale_counts * lengths)


def largest_component(graph: Adjacency, among: Bools) -> Bools:
    """The largest connected set of the given nodes."""
    _, component = connected_components(graph.among(among).matrix(), connection="strong")
    chosen = np.zeros(graph.size, dtype=np.bool_)
    chosen[among] = component == np.bincount(component, minlength=1).argmax()
    return chosen


class Simulation:
    """Everything that runs on one graph share.

    `pairs` holds everybody with a follow in either direction, with the bits in `directions`.
    `lengths` and `counts` have a row for each account: its following and its followers.
    """

    def __init__(self, graph: Graph, conditions: Conditions, groups: Groups) -> None:
        self.conditions, self.groups = conditions, groups
        self.lengths, self.hidden = list_lengths(graph), hidden_accounts(graph, conditions)
        self.federation = None
        if conditions.remote:
            self.federation = Federation(graph, conditions.remote, conditions.seed)
            graph = self.federation.local
        self.directed, self._kept_as = graph.directed, graph.kept_as
        self.index = simulated_index(graph, conditions.api, conditions.index)
        self.pairs, self.directions = _directed_ties(graph)
        self.ties = _only(self.pairs, self.directions, conditions.ties)
        self._marks_hidden = conditions.api in ("bluesky", "mastodon")
        _check_attributes(graph, groups.with_community)
        self.attribute_labels = _attribute_labels(graph, groups)
        self.values = _values(graph, groups)
        self.audiences = {
            g.name: _numbers(graph, g.accounts) for g in groups.with_community.audiences
        }
        self.audience_labels = self._audience_labels(groups)
        self.is_member = np.ones(graph.arcs.size, dtype=np.bool_)
        if within := groups.within:
            labels = _attribute_labels(graph, within) | self._audience_labels(within)
            self.is_member = within.are_members(labels) & ~(self.hidden & self._marks_hidden)
        self._values: dict[str, float] = {}
        if self.federation:
            self.is_member &= self.federation.is_local
        self.counts = self.lengths + stale_entries(self.lengths, conditions)
        longest = np.maximum(self.lengths.max(axis=1), self.ties.degrees)
        self.oversized = (longest > (conditions.max_degree or graph.arcs.size)) & ~self.hidden

    def _audience_labels(self, groups: Groups) -> Ints:
        labels = np.zeros(self.ties.size, dtype=np.int64)
        for group in groups.audiences:
            for account in self.audiences[group.name]:
                labels[self.followers(account)] |= groups.bit(group.name)
        return labels

    def followers(self, node: int) -> Ints:
        directions = self.directions[self.pairs.offsets[node] : self.pairs.offsets[node + 1]]
        return np.asarray(self.pairs.neighbours(node)[directions & FOLLOWED != 0])

    @cached_property
    def component(self) -> Bools:
        """What a run measures: the readable accounts' largest component, or with an index all."""
        choose = tied_accounts if self.index else largest_component
        component = choose(self.ties, ~self.hidden & ~self.oversized & self.is_member)
        if component.sum() < 2:
            raise WalkcountError(
                f"no two readable accounts{self._of_the_group} are tied, so there is nothing to "
                "walk"
            )
        return component

    @cached_property
    def measured(self) -> Adjacency:
        return self.ties.among(self.component)

    @cached_property
    def labels(self) -> Ints:
        """The label of each node of `measured`."""
        labels = (
            self.attribute_labels
            | self.audience_labels
            | self.groups.degree_labels(self.ties.degrees)
        )
        return self.groups.completed(labels[self.component])

    @property
    def has_unreadable(self) -> bool:
        return bool(self.hidden.any() or self.oversized.any())

    @property
    def _of_the_group(self) -> str:
        return f" in {self.groups.within.names[0]!r}" if self.groups.within else ""

    def describe(self) -> str:
        which = "component of readable accounts" if self.has_unreadable else "component"
        tied = f", tied by {self.conditions.ties} follows" if self.directed else ""
        share = f"{self.component.sum():,} of {self.is_member.sum():,}"
        if self.index:
            which = "readable account" if self.has_unreadable else "account"
            return f"Every {which}{self._of_the_group} with a tie{tied}: {share} registered."
        return f"The largest {which}{self._of_the_group}{tied}: {share} nodes."

    def truth(self, on_progress: OnProgress | None = None) -> dict[str, float]:
        found = {k: v for k, v in self._counted(on_progress).items() if not k.startswith(_CURVE)}
        if self.federation:
            is_read = self.is_member & ~self.hidden if self.index else self.component
            found |= exact_remote_shares(map(self.federation.of, np.flatnonzero(is_read).tolist()))
        elif self.conditions.api == "mastodon":
            found |= exact_remote_shares(())
        if not self.index:
            return found
        whole: dict[str, float] = {"registered": int(self.is_member.sum())}
        if not self.groups.within:
            # Unless the service says who hides, an account with no tie gives no sign of it.
            is_seen = (self.pairs.degrees > 0) | self._marks_hidden
            whole["hidden_share"] = float((self.hidden & is_seen).mean())
        return whole | found

    def true_curves(self) -> dict[str, float]:
        """By the keys of `Curves.by_key`."""
        return {
            k.removeprefix(_CURVE): v for k, v in self._counted().items() if k.startswith(_CURVE)
        }

    def _counted(self, on_progress: OnProgress | None = None) -> dict[str, float]:
        def count() -> dict[str, float]:
            directions = None
            if self.directed and asked.ties == "any":
                is_inside = np.repeat(self.component, self.pairs.degrees)
                directions = self.directions[is_inside & self.component[self.pairs.targets]]
            census = Census(self.measured, on_progress, directions)
            entries = int(self.ties.degrees[self.component].sum())
            values = exact_values(census, self.labels, self.groups, entries)
            rows = self.values[self.component].tolist() if self.groups.measured else []
            curves = {
                _CURVE + k: one.value or 0 for k, one in exact_curves(census).by_key().items()
            }
            return values | exact_measures(self.groups, rows) | curves

        asked = self.conditions
        network: tuple[object, ...] = asked.ties, asked.hidden, asked.hide_by, asked.max_degree
        network += (asked.seed, bool(self.index))
        self._values = self._values or kept_values(self._kept_as, network, self.groups, count)
        return self._values

    def whole_truth(self) -> dict[str, float]:
        """What the whole-network figures aim at: the largest component, were nobody hidden."""
        choose = tied_accounts if self.index else largest_component
        whole = self.ties.among(choose(self.ties, ~self.oversized))
        return {"nodes": whole.size, "edges": len(whole.targets) // 2}


def list_lengths(graph: Graph) -> Ints:
    arcs = graph.arcs
    followers = arcs.matrix().sum(axis=0, dtype=np.int64) if graph.directed else arcs.degrees
    return np.column_stack([arcs.degrees, followers])


def _numbers(graph: Graph, ids: Sequence[str]) -> list[int]:
    if unknown := [account for account in ids if account not in graph.ids]:
        raise UsageError(f"--audience: the graph has no node {unknown[0]!r}")
    return [graph.ids.index(account) for account in ids]


def _values(graph: Graph, groups: Groups) -> Values:
    values = np.empty((graph.arcs.size, len(groups.measured)), dtype=object)
    for at, name in enumerate(groups.measured):
        values[:, at] = graph.attributes[name]
        if name in groups.means:
            check_numeric(name, dict.fromkeys(graph.attributes[name]))
    return values


def _check_attributes(graph: Graph, groups: Groups) -> None:
    for name in groups.attributes:
        if name not in graph.attributes:
            offered = ", ".join([*graph.attributes, "degree"])
            hint = "" if graph.attributes else "; give a --labels file"
            raise UsageError(f"no account has the attribute {name!r} (there are: {offered}){hint}")


def _attribute_labels(graph: Graph, groups: Groups) -> Ints:
    if not (names := groups.label_attributes):
        return np.zeros(graph.arcs.size, dtype=np.int64)
    rows = list(zip(*(graph.attributes[name] for name in names), strict=True))
    label = {row: groups.attribute_label(dict(zip(names, row, strict=True))) for row in set(rows)}
    return np.array([label[row] for row in rows], dtype=np.int64)
