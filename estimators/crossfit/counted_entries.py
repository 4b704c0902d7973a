"""Kernels that sum over the counted entries of a visited list, each with its importance weight."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiling import kernel
from . import columns as c


@kernel
def closed_entries(
    entries: Ints, weights: Floats, follows: Floats, is_unreadable: Bools, is_hub: Bools
) -> tuple[float, float]:
    """The unreadable entries, and the follows with entries that cannot be walked on."""
    unreadable = closed = 0.0
    for at, entry in enumerate(entries):
        unreadable += weights[at] * is_unreadable[entry]
        closed += weights[at] * follows[at] * (is_unreadable[entry] | is_hub[entry])
    return unreadable, closed


@kernel
def size_residuals(
    entries: Ints, weights: Floats, predecessor: int, drawn: int, counts: Ints, is_hub: Bools
) -> Floats:
    """Measures of the drawn account's counts, less their means over the entries to move to."""
    sums, choices = np.zeros(c.SIZE_COUNT), 0.0
    for at, entry in enumerate(entries):
        weight = weights[at] * ((entry != predecessor) & ~is_hub[entry])
        choices += weight
        for place, measure in enumerate(_measures(counts[entry, 0], counts[entry, 1])):
            sums[place] += weight * measure
    for place, measure in enumerate(_measures(counts[drawn, 0], counts[drawn, 1])):
        sums[place] = measure - sums[place] / choices if choices else 0.0
    return sums


@kernel
def _measures(following: int, followers: int) -> tuple[float, float, float, float]:
    following = max(following, 0)
    size = following + max(followers, 0) + 1.0
    return following * following / size, size, following / size, 30 / (30 + size)
