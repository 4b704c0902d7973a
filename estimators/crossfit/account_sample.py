"""A weighted sample of accounts, with running sums of their groups and attributes."""

from collections import deque
from functools import lru_cache

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Floats, Ints, grown
from ..grouping.groups import EVERYONE, UNKNOWN_BIT
from ..grouping.measures import OTHER, UNKNOWN, as_number
from ..grouping.patterns import UNKNOWN_NODES
from . import columns as c
from .account_draws import Draws, Rows
from .batches import Batches

# After a tally's first two columns: the squares of the steps' weights, and then the groups.
SQUARES, ACCOUNTS = c.TOURS + 1, c.TOURS + 2
# A common value is all but sure to be among the first so many met.
_VALUES_TOLD_APART = 300
_number = lru_cache(10_000)(as_number)


class Columns:
    """Places in a row: by group, by mean (its accounts, then their sum), and by value met."""

    def __init__(self, fetched: FetchedGraph) -> None:
        self._fetched, groups = fetched, fetched.groups
        masks = groups.masks | {UNKNOWN_NODES: UNKNOWN_BIT}
        assert next(iter(masks)) == EVERYONE
        self._masks = np.array(list(masks.values()))
        self.groups = {name: at for at, name in enumerate(masks, ACCOUNTS)}
        first = ACCOUNTS + len(masks)
        self.means = {name: first + 2 * at for at, name in enumerate(groups.means)}
        first += 2 * len(self.means)
        firsts = range(first, first + _VALUES_TOLD_APART * len(groups.by), _VALUES_TOLD_APART)
        self.values = {
            n: {OTHER: at, UNKNOWN: at + 1} for n, at in zip(groups.by, firsts, strict=True)
        }
        self.count, self.least = firsts.stop, dict.fromkeys(groups.means, np.inf)
        # By mean, enough of the numbers met to tell a constant or a boolean from the rest.
        self.first_numbers = {name: set[float]() for name in groups.means}

    def rows(self, nodes: Ints) -> Floats:
        fetched, rows = self._fetched, np.zeros((len(nodes), self.count))
        labels = fetched.labels(nodes)[:, None]
        rows[:, ACCOUNTS : ACCOUNTS + len(self._masks)] = ~labels & self._masks == 0
        for name, texts in zip(
            fetched.groups.measured, fetched.values[nodes].T.tolist(), strict=True
        ):
            if (at := self.means.get(name)) is not None:
                numbers = np.array([_number(text) for text in texts])
                rows[:, at], rows[:, at + 1] = ~np.isnan(numbers), np.nan_to_num(numbers)
                self.least[name] = np.fmin.reduce(numbers, initial=self.least[name])
                if len(self.first_numbers[name]) <= 2:
                    self.first_numbers[name].update(numbers[~np.isnan(numbers)].tolist())
            if name in self.values:
                rows[range(len(nodes)), [self._place(name, text) for text in texts]] = 1
        return rows

    def _place(self, name: str, text: str | None) -> int:
        places, value = self.values[name], text or UNKNOWN
        if value not in places and len(places) < _VALUES_TOLD_APART:
            places[value] = places[OTHER] + len(places)
        return places.get(value, places[OTHER])


