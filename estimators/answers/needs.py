"""What a run can ask for, the answers that it is handed, and what they cost.

Invariants, which every source of answers keeps:
- Accounts are numbered in the order in which answers first name them. A start is 0.
- A list has no repeat and never its owner, and comes in the natural order of the accounts' ids
  (shorter first, then by character), so a seed draws the same path from any source.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Ints

if TYPE_CHECKING:
    from .fetched import FetchedGraph

# A row for each account, with the text of each of `Groups.measured`, or None.
Values = NDArray[np.object_]

START = 0
NOBODY = -1
NO_LABEL = -1
NO_COUNT = -1
# An account's two lists. A network without directions has one, which stands for both.
FOLLOWING, FOLLOWERS = 0, 1
# The directions of a tie, as bits: the first account follows the second, or is followed by it.
FOLLOWS, FOLLOWED = 1, 2
MUTUAL = FOLLOWS | FOLLOWED
REVERSED = (0, FOLLOWED, FOLLOWS, MUTUAL)
# What the service has said of an account.
OPEN, HIDDEN, GONE = 0, 1, 2


@dataclass(frozen=True)
class Prices:
    """What a service offers, and how much of it for one call.

    A `page_size` of None is a whole list. A batch of 0 is not offered. Counts that are `embedded`
    come free with a list's entries. They are `local` if they count only the measured network.
    Where it `marks_hidden`, entries show who hides. `index` names the index to draw from, if any.
    An attribute that is `apart` is in no profile or entry, and takes a call for each account.

    Where one request can carry `requests_a_call` pages or batches, these prices are for one of
    them. A page of the index then takes a whole request, but of another quota, and so is priced as
    one of them too. With `has_numbered_pages` any page can be asked for. The lists of a service
    that `is_federated` also name accounts on other servers.
    """

    lists: int = 1
    page_size: int | None = None
    profile_batch: int = 1
    has_counts: bool = False
    counts_embedded: bool = False
    counts_local: bool = True
    tie_batch: int = 0
    marks_hidden: bool = False
    index: str = ""
    index_is_free: bool = False
    apart: tuple[str, ...] = ()
    requests_a_call: int = 1
    has_numbered_pages: bool = False
    is_federated: bool = False

    def pages(self, length: int) -> int:
        return -(-length // self.page_size) if self.page_size and length > 0 else 1

    def any_apart(self, names: Sequence[str]) -> bool:
        return any(name in self.apart for name in names)

    def of_attributes(
        self, names: Sequence[str], accounts: int, unprofiled: int | None = None
    ) -> int:
        """The calls for so many accounts' attributes, where only the `unprofiled` need profiles."""
        batches = -(-(accounts if unprofiled is None else unprofiled) // self.profile_batch)
        if not self.any_apart(names):
            return batches
        return accounts + batches * any(name not in self.apart for name in names)


@dataclass(frozen=True, slots=True)
class Need(ABC):
    """One thing to ask for. Its fields are its key, so equal needs are asked once."""

    @abstractmethod
    def is_held(self, fetched: "FetchedGraph") -> bool:
        """Whether what is in hand already meets it."""

    @abstractmethod
    def record(self, fetched: "FetchedGraph", answer: Any) -> None: ...

    def price(self, fetched: "FetchedGraph") -> int:
        """The calls that it takes, going by counts, and else the fewest that it can."""
        return 1

    def calls_in_a_row(self, fetched: "FetchedGraph") -> int:
        """Those of its calls that must each wait for the last."""
        return 1


@dataclass(frozen=True, slots=True)
class NeedList(Need):
    """One account's ties. With its `counts`, a list of count 0 is not read, and a hub's are."""

    node: int
    counts: tuple[int, int] | None = None

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return fetched.has_answer(self.node)

    def record(self, fetched: "FetchedGraph", answer: "Listing") -> None:
        fetched.record_list(self.node, answer)

    def price(self, fetched: "FetchedGraph") -> int:
        prices = fetched.counts.prices
        return sum(prices.pages(n) for n in (self.counts or (1, 1))[: prices.lists] if n)

    def calls_in_a_row(self, fetched: "FetchedGraph") -> int:
        return fetched.counts.prices.pages(max(self.counts)) if self.counts else 1


@dataclass(frozen=True, slots=True)
class NeedProfiles(Need):
    """Accounts' attributes."""

    nodes: tuple[int, ...]

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return not fetched.lacking_profiles(np.array(self.nodes))

    def record(self, fetched: "FetchedGraph", answer: "Profiles") -> None:
        fetched.record_labels(np.array(self.nodes), answer.labels, answer.values)

    def price(self, fetched: "FetchedGraph") -> int:
        prices, names, nodes = fetched.counts.prices, fetched.groups.attributes, self.nodes
        if prices.any_apart(names):
            nodes = fetched.lacking_profiles(np.array(nodes))
            nodes = tuple(node for node in nodes if fetched.states[node] != HIDDEN)
        return prices.of_attributes(names, len(nodes))


@dataclass(frozen=True, slots=True)
class NeedMembers(Need):
    """Which of some accounts belong to the community that the run is confined to."""

    nodes: tuple[int, ...]

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return bool(fetched.is_screened[list(self.nodes)].all())

    def record(self, fetched: "FetchedGraph", answer: "Members") -> None:
        fetched.record_members(np.array(self.nodes), answer.are_members)

    def price(self, fetched: "FetchedGraph") -> int:
        return fetched.price_of_screening(len(self.nodes))


@dataclass(frozen=True, slots=True)
class NeedCounts(Need):
    """The lengths of accounts' lists."""

    nodes: tuple[int, ...]

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return not fetched.counts.lacking(self.nodes)

    def record(self, fetched: "FetchedGraph", answer: "Counts") -> None:
        fetched.record_counts(np.array(self.nodes), answer)

    def price(self, fetched: "FetchedGraph") -> int:
        return -(-len(self.nodes) // fetched.counts.prices.profile_batch)


@dataclass(frozen=True, slots=True)
class NeedTies(Need):
    """How one account is tied to some others."""

    node: int
    others: tuple[int, ...]

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return not fetched.counts.unchecked(self.node, self.others)

    def record(self, fetched: "FetchedGraph", answer: "Ties") -> None:
        fetched.counts.record_ties(self, answer.directions)


@dataclass(frozen=True, slots=True)
class NeedPages(Need):
    """The pages that hold one list's `first` entries, or all if None."""

    node: int
    side: int
    first: int | None

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return fetched.counts.has_pages(self)

    def record(self, fetched: "FetchedGraph", answer: "Pages") -> None:
        fetched.meet(answer.entries, answer.hidden)
        fetched.counts.record_pages(self, answer)

    def price(self, fetched: "FetchedGraph") -> int:
        count = int(fetched.counts.counts[self.node, self.side])
        return fetched.counts.prices.pages(min(count, self.first or count))

    calls_in_a_row = price


@dataclass(frozen=True, slots=True)
class NeedPage(Need):
    """One page of a list, by its number from 0."""

    node: int
    side: int
    number: int

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return self in fetched.counts.single_pages

    def record(self, fetched: "FetchedGraph", answer: "Pages") -> None:
        fetched.meet(answer.entries, answer.hidden)
        fetched.counts.single_pages[self] = answer


@dataclass(frozen=True, slots=True)
class NeedDraws(Need):
    """`count` accounts, evenly spaced over one page of the index, or all of them if None.

    `offset` is uniform from 0 to 1. `number` counts the run's draws, and names no place.
    """

    number: int
    page: int
    count: int | None = 0
    offset: float = 0.0

    def chosen(self, size: int) -> Sequence[int]:
        """The places to take among a page's `size` accounts."""
        if self.count is None or size <= self.count:
            return range(size)
        return [int((at + self.offset) * size / self.count) for at in range(self.count)]

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return self.number in fetched.draws

    def record(self, fetched: "FetchedGraph", answer: "Draws") -> None:
        fetched.meet(answer.nodes)
        fetched.draws[self.number] = answer

    def price(self, fetched: "FetchedGraph") -> int:
        return int(not fetched.counts.prices.index_is_free)


@dataclass(frozen=True, slots=True)
class NeedAudiences(Need):
    """What the audiences' own accounts tell of them."""

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return fetched.lacks_memberships or bool(fetched.audiences)

    def record(self, fetched: "FetchedGraph", answer: "Audiences") -> None:
        fetched.audiences = answer


@dataclass(frozen=True, slots=True)
class NeedMemberships(Need):
    """Which audiences some accounts are in, with their lists unread."""

    nodes: tuple[int, ...]

    def is_held(self, fetched: "FetchedGraph") -> bool:
        return fetched.lacks_memberships or not fetched.lacking_memberships(np.array(self.nodes))

    def record(self, fetched: "FetchedGraph", answer: "Profiles") -> None:
        fetched.record_memberships(np.array(self.nodes), answer.labels)


class Listing(NamedTuple):
    """A neighbour list, or None for an account that is hidden, gone, broken or `oversized`.

    `labels` holds each neighbour's `Groups.attribute_label` where the list pages embed the
    attributes, with NO_LABEL for an entry that came without them. `profiled_in_turn` names the
    entries that came with `Settings.attributes_in_turn`. `values` go with the labels.

    `directions` has each tie's bits, `length` is the entries on both lists, and `audiences` has the
    label bits of those that the account itself is in. `hidden` marks the entries that say they
    hide. Only a run with an index is told that. `remote` counts the entries on other servers,
    by server, with an empty name for an unknown one.
    """

    neighbours: Ints | None
    oversized: bool = False
    labels: Ints | None = None
    profiled_in_turn: Sequence[int] = ()
    directions: Ints | None = None
    length: int = 0
    audiences: int = 0
    values: Values | None = None
    hidden: Bools | None = None
    state: int = OPEN
    remote: Mapping[str, int] = {}


class Profiles(NamedTuple):
    """The `Groups.attribute_label` of each account asked for, in the order asked."""

    labels: Ints
    values: Values | None = None


class Members(NamedTuple):
    """In the order asked. An account that is hidden or gone is no member."""

    are_members: Bools


class Counts(NamedTuple):
    """A row for each account asked for, with a column for each side.

    An account that is known to hide its lists has the counts 0, and one without counts NO_COUNT.
    Only a run with an index is told the `states`.
    """

    counts: Ints
    states: Ints | None = None


class Ties(NamedTuple):
    """The direction bits for each of the others, in the order asked."""

    directions: Ints


class Pages(NamedTuple):
    """The entries read. `length` also counts those outside the network; `is_whole` if all were."""

    entries: Ints
    length: int
    is_whole: bool
    hidden: Bools | None = None
    remote: Mapping[str, int] = {}


class Draws(NamedTuple):
    """The accounts drawn, how many their page holds, and whether the index goes further."""

    nodes: Ints
    size: int
    has_more: bool


class Overlap(NamedTuple):
    """Of `checked` members of the audience `of`, how many were in the other. They may be all."""

    of: str
    checked: int
    found: int


class Audiences(NamedTuple):
    """Audiences' sizes by their `counts`, or by their `lists`, and overlaps by the pair's name."""

    counts: Mapping[str, int]
    lists: Mapping[str, int]
    overlaps: Mapping[str, Overlap]


Answer = Listing | Profiles | Members | Counts | Ties | Pages | Draws | Audiences


@dataclass(frozen=True, slots=True)
class Fork:
    """Pieces of work that do not depend on each other. The walk goes on when all are done."""

    branches: Sequence[Generator[Any, None, object]]


_Value = TypeVar("_Value")
Asking = Generator[Need | Fork, None, _Value]
