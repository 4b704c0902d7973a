"""One round's draws beside what was known before it, and the ratios that turn counts into ties."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...answers.needs import FOLLOWED, FOLLOWS, HIDDEN, MUTUAL
from ...arrays import Floats, Ints, Numbers
from ..draws import Draws, Weighted
from ..entries import Entries
from ..known import Core, Known
from ..rows import HITS, HUB_HITS, LARGEST_HITS, WALKED


class Rates(NamedTuple):
    """Ratios of weighted sums over the lists read.

    `listed` is entries over counts, `readable` the share of followers that are, and `mutual` mutual
    ties over the shorter count. `unsettled` is the readable share of the entries not yet settled,
    and `walkable` an account's walkable neighbours over its size. `hub_mutual` is `mutual` for
    hubs, from their ties on a walk's lists. `by_account` has hubs' own `readable`.
    """

    listed: float = 1.0
    readable: float = 1.0
    mutual: float = 0.5
    unsettled: float = 1.0
    walkable: float = 1.0
    hub_mutual: float | None = None
    by_account: Floats | None = None

    def updated(self, sums: Mapping[str, float]) -> "Rates":
        names = (name for name in self._fields if sums.get(f"{name} of"))
        found: dict[str, Any] = {name: sums[name] / sums[f"{name} of"] for name in names}
        return self._replace(**found)

    def readable_at(self, nodes: Ints) -> Floats:
        shares = self.by_account
        return np.full(nodes.shape, self.readable) if shares is None else shares[nodes]


class View:
    """`found` has the measured accounts that proved readable, and `lists` their entries.

    Predictions that lists will correct go by the `usual` rates of earlier rounds. All else goes by
    the round's own `rates`, which puts their error in the spread between rounds.
    """

    def __init__(
        self, core: Core, known: Known, draws: Draws, earlier: Mapping[str, float]
    ) -> None:
        self.core, self.frame, self.draws = core, core.frame, draws
        self.fetched = fetched = core.frame.fetched
        self.known, self.is_walk = known.covering(fetched.size), not core.frame.has_index
        self.found = found = [one for one in draws.found if one.node not in fetched.unreadable]
        self.lists = Entries.of(fetched, np.array([one.node for one in found], np.int64))
        self.weights = np.array([one.weight for one in found])
        self.strata = np.array([one.stratum for one in found], np.int64)
        self.directions = self.lists.directions(fetched)
        # A mutual tie is on both of an account's lists, and in both of its counts.
        self.doubled = self.frame.prices.lists > 1 and not fetched.counts.is_mutual
        self.usual, self.sums = Rates().updated(earlier), dict[str, float]()
        self.sampled = Weighted.of([item for one in found for item in one.sampled])
        self.sampled_at = np.repeat(np.arange(len(found)), [len(one.sampled) for one in found])
        self.exits = np.array(draws.exits, np.int64)
        self.blocked = self.exits[~self.frame.is_walkable(self.exits)]
        self._sum_rates()
        self.rates = self.usual.updated(self.sums)
        if fetched.groups.within and self.known.is_hub.any():
            self.rates = self.rates._replace(by_account=self._member_shares(earlier))
        elif self.frame.at_hubs and fetched.unreadable:
            pages, parts, readable = np.array([*self.frame.at_hubs.values()]).T
            shares = np.full(fetched.size, usual := self.rates.readable)
            # The usual share counts as one page, since a first page may be unlike the rest.
            shares[[*self.frame.at_hubs]] += (readable - usual * parts) / (pages + 1)
            self.rates = self.rates._replace(by_account=shares)

    @cached_property
    def readable(self) -> Floats:
        """By account, the chance that it is readable."""
        return self.frame.readable(slice(self.fetched.size), self.rates.unsettled)

    @cached_property
    def guessed(self) -> Floats:
        """The same, by what was known before the round."""
        known = self.known
        return np.where(known.is_settled, ~known.is_unreadable, self.rates.unsettled)

    @cached_property
    def named_entries(self) -> Floats:
        """By account, the entries of the core's lists that name it."""
        return self.known.named + self.doubled * self.known.mutual

    @cached_property
    def references(self) -> dict[str, Floats]:
        """By kind of hit and account, its weight as a reference whose counts give its ties.

        One that the core names often for its size lies in a community that the walk has been in.
        Hits on those come in bursts, so they weigh less.
        """
        if not (self.frame.uses_counts and self.fetched.counts.give_degrees):
            return {}
        weights, is_hub = self._reference_weights(), self.known.is_hub
        is_largest = is_hub & (self.known.sizes == self.known.sizes[is_hub].max(initial=0))
        return {HITS: weights, HUB_HITS: weights * is_hub, LARGEST_HITS: weights * is_largest}

    def _reference_weights(self) -> Floats:
        known, named = self.known, self.named_entries
        is_used = (known.sizes > 0) & (named > 0) & ~known.in_core & ~known.is_unreadable
        others, sizes = float((named - 1) @ is_used), int(known.sizes @ is_used)
        usual = 1 + known.sizes * (others / max(1, sizes))
        return np.asarray(is_used * np.minimum(1, usual / np.maximum(named, 1)) ** 2)

    @cached_property
    def path_weights(self) -> Floats:
        """By account, its weight as a reference whose ties are known only on average.

        A uniform entry of a core account's list is a draw like the walk's own, so the visits give
        that average. An account that many rounds have named is hit in bursts, and weighs less.
        """
        known = self.known
        if self.draws.has_pool and self.fetched.counts.give_degrees:
            return np.zeros(len(known.named))
        return np.asarray(known.reached * (known.exits > 0) / np.maximum(known.rounds, 1))

    def entries(self, directions: Ints) -> Floats:
        """How many entries each of these ties makes on an account's lists."""
        return np.asarray(1.0 + self.doubled * (directions == MUTUAL))

    @cached_property
    def _rate_weights(self) -> Floats:
        return np.asarray(self.weights * ((self.strata == WALKED) | (not self.is_walk)))

    def _member_shares(self, earlier: Mapping[str, float]) -> Floats:
        """By account, the share of its ties that lead to members. Outsiders may follow a hub.

        The lists read name hubs and core accounts in the ratio of their ties to other members, and
        the core's are known. The hubs' total is then shared out by how often the core names each.
        """
        known, lists, named = self.known, self.lists, self.named_entries
        entries, sizes = self.entries(self.directions), known.sizes * known.is_hub
        to_hubs, to_core = (
            float(self._rate_weights @ lists.sums(entries * among[lists.accounts]))
            for among in (known.is_hub, known.in_core)
        )
        leaving = float((named * self.guessed) @ ~(known.in_core | known.is_hub))
        self.sums["at hubs"] = to_hubs * leaving + to_core * float(named @ known.is_hub)
        self.sums["at hubs of"] = to_core * float(sizes.sum())
        part, whole = (earlier.get(n, 0) + self.sums[n] for n in ("at hubs", "at hubs of"))
        share = part / whole if whole else self.rates.readable
        inside = share * sizes.sum() * (named + 1) / ((named + 1) @ known.is_hub)
        of_hubs = np.where(known.is_hub, inside / np.maximum(sizes, 1), share)
        is_hub = self.fetched.counts.is_hub[: len(named)]
        return np.where(is_hub, np.minimum(of_hubs, 1), self.rates.readable)

    def _sum_rates(self) -> None:
        fetched, frame, lists, weights = self.fetched, self.frame, self.lists, self._rate_weights

        def add(name: str, parts: Numbers, wholes: Numbers, by: Floats = weights) -> None:
            self.sums[name], self.sums[f"{name} of"] = float(by @ parts), float(by @ wholes)

        drawn = np.append(self.sampled.accounts, self.exits)
        is_new = frame.is_settled(drawn) & ~self.known.is_settled[drawn]
        if frame.has_index and frame.prices.marks_hidden:
            # Lists show these at once, so none is among the entries that stay unsettled.
            is_new &= fetched.states[drawn] != HIDDEN
        by = np.append(weights[self.sampled_at] * self.sampled.weights, np.ones(len(self.exits)))
        add("unsettled", is_new & ~fetched.is_unreadable[drawn], is_new, by)
        readable = frame.readable(lists.accounts, self.usual.updated(self.sums).unsettled)
        # Entries that are followed may be a few large accounts, which say little of the others.
        is_follower = self.directions & FOLLOWED != 0
        add("readable", lists.sums(readable * is_follower), lists.sums(is_follower))
        self.sums["oversized of"] = float(weights @ lists.lengths)
        if oversized := [*fetched.oversized]:
            is_known = np.isin(lists.accounts, oversized) & self.known.is_settled[lists.accounts]
            met = weights @ lists.sums(is_known) + by @ np.isin(drawn, oversized)
            self.sums["oversized"] = float(met)
        if frame.uses_counts or frame.has_index:
            both = fetched.counts.counts[lists.owners]
            mutual = lists.sums(self.directions == MUTUAL)
            listed = lists.lengths + mutual
            if fetched.counts.is_mutual:
                listed = np.array([fetched.lengths[node] for node in lists.owners.tolist()])
            add("listed", listed, both.sum(axis=1))
            add("mutual", mutual, both.min(axis=1))
            if self.is_walk and self.doubled:
                hubs = fetched.counts.sizes[lists.accounts] * self.known.is_hub[lists.accounts]
                following, followers = fetched.counts.counts[lists.accounts].T
                shorter = self.directions & np.where(following <= followers, FOLLOWED, FOLLOWS)
                returned = lists.sums(hubs * (self.directions == MUTUAL))
                add("hub_mutual", returned, lists.sums(hubs * (shorter != 0)))
            sizes = np.maximum(fetched.counts.sizes[lists.owners], 1)
            add("walkable", lists.sums(frame.is_walkable(lists.accounts)) / sizes, sizes > 0)
