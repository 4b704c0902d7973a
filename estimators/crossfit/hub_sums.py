"""Means over the panel's pairs and triples of hubs, and over the entries of hubs' pages."""

from collections import deque
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..graph import FetchedGraph
from ..needs import FOLLOWED, FOLLOWERS, FOLLOWING, FOLLOWS, MUTUAL
from . import columns as c
from .hub_surveys import PANEL_WINDOW, page_counts
from .hub_ties import HubTies
from .known_part import add_degrees
from .met_hubs import MetHubs
from .pattern_table import EDGE, NODE, TRIANGLE, WEDGE
from .samples import PageSample, PanelSample, Survey
from .tally import Tally


class SampleSums:
    """The mean of a vector over tuples of independent draws, with its standard error.

    Each draw is added once, with the sum and the number of the tuples that it is in.
    """

    def __init__(self, columns: int) -> None:
        self.total, self.count = np.zeros(columns), 0.0
        self._squares, self._products = np.zeros(columns), np.zeros(columns)
        self._count_squares = 0.0

    def add_draw(self, total: Floats, count: float) -> None:
        self._squares += total**2
        self._products += total * count
        self._count_squares += count**2

    def mean(self, open_draws: list[tuple[Floats, float]]) -> tuple[Floats, Floats]:
        """`open_draws` are those that may yet join further tuples."""
        mean = self.total / (self.count or 1)
        squares = self._squares - 2 * mean * self._products + mean**2 * self._count_squares
        squares = squares + sum((total - count * mean) ** 2 for total, count in open_draws)
        return mean, np.sqrt(np.maximum(squares, 0)) / (self.count or 1)


@dataclass
class _Member:
    """A draw of the panel, with its sums over the pairs and triples that it is in so far."""

    hub: int
    weight: float
    reliability: float
    sums: Floats
    counts: Floats = field(default_factory=lambda: np.zeros(2))


