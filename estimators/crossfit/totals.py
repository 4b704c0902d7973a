"""Every total that the method estimates, from a scorer's batches."""

from dataclasses import dataclass

import numpy as np

from ..answers.counts import FetchedCounts
from ..arrays import Floats
from ..quantities.table import BEHIND_HUBS, DEGREE_SUMS, LOCAL_CLUSTERING
from . import columns as c
from .delta_method import ValueWithErrors
from .hub_totals import HubTotals
from .pattern_table import TRIANGLE, WEDGE
from .pooling import Pool, Source
from .scale import (
    Scale,
    batch_weights,
    combined,
    core_rate,
    cut_rate,
    frontier_rate,
    hub_rate,
    ordinary_rate,
)
from .scale_bias import bias_correction
from .scorer import Scorer
from .variance import Variances
from .walked_part import ENTRIES, HUB_TIES, TIE_SUMS, WalkedPart

# With counts a step costs several calls, and shows much more than its own account.
_FEWEST_BATCHES, _FEWEST_BATCHES_WITH_COUNTS = 40, 20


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
    leaves_per_step: float
    hubs: HubTotals | None
    bias_correction: float


def has_enough_steps(scorer: Scorer, batches: int) -> bool:
    return batches >= (_FEWEST_BATCHES_WITH_COUNTS if scorer.counts else _FEWEST_BATCHES)


def estimate_totals(scorer: Scorer, counts: FetchedCounts) -> Totals | None:
    """None while the steps are too few, or none has met a yardstick."""
    pool = Pool(scorer.batches.filled())
    if not has_enough_steps(scorer, pool.count):
        return None
    names, variances = scorer.tally.patterns.names, Variances(pool)
    hubs = HubTotals(pool, scorer.counts, counts) if scorer.counts else None
    weights, steady = batch_weights(pool), Variances(pool, short_blocks=True)
    if hubs and hubs.give_degrees:
        # The ordinary accounts show the same collisions as the paths, with counts for a total.
        rates = [hub_rate(pool, weights, hubs.walkable_share), ordinary_rate(pool, weights)]
        rates += [cut_rate(pool, weights), frontier_rate(pool)]
    else:
        rates = [core_rate(pool, weights, steady)]
    if (scale := combined(pool, rates, steady)) is None:
        return None
    walked = WalkedPart(scorer, pool, scale.entries)
    patterns, means = walked.patterns(), walked.means()
    factor = None
    if hubs and hubs.give_degrees:
        factor = bias_correction(scale.entries, pool, hubs, variances)
    if factor:
        # The communities not entered are taken to be like the others, so ratios stay as they are.
        patterns = [total * factor for total in patterns]
        means = {column: total * factor for column, total in means.items()}
    patterns, tie_sums = patterns[: len(names)], patterns[len(names) :]
    if hubs:
        _add_hubs(scorer, pool, hubs, patterns, means)
        tie_sums = [one + hubs.added(at) for one, at in zip(tie_sums, TIE_SUMS, strict=True)]
    clustering, shares = _means_over_accounts(scorer, pool, means)
    by_name = dict(zip(names, patterns, strict=True)) | {LOCAL_CLUSTERING: clustering * patterns[0]}
    *degree_sums, directed, mutual = tie_sums
    by_name |= dict(zip(DEGREE_SUMS, degree_sums, strict=True))
    by_name["follows"] = by_name["edges"] * (mutual / directed + 1)
    if hubs:
        by_name[BEHIND_HUBS] = hubs.behind(c.PATTERNS)
    known = dict(zip(names, scorer.tally.part.row[c.PATTERNS :].tolist(), strict=False))
    known["follows"] = known["edges"] * (by_name["follows"] / by_name["edges"]).value
    entries = {column: means[column] for column in ENTRIES}
    listed = scorer.tally.part.row[c.BANDS : c.BANDS + c.BAND_COUNT].copy()
    leaves = scorer.counts.leaves_per_step if scorer.counts else 1.0
    bias = factor.value if factor else 1.0
    return Totals(
        by_name, known, shares, entries, scale, pool, variances, listed, leaves, hubs, bias
    )


def _means_over_accounts(
    scorer: Scorer, pool: Pool, means: dict[int, ValueWithErrors]
) -> tuple[ValueWithErrors, list[ValueWithErrors]]:
    """Average clustering and the bands' shares. A ratio is more precise than either of its sums."""
    columns = range(c.BANDS, max(at for at in means if at < c.BANDS + c.BAND_COUNT) + 1)
    bands = [means.get(column) or pool.uncertain(0) for column in columns]
    everyone = sum(bands[1:], bands[0])
    if not scorer.counts:
        return means[c.LOCAL_CLUSTERING] / means[c.PATTERNS], [band / everyone for band in bands]
    errors = scorer.counts.small.errors
    # The bands have the same samples as the clustering, so much of their error cancels.
    clustering, *shares = (
        (total + pool.uncertain(0, {Source.SMALL_ACCOUNTS: errors[column]})) / everyone
        for column, total in zip(
            [c.LOCAL_CLUSTERING, *columns], [means[c.LOCAL_CLUSTERING], *bands], strict=True
        )
    )
    return clustering, shares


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
    hub_wedges, hub_bands = hubs.wedges({column: means[column] for column in HUB_TIES})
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
