"""How well the walk mixes, and the warnings that the intervals are likely to miss."""

import math
from typing import NamedTuple

import numpy as np

from ..results.estimates import ResultWarning
from ..results.warnings import (
    DRIFTING,
    FEW_COLLISIONS,
    SLOW_MIXING,
    UNREACHED_HUBS,
    YARDSTICKS_DISAGREE,
)
from . import columns as c
from .delta_method import ValueWithErrors
from .returns import excess_returns, slowness_of
from .scale import batch_weights, cut_rate
from .totals import Totals

# These were fitted to the coverage on real graphs; docs/figures.md has each graph left out in turn.
_MISSED_AT_ONE_TOUR = 7
# A community that is hard to enter has accounts of low degree, so it holds more of the nodes.
_MISSED_TIES_PER_NODE = 0.5
_UNLIKE_WEDGES = 0.15

_TOURS_AT_START = 150
_SLOW_RETURNS, _TRAPPED_RETURNS, _FEW_TOURS = 0.0025, 0.06, 15
# Global clustering near a half implies cuts of low conductance (Gleich and Seshadhri 2012).
_LOOSE_CLUSTERING, _TIGHT_CLUSTERING = 0.25, 0.4
_LISTS_TO_A_COMMUNITY, _TRAPPED_SHARE = 4, 0.03
# A scale this uncertain rests on a few large hits, and so its error is itself understated.
_FEW_COLLISIONS_ERROR = 0.2
_DRIFT_ERRORS, _DISAGREEMENT = 8.0, 7.0
# Beyond this, a third of the network is taken on trust to be like the rest.
_LARGE_CORRECTION = 1.5
_FEWEST_TOURS_TO_COMPARE = 5
_OUTGROWN_ERRORS, _ROUNDING_SHARE = 3, 0.005
# Few of a community's hubs are met from outside it, so they understate its share many times over.
_UNREACHED_SHARE = 0.005


class Mixing(NamedTuple):
    """Signs of communities that a walk seldom enters and is slow to leave.

    `returns` and `slowness` come from the module `returns`. `tours` counts the independent chances
    that the walk has had to enter such a community.

    Where communities are tight, any account not yet fetched may be the only way into another one,
    however well the walk seems to mix. `behind_bottlenecks` is the share of the network to allow
    for that, going by the longest list met.
    """

    returns: float
    slowness: float
    tours: float
    behind_bottlenecks: float

    @classmethod
    def of(cls, totals: Totals) -> "Mixing":
        scale = totals.scale.entries
        returns = excess_returns(totals.pool.score_sums, 1 / scale.value)
        tours = totals.variances.tours
        if totals.hubs:
            # Few tours end, and it is the yardsticks that show how far the walk has ranged.
            tours += scale.value**2 / max(totals.variances.of(scale), 1)
        return cls(returns, slowness_of(returns), tours, _behind_bottlenecks(totals))

    def missed_share(self, unexplored: float, shape: str) -> float:
        """The share to add to a count for communities that the walk has not entered.

        No spread between blocks can show those, and a walk that mixes slowly probably has some.
        They are the last to be explored, so they shrink only as the root of the `unexplored` share.
        """
        per_node = 1 if shape == "nodes" else _MISSED_TIES_PER_NODE
        return math.sqrt(unexplored) * self._missed * per_node

    def unlike_wedges(self, unexplored: float) -> float:
        """The relative margin that such communities add to a mean over wedges.

        Wedges grow as a degree's square, so one missed star or clique moves that mean. Their
        effects are independent, so it is the variance that is in proportion to what was missed.
        """
        return _UNLIKE_WEDGES * math.sqrt(unexplored * self._missed)

    @property
    def _missed(self) -> float:
        return self.slowness * _MISSED_AT_ONE_TOUR / math.sqrt(self.tours + _TOURS_AT_START)

    @property
    def is_trapped(self) -> bool:
        is_short = self.returns > _SLOW_RETURNS and self.tours < _FEW_TOURS
        is_slow = is_short or self.returns > _TRAPPED_RETURNS
        return is_slow or self.behind_bottlenecks > _TRAPPED_SHARE


