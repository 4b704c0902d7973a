"""A subsample of a round's rows to label, where an attribute takes a call for each account."""

from collections.abc import Sequence

import numpy as np

from ... import constants as c
from ...rng import Rng
from ..chances import proportional
from ..rows import SAMPLED, WALKED, Rows


def to_label(tables: Sequence[Rows], calls: float, rng: Rng, *, nets: bool) -> list[Rows]:
    """Each unit is drawn by its weight. An account's rows are drawn together, and if they have one
    label, which `nets` says, by the sum of their weights, in which a prediction and its correction
    cancel.
    """
    found = []
    for unit, share in c.LABEL_SHARES.items():
        if not (own := [rows for rows in tables if rows.unit == unit]):
            continue
        weights = np.concatenate([rows.weights * rows.values.get(SAMPLED, 1.0) for rows in own])
        strata = np.concatenate([np.broadcast_to(rows.strata, len(rows.weights)) for rows in own])
        keys = np.arange(len(weights))
        if unit == "nodes":
            keys = np.concatenate([rows.accounts[:, 0] for rows in own])
        # The walk's weights lack its sampling rate, so they are drawn apart from the others.
        keys, places = np.unique(2 * keys + (strata == WALKED), return_inverse=True)
        sizes = np.abs(np.bincount(places, weights if nets else np.abs(weights))).round(9)
        kinds, chances = np.unique(keys % 2), np.zeros(len(keys))
        for is_kind in (keys % 2 == kind for kind in kinds):
            count = share * calls / own[0].accounts.shape[1] / len(kinds)
            chances[is_kind] = proportional(sizes[is_kind], count)
        factors, drawn = np.zeros(len(keys)), rng.by_chance(chances)
        factors[drawn] = 1 / chances[drawn]
        ends = np.cumsum([len(rows.weights) for rows in own])
        for rows, each in zip(own, np.split(factors[places], ends[:-1]), strict=True):
            found.append(rows.at(at := np.flatnonzero(each), rows.weights[at] * each[at]))
    return found