class AccountSample:
    """Sums each step's draws once their labels are in hand.

    The accounts that can be walked on are summed in `batches`, with the core's sum in `known`.
    `hub_rows` has a row for each hub met, and `behind` the sums over those found behind hubs.
    """

    def __init__(self, fetched: FetchedGraph, walkers: int) -> None:
        self._fetched, self._walkers = fetched, walkers
        self.columns = Columns(fetched)
        self.batches = Batches(walkers, self.columns.count)
        self.known, self.behind, self.behind_squares = np.zeros((3, self.columns.count))
        self.known[c.TIME], self._time = 1, 0.0
        self.hub_rows, self.hubs = np.zeros((0, self.columns.count)), 0
        # By account: 1 + the time at which it joined the core, its scores, and its finds.
        self._by_account = np.zeros((0, 3))
        self._waiting: deque[tuple[Draws, Ints]] = deque()
        self._wanted: list[int] = []
        self._hubs_wanted = 0
        self._share_sum = self._share_count = 3.0

    def add(self, draws: Draws) -> None:
        hubs = np.array(self._fetched.counts.hubs[self._hubs_wanted : draws.hubs_met], np.int64)
        self._hubs_wanted = max(self._hubs_wanted, draws.hubs_met)
        parts = draws.admitted, draws.read.nodes, draws.counted.nodes, draws.behind.nodes, hubs
        self._waiting.append((draws, nodes := np.concatenate(parts)))
        if self._fetched.groups.attributes or self._fetched.groups.audiences:
            self._wanted += nodes.tolist()
        while self._waiting and self._fetched.has_labels(self._waiting[0][1]):
            self._sum(self._waiting.popleft()[0])

    def newly_sampled(self) -> list[int]:
        wanted, self._wanted = self._wanted, []
        return wanted

    def weights(self, scale: float) -> tuple[Rows, Rows]:
        """The accounts that can be walked on and those behind hubs, each up to its own factor."""
        joined, scores, behind = self._by_account.T
        walked = np.maximum((self._time + 1 - joined) * (joined > 0) + scale * scores, 0)
        return Rows(np.flatnonzero(walked), walked[walked > 0]), Rows(
            np.flatnonzero(behind), behind[behind > 0]
        )

    def _sum(self, draws: Draws) -> None:
        self._by_account = by_account = grown(self._by_account, self._fetched.size)
        scored, rows = draws.scored, self.columns.rows
        if scored.starts_afresh:
            self.batches, self._time = Batches(self._walkers, self.columns.count), 0.0
            by_account[:, 0], by_account[:, 1] = by_account[:, 0] > 0, 0
        if len(draws.admitted):
            self.known += rows(draws.admitted).sum(axis=0)
            by_account[draws.admitted, 0] = self._time + 1
        if draws.hubs_met > self.hubs:
            hubs = np.array(self._fetched.counts.hubs[self.hubs : draws.hubs_met])
            self.hub_rows = grown(self.hub_rows, draws.hubs_met)
            self.hub_rows[self.hubs : draws.hubs_met], self.hubs = rows(hubs), draws.hubs_met
        if len(draws.behind.nodes):
            found = draws.behind.weights[:, None] * rows(draws.behind.nodes)
            self.behind += found.sum(axis=0)
            self.behind_squares += (found**2).sum(axis=0)
            np.add.at(by_account[:, 2], *draws.behind)
        if scored.cost is not None:
            self._score(draws, self.batches.at(draws.walker, scored.cost))

    def _score(self, draws: Draws, batch: Floats) -> None:
        self._time += draws.scored.time
        batch[c.KNOWN] += self.known * draws.scored.time
        batch[c.KNOWN, c.TOURS] += draws.scored.begins_tour
        (nodes, weights), shares = draws.read, draws.counted_shares
        # Either way is unbiased, so a step may do without draws whose audiences were never bought.
        counted = draws.counted
        if self._fetched.lacking_memberships(counted.nodes):
            counted, shares = Rows(nodes[:0], weights[:0]), shares * 0
        if not len(everyone := np.append(nodes, counted.nodes)):
            return
        np.add.at(
            self._by_account[:, 1], everyone, np.append(weights * (1 - shares), counted.weights)
        )
        factors = self._factors(everyone, shares[0]) if len(counted.nodes) else np.ones(len(nodes))
        own, others = np.split(factors, [len(nodes)])
        weights = np.append(weights * (1 - shares * own), counted.weights * others)
        batch[c.SCORE] += weights @ self.columns.rows(everyone)
        batch[c.SCORE, SQUARES] += weights @ weights

    def _factors(self, nodes: Ints, visited_share: float) -> Floats:
        """With audiences, how much more of each account the counted entries are made to stand for.

        An audience's members have few walkable ties for their counts, which would leave most of
        them to the few lists read. A factor near size / ties leaves those only a correction. It may
        be negative, so the weights that are exported go without.
        """
        fetched = self._fetched
        if not fetched.groups.audiences:
            return np.ones(len(nodes))
        labels, sizes = fetched.labels(nodes), fetched.counts.sizes[nodes]
        to_audiences = sum(
            labels & fetched.groups.bit(g.name) != 0 for g in fetched.groups.audiences
        )
        usual = self._share_sum / self._share_count
        self._share_sum, self._share_count = self._share_sum + visited_share, self._share_count + 1
        return np.asarray(sizes / np.maximum(usual * (sizes - to_audiences), 1))
