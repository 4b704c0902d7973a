"""Every total that the method estimates, from a scorer's batches."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..counts import FetchedCounts
from ..delta_method import ValueWithErrors
from ..quantities import BEHIND_HUBS, DEGREE_SUMS, LOCAL_CLUSTERING
from . import columns as c
from .hub_totals import HubTotals
from .pattern_table import TRIANGLE, WEDGE
from .pooling import Pool, Source
from .scale import Scale, batch_weights, combined, core_rate, cut_rate, hub_rate, ordinary_rate
from .scale_bias import bias_correction
from .scorer import Scorer
from .variance import Variances

# With counts a step costs several calls, and shows much more than its own account.
_FEWEST_BATCHES, _FEWEST_BATCHES_WITH_COUNTS = 40, 20
_CONTROLS = [c.FRONTIER, *range(c.NOVELTY_RESIDUALS, c.NOVELTY_RESIDUALS + c.NOVELTY_COUNT)]
_COUNT_CONTROLS = list(range(c.SIZE_RESIDUALS, c.SIZE_RESIDUALS + c.SIZE_COUNT))
_ENTRIES = [c.VOLUME, c.HIDDEN_ENTRIES, c.OVERSIZED_ENTRIES]
_TIE_SUMS = [
    *range(c.DEGREE_SUMS, c.DEGREE_SUMS + len(DEGREE_SUMS)),
    c.DIRECTED_TIES,
    c.MUTUAL_TIES,
]
_HUB_TIES = [c.HUB_TIES, c.HUB_SHORTER_LIST, c.HUB_MUTUAL]
# Keeps a batch's weight finite where nearly everything is known.
_LEAST_REMAINDER = 0.002


@dataclass
class Totals:
    """`known` is each total's latest known part. `entries` is by column, and `bands` are shares.

    A step inspects about `leaves_per_step` entries for accounts that have a single tie.
    """

    by_name: dict[str, ValueWithErrors]
    known: dict[str, float]
    bands: list[ValueWithErrors]
    entries: dict[int, ValueWithErrors]
    scale: Scale
    pool: Pool
    variances: Variances
    listed_by_band: Floats
    uses_paths: bool
    least_nodes: float = 0.0
    leaves_per_step: float = 1.0
    uses_counts: bool = False
    hubs: HubTotals | None = None
    bias_correction: float = 1.0


def has_enough_steps(scorer: Scorer, batches: int) -> bool:
    return batches >= (_FEWEST_BATCHES_WITH_COUNTS if scorer.counts else _FEWEST_BATCHES)


def estimate_totals(scorer: Scorer, counts: FetchedCounts) -> Totals | None:
    """None while the steps are too few, or none has met a yardstick."""
    pool = Pool(scorer.batches.filled())
    if not has_enough_steps(scorer, pool.count):
        return None
    names, variances = scorer.tally.patterns.names, Variances(pool)
    hubs = scorer.counts and HubTotals(pool, scorer.counts, counts, c.PATTERNS)
    weights, steady = batch_weights(pool), Variances(pool, short_blocks=True)
    uses_paths = not (hubs and counts.give_degrees)
    if hubs and not uses_paths:
        # The ordinary accounts show the same collisions as the paths, with counts for a total.
        rates = [hub_rate(pool, weights, hubs.walkable_share), ordinary_rate(pool, weights)]
        rates.append(cut_rate(pool, weights))
    else:
        rates = [core_rate(pool, weights, steady)]
    if (scale := combined(pool, rates, steady)) is None:
        return None
    walked = _WalkedPart(scorer, pool, scale.entries)
    patterns, means = walked.patterns(), walked.means()
    factor = None
    if hubs and counts.give_degrees:
        factor = bias_correction(scale.entries, pool, hubs, variances)
    if factor:
        # The communities not entered are taken to be like the others, so ratios stay as they are.
        patterns = [total * factor for total in patterns]
        means = {column: total * factor for column, total in means.items()}
    patterns, tie_sums = patterns[: len(names)], patterns[len(names) :]
    if hubs:
        _add_hubs(scorer, pool, hubs, patterns, means)
        tie_sums = [one + hubs.added(at) for one, at in zip(tie_sums, _TIE_SUMS, strict=True)]
    # The ratio is more precise than either sum, and keeps one weighting for both.
    clustering = means[c.LOCAL_CLUSTERING] / means[c.PATTERNS] * patterns[0]
    by_name = dict(zip(names, patterns, strict=True)) | {LOCAL_CLUSTERING: clustering}
    *degree_sums, directed, mutual = tie_sums
    by_name |= dict(zip(DEGREE_SUMS, degree_sums, strict=True))
    by_name["follows"] = by_name["edges"] * (mutual / directed + 1)
    if hubs:
        by_name[BEHIND_HUBS] = hubs.behind(c.PATTERNS)
    bands = [
        means.get(c.BANDS + band) or pool.uncertain(0) for band in range(walked.band_count(means))
    ]
    everyone = sum(bands[1:], bands[0])
    known = dict(zip(names, scorer.tally.part.row[c.PATTERNS :].tolist(), strict=False))
    known["follows"] = known["edges"] * (by_name["follows"] / by_name["edges"]).value
    shares = [band / everyone for band in bands]
    entries = {column: means[column] for column in _ENTRIES}
    listed = scorer.tally.part.row[c.BANDS : c.BANDS + c.BAND_COUNT].copy()
    totals = Totals(by_name, known, shares, entries, scale, pool, variances, listed, uses_paths)
    if hubs and scorer.counts:
        totals.least_nodes, totals.leaves_per_step = hubs.least_nodes, scorer.counts.leaves_per_step
        totals.uses_counts, totals.hubs = True, hubs
        totals.bias_correction = factor.value if factor else 1.0
    return totals


class _WalkedPart:
    """The totals of the shapes that have a corner which can be walked on."""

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
            [*range(wedges, end), *_TIE_SUMS], scale, weights, controls + more, by_odds
        )

    def means(self) -> dict[int, ValueWithErrors]:
        """By column, the totals that are read as ratios, for which every batch weighs alike."""
        pool, end = self._pool, int(self._firsts[-1])
        seen = self._scorer.tally.part.row + pool.score_sums != 0
        bands = (c.BANDS + np.flatnonzero(seen[c.BANDS : c.BANDS + c.BAND_COUNT])).tolist()
        columns = [c.PATTERNS, c.LOCAL_CLUSTERING, *_ENTRIES, *bands]
        if self._scorer.counts:
            columns += [
                *_HUB_TIES,
                *range(
                    end + self._firsts[WEDGE] - c.PATTERNS,
                    end + self._firsts[TRIANGLE] - c.PATTERNS,
                ),
            ]
        controls = [*self._controls, c.CORE_CLUSTERING]
        return dict(
            zip(
                columns,
                pool.totals(columns, self._scale, np.ones(pool.count), controls),
                strict=True,
            )
        )

    @staticmethod
    def band_count(means: dict[int, ValueWithErrors]) -> int:
        return max(column for column in means if column < c.BANDS + c.BAND_COUNT) - c.BANDS + 1

    def _weights(self, column: int, power: float) -> Floats:
        pool = self._pool
        total = max(pool.plain_total(column, self._scale.value), 1.0)
        remainder = np.maximum(1 - pool.known[:, column] / pool.times / total, 0) + _LEAST_REMAINDER
        return np.asarray(remainder**-power)


def _add_hubs(
    scorer: Scorer,
    pool: Pool,
    hubs: HubTotals,
    patterns: list[ValueWithErrors],
    means: dict[int, ValueWithErrors],
) -> None:
    assert scorer.counts
    firsts = scorer.tally.patterns.table.firsts.tolist()
    wedges, triangles = firsts[WEDGE], firsts[TRIANGLE]
    hub_wedges, hub_bands = hubs.wedges({column: means[column] for column in _HUB_TIES})
    sampled = c.PATTERNS + len(patterns)
    for at in range(len(patterns)):
        patterns[at] += hubs.added(c.PATTERNS + at, is_triangles=at == triangles)
        if at == wedges:
            patterns[at] += hub_wedges
        elif wedges < at < triangles and means[sampled + wedges].value > 0:
            patterns[at] += hub_wedges * (means[sampled + at] / means[sampled + wedges])
    patterns[triangles] += pool.uncertain(
        0, {Source.HUB_PAIRS: np.sqrt(scorer.counts.pair_variance)}
    )
    for band in range(c.BAND_COUNT):
        if (added := hubs.behind(c.BANDS + band) + hub_bands[band]).value:
            means[c.BANDS + band] = means.get(c.BANDS + band, 0.0) + added
    means[c.PATTERNS] += hubs.behind(c.PATTERNS)
    # Hubs are few, and each is taken to have the clustering of the network's wedges.
    closed = 3 * patterns[triangles].value / max(patterns[wedges].value, 1)
    means[c.LOCAL_CLUSTERING] += hubs.behind(c.LOCAL_CLUSTERING) + hubs.count * closed