def walk_warnings(totals: Totals, mixing: Mixing) -> list[ResultWarning]:
    found = (
        (FEW_COLLISIONS, _has_few_collisions(totals)),
        (SLOW_MIXING, mixing.is_trapped),
        (DRIFTING, _drift(totals) > _DRIFT_ERRORS or _is_outgrown(totals)),
        (YARDSTICKS_DISAGREE, _yardsticks_disagree(totals)),
        (UNREACHED_HUBS, totals.hubs and totals.hubs.named.unreached > _UNREACHED_SHARE),
    )
    return [warning for warning, holds in found if holds]


def _has_few_collisions(totals: Totals) -> bool:
    """While the cut is seldom met, the paths' hits come from a few communities and hubs, and their
    error is understated. So the scale must then be twice as precise."""
    error = _relative_error(totals, totals.scale.entries)
    uses_paths = not (totals.hubs and totals.hubs.give_degrees)
    if uses_paths and _FEW_COLLISIONS_ERROR / 2 < error <= _FEW_COLLISIONS_ERROR:
        error = _relative_error(totals, cut_rate(totals.pool, batch_weights(totals.pool)))
    return error > _FEW_COLLISIONS_ERROR


def _yardsticks_disagree(totals: Totals) -> bool:
    return totals.scale.disagreement > _DISAGREEMENT or totals.bias_correction > _LARGE_CORRECTION


def _relative_error(totals: Totals, found: ValueWithErrors) -> float:
    return math.sqrt(totals.variances.of(found)) / found.value if found.value > 0 else math.inf


def _behind_bottlenecks(totals: Totals) -> float:
    nodes, wedges, triangles = (totals.by_name[k].value for k in ("nodes", "wedges", "triangles"))
    clustering = 3 * triangles / max(wedges, 1)
    tightness = np.interp(clustering, (_LOOSE_CLUSTERING, _TIGHT_CLUSTERING), (0, 1))
    longest = 2.0 ** (np.flatnonzero(totals.listed_by_band).max(initial=0) + 1)
    unfetched = max(1.0, nodes - totals.listed_by_band.sum()) / max(nodes, 1)
    community = min(1, _LISTS_TO_A_COMMUNITY * longest / max(nodes, 1))
    # The square root, because the account at a bottleneck tends to be among the last fetched.
    return float(tightness * math.sqrt(unfetched) * community)


def _is_outgrown(totals: Totals) -> bool:
    """Whether the core already holds far more edges than the walk as a whole puts them at."""
    edges = totals.by_name["edges"]
    error = math.sqrt(totals.variances.of(edges)) + _ROUNDING_SHARE * edges.value
    return totals.known["edges"] > edges.value + _OUTGROWN_ERRORS * error


def _drift(totals: Totals) -> float:
    """By how many standard errors the scale has grown since some earlier point of the walk.

    Each tour that ends is one collision, so their number gives the error at that point.
    """
    pool = totals.pool
    order = np.argsort(pool.ages, kind="stable")
    cut, hits = np.cumsum(-pool.known[order, c.CUT]), np.cumsum(pool.scores[order, c.CUT])
    tours = np.cumsum(pool.known[order, c.TOURS])
    early = (tours >= _FEWEST_TOURS_TO_COMPARE) & (hits > 0) & (hits < hits[-1])
    then, since = cut[early] / hits[early], (cut[-1] - cut[early]) / (hits[-1] - hits[early])
    errors = np.sqrt(1 / tours[early] + 1 / np.maximum(tours[-1] - tours[early], 1))
    return float((np.log(np.maximum(since, 1) / np.maximum(then, 1)) / errors).max(initial=0))
