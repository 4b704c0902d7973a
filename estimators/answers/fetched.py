"""What a run has been told: the lists, labels and counts that it has paid for."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..arrays import Adjacency, Bools, Ints, grown
from ..compiling import kernel
from ..grouping.groups import Groups
from .counts import FetchedCounts
from .needs import (
    GONE,
    HIDDEN,
    MUTUAL,
    NO_COUNT,
    NO_LABEL,
    OPEN,
    Asking,
    Audiences,
    Counts,
    Draws,
    Listing,
    NeedList,
    NeedMembers,
    NeedProfiles,
    Prices,
    Values,
)

# Columns of `FetchedGraph._namings`: the lists naming an account, and a checksum of their owners.
_TIMES, _CHECKSUM = 0, 1


class TieCounts(NamedTuple):
    """Among the ties between accounts whose lists are in hand: those one list lacks, and all."""

    one_sided: int
    checked: int


class FetchedGraph:
    """A walk reaches what is not here yet with `yield from`.

    `directions` and `lengths` are kept by list, and `values` by account. An account whose counts
    are over `max_degree` is unreadable. Once it `lacks_memberships`, no more will be bought, and
    an account whose list is unread is taken to be in no audience. `spent` is the price of what the
    sampling has asked for, which no fault or group changes. On a federated service, `remote` has
    each read account's entries in all, and those on other servers.

    In a run that is confined to a community, an account `is_screened` once it is known whether it
    is a member. One that `is_outside` counts as gone.
    """

    def __init__(
        self, groups: Groups, counts: FetchedCounts | None = None, max_degree: int | None = None
    ) -> None:
        self.groups, self._max_degree = groups, max_degree or np.inf
        self.counts = counts or FetchedCounts(Prices(), None, is_mutual=False)
        self.size = 1
        self.lists: dict[int, Ints] = {}
        self.directions: dict[int, Ints] = {}
        self.lengths: dict[int, int] = {}
        self.remote: dict[int, tuple[int, Mapping[str, int]]] = {}
        self.unreadable: set[int] = set()
        self.oversized: set[int] = set()
        self.is_unreadable = np.zeros(0, dtype=np.bool_)
        self.is_screened, self.is_outside = np.zeros((2, 0), dtype=np.bool_)
        self.states = np.zeros(0, dtype=np.int8)
        self.draws: dict[int, Draws] = {}
        self.spent = 0
        self._degrees = np.zeros(0, dtype=np.int64)
        self._attribute_labels = np.zeros(0, dtype=np.int64)
        self._audience_labels = np.zeros(0, dtype=np.int64)
        self.values: Values = np.empty((0, len(groups.measured)), dtype=object)
        self.audiences: Audiences | None = None
        self.lacks_memberships = False
        self._embedded = np.zeros(0, dtype=np.bool_)
        self._namings = np.zeros((0, 2), dtype=np.int64)
        self._named = self._entries_in_all = self._entries_within = self._mutual = 0
        self._make_room(1024)

    @property
    def asked(self) -> int:
        """How many accounts' lists have been answered, readable or not."""
        return len(self.lists) + len(self.unreadable)

    @property
    def degrees(self) -> Ints:
        """The length of each account's list; 0 where it is not in hand."""
        return self._degrees[: self.size]

    @property
    def times_named(self) -> Ints:
        """On how many of the lists in hand each account stands."""
        return self._namings[: self.size, _TIMES]

    @property
    def is_hiding(self) -> Bools:
        """Those that are said to hide, and those that others list but whose own lists are empty."""
        states = self.states[: self.size]
        is_silent = self.is_unreadable[: self.size] & (self.times_named > 0) & (states == OPEN)
        is_silent[[*self.oversized]] = False
        return np.asarray(((states == HIDDEN) | is_silent) & ~self.is_outside[: self.size])

    def are_registered(self, nodes: Ints | slice) -> Bools:
        return np.asarray((self.states[nodes] != GONE) & ~self.is_outside[nodes])

    @property
    def embedded(self) -> Bools:
        """Whose attributes came with a list that names them, at no cost."""
        return self._embedded[: self.size]

    @property
    def ties(self) -> TieCounts:
        within, mutual = self._entries_within, self._mutual
        return TieCounts(within - 2 * mutual, within - mutual)

    @property
    def proven(self) -> dict[str, int]:
        """The fewest nodes and edges that the readable part can have, given these lists."""
        if self.unreadable:
            return {"nodes": len(self.lists), "edges": self.ties.checked}
        nodes = max(self._named, len(self.lists))
        return {"nodes": nodes, "edges": self._entries_in_all - self._mutual}

    def directions_of(self, node: int) -> Ints:
        """Those of each tie on a list in hand."""
        found = self.directions.get(node)
        return np.full(len(self.lists[node]), MUTUAL, np.int8) if found is None else found

    def has_answer(self, node: int) -> bool:
        return node in self.lists or node in self.unreadable

    def fetch(self, node: int) -> Asking[Ints | None]:
        """The account's list, or None if it is unreadable."""
        if node not in self.lists and node not in self.unreadable:
            yield NeedList(node, self.counts.of(node))
        return self.lists.get(node)

    def screen(self, nodes: Ints) -> Asking[Ints]:
        """Those of the accounts that are in the community, if there is one."""
        if not self.groups.within:
            return nodes
        if len(new := nodes[~self.is_screened[nodes] & ~self.is_unreadable[nodes]]):
            yield NeedMembers(tuple(new.tolist()))
        return nodes[~self.is_outside[nodes]]

    def price_of_screening(self, accounts: int) -> int:
        within, prices = self.groups.within, self.counts.prices
        if not within:
            return 0
        checks = sum(len(group.accounts) for group in within.audiences)
        price = checks * -(-accounts // (prices.tie_batch or 1))
        is_embedded = prices.counts_embedded and not prices.index
        unprofiled = 0 if is_embedded or not within.attributes else accounts
        return price + prices.of_attributes(within.attributes, accounts, unprofiled)

    def record_members(self, nodes: Ints, are_members: Bools) -> None:
        outside = nodes[~are_members & ~self.is_screened[nodes]]
        self.is_screened[nodes], self.is_outside[outside], self.states[outside] = True, True, GONE
        for node in outside.tolist():
            self.record_unreadable(node, is_oversized=False)

    def fetch_labels(self, nodes: Ints) -> Asking[Ints]:
        """The accounts' labels, paying for whichever profiles and lists that takes."""
        if missing := self.lacking_profiles(nodes):
            yield NeedProfiles(missing)
        if self.groups.needs_list:
            for node in nodes.tolist():
                yield from self.fetch(node)
        return self.labels(nodes)

    def lacking_profiles(self, nodes: Ints) -> tuple[int, ...]:
        if not self.groups.attributes:
            return ()
        return tuple(dict.fromkeys(nodes[self._attribute_labels[nodes] == NO_LABEL].tolist()))

    def lacking_memberships(self, nodes: Ints) -> tuple[int, ...]:
        if not self.groups.audiences:
            return ()
        return tuple(dict.fromkeys(nodes[self._audience_labels[nodes] == NO_LABEL].tolist()))

    def has_labels(self, nodes: Ints) -> bool:
        """Whether everything that can still be bought for these accounts' labels is in hand."""
        if self.lacking_profiles(nodes):
            return False
        return self.lacks_memberships or not self.lacking_memberships(nodes)

    def labels(self, nodes: Ints) -> Ints:
        """The accounts' labels, NO_LABEL where something that decides one is not in hand."""
        labels = self.attribute_labels(nodes).astype(np.int64)
        if self.groups.audiences:
            own = self._audience_labels[nodes]
            labels = labels | (np.maximum(own, 0) if self.lacks_memberships else own)
        if not self.groups.uses_degree:
            return self.groups.completed(labels)
        degrees, counts = self._degrees[nodes], self.counts
        if counts.hubs:
            longer = np.minimum(counts.counts[nodes].max(axis=1), counts.sizes[nodes])
            degrees = np.where(
                counts.is_hub[nodes] & (degrees == 0), np.maximum(longer, 1), degrees
            )
        labels = np.where(degrees > 0, labels | self.groups.degree_labels(degrees), NO_LABEL)
        return self.groups.completed(labels)

    def attribute_labels(self, nodes: Ints) -> Ints:
        return self._attribute_labels[nodes] if self.groups.attributes else np.zeros_like(nodes)

    def audience_labels(self, nodes: Ints) -> Ints:
        """No audience where that is not known."""
        return np.maximum(self._audience_labels[nodes], 0)

    def adjacency(self) -> Adjacency:
        """Every edge that some list in hand shows, among all the accounts seen."""
        owners = np.fromiter(self.lists, dtype=np.int64, count=len(self.lists))
        entries = np.concatenate([np.empty(0, dtype=np.int64), *self.lists.values()])
        return Adjacency.from_edges(self.size, np.repeat(owners, self._degrees[owners]), entries)

    def record_list(self, node: int, listing: Listing) -> None:
        self.states[node] = listing.state or self.states[node]
        if self.counts.prices.is_federated and listing.length:
            self.remote[node] = listing.length, listing.remote
        # An account with an empty list is no node, whether it hides or has no tie.
        if listing.neighbours is None or len(listing.neighbours) == 0:
            self.record_unreadable(node, listing.oversized)
            return
        neighbours = self.lists[node] = listing.neighbours.astype(np.int32, copy=False)
        noted = _note_list(node, neighbours, self._degrees, self._namings)
        if noted[0] > len(self._degrees):
            self._make_room(noted[0])
            noted = _note_list(node, neighbours, self._degrees, self._namings)
        size, named, inward, outward, agree = noted
        if size > self.size:
            self.size = size
        self._named += named
        self._entries_in_all += len(neighbours)
        self._entries_within += inward + outward
        self._mutual += outward if agree else self._mutual_ties(node, neighbours)
        if listing.hidden is not None:
            self.meet(neighbours, listing.hidden)
        if listing.directions is not None:
            self.directions[node], self.lengths[node] = listing.directions, listing.length
        if self.groups.audiences and self._audience_labels[node] == NO_LABEL:
            self._audience_labels[node] = listing.audiences
        if listing.labels is not None:
            self.record_labels(neighbours, listing.labels, listing.values)
            self._embedded[neighbours[listing.labels != NO_LABEL]] = True

    def _mutual_ties(self, node: int, neighbours: Ints) -> int:
        others = neighbours[self._degrees[neighbours] > 0].tolist()
        return sum(node in self.lists[other] for other in others)

    def record_unreadable(self, node: int, is_oversized: bool) -> None:
        self.unreadable.add(node)
        self.is_unreadable[node] = True
        if is_oversized:
            self.oversized.add(node)

    def record_counts(self, nodes: Ints, answer: Counts) -> None:
        new = ~self.counts.is_counted[nodes]
        nodes, counts = nodes[new], answer.counts[new]
        longer = counts.max(axis=1)
        is_left_out = (longer != NO_COUNT) & ((longer == 0) | (longer > self._max_degree))
        if answer.states is not None:
            self.states[nodes] = np.maximum(self.states[nodes], answer.states[new])
        self.counts.record_counts(nodes, counts, is_left_out)
        for node, length in zip(nodes[is_left_out].tolist(), longer[is_left_out], strict=True):
            if node not in self.lists:
                self.record_unreadable(node, is_oversized=length > 0)

    def record_labels(self, nodes: Ints, labels: Ints, values: Values | None = None) -> None:
        # The first answer stands: a profile edited mid-crawl must not rewrite counted steps.
        new = self._attribute_labels[nodes] == NO_LABEL
        self._attribute_labels[nodes[new]] = labels[new]
        if values is not None:
            self.values[nodes[new]] = values[new]

    def record_memberships(self, nodes: Ints, labels: Ints) -> None:
        lacking = self._audience_labels[nodes] == NO_LABEL
        self._audience_labels[nodes[lacking]] = labels[lacking]

    def meet(self, nodes: Ints, hidden: Bools | None = None) -> None:
        """Make room for accounts that an answer names, and note those that it marks as hidden."""
        if len(nodes) and (size := int(nodes[nodes.argmax()]) + 1) > self.size:
            self.size = size
            if size > len(self._degrees):
                self._make_room(size)
        for node in nodes[hidden].tolist() if hidden is not None else ():
            if not self.has_answer(node):
                self.states[node], self.is_outside[node] = HIDDEN, bool(self.groups.within)
                self.record_unreadable(node, is_oversized=False)

    def _make_room(self, size: int) -> None:
        self._degrees = grown(self._degrees, size)
        size = len(self._degrees)
        self._attribute_labels = grown(self._attribute_labels, size, NO_LABEL)
        if self.groups.audiences:
            self._audience_labels = grown(self._audience_labels, size, NO_LABEL)
        self.values = grown(self.values, size)
        self._embedded, self._namings = grown(self._embedded, size), grown(self._namings, size)
        self.is_unreadable, self.states = grown(self.is_unreadable, size), grown(self.states, size)
        self.is_screened, self.is_outside = (
            grown(self.is_screened, size),
            grown(self.is_outside, size),
        )
        self.counts.make_room(size)


@kernel
def _note_list(
    node: int, neighbours: Ints, degrees: Ints, namings: Ints
) -> tuple[int, int, int, int, bool]:
    """Give the room that the list needs, and do nothing more if the arrays lack it. Then count the
    accounts first named, the fetched lists that name `node`, and those that it names.

    The last value says whether those two sets agree, which spares a search of each list.
    """
    size = neighbours.max() + 1
    if size > len(degrees):
        return size, 0, 0, 0, False
    named = outward = checksum = 0
    for other in neighbours:
        named += namings[other, _TIMES] == 0
        namings[other, _TIMES] += 1
        namings[other, _CHECKSUM] += node * node
        is_fetched = degrees[other] > 0
        outward += is_fetched
        checksum += np.int64(other) * other * is_fetched
    degrees[node] = len(neighbours)
    inward = namings[node, _TIMES]
    return size, named, inward, outward, inward == outward and checksum == namings[node, _CHECKSUM]
