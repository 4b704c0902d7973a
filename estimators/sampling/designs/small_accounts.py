"""A sample of the small accounts among the entries that a walk has counted.

Most accounts are small, and a walk seldom visits those. But an account with r walkable neighbours
is on r lists, so an entry stands for 1 / r of its account. Each entry outside the core is shared
between this sample and the visits that come by it, by the balance heuristic.
"""

import numpy as np

from ... import constants as c
from ...answers.needs import Asking
from ...arrays import Bools, Floats, Ints
from ...rng import Rng
from ..chances import proportional, side_by_side, total
from ..draws import NO_ACCOUNTS, Neighbourhood, Weighted
from ..frame import ListFrame
from ..known import Known
from ..rows import WALKED


class SmallAccounts:
    def __init__(self, frame: ListFrame) -> None:
        self._frame, self._fetched = frame, frame.fetched
        self._drawn, self._weight = float(c.SMALL_SIZE), 1.0

    def sample(
        self, known: Known, rng: Rng, visits: list[Neighbourhood], calls: float
    ) -> Asking[list[Neighbourhood]]:
        """In a round of these calls, read a systematic sample and lower the visits' weights."""
        frame, rate = self._frame, self._drawn / self._weight
        (nodes, weights), sources = self._entries(known, visits)
        share_with_visits(frame, known, visits, rate)
        # The count stands in for r, which takes the account's list.
        merits = weights / frame.counts.sizes[nodes]
        self._weight += total(merits)
        shares = sampled_shares(frame, nodes, rate)
        chances = proportional(merits * shares, c.SMALL_SHARE * calls / (frame.prices.lists + 1))
        at = rng.by_chance(chances)
        self._drawn += len(at)
        yield from side_by_side(map(frame.read, drawn := nodes[at].tolist()))
        lists = (self._fetched.lists.get(node, NO_ACCOUNTS) for node in drawn)
        yield from frame.add(np.concatenate([NO_ACCOUNTS, *lists]))
        found = zip(drawn, (weights * shares)[at] / chances[at], sources[at].tolist(), strict=True)
        readable = (one for one in found if one[0] not in self._fetched.unreadable)
        return [small_account(frame, known, *one) for one in readable]

    def _entries(self, known: Known, visits: list[Neighbourhood]) -> tuple[Weighted, Ints]:
        """The small entries outside the core in order of size, and whose entries they are."""
        items, sources = list[tuple[int, float]](), list[int]()
        for one in visits:
            entries = self._fetched.lists[one.node]
            settled = entries[known.is_settled.take(entries, mode="clip")]
            small = settled[is_small(self._frame, settled)]
            items += [(node, one.weight) for node in small.tolist()]
            items += [(node, one.weight * weight) for node, weight in one.sampled]
            sources += [one.node] * (len(items) - len(sources))
        nodes, weights = Weighted.of(items)
        is_kept = is_small(self._frame, nodes) & ~known.in_core.take(nodes, mode="clip")
        at = np.flatnonzero(is_kept & ~self._fetched.is_unreadable[nodes])
        at = at[np.argsort(self._frame.counts.sizes[nodes[at]], kind="stable")]
        return Weighted(nodes[at], weights[at]), np.array(sources, np.int64)[at]


def is_small(frame: ListFrame, nodes: Ints) -> Bools:
    sizes = frame.counts.sizes[nodes]
    return np.asarray((sizes > 0) & (sizes <= c.SMALL_SIZE) & ~frame.counts.is_hub[nodes])


def sampled_shares(frame: ListFrame, nodes: Ints, rate: float) -> Floats:
    """For a sample that takes an account `rate` times as often as the walk crosses a tie."""
    return np.asarray(is_small(frame, nodes) * rate / (rate + frame.counts.sizes[nodes] + 1))


def share_with_visits(
    frame: ListFrame, known: Known, visits: list[Neighbourhood], rate: float
) -> None:
    nodes = np.array([one.node for one in visits], np.int64)
    for one, share in zip(visits, sampled_shares(frame, nodes, rate).tolist(), strict=True):
        # The core's entries are not sampled, so a visit from the core counts in full.
        one.weight *= 1 - share * (not known.holds(one.ends[0][0]))


def small_account(
    frame: ListFrame, known: Known, node: int, weight: float, source: int
) -> Neighbourhood:
    """One that was drawn as an entry of this weight, and whose own entries are all counted."""
    walkable = max(1, int(frame.is_walkable(frame.fetched.lists[node]).sum()))
    ends = [(source, float(walkable))]
    return Neighbourhood(node, weight / walkable, WALKED, all_entries(frame, known, node), ends)


def all_entries(frame: ListFrame, known: Known, node: int) -> list[tuple[int, float]]:
    """The sample of a list whose entries have all been counted."""
    entries = frame.fetched.lists[node]
    return [(one, 1.0) for one in entries[~known.is_settled.take(entries, mode="clip")].tolist()]
