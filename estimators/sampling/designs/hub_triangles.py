"""The triangles of a visited account that have hubs as corners.

With tie checks, one of its hubs is checked against a batch of its other entries. Without
them, its anchors show the triangles with one hub, and hubs' `following` lists those with two.
Either way they take about one call.
"""

import numpy as np

from ... import constants as c
from ...answers.needs import Asking
from ...arrays import Ints
from ...rng import Rng
from ..chances import side_by_side
from ..draws import NO_ACCOUNTS, Draws, Neighbourhood, Weighted, pairs_of
from ..frame import ListFrame
from ..known import Known


def hub_triangles(frame: ListFrame, known: Known, rng: Rng, draws: Draws) -> Asking[None]:
    """Fill in the `pairs` of every account found."""
    draws.pairs_have_hubs = bool(frame.prices.tie_batch)
    yield from side_by_side(_pairs(frame, known, rng, one) for one in draws.found)
    if draws.pairs_have_hubs:
        others = (one.pairs.accounts[:, 1] for one in draws.found)
        yield from frame.add(np.concatenate([NO_ACCOUNTS, *others]))
        for ends, weights in (one.pairs for one in draws.found):
            # Either of two hubs could have been the one drawn.
            weights /= 1 + frame.counts.is_hub[ends[:, 1]]


def _pairs(frame: ListFrame, known: Known, rng: Rng, one: Neighbourhood) -> Asking[None]:
    counts, entries = frame.counts, frame.fetched.lists[one.node]
    weights = dict.fromkeys(entries[known.is_hub.take(entries, mode="clip")].tolist(), 1.0)
    for node, weight in one.sampled:
        if counts.is_hub[node] and node not in frame.fetched.unreadable:
            weights[node] = weights.get(node, 0) + weight
    hubs = Weighted.of([*weights.items()])
    if frame.prices.tie_batch:
        others = entries[~known.in_core.take(entries, mode="clip")]
        found = yield from _by_checks(frame, rng, hubs, others)
    else:
        found, one.dear_pairs = yield from _by_lists(frame, rng, hubs)
    one.pairs = pairs_of(found)


def _by_checks(
    frame: ListFrame, rng: Rng, hubs: Weighted, entries: Ints
) -> Asking[list[tuple[int, int, float]]]:
    counts, found = frame.counts, list[tuple[int, int, float]]()
    # A larger hub closes more triangles.
    at, chances = rng.systematic(hubs.weights * np.sqrt(counts.sizes[hubs.accounts]), 1)
    for hub, weight in zip(hubs.accounts[at].tolist(), hubs.weights[at] / chances, strict=True):
        others = entries[entries != hub]
        batch = others[rng.distinct(len(others), min(len(others), frame.prices.tie_batch))].tolist()
        yield from counts.check_ties(hub, batch)
        each = weight * len(others) / max(1, len(batch))
        found += [(hub, other, each) for other in batch if counts.are_tied(hub, other)]
    return found


def _by_lists(
    frame: ListFrame, rng: Rng, hubs: Weighted
) -> Asking[tuple[list[tuple[int, int, float]], float]]:
    """A pair takes both hubs' `following` lists, so a pair with those unread is seldom checked.

    Returns the tied pairs, and the weight of all the pairs that were left to chance.
    """
    counts, size, found = frame.counts, len(hubs.accounts), list[tuple[int, int, float]]()
    draws, dear = min(c.SMALL_SIZE, size * (size - 1) // 2), 0.0
    for _ in range(draws):
        at = rng.distinct(size, 2)
        pair, weight = hubs.accounts[at].tolist(), hubs.weights[at].prod() * size * (size - 1) / 2
        price = sum(map(counts.list_price, pair))
        chance = min(1.0, 1 / draws / price) if price else 1.0
        dear += weight / draws * (chance < 1)
        if rng.uniform() < chance:
            yield from counts.check_ties(pair[0], pair[1:])
            found += [(*pair, weight / draws / chance)] * counts.are_tied(*pair)
    return found, dear
