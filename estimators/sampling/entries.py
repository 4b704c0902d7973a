"""Many accounts' lists end to end, so that sums over them take one pass."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import MUTUAL, REVERSED
from ..arrays import Floats, Ints, Numbers
from ..compiling import kernel

# A list this many times longer than another is searched, not scanned.
_SEARCH_RATIO = 32
# Multiples of this ratio spread more evenly than chance.
GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True)
class Entries:
    """The list of `owners[i]`, which is never empty, is `accounts[offsets[i]:offsets[i + 1]]`."""

    owners: Ints
    offsets: Ints
    accounts: Ints

    @classmethod
    def of(cls, fetched: FetchedGraph, owners: Ints) -> "Entries":
        lists = [fetched.lists[node] for node in owners.tolist()]
        offsets = np.cumsum([0, *map(len, lists)])
        return cls(owners, offsets, np.concatenate([np.empty(0, np.int64), *lists]))

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    @cached_property
    def places(self) -> Ints:
        """Each entry's owner, by its place in `owners`."""
        return np.repeat(np.arange(len(self.owners)), self.lengths)

    def sums(self, values: Numbers) -> Floats:
        """A sum over each list."""
        return np.add.reduceat(values, self.offsets[:-1], dtype=np.float64)

    def pairs(self, chances: Floats) -> Floats:
        """The expected pairs on each list, of entries that are there with these chances."""
        return (self.sums(chances) ** 2 - self.sums(chances * chances)) / 2

    def any(self, chances: Floats) -> Floats:
        """The chance that each list has such an entry."""
        return np.asarray(1 - np.multiply.reduceat(1 - chances, self.offsets[:-1]))

    def find(self, owners: Ints, accounts: Ints, size: int) -> Ints:
        """Where each account stands on the list at the same place of `owners`, which is sorted.

        That is -1 if it is not on the list. `size` is above every account's number.
        """
        found, places = np.empty(len(accounts), np.int64), np.zeros(size, np.int32)
        _find_entries(self.offsets, self.accounts, owners, accounts, found, places)
        return found

    def directions(self, fetched: FetchedGraph) -> Ints:
        if not fetched.directions or not len(self.owners):
            return np.full(len(self.accounts), MUTUAL, np.int8)
        return np.concatenate([fetched.directions_of(node) for node in self.owners.tolist()])

    def ties(self, directions: Ints, readable: Floats | None = None) -> Floats:
        """`Rows.ties`. An entry that may be readable is imputed at random, so that these counts
        spread as the true ones do."""
        bits = directions * (readable is None or self.accounts * GOLDEN_RATIO % 1 < readable)
        counts = np.bincount(4 * self.places + bits, minlength=4 * len(self.owners))
        return counts.reshape(-1, 4)[:, 1:].astype(np.float64)


def directions_between(fetched: FetchedGraph, firsts: Ints, seconds: Ints) -> Ints:
    """By the shorter list in hand, or else by a tie check. 0 where neither shows a tie."""
    first, second = fetched.degrees[firsts], fetched.degrees[seconds]
    is_swapped = (second > 0) & ((first == 0) | (second < first))
    owners, others = np.where(is_swapped, [seconds, firsts], [firsts, seconds])
    at = np.flatnonzero(fetched.degrees[owners])
    at = at[np.argsort(owners[at], kind="stable")]
    distinct, places = np.unique(owners[at], return_inverse=True)
    lists, found = Entries.of(fetched, distinct), np.zeros(len(owners), np.int64)
    found[at] = np.append(lists.directions(fetched), 0)[
        lists.find(places, others[at], fetched.size)
    ]
    for place in np.flatnonzero(found == 0).tolist():
        found[place] = fetched.counts.directions(owners.item(place), others.item(place)) or 0
    return np.where(is_swapped, np.array(REVERSED)[found], found)


class CoreTriangles(NamedTuple):
    """For each entry, the core accounts that are tied to it and to its list's owner.

    `per_pair` sums one over those accounts' pairs of neighbours. `witness` is one of them, picked
    by a hash, which stands for all where groups are counted.
    """

    counts: Floats
    per_pair: Floats
    witness: Ints

    @classmethod
    def none(cls, size: int) -> "CoreTriangles":
        return cls(np.zeros(size), np.zeros(size), np.zeros(size, np.int64))


def core_triangles(
    lists: Entries, core: Entries, ranks: Ints, limits: Ints, per_pair: Floats
) -> CoreTriangles:
    """The core's lists are sorted. For each owner, the core ends at the rank in `limits`."""
    found = CoreTriangles.none(len(lists.accounts))
    # Unsigned indices spare the kernel a test for negative ones, which would double its time.
    _find_triangles(
        (lists.offsets, lists.accounts.view(np.uint64), limits),
        (core.offsets, core.accounts.view(np.uint32), ranks, per_pair),
        (*found,),
        np.zeros(len(ranks), np.uint32),
        np.zeros(lists.lengths.max(initial=0) + 1, np.uint32),
    )
    found.witness[:] &= 2**31 - 1
    return found


@kernel
def _find_entries(
    offsets: Ints, entries: Ints, owners: Ints, accounts: Ints, found: Ints, places: Ints
) -> None:
    for at in range(len(owners)):
        first = offsets[owners[at]]
        if at == 0 or owners[at] != owners[at - 1]:
            for place in range(first, offsets[owners[at] + 1]):
                places[entries[place]] = place + 1
        found[at] = places[accounts[at]] - 1 if places[accounts[at]] > first else -1


@kernel
def _find_triangles(
    lists: tuple[Ints, Ints, Ints],
    core: tuple[Ints, Ints, Ints, Floats],
    found: tuple[Floats, Floats, Ints],
    places: Ints,
    common: Ints,
) -> None:
    offsets, accounts, limits = lists
    core_offsets, core_accounts, ranks, per_pair = core
    counts, sums, witness = found
    for owner in range(len(limits)):
        own = accounts[offsets[owner] : offsets[owner + 1]]
        for at in range(len(own)):
            places[own[at]] = offsets[owner] + at + 1
        for other in own:
            rank = ranks[other]
            if rank >= limits[owner]:
                continue
            theirs = core_accounts[core_offsets[rank] : core_offsets[rank + 1]]
            size = np.uint64(0)
            if len(theirs) > _SEARCH_RATIO * len(own):
                for one in own:
                    common[size] = places[one] - 1
                    size += np.uint64(theirs[np.searchsorted(theirs[:-1], one)] == one)
            else:
                # With no branch in it, this loop's reads from memory overlap.
                for one in theirs:
                    common[size] = places[one] - 1
                    size += np.uint64(places[one] > 0)
            for place in common[:size]:
                counts[place] += 1
                sums[place] += per_pair[rank]
                # The account with the highest hash is kept, in the low bits.
                mixed = (np.int64(other) * 2654435761 ^ place * 40503) * 73244475 >> 16
                witness[place] = max(witness[place], (mixed & 65535) << 31 | np.int64(other))
        for one in own:
            places[one] = 0
