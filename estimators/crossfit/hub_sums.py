"""Means over the panel's pairs and triples of hubs, and over the entries of hubs' pages."""

from functools import lru_cache
from itertools import combinations

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import MUTUAL
from ..arrays import Floats, Ints
from . import columns as c
from .hub_surveys import PANEL_WINDOW, page_counts
from .hub_ties import HubTies
from .known_part import add_degrees
from .met_hubs import MetHubs
from .pattern_table import EDGE, NODE, TRIANGLE, WEDGE
from .samples import PageSample, PanelSample, Survey
from .tally import Tally

_PAIRS, _TRIPLES = 0, 1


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

    def mean(self, totals: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """The `totals` and `counts` are by draw, for those that may yet join further tuples."""
        mean = self.total / (self.count or 1)
        squares = self._squares - 2 * mean * self._products + mean**2 * self._count_squares
        squares += ((totals - counts[:, None] * mean) ** 2).sum(axis=0)
        return mean, np.sqrt(np.maximum(squares, 0)) / (self.count or 1)


class HubSums:
    """All sums have the columns of a tally's row.

    The `_window` holds the panel's latest draws, each with its sums and counts over the pairs and
    the triples that it is in so far.
    """

    def __init__(self, fetched: FetchedGraph, tally: Tally, ties: HubTies) -> None:
        self._fetched, self._counts, self._tally = fetched, fetched.counts, tally
        self._columns = len(tally.part.row)
        self._pairs, self._triples = SampleSums(self._columns), SampleSums(self._columns)
        self._pages, self._partial_pages = SampleSums(self._columns), np.zeros(self._columns)
        fields = [("hub", np.int64), ("weight", float), ("reliability", float)]
        sums = [("sums", float, (2, self._columns)), ("counts", float, (2,))]
        self._window = np.zeros(0, dtype=[*fields, *sums])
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
        sums, counts = self._window["sums"], self._window["counts"]
        pairs, pair_errors = self._pairs.mean(sums[:, _PAIRS], counts[:, _PAIRS])
        triples, errors = self._triples.mean(sums[:, _TRIPLES], counts[:, _TRIPLES])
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
        means, errors = self._pages.mean(np.zeros((0, self._columns)), np.zeros(0))
        count = self._pages.count or 1
        unit = self._page_units / count**2 if self._pages.count else 1.0
        errors = np.hypot(errors * entries, means * error)
        return means * entries, errors, self._partial_pages / count * entries, unit * entries

    def _add_to_panel(self, sample: PanelSample) -> None:
        earlier = self._window["hub"].tolist()
        tied = np.array([self._counts.are_tied(sample.hub, hub) for hub in earlier], np.bool_)
        window = np.zeros(len(earlier) + 1, self._window.dtype)
        window[:-1] = self._window
        window[-1] = sample.hub, sample.reliability / sample.activity, sample.reliability, 0, 0
        self._window = window
        if len(places := np.flatnonzero(tied)):
            self._add_ties(places)
            self._add_triangles(places)
        self._count_tuples()
        among = np.zeros((len(window), len(window)), np.bool_)
        among[:-1, :-1], among[-1, :-1] = self._tied, tied
        self._tied = among
        if len(window) > PANEL_WINDOW:
            oldest, self._window, self._tied = window[0], window[1:], among[1:, 1:]
            self._pairs.add_draw(oldest["sums"][_PAIRS], oldest["counts"][_PAIRS])
            self._triples.add_draw(oldest["sums"][_TRIPLES], oldest["counts"][_TRIPLES])

    def _count_tuples(self) -> None:
        """Count by reliability the pairs and triples of distinct hubs that the last draw ends."""
        hubs, reliabilities, counts = (self._window[k] for k in ("hub", "reliability", "counts"))
        weights = reliabilities * (hubs != hubs[-1])
        pairs = reliabilities[-1] * weights
        triples = pairs * ((hubs[:, None] != hubs) @ weights)
        pairs[-1], triples[-1] = pairs.sum(), triples.sum() / 2
        counts[:, _PAIRS] += pairs
        counts[:, _TRIPLES] += triples
        self._pairs.count += pairs[-1]
        self._triples.count += triples[-1]

    def _add_ties(self, places: Ints) -> None:
        """Add the last draw's ties to the draws at these places."""
        hubs, weights, sums = (self._window[key] for key in ("hub", "weight", "sums"))
        found = self._tie_sums(hubs.item(-1), hubs[places]) * (weights[-1] * weights[places, None])
        sums[places, _PAIRS] += found
        sums[-1, _PAIRS] = found.sum(axis=0)
        self._pairs.total += sums[-1, _PAIRS]

    def _add_triangles(self, places: Ints) -> None:
        hubs, weights, sums = (self._window[key] for key in ("hub", "weight", "sums"))
        closing = self._tied[places][:, places] * np.outer(weights[places], weights[places])
        if not closing.any():
            return
        codes, (later, earlier) = self._tally.observed_codes[hubs[places]], np.nonzero(closing)
        corners = self._code(hubs[-1]), codes[later], codes[earlier]
        found = sums[-1, _TRIPLES]
        self._tally.patterns.add(found, TRIANGLE, weights[-1] * closing[later, earlier], *corners)
        self._triples.total += found
        # For the errors alone, each draw is taken to have its share of every pattern.
        sums[places, _TRIPLES] += np.outer((closing + closing.T).sum(axis=0) / closing.sum(), found)

    def _tie_sums(self, hub: int, others: Ints) -> Floats:
        """A row for the hub's tie to each of the others."""
        counts, code, both = self._counts, self._code(hub), np.append(others, hub)
        codes = self._tally.observed_codes[others].tolist()
        rows = np.array([self._one(EDGE, code, other) for other in codes])
        directions = np.array([counts.directions(hub, other) for other in others.tolist()])
        is_mutual, sizes = directions == MUTUAL, counts.sizes[both]
        rows[:, c.DIRECTED_TIES], rows[:, c.MUTUAL_TIES] = 1, is_mutual
        rows[:, c.HUB_FOLLOWS] = 2 * (1 + is_mutual * (counts.prices.lists > 1))
        rows[:, c.HUB_TIES] = sizes[:-1] + sizes[-1]
        rows[:, c.HUB_MUTUAL] = rows[:, c.HUB_TIES] * is_mutual
        shorter = self._ties.shorter_bits(both)
        on_theirs, on_own = directions & shorter[:-1] != 0, directions & ~shorter[-1] != 0
        rows[:, c.HUB_SHORTER_LIST] = sizes[:-1] * on_theirs + sizes[-1] * on_own
        *degrees, own = self._ties.degrees(both).tolist()
        for row, degree in zip(rows, degrees, strict=True):
            add_degrees(row, own, degree, 1.0)
        return rows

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
        self._tally.patterns.add(row, shape, np.ones(count), *codes)
        return row
