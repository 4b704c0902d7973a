"""The counts, tie checks and partial lists paid for so far, and who they show to be hubs."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Ints, grown
from .needs import (
    FOLLOWED,
    FOLLOWERS,
    FOLLOWING,
    FOLLOWS,
    MUTUAL,
    NO_COUNT,
    REVERSED,
    Asking,
    Fork,
    NeedCounts,
    NeedPage,
    NeedPages,
    NeedTies,
    Pages,
    Prices,
)

_HUB = np.dtype([("node", np.int64), ("counts", np.int64, 2), ("size", np.int64)])


class FetchedCounts:
    """A walk reaches the rest with `yield from`. Arrays may be longer than the accounts met.

    `sizes` holds the most ties that each account's counts allow, and 0 where it has none.
    `shorter` holds the lesser count, and `hubs` the hubs in the order in which they were met.
    """

    def __init__(self, prices: Prices, hub_degree: int | None, is_mutual: bool) -> None:
        self.prices, self.is_mutual = prices, is_mutual and prices.lists > 1
        self.hub_degree = hub_degree or math.inf
        self.counts = np.zeros((0, 2), dtype=np.int64)
        self.sizes = np.zeros(0, dtype=np.int64)
        self.shorter = np.zeros(0, dtype=np.int64)
        self.is_counted = np.zeros(0, dtype=np.bool_)
        self.is_hub = np.zeros(0, dtype=np.bool_)
        self.hubs: list[int] = []
        # The same hubs, whose figures are read far quicker side by side than by account.
        self.hub_table = np.zeros(0, dtype=_HUB)
        self.pages: dict[tuple[int, int], Pages] = {}
        self.single_pages: dict[NeedPage, Pages] = {}
        # By account, then by the other, which spares a tuple for each of millions of pairs.
        self._directions: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._following: dict[int, Ints] = {}

    @property
    def give_degrees(self) -> bool:
        """Whether every follow that a count includes is a tie of the network measured."""
        return self.prices.counts_local and not self.is_mutual

    def make_room(self, size: int) -> None:
        self.counts, self.sizes = grown(self.counts, size), grown(self.sizes, size)
        self.shorter = grown(self.shorter, size)
        self.is_counted, self.is_hub = grown(self.is_counted, size), grown(self.is_hub, size)

    def of(self, node: int) -> tuple[int, int] | None:
        if not self.is_counted[node]:
            return None
        following, followers = self.counts[node].tolist()
        return (following, followers) if following != NO_COUNT else None

    def lacking(self, nodes: Ints | Sequence[int]) -> tuple[int, ...]:
        nodes = np.asarray(nodes, dtype=np.int64)
        return tuple(dict.fromkeys(nodes[~self.is_counted[nodes]].tolist()))

    def fetch(self, nodes: Ints | Sequence[int]) -> Asking[None]:
        lacking, batch = self.lacking(nodes), self.prices.profile_batch
        if self.prices.counts_embedded:
            batch = max(1, len(lacking))
        if len(lacking) > batch:
            yield Fork(
                [self.fetch(lacking[at : at + batch]) for at in range(0, len(lacking), batch)]
            )
        elif lacking:
            yield NeedCounts(lacking)

    def fetch_pages(self, node: int, side: int, first: int | None) -> Asking[Pages]:
        need = NeedPages(node, side, first)
        if not self.has_pages(need):
            yield need
        return self.pages[node, side]

    def has_pages(self, need: NeedPages) -> bool:
        pages = self.pages.get((need.node, need.side))
        return pages is not None and (pages.is_whole or pages.length >= (need.first or math.inf))

    def check_ties(self, node: int, others: Sequence[int]) -> Asking[None]:
        """Learn how the account is tied to the others: by tie checks, or from `following` lists."""
        unknown, batch = self.unchecked(node, others), self.prices.tie_batch
        if batch:
            for at in range(0, len(unknown), batch):
                yield NeedTies(node, unknown[at : at + batch])
        elif unknown:
            yield Fork([self.fetch_pages(one, FOLLOWING, None) for one in (node, *unknown)])

    def unchecked(self, node: int, others: Sequence[int]) -> tuple[int, ...]:
        if self.prices.tie_batch:
            known = self._directions[node]
            return tuple(o for o in dict.fromkeys(others) if o not in known and o != node)
        return tuple(o for o in dict.fromkeys(others) if self.directions(node, o) is None)

    def list_price(self, node: int) -> int:
        """The calls that it takes to read the account's `following` list for a tie check."""
        return 0 if node in self._following else self.prices.pages(int(self.counts[node, 0]))

    def directions(self, node: int, other: int) -> int | None:
        """The direction bits from `node` to `other`, or None if they are unknown."""
        if node == other:
            return 0
        if self.prices.tie_batch:
            return self._directions[node].get(other)
        if node not in self._following or other not in self._following:
            return None
        follows, followed = _has(self._following[node], other), _has(self._following[other], node)
        return FOLLOWS * follows | FOLLOWED * followed

    def are_tied(self, node: int, other: int) -> bool:
        directions = self.directions(node, other)
        return directions == MUTUAL if self.is_mutual else bool(directions)

    def record_counts(self, nodes: Ints, counts: Ints, is_left_out: Bools) -> None:
        self.counts[nodes], self.is_counted[nodes] = counts, True
        self.shorter[nodes] = shorter = counts.min(axis=1)
        sizes = shorter if self.is_mutual else counts[:, : self.prices.lists].sum(axis=1)
        self.sizes[nodes] = np.where(is_left_out, 0, np.maximum(sizes, 0))
        hubs = nodes[(counts.max(axis=1) > self.hub_degree) & ~is_left_out]
        if len(hubs):
            self.is_hub[hubs] = True
            self.hubs += hubs.tolist()
            self.hub_table = grown(self.hub_table, len(self.hubs))
            new = self.hub_table[len(self.hubs) - len(hubs) : len(self.hubs)]
            new["node"], new["counts"], new["size"] = hubs, self.counts[hubs], self.sizes[hubs]

    def record_ties(self, need: NeedTies, found: Ints) -> None:
        for other, directions in zip(need.others, found.tolist(), strict=True):
            self._directions[need.node].setdefault(other, directions)
            self._directions[other].setdefault(need.node, REVERSED[directions & MUTUAL])

    def record_pages(self, need: NeedPages, pages: Pages) -> None:
        self.pages[need.node, need.side] = pages
        if pages.is_whole and need.side != FOLLOWERS:
            self._following[need.node] = np.sort(pages.entries)


def _has(ordered: Ints, node: int) -> bool:
    place = int(ordered.searchsorted(node))
    return place < len(ordered) and bool(ordered[place] == node)
