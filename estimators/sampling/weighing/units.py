"""Samples of ties, wedges and triangles in which every corner is settled.

They give each group's and each triad's share of a total, and the degrees at a tie's ends. No total
rests on them.
"""

from copy import copy
from dataclasses import replace

import numpy as np

from ... import constants as c
from ...arrays import Floats, Ints
from ...quantities.triads import CLOSED, CLOSED_TYPES, TYPED
from ...rng import Rng
from ..entries import GOLDEN_RATIO, Entries, directions_between
from ..rows import DRAWN, Rows, Unit
from .hubs import HubRows
from .measured import Measured
from .predicted import predicted
from .view import View

# Each corner's accounts, then the weights and the strata.
_Part = tuple[list[Ints], Floats, Ints | int]
_PARTNERS = 3


def unit_rows(view: View, measured: Measured, hubs: HubRows, rng: Rng) -> list[Rows]:
    units, groups = _Units(view, measured, hubs, rng), view.fetched.groups
    rows = [_with_readable_degrees(view, units.table("ends", units.ties(c.MOST_CORE_ROWS)))]
    if view.doubled:
        rows.append(_triads(view, copy(units), rng))
    if not groups:
        return rows
    if not groups.needs_list and view.fetched.embedded[view.lists.accounts].all():
        units.label_all()
    rows.append(tied := units.table("edges", units.ties(10 * c.MOST_CORE_ROWS)))
    wedges = units.table("wedges", [units.wedges(), units.wedges_at_known_centres(tied)])
    return [*rows, wedges, units.table("triangles", units.triangles())]


def _with_readable_degrees(view: View, ends: Rows) -> Rows:
    """Entries that cannot be read are no neighbours, here as in the exact value."""
    if not view.fetched.unreadable or ends.degrees is None:
        return ends
    degrees = ends.degrees * view.rates.readable_at(ends.accounts)
    is_read = view.fetched.degrees[ends.accounts] > 0
    owners, places = np.unique(ends.accounts[is_read], return_inverse=True)
    lists = Entries.of(view.fetched, owners)
    degrees[is_read] = lists.sums(view.readable[lists.accounts])[places]
    return replace(ends, degrees=degrees)


def _triads(view: View, units: "_Units", rng: Rng) -> Rows:
    """Directions take no label, so every entry serves."""
    units.label_all()
    parts: list[_Part] = []
    for part in units.triangles():
        at = np.flatnonzero(part[1])
        drawn, chances = rng.systematic(part[1][at], c.TYPED_TRIANGLES)
        parts.append(_at(part, at[drawn], chances))
    rows = units.table("triads", parts)
    firsts, seconds = (rows.accounts.T[sides].ravel() for sides in ([0, 0, 1], [1, 2, 2]))
    types = CLOSED_TYPES[*directions_between(view.fetched, firsts, seconds).reshape(3, -1)]
    values = {TYPED[code]: 1.0 * (types == at) for at, code in enumerate(CLOSED)}
    return replace(rows, values=values)


