"""What a walk can ask for, the answers that it is handed, and what they cost.

Invariants, which every source of answers keeps:
- Accounts are numbered in the order in which answers first name them. The start is 0.
- A list has no repeat and never its owner, and comes in the natural order of the accounts' ids
  (shorter first, then by character), so a seed draws the same path from any source.
"""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .arrays import Ints

# A row for each account, with the text of each of `Groups.measured`, or None.
Values = NDArray[np.object_]

START = 0
NO_LABEL = -1
NO_COUNT = -1
# An account's two lists. A network without directions has one, which stands for both.
FOLLOWING, FOLLOWERS = 0, 1
# The directions of a tie, as bits: the first account follows the second, or is followed by it.
FOLLOWS, FOLLOWED = 1, 2
MUTUAL = FOLLOWS | FOLLOWED


@dataclass(frozen=True)
class Prices:
    """What a service offers, and how much of it for one call.

    A `page_size` of None is a whole list. A batch of 0 is not offered. Counts that are `embedded`
    come free with a list's entries. They are `local` if they count only the measured network.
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

    def pages(self, length: int) -> int:
        return -(-length // self.page_size) if self.page_size and length > 0 else 1


class NeedList(NamedTuple):
    """One account's ties; the answer is a `Listing`.

    With the account's `counts`, a list of count 0 is not read, and a hub's lists are.
    """

    node: int
    counts: tuple[int, int] | None = None


@dataclass(frozen=True, slots=True)
class NeedProfiles:
    """Accounts' attributes; the answer is a `Profiles`."""

    nodes: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class NeedCounts:
    """The lengths of accounts' lists; the answer is a `Counts`."""

    nodes: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class NeedTies:
    """How one account is tied to some others; the answer is a `Ties`."""

    node: int
    others: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class NeedPages:
    """The pages that hold one list's `first` entries, or all if None; the answer is a `Pages`."""

    node: int
    side: int
    first: int | None


@dataclass(frozen=True, slots=True)
class NeedAudiences:
    """What the audiences' own accounts tell of them; the answer is an `Audiences`."""


@dataclass(frozen=True, slots=True)
class NeedMemberships:
    """Which audiences some accounts are in, with their lists unread; the answer is a `Profiles`."""

    nodes: tuple[int, ...]


class Listing(NamedTuple):
    """A neighbour list, or None for an account that is hidden, gone, broken or `oversized`.

    `labels` holds each neighbour's `Groups.attribute_label` where the list pages embed the
    attributes, with NO_LABEL for an entry that came without them. `profiled_in_turn` names the
    entries that came with `Settings.attributes_in_turn`. `values` go with the labels.

    `directions` has each tie's bits, `length` is the entries on both lists, and `audiences` has the
    label bits of those that the account itself is in.
    """

    neighbours: Ints | None
    oversized: bool = False
    labels: Ints | None = None
    profiled_in_turn: Sequence[int] = ()
    directions: Ints | None = None
    length: int = 0
    audiences: int = 0
    values: Values | None = None


class Profiles(NamedTuple):
    """The `Groups.attribute_label` of each account asked for, in the order asked."""

    labels: Ints
    values: Values | None = None


class Counts(NamedTuple):
    """A row for each account asked for, with a column for each side.

    An account that is known to hide its lists has the counts 0, and one without counts NO_COUNT.
    """

    counts: Ints


class Ties(NamedTuple):
    """The direction bits for each of the others, in the order asked."""

    directions: Ints


class Pages(NamedTuple):
    """The entries read. `length` also counts those outside the network; `is_whole` if all were."""

    entries: Ints
    length: int
    is_whole: bool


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


Need = NeedList | NeedProfiles | NeedCounts | NeedTies | NeedPages | NeedAudiences | NeedMemberships
Answer = Listing | Profiles | Counts | Ties | Pages | Audiences


@dataclass(frozen=True, slots=True)
class Fork:
    """Pieces of work that do not depend on each other. The walk goes on when all are done."""

    branches: Sequence[Generator["Need | Fork", None, object]]


_Value = TypeVar("_Value")
Asking = Generator[Need | Fork, None, _Value]
