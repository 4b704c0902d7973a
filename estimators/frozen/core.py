"""The core, which is the set of accounts that a run takes as known, and the steps outside it."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Bools, Ints
from ..rng import Rng
from .samples import HubSample, Survey

# After this many draws that lead inside, the entries that do are cleared out.
_TRIES_BEFORE_CLEARING = 40


class Core:
    """Accounts in the `order` of their admission, each with its list or known to have none.

    A walk with counts also keeps here the sample of each visited account's hubs. While the core
    `is_closed`, no entry leads out of it and the walk is reading hubs' lists. `reopenings` counts
    the times that this led to a large part of the network which earlier steps could not reach.
    """

    def __init__(self, fetched: FetchedGraph) -> None:
        self.members: set[int] = set()
        self.order: list[int] = []
        self.hub_samples: dict[int, HubSample] = {}
        self.is_closed, self.reopenings = False, 0
        self._fetched = fetched
        self._sources: list[int] = []
        self._entries: list[Ints] = []
        self._entries_before = [0]

    def admit(self, node: int) -> None:
        if node in self.members:
            return
        self.members.add(node)
        self.order.append(node)
        if (entries := self._fetched.lists.get(node)) is not None:
            self._sources.append(node)
            self._entries.append(entries)
            self._entries_before.append(self._entries_before[-1] + len(entries))

    def holds(self, nodes: Ints) -> Bools:
        return np.array([node in self.members for node in nodes.tolist()], np.bool_)

    def draw_exit(self, rng: Rng) -> tuple[int, int] | None:
        """A uniform entry among those that lead out of the core, with its owner; None if none."""
        while self._entries_before[-1]:
            if found := self.try_exit(rng, _TRIES_BEFORE_CLEARING):
                return found
            self._clear_inward_entries()
        return None

    def try_exit(self, rng: Rng, tries: int) -> tuple[int, int] | None:
        """The same, but None once so many draws have led inside."""
        before = self._entries_before
        for _ in range(tries):
            entry = rng.index(before[-1])
            place = bisect_right(before, entry) - 1
            drawn = self._entries[place].item(entry - before[place])
            if drawn not in self.members:
                return self._sources[place], drawn
        return None

    def _clear_inward_entries(self) -> None:
        is_outside = np.ones(self._fetched.size, dtype=np.bool_)
        is_outside[self.order] = False
        outward = (entries[is_outside[entries]] for entries in self._entries)
        kept = [pair for pair in zip(self._sources, outward, strict=True) if len(pair[1])]
        self._sources, self._entries = [source for source, _ in kept], [e for _, e in kept]
        self._entries_before = [0, *accumulate(map(len, self._entries))]


class Wedge(NamedTuple):
    """Two entries of a core account's list that both lead outside, with an importance weight."""

    first: int
    centre: int
    last: int
    weight: float


class TourStep(NamedTuple):
    """At `node` the walk drew `drawn`, and moved there if that has a list to walk on.

    `predecessor` is the entry that the draw left out, if any. The draw was made against the first
    `core_size` accounts of the core. `cost` counts the accounts that this walker was the first to
    draw, and `size` the accounts that the run has met.
    """

    predecessor: int
    node: int
    drawn: int
    moved: bool
    walker: int
    cost: int
    size: int
    core: Core
    core_size: int
    wedge: Wedge | None = None
    survey: Survey | None = None

    @property
    def labelled(self) -> list[int]:
        """The accounts whose groups the estimator needs, if they prove readable."""
        nodes = [self.drawn] if self.moved else []
        if self.wedge:
            nodes.append(self.wedge.last)
        return nodes + self.survey.labelled if self.survey else nodes
