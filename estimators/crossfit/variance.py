"""A total's variance, from the spread of its errors between long blocks of the walk."""

import numpy as np

from . import columns as c
from .delta_method import ValueWithErrors
from .pooling import Pool

# Tours are independent, but a long one spans several batches. So a block holds several tours.
_FEWEST_BLOCKS, _MOST_BLOCKS, _TOURS_IN_A_BLOCK = 24, 64, 4
# In a short walk a batch is one step, and a block must outlast a stay in a community.
_FEWEST_BLOCKS_OF_A_SHORT_WALK, _BATCHES_IN_A_BLOCK = 6, 10


class Variances:
    """With `short_blocks` a variance is steadier but may be too low, which suits comparing two."""

    def __init__(self, pool: Pool, *, short_blocks: bool = False) -> None:
        self.tours = float(pool.known[:, c.TOURS].sum())
        wanted = min(max(_FEWEST_BLOCKS, self.tours // _TOURS_IN_A_BLOCK), _MOST_BLOCKS)
        if self.tours < _FEWEST_BLOCKS and not short_blocks:
            wanted = min(
                wanted, max(_FEWEST_BLOCKS_OF_A_SHORT_WALK, pool.count // _BATCHES_IN_A_BLOCK)
            )
        self.blocks, self._batches = int(min(wanted, pool.count)), pool.count
        self._starts = np.arange(self.blocks) * pool.count // self.blocks

    def of(self, total: ValueWithErrors) -> float:
        sums = np.add.reduceat(total.errors[: self._batches], self._starts)
        others = total.errors[self._batches :]
        return float(sums.dot(sums) * self.blocks / (self.blocks - 1) + others.dot(others))
