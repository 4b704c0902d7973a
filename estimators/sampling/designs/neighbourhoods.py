"""Measuring one account that was drawn by its counts: a sample of its ties, and its triangles.

A hub's lists are not read. Its ties and triangles with other accounts are found from their side,
so it is only checked against the larger hubs.
"""

import numpy as np

from ... import constants as c
from ...answers.needs import FOLLOWERS, FOLLOWING, MUTUAL, Asking
from ...rng import Rng
from ..draws import Draws, HubTies, Neighbourhood, Weighted
from ..frame import ListFrame
from ..known import Known
from .accounts import anchors_for
from .pairs import tied_pairs


def measure(
    frame: ListFrame, known: Known, rng: Rng, node: int, weight: float, draws: Draws
) -> Asking[None]:
    """Add what is found to `draws`."""
    if frame.counts.is_hub[node]:
        draws.hubs.append((yield from _hub(frame, rng, node, weight)))
        if frame.has_index and known.names_unreadable:
            yield from _sample_readable(frame, rng, node)
        return
    found = Neighbourhood(node, weight)
    if (entries := (yield from frame.read(node))) is not None:
        # In a community, lists differ too much in their share of members for a few entries to do.
        sharing = 1 if frame.fetched.groups.within else c.ENTRIES_A_BATCH
        size = max(c.FEWEST_ENTRIES, frame.settled_a_call // sharing)
        ends = entries[rng.shuffled(rng.distinct(len(entries), min(len(entries), size)))]
        found.ends = [(end, float(len(entries))) for end in ends.tolist()]
        is_new = ~known.is_settled.take(ends, mode="clip")
        found.sampled = [(end, len(entries) / len(ends)) for end in ends[is_new].tolist()]
        kept = entries[~known.in_core.take(entries, mode="clip")]
        kept = kept[~frame.fetched.is_unreadable[kept]]
        others = Weighted(kept, np.ones(len(kept)))
        pages = float(frame.pages(frame.counts.counts[node, : frame.prices.lists]).sum())
        found.pairs = yield from tied_pairs(frame, rng, others, int(anchors_for(frame, pages)))
    draws.found.append(found)


def _hub(frame: ListFrame, rng: Rng, node: int, weight: float) -> Asking[HubTies]:
    fetched, counts = frame.fetched, frame.counts
    ties, size, larger = yield from _larger_hubs(frame, rng, node)
    pairs = yield from tied_pairs(frame, rng, ties, int(anchors_for(frame, 0)))
    # A sample without replacement holds fewer pairs than its weights imply.
    pairs.weights[:] *= (1 - 1 / larger) / (1 - 1 / size) if size > 1 else 1
    checked = []
    if frame.prices.lists > 1 and counts.shorter[node] and (frame.has_index or counts.is_mutual):
        side = int(counts.counts[node].argmin())
        if frame.prices.has_numbered_pages:
            listed, _ = yield from frame.uniform_page(rng, node, side)
        else:
            listed = yield from frame.pages_of(node, side, int(counts.hub_degree))
        listed = listed[~fetched.is_unreadable[listed]]
        size = min(len(listed), frame.prices.tie_batch or c.FEWEST_ENTRIES)
        checked = listed[rng.distinct(len(listed), size)].tolist()
        yield from counts.check_ties(node, checked)
    mutual = sum(counts.directions(node, other) == MUTUAL for other in checked)
    return HubTies(node, weight, ties, pairs, len(checked), mutual)


def _sample_readable(frame: ListFrame, rng: Rng, hub: int) -> Asking[None]:
    """A hub's followers are smaller than others', and so may hide more or less. Sample a page."""
    # Pages would show nothing of mutual ties, and a community's hubs have a rule of their own.
    if frame.counts.is_mutual or frame.fetched.groups.within:
        return
    side = int(frame.counts.counts[hub].argmax())
    if frame.prices.has_numbered_pages:
        entries, _ = yield from frame.uniform_page(rng, hub, side)
    else:
        read = frame.counts.pages.get((hub, side))
        entries = yield from frame.pages_of(hub, side, read.length + 1 if read else 1)
        entries = np.setdiff1d(entries, read.entries) if read else entries
    if not frame.prices.marks_hidden:
        size = min(len(entries), max(c.FEWEST_DRAWS_A_PAGE, frame.settled_a_call))
        yield from frame.settle(entries := entries[rng.distinct(len(entries), size)])
    frame.note_page(hub, entries)


def _larger_hubs(frame: ListFrame, rng: Rng, hub: int) -> Asking[tuple[Weighted, int, int]]:
    """Those of a sample of the larger hubs that are tied to this one, its size, and theirs."""
    counts, hubs = frame.counts, np.array(frame.counts.hubs, dtype=np.int64)
    excess = counts.counts[hubs, FOLLOWERS] - counts.counts[hub, FOLLOWERS]
    is_larger = (excess > 0) | ((excess == 0) & (hubs > hub))
    larger = hubs[is_larger & frame.is_sized[hubs] & ~frame.fetched.is_unreadable[hubs]]
    if len(larger) and frame.prices.lists == 1 and not frame.prices.tie_batch:
        size, tied = len(larger), np.isin(larger, (yield from frame.pages_of(hub, FOLLOWING)))
        return Weighted(larger[tied], np.ones(np.count_nonzero(tied))), size, size
    size = min(len(larger), frame.prices.tie_batch or c.HUBS_WITHOUT_CHECKS)
    sample = larger[rng.distinct(len(larger), size)].tolist()
    yield from counts.check_ties(hub, sample)
    ties = [(other, len(larger) / size) for other in sample if counts.are_tied(hub, other)]
    return Weighted.of(ties), size, len(larger)
