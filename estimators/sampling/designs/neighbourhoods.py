"""Measuring one account: its ties, a sample of their other ends, and the triangles at it.

A hub's lists are not read. Its ties and triangles with other accounts are found from their side,
so it is only checked against the larger hubs.
"""

from dataclasses import dataclass

import numpy as np

from ...answers.needs import FOLLOWERS, FOLLOWING, MUTUAL, Asking
from ...arrays import Bools, Ints
from ...constants import ENTRIES_A_BATCH, FEWEST_ENTRIES, HUBS_WITHOUT_CHECKS
from ...rng import Rng
from ..frame import ListFrame
from .accounts import anchors_for
from .pairs import TiedPairs, tied_pairs

_NOBODY = np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Neighbourhood:
    """What was drawn around `node`, which stands for `weight` accounts.

    `entries` are its neighbours, less those known to be unreadable. Those that `were_settled` and
    the uniform sample at the places `sampled` stand for them all. A hub has only some hubs as
    entries, which with their pairs weigh `scales`; of `checked` entries of its shorter list,
    `mutual` were on both.
    """

    node: int
    weight: float
    entries: Ints
    were_settled: Bools
    sampled: Ints
    pairs: TiedPairs
    scales: tuple[float, float] = (1.0, 1.0)
    checked: int = 0
    mutual: int = 0

    @property
    def corners(self) -> Ints:
        """The accounts to settle before this can be weighed."""
        return np.append(self.entries[self.sampled], self.pairs.ends)


def measure(frame: ListFrame, rng: Rng, node: int, weight: float) -> Asking[Neighbourhood]:
    if frame.counts.is_hub[node] and not frame.fetched.degrees[node]:
        return (yield from _hub(frame, rng, node, weight))
    listed = yield from frame.read(node)
    entries = _NOBODY if listed is None else listed[~frame.fetched.is_unreadable[listed]]
    were_settled = frame.is_settled(entries)
    size = min(len(entries), max(FEWEST_ENTRIES, frame.settled_a_call // ENTRIES_A_BATCH))
    sampled = np.array(rng.distinct(len(entries), size), dtype=np.int64)
    pages = float(frame.pages(frame.counts.counts[node, : frame.prices.lists]).sum())
    pairs = yield from tied_pairs(frame, rng, entries, int(anchors_for(frame, pages)))
    return Neighbourhood(node, weight, entries, were_settled, sampled, pairs)


def _hub(frame: ListFrame, rng: Rng, node: int, weight: float) -> Asking[Neighbourhood]:
    fetched, counts = frame.fetched, frame.counts
    entries, size, larger = yield from _larger_hubs(frame, rng, node)
    scale = larger / max(1, size)
    scales = scale, scale * max(1, larger - 1) / max(1, size - 1)
    pairs = yield from tied_pairs(frame, rng, entries, int(anchors_for(frame, 0)))
    checked = []
    if frame.prices.lists > 1 and counts.shorter[node]:
        side = int(counts.counts[node].argmin())
        listed = yield from frame.pages_of(node, side, int(counts.hub_degree))
        listed = listed[~fetched.is_unreadable[listed]]
        size = min(len(listed), frame.prices.tie_batch or FEWEST_ENTRIES)
        checked = listed[rng.distinct(len(listed), size)].tolist()
        yield from counts.check_ties(node, checked)
    mutual = sum(counts.directions(node, other) == MUTUAL for other in checked)
    everyone = np.ones(len(entries), dtype=np.bool_)
    return Neighbourhood(
        node, weight, entries, everyone, _NOBODY, pairs, scales, len(checked), mutual
    )


def _larger_hubs(frame: ListFrame, rng: Rng, hub: int) -> Asking[tuple[Ints, int, int]]:
    """Those of a sample of the larger hubs that are tied to this one, its size, and theirs."""
    counts, hubs = frame.counts, np.array(frame.counts.hubs, dtype=np.int64)
    excess = counts.counts[hubs, FOLLOWERS] - counts.counts[hub, FOLLOWERS]
    is_larger = (excess > 0) | ((excess == 0) & (hubs > hub))
    larger = hubs[is_larger & frame.is_sized[hubs] & ~frame.fetched.is_unreadable[hubs]]
    if len(larger) and frame.prices.lists == 1 and not frame.prices.tie_batch:
        listed = yield from frame.pages_of(hub, FOLLOWING)
        return larger[np.isin(larger, listed)], len(larger), len(larger)
    size = min(len(larger), frame.prices.tie_batch or HUBS_WITHOUT_CHECKS)
    sample = larger[rng.distinct(len(larger), size)].tolist()
    yield from counts.check_ties(hub, sample)
    return np.array([o for o in sample if counts.are_tied(hub, o)], np.int64), size, len(larger)
