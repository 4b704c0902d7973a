"""The list frame: the accounts whose size is known, however they were found."""

from collections import defaultdict

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import FOLLOWED, FOLLOWS, HIDDEN, OPEN, Asking, NeedList, NeedPage
from ..arrays import Bools, Floats, Ints, grown
from ..constants import SMALL_SIZE, USUAL_REFUSALS
from ..method import Settings
from ..rng import Rng
from .chances import side_by_side


class ListFrame:
    """An account's size comes from its counts, or from its lists where it has none.

    It is **settled** once it is also known whether its lists can be read. Counts show that, unless
    lists are often refused in spite of them: then it takes the lists. In a run that is confined to
    a community, every account is screened first, and an outsider is one more that cannot be read.
    `batch` is how many accounts a call sizes. `at_hubs` sums over the pages sampled of each hub's
    longer list: 1, the part of the page that was sampled, and the readable part of it.
    """

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self.fetched, self.counts, self.prices = fetched, fetched.counts, settings.prices
        self.uses_counts, self.has_index = settings.uses_counts, bool(self.prices.index)
        self._max_degree = settings.max_degree or np.inf
        self._is_sized = np.zeros(0, dtype=np.bool_)
        self._on_pages = np.zeros(0, dtype=np.int64)
        self._counted = self._refused = 0
        self.at_hubs = defaultdict[int, Floats](lambda: np.zeros(3))
        self.is_screening_dear = fetched.price_of_screening(SMALL_SIZE) >= SMALL_SIZE
        self.batch = 1 if self.is_screening_dear else self.prices.profile_batch

    @property
    def is_sized(self) -> Bools:
        self._is_sized = grown(self._is_sized, self.fetched.size)
        return self._is_sized[: self.fetched.size]

    @property
    def times_named(self) -> Ints:
        """On how many of the lists in hand each account stands, hubs' pages included."""
        self._on_pages = grown(self._on_pages, self.fetched.size)
        return self.fetched.times_named + self._on_pages[: self.fetched.size]

    @property
    def settled_a_call(self) -> int:
        return 1 if self._doubts_counts or not self.uses_counts else self.batch

    @property
    def sample_size(self) -> int:
        """How many of a list's entries a walk counts at once; 0 where counts come too dear."""
        if not self.uses_counts or self._doubts_counts or self.is_screening_dear:
            return 0
        size = SMALL_SIZE if self.prices.counts_embedded else self.prices.profile_batch
        return size if 2 * size >= SMALL_SIZE else 0

    @property
    def _doubts_counts(self) -> bool:
        return self._refused > 1 + USUAL_REFUSALS * self._counted

    def is_settled(self, nodes: Ints | slice) -> Bools:
        fetched, counts = self.fetched, self.counts
        is_read = (fetched.degrees[nodes] > 0) | fetched.is_unreadable[nodes]
        if not self.uses_counts:
            return np.asarray(is_read)
        # Two lists that are each within --max-degree may be over it together.
        is_in_doubt = self._doubts_counts | (counts.sizes[nodes] > self._max_degree)
        is_trusted = counts.is_hub[nodes] | ~is_in_doubt
        return np.asarray(
            self.is_sized[nodes] & (is_read | is_trusted) | fetched.is_unreadable[nodes]
        )

    def is_walkable(self, nodes: Ints) -> Bools:
        """As far as is known."""
        return np.asarray(~(self.fetched.is_unreadable[nodes] | self.counts.is_hub[nodes]))

    def price_of_counts(self, accounts: int) -> int:
        """For entries of a list in hand."""
        price = 0 if self.prices.counts_embedded else -(-accounts // self.prices.profile_batch)
        return max(price, self.fetched.price_of_screening(accounts))

    def list_price(self, node: int) -> int:
        return NeedList(node, self.counts.of(node)).price(self.fetched) or 1

    def pages(self, counts: Ints) -> Floats:
        """The calls that it takes to read lists of these lengths."""
        return np.asarray(np.ceil(counts / (self.prices.page_size or 2**62)))

    def list_prices(self, nodes: Ints) -> Floats:
        """The calls still to pay for all of these accounts' lists."""
        pages = self.pages(self.counts.counts[nodes, : self.prices.lists]).sum(axis=1)
        is_unread = (self.fetched.degrees[nodes] == 0) & ~self.fetched.is_unreadable[nodes]
        return np.asarray(pages * is_unread)

    def readable(self, nodes: Ints | slice, unsettled: float) -> Floats:
        """The chance that each account is readable, given that for one which is `unsettled`."""
        if not self.fetched.unreadable:
            return np.ones(len(self.fetched.degrees[nodes]))
        return np.where(self.is_settled(nodes), ~self.fetched.is_unreadable[nodes], unsettled)

    def add(self, nodes: Ints) -> Asking[None]:
        """Learn these accounts' sizes."""
        new = np.array(list(dict.fromkeys(nodes[~self.is_sized[nodes]].tolist())), dtype=np.int64)
        batch = self.prices.profile_batch
        yield from side_by_side(self._add(new[at : at + batch]) for at in range(0, len(new), batch))

    def settle(self, nodes: Ints) -> Asking[None]:
        yield from self.add(nodes)
        yield from side_by_side(map(self.read, np.unique(nodes[~self.is_settled(nodes)]).tolist()))

    def read(self, node: int) -> Asking[Ints | None]:
        """An account's list, or None if it is no part of the network."""
        fetched = self.fetched
        if fetched.groups.within and not len((yield from fetched.screen(np.array([node])))):
            return None
        was_counted = not fetched.has_answer(node) and self.counts.of(node) is not None
        listed = yield from fetched.fetch(node)
        if listed is not None and len(listed) > self._max_degree:
            fetched.record_unreadable(node, is_oversized=True)
        self._counted += was_counted
        self._refused += was_counted and bool(fetched.states[node] != OPEN)
        return None if fetched.is_unreadable[node] else listed

    def pages_of(self, hub: int, side: int, first: int | None = None) -> Asking[Ints]:
        """The `first` entries or so of one of a hub's lists."""
        is_new = (hub, side) not in self.counts.pages
        entries = (yield from self.counts.fetch_pages(hub, side, first)).entries
        self._on_pages = grown(self._on_pages, self.fetched.size)
        self._on_pages[entries] += is_new
        return entries

    def uniform_page(self, rng: Rng, hub: int, side: int) -> Asking[tuple[Ints, int]]:
        """The page that holds a uniform place of the hub's count, and how many places it has."""
        count, size = int(self.counts.counts[hub, side]), self.prices.page_size or 1
        need = NeedPage(hub, side, rng.index(count) // size)
        if is_new := not need.is_held(self.fetched):
            yield need
        page = self.counts.single_pages[need]
        self._on_pages = grown(self._on_pages, self.fetched.size)
        self._on_pages[page.entries] += is_new
        # A count may go past the end of its list.
        places = min(size, count - need.number * size) if page.is_whole else page.length
        return page.entries, max(1, places)

    def note_page(self, hub: int, sample: Ints, part: float = 1.0) -> None:
        """A settled sample of this part of a page of the hub's longer list."""
        # With mutual ties a hub's ties are no uniform part of its list.
        if len(sample) and not self.counts.is_mutual:
            self.at_hubs[hub] += 1, part, part * (1 - self.fetched.is_unreadable[sample].mean())

    def _add(self, nodes: Ints) -> Asking[None]:
        fetched, counts = self.fetched, self.counts
        members = yield from fetched.screen(nodes)
        if self.uses_counts:
            yield from counts.fetch(members)
        for node in nodes[~fetched.is_unreadable[nodes]].tolist():
            if counts.of(node) is None:
                yield from self._count_by_lists(node)
            elif counts.is_hub[node] and not self.prices.marks_hidden:
                # A hub's lists are never read, so one page must show whether they could be.
                first = yield from counts.fetch_pages(node, int(counts.counts[node].argmax()), 1)
                if first.is_whole and not first.length:
                    fetched.states[node] = HIDDEN
                    fetched.record_unreadable(node, is_oversized=False)
        self.is_sized[nodes] = True

    def _count_by_lists(self, node: int) -> Asking[None]:
        if (yield from self.read(node)) is not None:
            directions = self.fetched.directions_of(node)
            lengths = [np.count_nonzero(directions & side) for side in (FOLLOWS, FOLLOWED)]
            self.counts.record_counts(np.array([node]), np.array([lengths]), np.zeros(1, np.bool_))
