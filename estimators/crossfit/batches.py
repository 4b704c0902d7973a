"""Each walker's sums, in consecutive batches of equal cost."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .columns import KNOWN, SCORE, TIME

# When a walker has filled its share of this many batches, adjacent ones are merged.
_MOST_BATCHES = 256


class Filled(NamedTuple):
    """The batches that hold a step, walker by walker. `ages` run from 0 to 1 along the run."""

    known: Floats
    scores: Floats
    ages: Floats
    walkers: Ints


class Batches:
    def __init__(self, walkers: int, columns: int) -> None:
        self._sums = np.zeros((walkers, _MOST_BATCHES // walkers // 2 * 2, 2, columns))
        self._width = 1

    def at(self, walker: int, cost: int) -> Floats:
        """The batch for a walker's step at this cost: a row of known parts and one of scores."""
        sums = self._sums
        while cost >= self._width * sums.shape[1]:
            merged = sums[:, ::2] + sums[:, 1::2]
            sums[:] = 0
            sums[:, : merged.shape[1]] = merged
            self._width *= 2
        batch: Floats = sums[walker, cost // self._width]
        return batch

    def filled(self) -> Filled:
        walkers, places = np.nonzero(self._sums[:, :, KNOWN, TIME])
        sums, ages = self._sums[walkers, places], (places + 1) / (places.max(initial=0) + 1)
        return Filled(sums[:, KNOWN], sums[:, SCORE], ages, walkers)
