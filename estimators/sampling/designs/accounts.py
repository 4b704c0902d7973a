"""Which of the counted accounts to measure, and which others to count."""

import numpy as np

from ... import constants as c
from ...arrays import Floats, Ints
from ...rng import Rng
from ..chances import proportional, total
from ..frame import ListFrame


def anchors_for(frame: ListFrame, pages: Floats | float) -> Floats:
    """Long lists are worth an anchor for two pages; half as many where each takes lists too."""
    return np.asarray(np.maximum(c.ANCHORS, pages / 2) / (1 if frame.prices.tie_batch else 2))


def to_measure(
    frame: ListFrame, rng: Rng, nodes: Ints, weights: Floats, calls: float
) -> tuple[Ints, Floats]:
    """Places among these weighted accounts, and the chance of each.

    An account's chance goes by its expected share of the totals, over the root of its price.
    """
    counts, prices = frame.counts, frame.prices
    if not len(nodes):
        return nodes, weights
    sizes = 1.0 * counts.sizes[nodes] * ~frame.fetched.is_unreadable[nodes]
    shares = sum(
        share * part / (total(weights * part) or 1)
        for share, part in (
            (c.EVEN_SHARE, 1.0 * (sizes > 0)),
            (c.TRIANGLE_SHARE, np.minimum(sizes, counts.hub_degree)),
            (c.WEDGE_SHARE, sizes * sizes),
        )
    )
    both = counts.counts[nodes, : prices.lists]
    pages = frame.pages(np.where(counts.is_hub[nodes], both.min(axis=1), both.T).T).sum(axis=1)
    checks = anchors_for(frame, pages) * (1 if prices.tie_batch else 1 + prices.lists)
    is_read = ~counts.is_hub[nodes] | frame.has_index | counts.is_mutual
    costs = pages * is_read * (frame.fetched.degrees[nodes] == 0) + checks
    costs += 2 * c.FEWEST_ENTRIES / frame.settled_a_call
    if not prices.tie_batch and counts.hubs:
        # Checking a hub against others takes all their `following` lists.
        usual = sum(map(counts.list_price, counts.hubs)) / len(counts.hubs)
        costs += counts.is_hub[nodes] * usual * (1 + c.HUBS_WITHOUT_CHECKS)
    merits = shares / np.sqrt(costs)
    # In this order, a systematic sample is also stratified by size.
    order = np.argsort(merits, kind="stable")
    chances = proportional((weights * merits)[order], calls, costs[order])
    drawn = rng.by_chance(chances)
    return order[drawn], chances[drawn]


def most_named(frame: ListFrame, calls: float) -> Ints:
    """The unsized accounts that the lists in hand name most, and so the likeliest to be large."""
    times = frame.times_named
    is_wanted = (times > 1) & ~frame.is_sized & ~frame.fetched.is_unreadable[: len(times)]
    named = np.flatnonzero(is_wanted)
    return named[np.argsort(-times[named], kind="stable")[: int(calls) * frame.batch]]
