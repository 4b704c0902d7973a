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
    """`sums` are by walker and batch, and a batch spans `width` of its walker's cost."""

    def __init__(self, walkers: int, columns: int) -> None:
        self.sums = np.zeros((walkers, _MOST_BATCHES // walkers // 2 * 2, 2, columns))
        self.width = 1

    def at(self, walker: int, cost: int) -> Floats:
        """The batch for a walker's step at this cost: a row of known parts and one of scores."""
        self.make_room(cost)
        batch: Floats = self.sums[walker, cost // self.width]
        return batch

    def make_room(self, cost: int) -> None:
        sums = self.sums
        while cost >= self.width * sums.shape[1]:
            merged = sums[:, ::2] + sums[:, 1::2]
            sums[:] = 0
            sums[:, : merged.shape[1]] = merged
            self.width *= 2

    def filled(self) -> Filled:
        walkers, places = np.nonzero(self.sums[:, :, KNOWN, TIME])
        sums, ages = self.sums[walkers, places], (places + 1) / (places.max(initial=0) + 1)
        return Filled(sums[:, KNOWN], sums[:, SCORE], ages, walkers)