class _Units:
    """By entry, `_sample` is a weighted sample of each list. `_others` is one that is independent
    of the list's first end, with which it makes wedges."""

    def __init__(self, view: View, measured: Measured, hubs: HubRows, rng: Rng) -> None:
        self._view, self._measured, self._hubs, self._rng = view, measured, hubs, rng
        lists, known = view.lists, view.known
        self._owners, self._weights = lists.owners[lists.places], view.weights[lists.places]
        self._strata = view.strata[lists.places]
        # A walk reads no entry's profile but those of the accounts that it visits, and of hubs.
        certain = (
            measured.in_core + measured.hubs if view.is_walk else known.is_settled[lists.accounts]
        )
        ends = measured.ends
        at, size, counts = ends.places, len(certain), ends.counts[ends.owners]
        self._firsts, self._first_weights = np.zeros_like(lists.owners), np.zeros(len(lists.owners))
        self._firsts[ends.owners[ends.is_first]] = at[ends.is_first]
        self._first_weights[ends.owners[ends.is_first]] = (ends.weights * (at >= 0))[ends.is_first]
        weights, at = ends.weights * (at >= 0) * (certain[at] == 0), np.maximum(at, 0)
        self._sample = certain + np.bincount(at, weights / counts, size)
        # The others were drawn from the entries less the first.
        weights *= ~ends.is_first * (1 - 1 / lists.lengths[ends.owners]) / np.maximum(counts - 1, 1)
        self._others = certain + np.bincount(at, weights, size)

    def label_all(self) -> None:
        """Take every entry, since lists carry their entries' attributes."""
        self._sample = self._others = self._measured.readable

    def table(self, unit: Unit, parts: list[_Part]) -> Rows:
        view, fetched = self._view, self._view.fetched
        kept = (_at(part, np.flatnonzero(part[1] > 0)) for part in parts)
        corners, *columns = zip(*kept, strict=True)
        accounts, (weights, strata) = np.hstack(corners).T, map(np.concatenate, columns)
        weights *= ~fetched.is_unreadable[accounts].any(axis=1)
        accounts, weights, strata = (column[weights > 0] for column in (accounts, weights, strata))
        degrees = 1.0 * fetched.degrees[accounts]
        if (is_unread := degrees == 0).any():
            degrees[is_unread] = predicted(view.frame, accounts[is_unread], view.rates)["length"]
        return Rows(unit, accounts.astype(np.int64), weights, strata, degrees)

    def ties(self, most: int) -> list[_Part]:
        """A tie is shared equally, but the core and hubs leave it to an end that is measured."""
        view, known, core = self._view, self._view.known, self._view.known.lists
        accounts = view.lists.accounts
        is_whole = known.in_core[accounts] | view.fetched.counts.is_hub[accounts]
        weights = self._weights * self._sample / (2 - is_whole)
        stride = max(1.0, len(core.accounts) / most)
        at = np.arange(self._rng.uniform() * stride, len(core.accounts), stride).astype(np.int64)
        ends, owners = core.accounts[at], core.owners[core.offsets.searchsorted(at, "right") - 1]
        return [
            ([self._owners, accounts], weights, self._strata),
            ([owners, ends], stride * (known.in_core[ends] / 2 + known.is_hub[ends]), DRAWN),
            ([*self._hubs.ties.accounts.T], self._hubs.ties.weights, DRAWN),
        ]

    def wedges(self) -> _Part:
        lists = self._view.lists
        first = lists.accounts[self._firsts[lists.places]]
        weights = self._first_weights[lists.places] * self._weights * self._others / 2
        weights *= first != lists.accounts
        return [first, self._owners, lists.accounts], weights, self._strata

    def wedges_at_known_centres(self, ties: Rows) -> _Part:
        """The ties found at a hub or core account are a sample of its list, and are paired."""
        view, known = self._view, self._view.known
        ends, centres = np.append(ties.accounts, ties.accounts[:, ::-1], axis=0).T
        assert ties.degrees is not None
        degrees = ties.degrees[:, ::-1].T.ravel() * view.rates.readable_at(centres)
        at = np.flatnonzero((known.in_core | known.is_hub)[centres])
        at = at[np.argsort(centres[at], kind="stable")]
        ends, centres, degrees = ends[at], centres[at], degrees[at]
        weights = np.tile(ties.weights, 2)[at]
        # Its neighbours in the core and outside it are each known in number.
        classes = np.unique(2 * centres + known.in_core[ends], return_inverse=True)[1]
        named = known.named[centres]
        weights /= np.bincount(classes, weights)[classes]
        weights *= np.where(known.in_core[ends], named, np.maximum(degrees - named, 0))
        before = np.append(0, np.cumsum(weights))
        first, last = (before[centres.searchsorted(centres, side)] for side in ("left", "right"))
        own = np.tile(np.arange(len(at)), _PARTNERS)
        points = (self._rng.uniform() + GOLDEN_RATIO * np.arange(len(own))) % 1
        points = first[own] + points * (last - first - weights)[own]
        points += weights[own] * (points >= before[own])
        other = np.minimum(before.searchsorted(points, "right") - 1, len(at) - 1)
        weights = weights[own] * ((centres[other] == centres[own]) & (ends[other] != ends[own]))
        # A centre that has any pair has all its wedges.
        places = np.unique(centres, return_inverse=True)[1][own]
        weights /= np.maximum(np.bincount(places, weights), 1e-9)[places]
        wedges = weights * (degrees * (degrees - 1) / 2)[own]
        return [ends[own], centres[own], ends[other]], wedges, DRAWN

    def triangles(self) -> list[_Part]:
        view, measured, hubs = self._view, self._measured, self._hubs
        accounts, found, thirds = view.lists.accounts, measured.through_core, measured.thirds
        is_hub, at = view.fetched.counts.is_hub[accounts], measured.pairs_at
        shares = np.where(measured.in_core, 0.5, np.where(is_hub, 1, measured.shares))
        ends, by = measured.ends, measured.closed_by
        anchored = (ends.weights * ends.is_first)[by] * self._others[thirds] * self._weights[thirds]
        anchored *= np.where(is_hub[thirds], (not view.draws.pairs_have_hubs) / 2, 1 / 6)
        paired = view.weights[at] * measured.pairs.weights * measured.pair_shares
        by_core = self._weights * self._sample * shares * found.counts
        anchors, closed = accounts[ends.places[by]], hubs.through_core
        return [
            ([self._owners, found.witness, accounts], by_core, self._strata),
            ([self._owners[thirds], anchors, accounts[thirds]], anchored, self._strata[thirds]),
            ([view.lists.owners[at], *measured.pairs.accounts.T], paired, view.strata[at]),
            ([*hubs.triangles.accounts.T], hubs.triangles.weights, DRAWN),
            ([closed.witness, *hubs.ties.accounts.T], hubs.ties.weights * closed.counts, DRAWN),
            self._triangles_of_the_core(),
        ]

    def _triangles_of_the_core(self) -> _Part:
        """Those within it or closed by a hub, at a sample of its accounts."""
        view, known, core = self._view, self._view.known, self._view.known.lists
        size = c.MOST_CORE_ROWS * len(core.owners) // max(1, len(core.accounts))
        lengths = core.lengths.astype(np.float64)
        at, chances = self._rng.systematic(lengths, max(c.FEWEST_ENTRIES, size))
        lists = Entries.of(view.fetched, core.owners[at])
        found, ends = view.core.triangles(lists, known), lists.accounts
        weights = found.counts * (known.in_core[ends] / 6 + known.is_hub[ends] / 2)
        owners = lists.owners[lists.places]
        return [owners, found.witness, ends], weights / chances[lists.places], DRAWN


def _at(
    part: _Part, places: Ints, chances: Floats | float = 1.0
) -> tuple[list[Ints], Floats, Ints]:
    corners, weights, strata = part
    strata = np.broadcast_to(strata, weights.shape)
    return [one[places] for one in corners], weights[places] / chances, strata[places]
