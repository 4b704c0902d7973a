"""The totals of the shapes that have a corner which can be walked on."""

import numpy as np

from ..arrays import Floats
from ..quantities.table import DEGREE_SUMS
from . import columns as c
from .delta_method import ValueWithErrors
from .pattern_table import TRIANGLE, WEDGE
from .pooling import Pool
from .scorer import Scorer

ENTRIES = [c.VOLUME, c.HIDDEN_ENTRIES, c.OVERSIZED_ENTRIES]
TIE_SUMS = [*range(c.DEGREE_SUMS, c.DEGREE_SUMS + len(DEGREE_SUMS)), c.DIRECTED_TIES, c.MUTUAL_TIES]
HUB_TIES = [c.HUB_TIES, c.HUB_SHORTER_LIST, c.HUB_MUTUAL]
_CONTROLS = [c.FRONTIER, *range(c.NOVELTY_RESIDUALS, c.NOVELTY_RESIDUALS + c.NOVELTY_COUNT)]
_COUNT_CONTROLS = list(range(c.SIZE_RESIDUALS, c.SIZE_RESIDUALS + c.SIZE_COUNT))
# Keeps a batch's weight finite where nearly everything is known.
_LEAST_REMAINDER = 0.002


class WalkedPart:
    def __init__(self, scorer: Scorer, pool: Pool, scale: ValueWithErrors) -> None:
        self._scorer, self._pool, self._scale = scorer, pool, scale
        self._controls = _COUNT_CONTROLS if scorer.counts else _CONTROLS
        self._firsts = scorer.tally.patterns.table.firsts + c.PATTERNS

    def patterns(self) -> list[ValueWithErrors]:
        """Each pattern's total, and then the sums over ties.

        Later batches weigh more, as less is left for them to estimate.
        """
        pool, scale, controls = self._pool, self._scale, self._controls
        nodes, edges, wedges, triangles, end = self._firsts.tolist()
        found = pool.totals(range(nodes, edges), scale, self._weights(nodes, 1), controls)
        found += pool.totals(
            range(edges, wedges), scale, self._weights(edges, 1), [*controls, c.CORE_WEIGHT]
        )
        # An account that s core accounts name has about s · odds other neighbours.
        share = np.clip(pool.known[:, c.VOLUME] / pool.times / scale.value, 1e-9, 0.95)
        odds = (1 - share) / share
        by_odds = np.column_stack([np.ones((pool.count, len(controls))), odds**2, odds])
        weights, more = self._weights(triangles, 2), [c.CORE_PAIRS, c.CORE_TIES]
        return found + pool.totals(
            [*range(wedges, end), *TIE_SUMS], scale, weights, controls + more, by_odds
        )

    def means(self) -> dict[int, ValueWithErrors]:
        """By column, the totals that are read as ratios, for which every batch weighs alike."""
        pool = self._pool
        seen = self._scorer.tally.part.row + pool.score_sums != 0
        bands = (c.BANDS + np.flatnonzero(seen[c.BANDS : c.BANDS + c.BAND_COUNT])).tolist()
        columns = [c.PATTERNS, c.LOCAL_CLUSTERING, *ENTRIES, *bands]
        if self._scorer.counts:
            second_columns = self._firsts + len(self._scorer.tally.patterns.names)
            columns += [*HUB_TIES, *range(second_columns[WEDGE], second_columns[TRIANGLE])]
        controls = [*self._controls, c.CORE_CLUSTERING]
        totals = pool.totals(columns, self._scale, np.ones(pool.count), controls)
        return dict(zip(columns, totals, strict=True))

    def _weights(self, column: int, power: float) -> Floats:
        pool = self._pool
        total = max(pool.mean([column], self._scale.value).value, 1.0)
        remainder = np.maximum(1 - pool.known[:, column] / pool.times / total, 0) + _LEAST_REMAINDER
        return np.asarray(remainder**-power)
