"""The rows of the accounts whose lists a round read: each one's share of every total."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ... import constants as c
from ...answers.needs import FOLLOWS, MUTUAL, NOBODY
from ...arrays import Bools, Floats, Ints, Numbers
from ...quantities.table import BEHIND_HUBS, LOCAL_CLUSTERING
from ..draws import NO_PAIRS, Weighted
from ..entries import Entries
from ..rows import (
    DEAR_PAIRS,
    ENTRIES,
    HITS,
    KNOWN,
    OWN_CLUSTERING,
    PATH_HITS,
    WALKED,
    Named,
    Rows,
    measured_values,
)
from .controls import control_variates
from .view import View


class Ends(NamedTuple):
    """Every `Neighbourhood.ends`: its place among the entries, or -1 on a one-sided list, and its
    owner's place. `counts` is by owner."""

    places: Ints
    owners: Ints
    is_first: Bools
    weights: Floats
    counts: Ints


class Measured:
    """Arrays are by entry of `view.lists`, unless they say otherwise.

    `sample` is 1 for an entry that was settled before the round, and else its weight in the sample
    of those. So `hubs` estimates whether an entry is a hub. The entries at `thirds` are also on
    the lists of the anchors `closed_by`, which are places among the `ends`.
    """

    def __init__(self, view: View) -> None:
        self._view, lists, known = view, view.lists, view.known
        accounts, owners = lists.accounts, lists.owners[lists.places]
        self.readable, self.in_core = view.readable[accounts], known.in_core[accounts]
        self.sample = 1.0 * known.is_settled[accounts]
        self._locate()
        self.hubs = self.sample * view.fetched.counts.is_hub[accounts] * self.readable
        # The account that the core names more is likely the larger, and so measured more often.
        own = known.named[owners] + 1
        self.shares = own / (own + known.named[accounts] + 1)
        # On a walk the draws correct each guess, in case larger accounts hide more than others.
        guessed = view.guessed[accounts] if view.is_walk else self.readable
        outside = (guessed + self.sample * (self.readable - guessed)) * ~self.in_core
        self._own_shares = outside * self.shares
        self.through_core = view.core.triangles(lists, known)

        found = [one.pairs for one in view.found]
        self.pairs = Weighted(*map(np.concatenate, zip(NO_PAIRS, *found, strict=True)))
        self.pairs.weights[view.fetched.is_unreadable[self.pairs.accounts].any(axis=1)] = 0
        self.pairs_at = np.repeat(np.arange(len(found)), [len(one.weights) for one in found])

    @property
    def pair_shares(self) -> Floats:
        """A corner's share goes by one over its wedges, among which the triangle must be found."""
        view, counts = self._view, self._view.fetched.counts
        corners = np.column_stack([view.lists.owners[self.pairs_at], self.pairs.accounts])
        parts = ~counts.is_hub[corners] / np.maximum(counts.sizes[corners], 1.0) ** 2
        return np.asarray(parts[:, 0] / parts.sum(axis=1))

    def rows(self) -> Rows:
        view, lists = self._view, self._view.lists
        values = measured_values(lists.any(self.readable), lists.pairs(self.readable))
        values |= self._triangles(values["wedges"])
        ties = lists.ties(view.directions, self.readable)
        if not view.is_walk:
            follows = lists.sums(self.readable * (view.directions & FOLLOWS))
            mutual = lists.sums(self.readable * (view.directions == MUTUAL))
            # A tie is its follower's, whose count predicts it better than the other end's.
            values |= {"follows": follows, "edges": follows - mutual / 2}
            accounts, degrees = lists.owners[:, None], lists.lengths[:, None]
            return Rows("nodes", accounts, view.weights, view.strata, degrees, values, ties)
        values[BEHIND_HUBS] = values["nodes"] * (view.strata != WALKED) * (view.strata != KNOWN)
        return self._with_exits(values | self._ties(), ties)

    def named(self) -> Named:
        view, lists = self._view, self._view.lists
        weights = (view.weights * (view.strata == WALKED))[lists.places]
        sizes = 1.0 * view.fetched.counts.sizes[lists.accounts]
        entries = weights * view.entries(view.directions)
        hubs, in_sample = np.flatnonzero(view.known.is_hub), weights * self.sample * (sizes > 0)
        return Named(
            lists.accounts, entries, in_sample, sizes, hubs, view.fetched.counts.sizes[hubs]
        )

    def tallies(self) -> dict[str, Any]:
        """What the walk's diagnostics need: its draws, and its returns to where it lately was."""
        view, lists = self._view, self._view.lists
        visits = np.flatnonzero([one.draw[1] != NOBODY for one in view.found])
        first = np.full(view.fetched.size, len(lists.owners))
        first[lists.owners[visits[::-1]]] = visits[::-1]
        weights, degrees = np.zeros((2, len(lists.owners)))
        weights[visits] = view.weights[visits]
        degrees[visits] = lists.lengths[visits] * (first[lists.owners[visits]] == visits)
        earlier = np.append(np.zeros(c.LEAST_LAG), np.cumsum(degrees))[: len(degrees)]
        is_return = first[lists.accounts] <= lists.places - c.LEAST_LAG
        return {
            PATH_HITS: -view.path_weights.sum() * self._onward_entries(weights > 0, first),
            "tours": len(view.exits),
            "draws": np.count_nonzero(self.pool) if view.draws.has_pool else len(visits),
            "visits": len(visits),
            "effective visits": weights.sum() ** 2 / (weights @ weights or 1),
            "returns": weights @ lists.sums(is_return),
            "returns of": weights @ lists.lengths,
            "returns by chance": weights @ (lists.lengths * earlier),
        }

    def _onward_entries(self, is_visit: Bools, first: Ints) -> float:
        """The mean entries outside the core of the accounts in `path_weights`, from the visits.

        A walk takes two entries of each list into the core. So a visit stands for those accounts
        by the share of its anchors' entries that is left. The round's earlier visits, whose `first`
        places are given, are to it what the core is to them.
        """
        view, lists, ends = self._view, self._view.lists, self.ends
        walkable = self.readable - self.hubs
        onward = lists.sums(walkable * ~self.in_core * (first[lists.accounts] > lists.places))
        left = 1 - 2 / np.maximum(view.fetched.degrees[lists.accounts[ends.places]], 2)
        like = is_visit / (1 + view.known.rounds[lists.owners])
        like *= np.bincount(ends.owners, left, len(like)) / np.maximum(ends.counts, 1)
        return float(like @ onward / (like.sum() or 1))

    def _triangles(self, wedges: Floats) -> dict[str, Floats]:
        """Its share of the triangles with under two corners in the core, and its clustering."""
        lists, found, thirds = self._view.lists, self.through_core, self.thirds
        outside, size = self.readable * ~self.in_core, len(lists.owners)
        shares = self._own_shares + self.hubs * (1 - self.shares)

        def by_anchors(values: Floats) -> Numbers:
            return np.bincount(lists.places[thirds], self.anchor_weights * values, size)

        def by_pairs(values: Floats | float) -> Numbers:
            return np.bincount(self.pairs_at, self.pairs.weights * values, size)

        others = self.readable[thirds] - self.hubs[thirds]
        hubs = self.hubs[thirds] * (not self._view.draws.pairs_have_hubs)
        shared = lists.sums(shares * found.counts) + by_pairs(self.pair_shares)
        shared += by_anchors(others / 6 + hubs / 2)
        own = lists.sums(found.counts * (outside + self.in_core / 2)) + by_pairs(1.0)
        own += by_anchors(others / 2 + hubs)
        own /= np.maximum(wedges, 1)
        clustering = own + lists.sums(shares * found.per_pair)
        return {
            "triangles": shared,
            LOCAL_CLUSTERING: clustering,
            OWN_CLUSTERING: own,
            DEAR_PAIRS: np.array([one.dear_pairs for one in self._view.found]),
        }

    def _ties(self) -> dict[str, Floats]:
        """On a walk, the core has all of a tie that leaves it, and a hub half of each tie."""
        view, lists = self._view, self._view.lists
        shares = self._own_shares + self.hubs * (0.5 - self.shares)
        entries = view.entries(view.directions)
        hits = {
            name: lists.sums(entries * g[lists.accounts]) for name, g in view.references.items()
        }
        hits[HITS] = hits.get(HITS, 0) + lists.sums(entries * self.in_core)
        if view.references:
            hits[HITS] += lists.sums(entries * self.hubs) * view.references[HITS][lists.owners]
        return hits | {
            "edges": lists.sums(shares),
            "follows": lists.sums(shares * entries),
            ENTRIES: lists.sums(entries),
            PATH_HITS: lists.sums(view.path_weights[lists.accounts]),
        }

    def _with_exits(self, values: dict[str, Floats], ties: Floats) -> Rows:
        """Add the exits that could not be walked on, and take off what the core's lists predict."""
        view, known, lists = self._view, self._view.known, self._view.lists
        if view.draws.has_pool:
            values["nodes"] = values["nodes"] - self.pool_shares * (known.named[lists.owners] == 0)
            values["nodes"] += lists.sums(self.pool * (known.named[lists.accounts] == 0))
        nodes, more = np.append(lists.owners, blocked := view.blocked), np.zeros(len(blocked))
        values = {name: np.append(value, more) for name, value in values.items()}
        values[HITS][len(lists.owners) :] = view.named_entries[blocked]
        is_new_hub = view.fetched.counts.is_hub[nodes]
        surprise = view.readable[nodes] - view.guessed[nodes]
        values["triangles"] += surprise * known.closed[nodes]
        values["wedges"] += surprise * known.beside[nodes] * view.rates.readable
        values["nodes"] -= view.guessed[nodes] * (known.named[nodes] > 0) * ~is_new_hub
        weights = np.append(view.weights, 1 / known.named[blocked])
        strata = np.append(view.strata, np.full(len(blocked), WALKED))
        degrees = np.append(lists.lengths, more)[:, None]
        controls = control_variates(view, nodes, weights * (strata == WALKED))
        ties = np.append(ties, np.zeros((len(more), 3)), axis=0)
        rows = Rows("nodes", nodes[:, None], weights, strata, degrees, values, ties)
        return replace(rows, controls=controls)

    @cached_property
    def pool(self) -> Floats:
        """A counted entry stands for 1 / r of its account, where counts predict r."""
        view, accounts = self._view, self._view.lists.accounts
        is_used = view.frame.is_walkable(accounts) & ~self.in_core
        strata = view.strata[view.lists.places]
        return self._over_predicted(accounts, strata) * self.sample * is_used

    @cached_property
    def pool_shares(self) -> Floats:
        """By account, what its entries in the `pool` add up to. The account's row has the rest."""
        lists = self._view.lists
        outside = lists.sums((self.readable - self.hubs) * ~self.in_core)
        return self._over_predicted(lists.owners, self._view.strata) * outside

    def _over_predicted(self, nodes: Ints, strata: Ints) -> Floats:
        view, sizes = self._view, self._view.fetched.counts.sizes[nodes]
        is_used = view.draws.has_pool & (sizes > 0) & (strata == WALKED)
        return np.asarray(is_used / np.maximum(sizes, 1) / view.usual.walkable)

    def _locate(self) -> None:
        """Find the places of the sampled entries, of the `ends`, and of the anchors' triangles."""
        view, lists, fetched = self._view, self._view.lists, self._view.fetched
        sampled = lists.find(view.sampled_at, view.sampled.accounts, fetched.size)
        np.add.at(self.sample, sampled, view.sampled.weights)
        ends, weights = Weighted.of([end for one in view.found for end in one.ends])
        counts = np.array([len(one.ends) for one in view.found], np.int64)
        owners = np.repeat(np.arange(len(counts)), counts)
        is_first = np.diff(owners, prepend=-1) > 0
        self.ends = Ends(lists.find(owners, ends, fetched.size), owners, is_first, weights, counts)

        is_anchor = (fetched.degrees[ends] > 0) & ~view.known.in_core[ends] & view.is_walk
        at = np.flatnonzero(is_anchor & ~fetched.counts.is_hub[ends])
        theirs = Entries.of(fetched, ends[at])
        found = lists.find(owners[at][theirs.places], theirs.accounts, fetched.size)
        closing = np.flatnonzero(found >= 0)
        closing = closing[~self.in_core[found[closing]]]
        self.thirds, self.closed_by = found[closing], at[theirs.places[closing]]
        self.anchor_weights = (weights / counts[owners])[self.closed_by]
