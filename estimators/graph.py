"""What a run has been told, and how a walk asks for more.

Invariants, which every source keeps:
- Accounts are numbered in the order in which answers first name them. The start is 0.
- A list has no repeat and never its owner, and comes in the natural order of the accounts' ids
  (shorter first, then by character), so a seed draws the same path from any source.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from .arrays import Adjacency, Bools, Ints, grown
from .groups import Groups

START = 0
NO_LABEL = -1


@dataclass(frozen=True, slots=True)
class NeedList:
    """A walk asks for one account's neighbours; the answer is a `Listing`."""

    node: int


@dataclass(frozen=True, slots=True)
class NeedProfiles:
    """A walk asks for accounts' attributes; the answer is a `Profiles`."""

    nodes: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Listing:
    """A neighbour list, or None for an account that is hidden, gone, broken or `oversized`.

    `labels` holds each neighbour's `Groups.attribute_label` where the list pages embed the
    attributes, with NO_LABEL for an entry that came without them. `profiled_in_turn` names
    the entries that came with `Settings.attributes_in_turn`.
    """

    neighbours: Ints | None
    oversized: bool = False
    labels: Ints | None = None
    profiled_in_turn: Sequence[int] = ()


@dataclass(frozen=True, slots=True)
class Profiles:
    """The `Groups.attribute_label` of each account asked for, in the order asked."""

    labels: Ints


Need = NeedList | NeedProfiles
Answer = Listing | Profiles
_Value = TypeVar("_Value")
Asking = Generator[Need, None, _Value]


class TieCounts(NamedTuple):
    """Among the ties between accounts whose lists are in hand: those one list lacks, and all."""

    one_sided: int
    checked: int


class FetchedGraph:
    """The lists and labels paid for so far. A walk reaches the rest with `yield from`."""

    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self.size = 1
        self.lists: dict[int, Ints] = {}
        self.unreadable: set[int] = set()
        self.oversized: set[int] = set()
        self._degrees = np.zeros(1024, dtype=np.int64)
        self._attribute_labels = np.full(1024, NO_LABEL, dtype=np.int64)
        self._embedded = np.zeros(1024, dtype=np.bool_)
        self._ties = 0, TieCounts(0, 0)

    @property
    def asked(self) -> int:
        """How many accounts' lists have been answered, readable or not."""
        return len(self.lists) + len(self.unreadable)

    @property
    def degrees(self) -> Ints:
        """The length of each account's list; 0 where it is not in hand."""
        return self._degrees[: self.size]

    @property
    def embedded(self) -> Bools:
        """Whose whole label came with a list that names them, at no cost."""
        return self._embedded[: self.size] & (not self.groups.uses_degree)

    @property
    def ties(self) -> TieCounts:
        if self._ties[0] != len(self.lists):
            owners, entries = self._entries()
            fetched = (self.degrees > 0)[entries]
            owners, entries = owners[fetched], entries[fetched]
            keys = np.sort(np.minimum(owners, entries) * self.size + np.maximum(owners, entries))
            mutual = int(np.count_nonzero(keys[1:] == keys[:-1]))
            self._ties = len(self.lists), TieCounts(len(keys) - 2 * mutual, len(keys) - mutual)
        return self._ties[1]

    @property
    def proven(self) -> dict[str, int]:
        """The fewest nodes and edges that the readable part can have, given these lists."""
        one_sided, checked = self.ties
        if self.unreadable:
            return {"nodes": len(self.lists), "edges": checked}
        return {"nodes": self.size, "edges": int(self.degrees.sum()) - checked + one_sided}

    def has_answer(self, node: int) -> bool:
        return node in self.lists or node in self.unreadable

    def fetch(self, node: int) -> Asking[Ints | None]:
        """The account's list, or None if it is unreadable."""
        if node not in self.lists and node not in self.unreadable:
            yield NeedList(node)
        return self.lists.get(node)

    def fetch_labels(self, nodes: Ints) -> Asking[Ints]:
        """The accounts' labels, paying for whichever profiles and lists that takes."""
        if missing := self.lacking_profiles(nodes):
            yield NeedProfiles(missing)
        if self.groups.uses_degree:
            for node in nodes.tolist():
                yield from self.fetch(node)
        return self.labels(nodes)

    def lacking_profiles(self, nodes: Ints) -> tuple[int, ...]:
        if not self.groups.attributes:
            return ()
        return tuple(dict.fromkeys(nodes[self._attribute_labels[nodes] == NO_LABEL].tolist()))

    def labels(self, nodes: Ints) -> Ints:
        """The accounts' labels, NO_LABEL where something that decides one is not in hand."""
        if self.groups.attributes:
            labels = self._attribute_labels[nodes]
        else:
            labels = np.zeros(len(nodes), dtype=np.int64)
        if not self.groups.uses_degree:
            return labels
        degrees = self._degrees[nodes]
        return np.where(degrees > 0, labels | self.groups.degree_labels(degrees), NO_LABEL)

    def record(self, need: Need, answer: Answer) -> None:
        if isinstance(need, NeedList) and isinstance(answer, Listing):
            self._record_list(need.node, answer)
        elif isinstance(need, NeedProfiles) and isinstance(answer, Profiles):
            self._record_labels(np.array(need.nodes), answer.labels)
        else:
            raise TypeError(f"{type(answer).__name__} does not answer {need}")

    def adjacency(self) -> Adjacency:
        """Every edge that some list in hand shows, among all the accounts seen."""
        return Adjacency.from_edges(self.size, *self._entries())

    def _entries(self) -> tuple[Ints, Ints]:
        owners = np.fromiter(self.lists, dtype=np.int64, count=len(self.lists))
        entries = np.concatenate([np.empty(0, dtype=np.int64), *self.lists.values()])
        return np.repeat(owners, self._degrees[owners]), entries

    def _record_list(self, node: int, listing: Listing) -> None:
        # Every account but the start was named by a neighbour, so an empty list is a hidden one.
        if listing.neighbours is None or len(listing.neighbours) == 0:
            self.unreadable.add(node)
            if listing.oversized:
                self.oversized.add(node)
            return
        neighbours = listing.neighbours.astype(np.int64, copy=False)
        self.lists[node] = neighbours
        self.size = max(self.size, int(neighbours[neighbours.argmax()]) + 1)
        if self.size > len(self._degrees):
            self._degrees = grown(self._degrees, self.size)
            self._attribute_labels = grown(self._attribute_labels, self.size, NO_LABEL)
            self._embedded = grown(self._embedded, self.size)
        self._degrees[node] = len(neighbours)
        if listing.labels is not None:
            self._record_labels(neighbours, listing.labels)
            self._embedded[neighbours[listing.labels != NO_LABEL]] = True

    def _record_labels(self, nodes: Ints, labels: Ints) -> None:
        # The first answer stands: a profile edited mid-crawl must not rewrite counted steps.
        new = self._attribute_labels[nodes] == NO_LABEL
        self._attribute_labels[nodes[new]] = labels[new]
