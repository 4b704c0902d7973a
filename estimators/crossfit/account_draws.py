"""The accounts that each step adds to a weighted sample of all accounts.

A core account stands for itself, and a visit for 1 / degree of an entry. With counts, the entries
counted on a visited list are many more draws, at no further call. An account u is on the lists of
its r walkable neighbours outside the core, so with the weight 1 / size those draws stand for the
share r / size of it. That share is known where u's list was read, and visits stand for the rest.
"""

from typing import NamedTuple

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Floats, Ints
from ..method import Settings
from ..rng import Rng
from .core import TourStep
from .known_part import LISTED, OUTSIDE
from .list_samples import has_large_samples, list_price
from .samples import Visit
from .scorer import Scored, Scorer

_MOST_COUNTED = 60
# Audiences take tie checks, which may cost this share of what the visited lists do.
_TIE_CHECKS_SHARE = 0.4


class Rows(NamedTuple):
    nodes: Ints
    weights: Floats


class Draws(NamedTuple):
    """One step's rows. Of each `read` account, the `counted` rows stand for `counted_shares`."""

    walker: int
    scored: Scored
    admitted: Ints
    read: Rows
    counted_shares: Floats
    counted: Rows
    behind: Rows
    hubs_met: int


def _rows(pairs: list[tuple[int, float]]) -> Rows:
    return Rows(np.array([node for node, _ in pairs], np.int64), np.array([w for _, w in pairs]))


class AccountDraws:
    def __init__(self, fetched: FetchedGraph, settings: Settings, scorer: Scorer) -> None:
        self._fetched, self._counts, self._scorer = fetched, fetched.counts, scorer
        self._settings, self._rng = settings, Rng(settings.seed, "sampled accounts")
        self._steps = self._visits = self._calls = 0
        # By walker, whether its latest move began a tour.
        self._has_left_core: dict[int, bool] = {}

    def of(self, step: TourStep, scored: Scored) -> Draws:
        """Call this straight after the scorer has taken in the step."""
        self._steps += 1
        status, survey = self._scorer.tally.status, step.survey
        admitted = np.array(scored.admitted, dtype=np.int64)
        read, shares, counted = [], [], _rows([])
        if scored.visits:
            weight = scored.visits / len(self._fetched.lists[step.node])
            read, shares = [(step.node, weight)], [0.0]
            if survey and survey.visit:
                read, shares = self._with_small_accounts(step, survey.visit, weight)
                if most := self._sample_size(step.node):
                    shares[0], counted = self._counted(step.node, survey.visit, weight, most)
        if step.moved:
            self._has_left_core[step.walker] = not (survey and survey.visit)
        pages = survey.pages if survey else []
        behind = [(one.node, one.weight * page.reliability) for page in pages for one in page.found]
        return Draws(
            step.walker,
            scored,
            admitted[status[admitted] == LISTED],
            _rows(read),
            np.array(shares) * bool(len(counted.nodes)),
            counted,
            _rows(behind),
            survey.hubs_met if survey else 0,
        )

    def _with_small_accounts(
        self, step: TourStep, visit: Visit, weight: float
    ) -> tuple[list[tuple[int, float]], list[float]]:
        """The visited account and its sample of small ones, and the shares r / size of those.

        The samples of the core's lists are not used here, so a visit from the core counts in full.
        """
        assert self._scorer.counts
        sampled_share, namers = self._scorer.counts.small.share, self._scorer.tally.namer_counts
        rate = visit.small_rate
        own = 0.0 if self._has_left_core.get(step.walker) else sampled_share(step.node, rate)
        read, shares = [(step.node, weight * (1 - own))], [0.0]
        for small in visit.small:
            if share := sampled_share(small.node, rate):
                read.append((small.node, weight * share * small.weight / small.walkable))
                outside = max(small.walkable - namers[small.node], 0)
                shares.append(outside / self._counts.sizes[small.node])
        return read, shares

    def _sample_size(self, node: int) -> int:
        groups, fetched = self._settings.groups, self._fetched
        if groups.uses_degree or not has_large_samples(fetched):
            return 0
        if not groups.audiences:
            return _MOST_COUNTED
        if self._steps <= self._settings.audiences_from:
            return 0
        self._visits, self._calls = self._visits + 1, self._calls + list_price(fetched, node)
        checks = _TIE_CHECKS_SHARE * self._calls / self._visits * self._counts.prices.tie_batch
        return min(_MOST_COUNTED, int(checks / sum(len(g.accounts) for g in groups.audiences)))

    def _counted(self, node: int, visit: Visit, weight: float, most: int) -> tuple[float, Rows]:
        """The visited account's share r / size, and up to about `most` of its counted entries."""
        counts, entries = self._counts, self._fetched.lists[node][visit.places]
        is_open = ~counts.is_hub[entries] & ~self._fetched.is_unreadable[entries]
        is_open &= self._scorer.tally.status[entries] == OUTSIDE
        size = counts.sizes[node]
        share = float(visit.weights @ is_open / size) if size else 0.0
        is_open &= counts.sizes[entries] > 0
        entries = entries[is_open].astype(np.int64)
        weights = weight * visit.weights[is_open] / counts.sizes[entries]
        kept, chances = self._rng.systematic(np.sqrt(weights), most)
        return share, Rows(entries[kept], weights[kept] / chances)
