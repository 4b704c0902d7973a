"""The accounts behind hubs: loners and small cliques that no walk reaches, found on hubs' pages.

A hub's list is drawn by its count. Where pages are numbered, a uniform one is read. Otherwise it is
read a page further each time, and until it is whole the pages read stand for the rest.
"""

import math
from collections import Counter

import numpy as np

from ... import constants as c
from ...answers.needs import MUTUAL, Asking
from ...rng import Rng
from ..chances import proportional, side_by_side, total
from ..draws import Neighbourhood
from ..frame import ListFrame
from ..known import Known
from ..rows import DRAWN, FIRST_PAGES
from .small_accounts import all_entries, is_small

# An account on a hub's page, that hub, the entry's share of the hub's list, and its stratum.
_Entry = tuple[int, int, float, int]


class HubPages:
    def __init__(self, frame: ListFrame) -> None:
        self._frame, self._fetched, self._counts = frame, frame.fetched, frame.counts
        self.behind: set[int] = set()
        self._times_read: Counter[tuple[int, int]] = Counter()
        # A mutual tie is on both lists, so one finds them all.
        self._sides = 1 if frame.counts.is_mutual else frame.prices.lists

    def sample(
        self, known: Known, rng: Rng, calls: float, read: list[int]
    ) -> Asking[list[Neighbourhood]]:
        """`read` gains the accounts read that are tied to a hub, which may open a way on."""
        frame, hubs = self._frame, np.flatnonzero(known.is_hub)
        lengths = self._counts.counts[hubs, : self._sides].ravel().astype(np.float64)
        # Celebrities have the most followers with no other tie.
        if not (merit := total(powers := lengths * np.sqrt(lengths))):
            return []
        # Half of the calls find and count entries, and the others read the likeliest of those.
        size = max(c.FEWEST_ENTRIES, frame.sample_size)
        pages = max(1, int(calls / 2 / (1 + frame.price_of_counts(size))))
        drawn: list[_Entry] = []
        lists = (divmod(place, self._sides) for place in rng.weighted(powers, pages))
        yield from side_by_side(
            self._entries(known, rng, int(hubs[at]), side, size, drawn) for at, side in lists
        )
        nodes = np.array([node for node, *_ in drawn], np.int64)
        # An account is behind hubs only if all its ties lead to them, which few larger ones do.
        sizes = np.maximum(self._counts.sizes[nodes], 1.0)
        merits = is_small(frame, nodes) / (sizes * sizes)
        if not known.exits.any():
            # The walk has nowhere to go, and any account may be its way on.
            merits = 1.0 * frame.is_walkable(nodes)
        chances = proportional(merits, calls / 2, frame.list_prices(nodes) + (sizes > 1))
        found: list[Neighbourhood] = []
        jobs = ((drawn[at], merit / pages / chances[at]) for at in rng.by_chance(chances))
        yield from side_by_side(self._measure(known, *job, found, read) for job in jobs)
        return found

    def _entries(
        self, known: Known, rng: Rng, hub: int, side: int, size: int, drawn: list[_Entry]
    ) -> Asking[None]:
        """Add and count entries that the core does not name, weighted for a list of this count."""
        count, prices = int(self._counts.counts[hub, side]), self._frame.prices
        if prices.has_numbered_pages:
            (listed, places), stratum = (yield from self._frame.uniform_page(rng, hub, side)), DRAWN
        else:
            self._times_read[hub, side] += 1
            first = self._times_read[hub, side] * (prices.page_size or count)
            listed = yield from self._frame.pages_of(hub, side, first if first < count else None)
            pages = self._counts.pages[hub, side]
            places, stratum = (count, DRAWN) if pages.is_whole else (pages.length, FIRST_PAGES)
        is_reached = known.named.take(listed, mode="clip") + known.in_core.take(listed, mode="clip")
        new = listed[is_reached == 0]
        chosen = new[rng.distinct(len(new), min(len(new), size))]
        yield from self._frame.add(chosen)
        if self._frame.sample_size and side == self._counts.counts[hub].argmax():
            self._frame.note_page(hub, chosen, len(new) / max(1, len(listed)))
        share = len(new) / max(1, len(chosen)) / max(1, places) / math.sqrt(count)
        drawn += [(node, hub, share, stratum) for node in chosen.tolist()]

    def _measure(
        self,
        known: Known,
        drawn: _Entry,
        weight: float,
        found: list[Neighbourhood],
        read: list[int],
    ) -> Asking[None]:
        (node, hub, share, stratum), fetched = drawn, self._fetched
        entries = yield from self._frame.read(node)
        # With mutual ties, an entry of a hub's list need not be tied to the hub.
        if entries is None or hub not in entries:
            return
        read.append(node)
        if (others := (yield from self._clique_of(known, node))) is None:
            return
        read += others
        self.behind |= {node, *others}
        directions = fetched.directions_of(node)[known.is_hub.take(entries, mode="clip")]
        lists = len(directions) + (self._sides - 1) * np.count_nonzero(directions == MUTUAL)
        around = entries[np.isin(entries, others)].tolist()
        sampled = all_entries(self._frame, known, node)
        ends = [(around[0], float(len(around)))] if around else []
        found.append(Neighbourhood(node, weight * share / lists, stratum, sampled, ends))

    def _clique_of(self, known: Known, node: int) -> Asking[list[int] | None]:
        """The others that it reaches without hubs, or None if those may reach the walk."""
        frame, together = self._frame, [node]
        for member in together:
            if (entries := (yield from frame.read(member))) is None:
                continue
            if known.in_core.take(entries, mode="clip").any():
                return None
            yield from frame.add(entries)
            walkable = entries[frame.is_walkable(entries)].tolist()
            together += [one for one in walkable if one not in together]
            are_small = is_small(frame, np.array(together)).all()
            if len(together) > c.MOST_BEHIND_TOGETHER or not are_small:
                return None
        return together[1:]
