"""Signs that a run's figures are off, and the warnings that they give."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from .. import constants as c
from ..arrays import Floats
from ..results import warnings as w
from ..results.estimates import ResultWarning
from ..sampling.rows import DEAR_PAIRS, HITS, HUB_HITS, LARGEST_HITS, WALKED
from .local_rates import LocalRates
from .scale import WalkReplicates
from .variance import Replicates

_CONTRASTS = (HUB_HITS, LARGEST_HITS)


def index_warnings(totals: Replicates) -> list[ResultWarning]:
    """Accounts that lists led to should turn up among the draws as often as any others."""
    share = totals["named in index"] / totals["named"]
    expected = totals.sum("draws") * totals["named"][0] / totals["registered"][0]
    margin = max(totals.margin(share), 1.96 / math.sqrt(expected or math.nan))
    is_incomplete = share[0] + 2 * margin < 1 - c.LEAST_GAP
    return [w.incomplete_index(1 - share[0])] if is_incomplete else []


class Diagnostics:
    """Of a walk. Each sign of a part that it has not entered is the logarithm of how many times
    larger the network could be."""

    def __init__(self, totals: WalkReplicates, rates: LocalRates, given: Mapping[str, int]) -> None:
        self._totals = totals
        entries, hubs = rates.strangers()
        self._strangers = c.STRANGERS * max(math.sqrt(entries), math.sqrt(hubs) / 2)
        self._slow, self._bottlenecks = self._slow_mixing(), self._behind_bottlenecks()
        # A given total settles the size. One beyond the walk's own margin shows how much it missed.
        self._misses = [
            max(0.0, abs(math.log(totals[name][0] / total)) - totals.margin(np.log(totals[name])))
            for name, total in given.items()
        ]

    def unentered(self, unknown_share: float) -> float:
        """For a total of which this share was left to estimate."""
        slow = self._slow * unknown_share
        if self._misses:
            return c.UNLIKE * math.hypot(slow, *self._misses)
        return math.hypot(slow, self._strangers, self._bottlenecks)

    @cached_property
    def unexplained(self) -> float:
        """The entries of hubs' counts that neither the walk nor hubs' pages account for."""
        totals, found = self._totals, 0.0
        for name in _CONTRASTS:
            share, hits = 1 - 1 / self._gap(name), totals.parts(name)[:, -1]
            if share[0] > 2 * (margin := totals.margin(share)):
                found = max(found, float((share[0] + margin) * (hits[WALKED] - hits.sum())))
        return found

    def warnings(self) -> list[ResultWarning]:
        totals, gaps = self._totals, (np.log(self._gap(name)) for name in _CONTRASTS)
        disagree = any(abs(gap[0]) > max(c.LEAST_GAP, 2 * totals.margin(gap)) for gap in gaps)
        slow = math.hypot(self._slow * totals.unknown_share("edges"), self._bottlenecks)
        is_late = np.arange(len(totals.rounds)) >= len(totals.rounds) // 2
        late, early = (totals.entries_by(totals.hits, among) for among in (is_late, ~is_late))
        drift = np.log(late / early)
        found = (
            (w.FEW_COLLISIONS, not totals.margin(np.log(totals.entries)) <= c.WIDEST_DOUBT),
            (w.SLOW_MIXING, slow > c.WIDEST_DOUBT),
            (w.DRIFTING, drift[0] > max(c.LEAST_GAP, 2 * totals.margin(drift))),
            (w.YARDSTICKS_DISAGREE, disagree),
            (w.UNREACHED_HUBS, self._strangers > c.WIDEST_DOUBT),
            (w.UNCHECKED_HUBS, totals[DEAR_PAIRS][0] > c.WIDEST_DOUBT * totals["triangles"][0]),
        )
        return [warning for warning, holds in found if holds]

    def _slow_mixing(self) -> float:
        """By the share of entries, beyond chance, that lead back to where the round lately was."""
        totals = self._totals
        outside = np.maximum(totals.entries[0] - totals.inside, 1)
        by_chance = totals.parts("returns by chance").sum(axis=0) @ (1 / outside)
        excess = max(0.0, totals.sum("returns") - float(by_chance))
        returns = excess / (totals.sum("returns of") or 1)
        return c.SLOW_MIXING * returns / math.sqrt(max(1, totals.sum("visits")))

    def _behind_bottlenecks(self) -> float:
        """Where communities are tight, any unread account may be the only way into another."""
        totals, nodes = self._totals, self._totals["nodes"][0]
        if not 3 * totals["triangles"][0] > c.TIGHT_CLUSTERING * totals["wedges"][0]:
            return 0.0
        # The root, because the account at a bottleneck tends to be among the last read.
        unread = math.sqrt(max(1, nodes - totals.parts("core").max()) / nodes)
        behind = c.LISTS_TO_A_COMMUNITY * totals.parts("longest").max()
        return float(unread * min(1, behind / nodes))

    def _gap(self, hits: str) -> Floats:
        """The scale by these hits on hubs, over that by the other reference accounts."""
        totals, at_hubs = self._totals, self._totals.parts(hits)
        return totals.entries_by(at_hubs) / totals.entries_by(totals.parts(HITS) - at_hubs)
