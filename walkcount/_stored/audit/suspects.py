"""The answers of a run that its other answers speak against, and so are worth a spot check."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import FOLLOWED, FOLLOWERS, FOLLOWING, FOLLOWS
from walkcount._estimators.sampling.entries import Entries

# The largest accounts show how often the lists in hand name an account for its size.
_COMPARED, _FEWEST_COMPARED = 20, 3
_FAR, _DEVIATIONS = 1.4, 3
_LEAST_SHARE_OF_WEDGES = 0.05


class OddHub(NamedTuple):
    """`expected` is the length of the list `side`, going by how often other lists name the hub."""

    node: int
    side: int
    expected: float


def empty_by_count(fetched: FetchedGraph) -> list[tuple[int, int]]:
    """Accounts and sides whose count is 0, though a list in hand shows a tie on that side."""
    lists, counts = _all_lists(fetched), fetched.counts
    accounts, directions = lists.accounts, lists.directions(fetched)
    is_zero = (counts.counts[accounts] == 0) & counts.is_counted[accounts, None]
    return [
        (node, side)
        for side, bit in ((FOLLOWERS, FOLLOWS), (FOLLOWING, FOLLOWED))[: counts.prices.lists]
        for node in np.unique(accounts[is_zero[:, side] & (directions & bit != 0)]).tolist()
    ]


def odd_hubs(fetched: FetchedGraph) -> Iterator[OddHub]:
    """Those named far more or less often than their counts imply, where that matters to wedges.

    Communities do that too, so this proves nothing.
    """
    counts = fetched.counts
    largest = np.argsort(-counts.sizes[: fetched.size], kind="stable")[:_COMPARED]
    largest = largest[counts.sizes[largest] > 0]
    if not counts.give_degrees or len(largest) < _FEWEST_COMPARED:
        return
    sizes, named = 1.0 * counts.sizes[largest], fetched.times_named[largest]
    for node, size, times in zip(largest.tolist(), sizes, named, strict=True):
        others = sizes * (largest != node)
        if not (rate := np.quantile(named / sizes, 0.5, weights=others, method="inverted_cdf")):
            continue
        implied = max(1, times) / rate
        is_far = abs(math.log(implied / size)) > math.log(_FAR)
        is_sure = abs(times - rate * size) > _DEVIATIONS * math.sqrt(max(times, rate * size))
        matters = abs(size**2 - implied**2) > _LEAST_SHARE_OF_WEDGES * (sizes @ sizes)
        if counts.is_hub[node] and is_far and is_sure and matters:
            side = int(counts.counts[node].argmax())
            yield OddHub(node, side, max(1.0, implied - size + counts.counts[node, side]))


def out_of_date(fetched: FetchedGraph) -> list[int]:
    """Of each tie that only one end lists, the end that was read first."""
    if not fetched.ties.one_sided:
        return []
    lists, ranks = _all_lists(fetched), np.full(fetched.size, -1)
    ranks[lists.owners] = np.arange(size := len(lists.owners))
    owners, entries = lists.places, ranks[lists.accounts]
    owners, entries = owners[entries >= 0], entries[entries >= 0]
    is_one_sided = ~np.isin(entries * size + owners, owners * size + entries)
    found: list[int] = lists.owners[np.unique(np.minimum(owners, entries)[is_one_sided])].tolist()
    return found


def _all_lists(fetched: FetchedGraph) -> Entries:
    return Entries.of(fetched, np.fromiter(fetched.lists, np.int64))
