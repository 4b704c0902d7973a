"""Which pairs of an account's neighbours are tied. Each such pair closes a triangle."""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats, Ints
from ...constants import FEWEST_ENTRIES, HUBS_WITHOUT_CHECKS, USUAL_SIZE
from ...needs import FOLLOWING, Asking, Fork
from ...rng import Rng
from ..chances import proportional
from ..frame import ListFrame


@dataclass
class TiedPairs:
    """Pairs of an anchor and another neighbour, each found from the anchor with its `chances`.

    It would have been found from the other end with its `reverse` chance, so its weight is one
    over their sum. `scale` makes up for the pairs that were dropped to save counts.
    """

    frame: ListFrame
    ends: Ints = field(default_factory=lambda: np.empty((0, 2), np.int64))
    chances: Floats = field(default_factory=lambda: np.empty(0))
    reverse: Floats = field(default_factory=lambda: np.empty(0))
    scale: Floats | float = 1.0

    def weights(self) -> Floats:
        """To be read once the ends are settled. Without tie checks a hub finds only hubs."""
        frame = self.frame
        is_one_way = frame.counts.is_hub[self.ends].any(axis=1) & (not frame.prices.tie_batch)
        is_readable = ~frame.fetched.is_unreadable[self.ends].any(axis=1)
        return np.asarray(is_readable * self.scale / (self.chances + self.reverse * ~is_one_way))


_Found = tuple[int, Ints, Floats | float, Floats | float]


def tied_pairs(frame: ListFrame, rng: Rng, entries: Ints, anchors: float) -> Asking[TiedPairs]:
    """Lists in hand settle their owners' pairs. Of the other entries, some are drawn as anchors."""
    fetched, found = frame.fetched, list[_Found]()
    is_read = fetched.degrees[entries] > 0
    read, unread = entries[is_read], entries[~is_read]
    others = set(entries.tolist())
    for node in read.tolist():
        others.discard(node)
        tied = sorted(others.intersection(fetched.lists[node].tolist()))
        found.append((node, np.array(tied, dtype=np.int64), 1.0, 0.0))
    if len(unread) > 1:
        design = _by_checks if frame.prices.tie_batch else _by_lists
        yield Fork(design(frame, rng, unread, anchors, found))
    if not found:
        return TiedPairs(frame)
    columns = zip(*(np.broadcast_arrays(*parts) for parts in found), strict=True)
    first, second, chances, reverse = map(np.concatenate, columns)
    # Every corner must be counted, so of those that would take a call, one batch stands for all.
    is_new = ~frame.is_settled(second)
    new = np.unique(second[is_new])
    kept = new[
        rng.distinct(len(new), min(len(new), max(FEWEST_ENTRIES, frame.prices.profile_batch)))
    ]
    is_kept = ~is_new | np.isin(second, kept)
    scale = np.where(is_new, len(new) / max(1, len(kept)), 1.0)
    ends = np.column_stack([first, second])
    return TiedPairs(frame, ends[is_kept], chances[is_kept], reverse[is_kept], scale[is_kept])


def tied_hubs(frame: ListFrame, rng: Rng, hub: int, hubs: Ints) -> Asking[tuple[Ints, int, int]]:
    """Those of a sample of the larger `hubs` that are tied to this one, its size, and theirs."""
    counts, lengths = frame.counts, frame.counts.counts[:, 1]
    larger = hubs[(lengths[hubs] > lengths[hub]) | ((lengths[hubs] == lengths[hub]) & (hubs > hub))]
    if len(larger) and frame.prices.lists == 1 and not frame.prices.tie_batch:
        own = yield from counts.fetch_pages(hub, FOLLOWING, None)
        return larger[np.isin(larger, own.entries)], len(larger), len(larger)
    size = min(len(larger), frame.prices.tie_batch or HUBS_WITHOUT_CHECKS)
    sample = larger[rng.distinct(len(larger), size)].tolist()
    yield from counts.check_ties(hub, sample)
    return np.array([o for o in sample if counts.are_tied(hub, o)], np.int64), size, len(larger)


def _by_checks(
    frame: ListFrame, rng: Rng, entries: Ints, anchors: float, found: list[_Found]
) -> list[Asking[None]]:
    """Each anchor is checked against one batch of the others. Large accounts close more pairs."""
    counts, batch = frame.counts, frame.prices.tie_batch
    sizes = np.sqrt(np.maximum(counts.sizes[entries], USUAL_SIZE))
    as_anchor = proportional(sizes, min(anchors, len(entries) - 1))
    size = min(batch, len(entries) - 1)
    as_other = size / (len(entries) - 1)

    def check(at: int) -> Asking[None]:
        node, places = int(entries[at]), np.array(rng.distinct(len(entries) - 1, size))
        places += places >= at
        yield from counts.check_ties(node, others := entries[places].tolist())
        tied = places[[counts.are_tied(node, other) for other in others]]
        found.append((node, entries[tied], as_anchor[at] * as_other, as_anchor[tied] * as_other))

    return [check(at) for at in rng.by_chance(as_anchor).tolist()]


def _by_lists(
    frame: ListFrame, rng: Rng, entries: Ints, anchors: float, found: list[_Found]
) -> list[Asking[None]]:
    """Each anchor's lists are read, or for a hub, what it takes to check it against other hubs."""
    counts = frame.counts
    is_hub = counts.is_hub[entries] & frame.is_sized[entries]
    prices = np.where(
        is_hub, frame.pages(counts.counts[entries, FOLLOWING]), frame.list_prices(entries)
    )
    as_anchor = proportional(1 / np.sqrt(np.maximum(prices, 1 + frame.prices.lists)), anchors)

    def read(at: int) -> Asking[None]:
        node = int(entries[at])
        yield from frame.add(entries[at : at + 1])
        if is_hub[at]:
            tied, size, larger = yield from tied_hubs(frame, rng, node, entries[is_hub])
            found.append((node, tied, as_anchor[at] * size / max(1, larger), 0.0))
        elif not counts.is_hub[node] and (listed := (yield from frame.read(node))) is not None:
            is_tied = np.isin(entries, listed)
            found.append((node, entries[is_tied], as_anchor[at], as_anchor[is_tied]))

    return [read(at) for at in rng.by_chance(as_anchor).tolist()]