class HubSums:
    """All sums have the columns of a tally's row."""

    def __init__(self, fetched: FetchedGraph, tally: Tally, ties: HubTies) -> None:
        self._fetched, self._counts, self._tally = fetched, fetched.counts, tally
        self._columns = len(tally.part.row)
        self._pairs, self._triples = SampleSums(self._columns), SampleSums(self._columns)
        self._pages, self._partial_pages = SampleSums(self._columns), np.zeros(self._columns)
        self._window: deque[_Member] = deque()
        self._tied = np.zeros((0, 0), dtype=np.bool_)
        self._met, self._repeats = 0, 0.0
        self._page_units, self._ties = 0.0, ties
        self._one = lru_cache(1024)(self._row)

    def update(self, survey: Survey) -> None:
        self._met, self._repeats = survey.hubs_met, survey.hub_repeats
        for sample in survey.panel:
            self._add_to_panel(sample)
        for page in survey.pages:
            self._add_page(page)

    def met(self) -> MetHubs:
        return MetHubs(self._counts, self._met, self._repeats)

    def among_hubs(self, met: MetHubs) -> tuple[Floats, Floats, float]:
        """The sums over the ties and triangles among hubs, their standard errors, and what one
        more triangle in the panel would add."""
        pairs, pair_errors = self._pairs.mean([(m.sums[0], m.counts[0]) for m in self._window])
        triples, errors = self._triples.mean([(m.sums[1], m.counts[1]) for m in self._window])
        # Sums of the products of activities over distinct pairs and triples: Newton's identities.
        first, second, third = (((met.activity / met.chances) ** n).sum() for n in (1, 2, 3))
        over_pairs = (first**2 - second) / 2
        over_triples = max(0.0, first**3 - 3 * first * second + 2 * third) / 6 * (self._met > 2)
        spread = met.total(met.activity)[1] / max(first, 1)
        pair_errors = np.hypot(pair_errors, 2 * spread * pairs)
        errors = np.hypot(errors, 3 * spread * triples)
        hubs = (1 / met.chances).sum()
        most = max(0.0, hubs * (hubs - 1) * (hubs - 2) / 6) * (self._met > 2)
        return (
            pairs * over_pairs + triples * over_triples,
            pair_errors * over_pairs + errors * over_triples,
            most / max(self._triples.count, 1),
        )

    def behind_hubs(self, met: MetHubs) -> tuple[Floats, Floats, Floats, float]:
        """The sums over the accounts behind hubs, their errors, the part from partial lists, and
        what one more account found would add."""
        entries, error = met.total(page_counts(met, self._counts).sum(axis=1))
        means, errors = self._pages.mean([])
        count = self._pages.count or 1
        unit = self._page_units / count**2 if self._pages.count else 1.0
        errors = np.hypot(errors * entries, means * error)
        return means * entries, errors, self._partial_pages / count * entries, unit * entries

    def _add_to_panel(self, sample: PanelSample) -> None:
        window, counts = self._window, self._counts
        weight = sample.reliability / sample.activity
        new = _Member(sample.hub, weight, sample.reliability, np.zeros((2, self._columns)))
        tied = np.array([counts.are_tied(new.hub, old.hub) for old in window], dtype=np.bool_)
        *degrees, degree = self._ties.degrees(
            np.array([old.hub for old in (*window, new)])
        ).tolist()
        for place in np.flatnonzero(tied).tolist():
            found = self._tie_sums(new.hub, window[place].hub)
            add_degrees(found, degree, degrees[place], 1.0)
            found *= weight * window[place].weight
            self._credit(self._pairs, 0, found, new, window[place])
        self._add_triangles(new, tied)
        self._count_tuples(new)
        self._tied = np.pad(self._tied, (0, 1))
        self._tied[-1, :-1] = tied
        window.append(new)
        if len(window) > PANEL_WINDOW:
            old, self._tied = window.popleft(), self._tied[1:, 1:]
            self._pairs.add_draw(old.sums[0], old.counts[0])
            self._triples.add_draw(old.sums[1], old.counts[1])

    def _count_tuples(self, new: _Member) -> None:
        """Count the pairs and triples of distinct hubs that a draw completes, by reliability."""
        hubs = np.array([old.hub for old in self._window])
        weights = np.array([old.reliability for old in self._window]) * (hubs != new.hub)
        pairs = new.reliability * weights
        triples = pairs * ((hubs[:, None] != hubs) @ weights)
        for old, *counts in zip(self._window, pairs, triples, strict=True):
            old.counts += counts
        new.counts += pairs.sum(), triples.sum() / 2
        self._pairs.count += new.counts[0]
        self._triples.count += new.counts[1]

    def _add_triangles(self, new: _Member, tied: Bools) -> None:
        members = [member for member, is_tied in zip(self._window, tied, strict=True) if is_tied]
        weights = np.array([member.weight for member in members])
        closing = self._tied[tied][:, tied] * np.outer(weights, weights) * new.weight
        if not closing.any():
            return
        codes = self._tally.observed_codes[[member.hub for member in members]]
        later, earlier = np.nonzero(closing)
        found = np.zeros(self._columns)
        corners = self._code(new.hub), codes[later], codes[earlier]
        sums = self._tally.patterns.sums(TRIANGLE, closing[later, earlier], *corners)
        found[c.PATTERNS : c.PATTERNS + len(sums)] = sums
        self._credit(self._triples, 1, found, new)
        # For the errors alone, each member is taken to have its share of every pattern.
        for member, share in zip(
            members, (closing + closing.T).sum(axis=0) / closing.sum(), strict=True
        ):
            member.sums[1] += share * found

    def _credit(self, sums: SampleSums, place: int, found: Floats, *members: _Member) -> None:
        sums.total += found
        for member in members:
            member.sums[place] += found

    def _tie_sums(self, first: int, second: int) -> Floats:
        counts, directions = self._counts, self._counts.directions(first, second)
        row = self._one(EDGE, self._code(first), self._code(second)).copy()
        is_mutual = directions == MUTUAL
        row[c.DIRECTED_TIES], row[c.MUTUAL_TIES] = 1, is_mutual
        row[c.HUB_FOLLOWS] = 2 * (1 + (is_mutual and counts.prices.lists > 1))
        for hub, on_following in ((first, FOLLOWS), (second, FOLLOWED)):
            is_following_shorter = counts.counts[hub, FOLLOWING] <= counts.counts[hub, FOLLOWERS]
            shorter = on_following if is_following_shorter else MUTUAL ^ on_following
            row[c.HUB_TIES] += counts.sizes[hub]
            row[c.HUB_SHORTER_LIST] += counts.sizes[hub] * bool((directions or 0) & shorter)
            row[c.HUB_MUTUAL] += counts.sizes[hub] * is_mutual
        return row

    def _add_page(self, page: PageSample) -> None:
        codes, found = self._tally.observed_codes, np.zeros(self._columns)
        for small in page.found:
            own, hubs = codes[small.node], codes[small.hubs]
            # Its other neighbours are behind hubs too, and are taken to be in its own groups.
            others = small.readable_degree - len(hubs)
            ends = np.append(hubs, np.full(others, own))
            row = (
                self._row(NODE, own)
                + self._row(EDGE, own, hubs)
                + self._row(EDGE, own, own) * others / 2
            )
            if len(ends) > 1:
                first, last = np.array(list(combinations(ends, 2))).T
                row += self._row(WEDGE, first, own, last)
                row += self._row(TRIANGLE, first, own, last) * small.triangles / len(first)
            row[c.BANDS + len(self._fetched.lists[small.node]).bit_length() - 1] = 1
            row[c.LOCAL_CLUSTERING], row[c.HUB_FOLLOWS] = small.clustering, len(hubs)
            entries = self._fetched.lists[small.node]
            directions = self._fetched.directions[small.node][np.isin(entries, small.hubs)]
            self._ties.add(row, len(entries), small.hubs, directions, np.ones(len(hubs)))
            found += small.weight * row
        weight = page.reliability
        self._pages.total += weight * found
        self._pages.count += weight
        self._pages.add_draw(weight * found, weight)
        self._partial_pages += weight * found * (not page.is_whole)
        self._page_units += weight * weight * page.unit

    def _code(self, hub: int) -> int:
        return int(self._tally.observed_codes.item(hub))

    def _row(self, shape: int, *codes: Ints | int) -> Floats:
        row, count = np.zeros(self._columns), max(np.size(corner) for corner in codes)
        found = self._tally.patterns.sums(shape, np.ones(count), *codes)
        row[c.PATTERNS : c.PATTERNS + len(found)] = found
        return row
