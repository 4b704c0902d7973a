"""A round's histograms of its accounts' ties, and their mean over the rounds."""

from collections import defaultdict

import numpy as np

from ..arrays import Floats, Ints
from ..quantities.distributions import BINS, Histogram, by_kind
from ..quantities.exact import degree_bands
from ..quantities.triads import wedges_by_type
from ..sampling.rows import HUBS, OWN_CLUSTERING, SAMPLED, WALKED, Step
from .totals import Totals

BANDS = 32
HUBS_SPREAD = "{}: hubs' squared spread"


def histograms_of(step: Step, totals: Totals, *, has_follows: bool) -> dict[str, Floats]:
    """By name, an array whose axes are whether the rows were walked, what is summed, and the bin.

    Wedges by their directions come from the same rows, and are added to `totals`.
    """
    found = defaultdict[str, Floats](lambda: np.zeros((2, 2, len(BINS))))
    found[OWN_CLUSTERING] = np.zeros((2, 3, BANDS))
    for rows in step.rows:
        if (ties := rows.ties) is None:
            continue
        # A measured account's ties are imputed, and so is whether it is a node.
        is_node = rows.values[SAMPLED] if rows.predicted else np.sign(ties.sum(axis=1))
        is_walked = np.broadcast_to(rows.strata == WALKED, len(ties))
        weights, values = rows.weights * is_node, by_kind(ties, has_follows)
        for kind, each in values.items():
            whole = np.maximum(np.rint(each), kind == "degree")
            bins = BINS.searchsorted(whole, "right") - 1
            _add(found[kind], is_walked, bins, weights, weights * whole)
        if (own := rows.values.get(OWN_CLUSTERING)) is not None:
            bands = degree_bands(np.maximum(ties.sum(axis=1), 1))
            _add(found[OWN_CLUSTERING], is_walked, bands, weights, weights * own, is_node)
        for name, wedges in wedges_by_type(ties).items() if has_follows else ():
            totals[name] += rows.by_stratum(is_node) @ wedges
        if has_follows and HUBS in rows.values and (is_hub := rows.values[HUBS] > 0).any():
            weights = rows.by_stratum()[:, is_hub]
            for name, spread in _hubs_spread(ties[is_hub]).items():
                totals[HUBS_SPREAD.format(name)] += weights @ (spread * spread)
    return dict(found)


def _hubs_spread(ties: Floats) -> dict[str, Floats]:
    """Half the range of each hub's wedges, from none of its follows being returned to all."""
    one_way, mutual = ties[:, :2] + ties[:, 2:], ties[:, :2].min(axis=1) + ties[:, 2]
    least, most = (
        wedges_by_type(np.column_stack([one_way - each[:, None], each]))
        for each in (0 * mutual, mutual)
    )
    return {name: (most[name] - least[name]) / 2 for name in most}


def histogram(replicates: Floats) -> Histogram:
    """Without the empty bins at the top."""
    size = np.flatnonzero(replicates[0, 0]).max(initial=0) + 1
    return Histogram(BINS[:size], replicates[:, 0, :size], replicates[:, 1, :size])


def _add(sums: Floats, is_walked: Ints, bins: Ints, *columns: Floats) -> None:
    size = sums.shape[-1]
    for at, column in enumerate(columns):
        sums[:, at] += np.bincount(is_walked * size + bins, column, 2 * size).reshape(2, size)
