"""Scores from the samples of small accounts, which a walk seldom visits.

An account is shared among the entries that lead to it. Each entry's part goes to the sample of its
list or to the visits that come by it, by the balance heuristic of multiple importance sampling. The
samples of the core's lists are in the known part, and those of other lists are scores.
"""

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Floats
from . import columns as c
from .core import TourStep
from .known_part import OUTSIDE
from .list_samples import largest_small_size
from .pattern_table import NODE
from .samples import SmallAccount, Visit
from .tally import Tally


class SmallScores:
    def __init__(self, fetched: FetchedGraph, tally: Tally) -> None:
        self._fetched, self._counts, self._tally = fetched, fetched.counts, tally
        self._first_visits: dict[int, Visit] = {}
        self._core_rates: dict[int, float] = {}
        # By walker, the rate of the core's list that it has just left by.
        self._exit_rates: dict[int, float] = {}
        self._in_known_part: dict[int, list[tuple[SmallAccount, float]]] = {}
        self._weight = self._clustering = 0.0
        self._variances = np.zeros(c.BANDS + c.BAND_COUNT)

    @property
    def errors(self) -> Floats:
        """By column, the known part's standard errors: of clustering about its mean, and of bands.

        A sample is in the known part for the rest of the run, a share whose mean square is a third.
        """
        return np.asarray(np.sqrt(self._variances / 3))

    def note(self, step: TourStep) -> None:
        """Take in a step once it has been scored, or passed over."""
        visit = step.survey.visit if step.survey else None
        if visit and self._tally.status[step.node] == OUTSIDE:
            self._first_visits.setdefault(step.node, visit)
        if step.moved and visit:
            self._exit_rates.pop(step.walker, None)
        elif step.moved:
            self._exit_rates[step.walker] = self._core_rates.get(step.node, 0.0)

    def admit(self, node: int) -> None:
        """The account now stands for itself, and the sample of its list joins the known part."""
        known = self._tally.part.row
        for small, weight in self._in_known_part.pop(node, []):
            self._add_means(known, small, -weight)
        if (visit := self._first_visits.pop(node, None)) is None:
            return
        self._core_rates[node] = visit.small_rate
        for small in visit.small:
            weight = self.share(small.node, visit.small_rate) * small.weight / small.walkable
            if weight:
                self._in_known_part.setdefault(small.node, []).append((small, weight))
                self._add_means(known, small, weight)
                self._add_variances(small, weight)

    def visit_share(self, step: TourStep, visit: Visit) -> float:
        """The share of the visited account's clustering and degree that the visit stands for."""
        return 1 - self.share(step.node, self._exit_rates.get(step.walker, visit.small_rate))

    def score(self, scores: Floats, visit: Visit, visit_weight: float) -> None:
        tally, codes = self._tally, self._tally.observed_codes
        for small in visit.small:
            weight = self.share(small.node, visit.small_rate) * small.weight / small.walkable
            weight *= visit_weight
            if not tally.namer_counts[small.node]:
                tally.patterns.add(scores, NODE, np.array([weight]), codes[small.node])
            self._add_means(scores, small, weight)

    def share(self, node: int, rate: float) -> float:
        """The samples' share of an account's entries on lists that are sampled at this rate."""
        size = self._counts.sizes.item(node)
        if self._tally.status[node] != OUTSIDE or not 0 < size <= largest_small_size(self._fetched):
            return 0.0
        return float(rate / (rate + size))

    def _add_means(self, row: Floats, small: SmallAccount, weight: float) -> None:
        row[self._band(small)] += weight
        row[c.LOCAL_CLUSTERING] += weight * small.clustering

    def _add_variances(self, small: SmallAccount, weight: float) -> None:
        mean = self._clustering / (self._weight or 1)
        self._variances[c.LOCAL_CLUSTERING] += (weight * (small.clustering - mean)) ** 2
        self._variances[self._band(small)] += weight**2
        self._weight += weight
        self._clustering += weight * small.clustering

    def _band(self, small: SmallAccount) -> int:
        return c.BANDS + len(self._fetched.lists[small.node]).bit_length() - 1
