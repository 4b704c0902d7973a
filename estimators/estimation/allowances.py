"""What an interval allows for beyond its sampling error. No spread between rounds can show these.

Each allowance is a margin below the value and one above it. They add in quadrature.
"""

import math

from .. import constants as c
from ..method import Settings
from ..quantities.table import BEHIND_HUBS, LOCAL_CLUSTERING, is_about_groups, is_count, quantity_of
from ..results.intervals import UNSEEN_HITS
from ..sampling.rows import DEAR_PAIRS, DRAWN, FIRST_PAGES, UNSCREENED
from .diagnostics import Diagnostics
from .scale import WalkReplicates
from .totals import BAND, SQUARED_WEDGE_WEIGHTS, WHOLES
from .variance import Replicates

Margins = dict[str, tuple[float, float]]
_WIDEST_LOG = 5.0
# The key under which any point of a distribution is read.
CURVE = "share"


class Allowances:
    """With an index there is just the rule of three, for what few draws show."""

    def __init__(self, totals: Replicates, settings: Settings) -> None:
        self._totals, self._labels_take_lists = totals, settings.groups.needs_list
        self.unseen_share = UNSEEN_HITS / max(1, totals.sum("measured"))

    def unseen(self, total: str) -> float:
        """The rule of three: how much of a total the draws could have missed altogether."""
        totals, shape = self._totals, quantity_of(total).shape
        if self._is_counted(total):
            return float(totals["registered"][0] * UNSEEN_HITS / max(1, totals.sum("draws")))
        whole = totals[shape][0] or totals["wedges" if shape == "triangles" else "registered"][0]
        return float(whole * self.unseen_share)

    def unseen_tail(self, at_least: int) -> float:
        """The share of the nodes that have so many ties, and that the draws could have missed."""
        by_lists = 2 * self.unseen("edges") / at_least
        return min(self.unseen("nodes"), by_lists) / float(self._totals["nodes"][0])

    def of(self, key: str, value: float, change: float, *, is_flat: bool) -> Margins:
        """`change` is what the unseen part of its rarest total would do to the value."""
        least = abs(value) * self.unseen_share
        if is_flat or value <= 0 < change:
            return {"unseen": (least, max(least, change))}
        if key == "nodes":
            # A leaf whose tie hides is no node, and few such are ever measured.
            shown, listed = (self._totals.sum(name) for name in ("readable", "readable of"))
            lost = self._totals[BAND.format(0)][0] * (listed - shown) / (listed or 1)
            return {"unseen": (min(least, lost), 0.0)}
        # A tail's few accounts that are left to be drawn may not have been, in any round. And a
        # count may put one account on the wrong side of a point.
        one = 1 / float(self._totals["nodes"][0])
        return {"unseen": (one, max(one, change))} if key == CURVE else {}

    def unscreened(self, key: str, value: float) -> Margins:
        """In a community, the entries that were not screened are taken to be like the others."""
        if key == "registered" or not self._totals.sum(UNSCREENED):
            return {}
        sides = 1 + (quantity_of(key).shape in ("wedges", "triangles"))
        margin = abs(value) * sides * c.UNLIKE_ENTRIES * float(self._totals[UNSCREENED][0])
        return {"unscreened": (margin, margin)}

    def _is_counted(self, total: str) -> bool:
        """Whether counted accounts show it, which are many more than those measured."""
        is_of_nodes = quantity_of(total).shape == "nodes" and total != LOCAL_CLUSTERING
        return is_of_nodes and not ("[" in total and self._labels_take_lists)


class WalkAllowances(Allowances):
    def __init__(self, totals: WalkReplicates, settings: Settings, signs: Diagnostics) -> None:
        super().__init__(totals, settings)
        self._walk, self._diagnostics = totals, signs
        self._outside = max(0.0, totals.entries[0] - totals.inside[-1])

    def unseen(self, total: str) -> float:
        """With no tie check, every pair of hubs that was left to chance may also be tied."""
        totals = self._totals
        unchecked = 0.0
        if total == LOCAL_CLUSTERING or quantity_of(total).shape == "triangles":
            share = totals[DEAR_PAIRS][0] / (totals["triangles"][0] or math.inf)
            unchecked = float(totals[total][0] * share)
        return self._three_more_draws(total) + unchecked

    def _three_more_draws(self, total: str) -> float:
        """Of leaves or of ties with the usual wedges and triangles."""
        totals, shape = self._totals, quantity_of(total).shape
        if total == LOCAL_CLUSTERING:
            return float(totals["nodes"][0] * self.unseen_share * self._walk.unknown_share("nodes"))
        if total.startswith("wedges["):
            # Most lie at hubs, where few pairs of unequal weight stand for them (Kish's size).
            drawn = totals.parts(WHOLES["wedges"])[DRAWN].sum()
            squares = totals.parts(SQUARED_WEDGE_WEIGHTS)[DRAWN].sum()
            pairs = drawn * drawn / squares if squares else math.inf
            effective = min(pairs, totals.sum("effective visits"))
            return float(totals["wedges"][0] * UNSEEN_HITS / max(1, effective))
        draws = totals.sum("draws" if self._is_counted(total) else "measured")
        sides = {"wedges": 2, "triangles": 3}.get(shape, 0) * totals[shape][0] / totals["edges"][0]
        return float(UNSEEN_HITS * self._outside / max(1, draws) * max(1, sides))

    def unseen_tail(self, at_least: int) -> float:
        return self.unseen("nodes") / at_least / float(self._totals["nodes"][0])

    def of(self, key: str, value: float, change: float, *, is_flat: bool) -> Margins:
        shape, size = quantity_of(key).shape, abs(value)
        unknown = self._walk.unknown_share("wedges" if shape == "triangles" else shape)
        least = size * self.unseen_share * (1 if is_flat or is_about_groups(key) else unknown)
        missed = math.expm1(min(self._diagnostics.unentered(unknown), _WIDEST_LOG))
        name = key if key == BEHIND_HUBS else shape
        paged = self._walk.mean(self._walk.parts(name)[FIRST_PAGES], self._walk.weights)[0]
        whole = self._walk[name][0] or math.inf
        unexplained = self._diagnostics.unexplained * (shape in ("nodes", "edges"))
        pages = paged / whole * size, (paged + unexplained) / whole * size
        if is_count(key):
            # A part that the walk has not entered can only add to a count.
            unentered = 0.0, size * missed
        else:
            unentered = (size * c.UNLIKE * missed / (1 + missed),) * 2
            pages = (pages[0],) * 2 if shape == "nodes" else (0.0, 0.0)
        return {
            "unseen": (max(least, -change), max(least, change)),
            "unentered": unentered,
            "first_pages": pages,
        }
