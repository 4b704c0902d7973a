"""What hubs add to the totals: their degrees, the ties among them, and what lies behind them."""

import numpy as np

from ..answers.counts import FetchedCounts
from ..arrays import Floats
from . import columns as c
from .count_scores import CountScores
from .delta_method import ValueWithErrors
from .pooling import Pool, Source

# The first pages of a long list hold its newest entries, which may be unlike the rest. On
# real graphs the newest are the smallest accounts, and so the likeliest to be behind hubs.
_PARTIAL_PAGES_ERROR = 0.5
# Where counts only bound a hub's ties, hubs differ in how nearly, and one ratio hides that.
_HUB_DEGREES_ERROR = 0.15


class HubTotals:
    """`freshness` is a list's length over its count. `readable` is such ties' share."""

    def __init__(self, pool: Pool, scores: CountScores, counts: FetchedCounts) -> None:
        self._pool, self._counts, self.give_degrees = pool, counts, counts.give_degrees
        self.met = met = scores.hubs.met()
        self._hubs, self._chances = met.hubs, met.chances
        self.named = scores.hub_weights.named(met.hubs)
        self._among, self._among_errors, self._one_triangle = scores.hubs.among_hubs(met)
        behind = scores.hubs.behind_hubs(met)
        self._behind, self._behind_errors, self._partial, self._one_behind = behind
        visited = [pool.score_sum(c.VISITED_COUNTS + at) for at in range(c.SIZE_CLASSES)]
        freshness = pool.score_sum(c.VISITED_LENGTHS) / sum(visited[1:], visited[0])
        # Hubs may have another share of closed accounts among their followers than others have.
        self.freshness = freshness + pool.uncertain(
            0, {Source.STALE_COUNTS: abs(1 - freshness.value) / 2}
        )
        self.readable = pool.score_sum(c.VISITED_READABLE) / pool.score_sum(c.VISITED_TIES)
        self._sizes = counts.sizes[self._hubs].astype(np.float64)

    @property
    def count(self) -> float:
        return float((1 / self._chances).sum())

    @property
    def degree_error(self) -> float:
        """The relative error of degrees that were taken from counts, beyond that of sampling."""
        if not len(self._hubs):
            return 0.0
        return _HUB_DEGREES_ERROR / 3 if self.give_degrees else _HUB_DEGREES_ERROR

    @property
    def walkable_share(self) -> ValueWithErrors:
        """Of what the hubs' counts stand for, the share of follows with walkable accounts."""
        others = self.added(c.HUB_FOLLOWS) / self._over_hubs(self._sizes)
        return self.freshness * self.readable - others

    @property
    def least_nodes(self) -> float:
        """Every readable account that the longest list holds is a node."""
        if not self.give_degrees or not len(self._hubs):
            return 0.0
        # Twice the stale and hidden share seen elsewhere, which this one hub need not match.
        share = max(0.0, 2 * min(1.0, self.freshness.value * self.readable.value) - 1)
        return float(self._counts.counts[self._hubs].max() * share)

    def behind(self, column: int) -> ValueWithErrors:
        """A sum over the accounts behind hubs. Its error allows for one more to have been found."""
        value, error = self._behind[column], self._behind_errors[column]
        if column == c.PATTERNS and len(self._hubs):
            error = np.hypot(error, self._one_behind)
        errors = {
            Source.PAGES: error,
            Source.PARTIAL_PAGES: _PARTIAL_PAGES_ERROR * self._partial[column],
        }
        return self._pool.uncertain(value, errors) * self.freshness

    def added(self, column: int, is_triangles: bool = False) -> ValueWithErrors:
        """A sum over the ties and triangles among hubs, and over the accounts behind them."""
        error = np.hypot(self._among_errors[column], is_triangles * self._one_triangle)
        return self._pool.uncertain(self._among[column], {Source.PANEL: error}) + self.behind(
            column
        )

    def wedges(self, walked: dict[int, ValueWithErrors]) -> tuple[ValueWithErrors, Floats]:
        """The wedges centred at hubs, and the hubs in each degree band.

        `walked` holds the walkable part's totals of the columns for ties to hubs.
        """
        if not len(self._hubs):
            return self._pool.uncertain(0), np.zeros(c.BAND_COUNT)
        sizes = self._sizes
        ties = {column: total + self.added(column) for column, total in walked.items()}
        if self.give_degrees:
            # A mutual tie is in both counts, and the shorter list says how many can be.
            shorter = self._counts.shorter[self._hubs] * (self._counts.prices.lists - 1.0)
            mutual = self._pool.uncertain(0.5, {Source.HUB_DEGREES: 0.3})
            if ties[c.HUB_SHORTER_LIST].value > 0:
                mutual = ties[c.HUB_MUTUAL] / ties[c.HUB_SHORTER_LIST]
            degrees = sizes - mutual.value * shorter
            squares = self._over_hubs(degrees**2) - (mutual - mutual.value) * (
                2 * (degrees * shorter / self._chances).sum()
            )
            factor = self.freshness * self.readable
            squares, degrees = squares * factor * factor, degrees * self.freshness.value
        else:
            ratio = self._pool.uncertain(0)
            if sizes.any():
                ratio = ties[c.HUB_TIES] / self._over_hubs(sizes**2)
            unlike = self._pool.uncertain(1, {Source.HUB_DEGREES: _HUB_DEGREES_ERROR})
            squares = ties[c.HUB_TIES] * ratio * unlike
            degrees = sizes * ratio.value / self.readable.value
        bands = np.bincount(
            np.frexp(np.maximum(degrees, 1))[1] - 1, 1 / self._chances, c.BAND_COUNT
        )
        return (
            squares - float((degrees / self._chances).sum()) * self.readable.value
        ) / 2, bands.astype(float)

    def _over_hubs(self, values: Floats) -> ValueWithErrors:
        total, error = self.met.total(values)
        return self._pool.uncertain(total, {Source.UNMET_HUBS: error})
