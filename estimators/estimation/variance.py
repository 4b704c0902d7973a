"""The mean over rounds, and its one variance: a jackknife that leaves out a block of rounds."""

import math
from collections.abc import Sequence

import numpy as np

from .. import constants as c
from ..arrays import Bools, Floats, Ints, Numbers
from ..results.intervals import t_quantile
from ..sampling.rows import STRATA
from .rounds import Round

_NOTHING = np.zeros(len(STRATA))


class Replicates(dict[str, Floats]):
    """Each total's weighted mean over the rounds, followed by that mean without each block.

    A formula of these arrays gives a quantity and its replicates at once. `scales` is what each
    replicate's distance from the estimate counts for.
    """

    def __init__(self, rounds: Sequence[Round], weights: Floats) -> None:
        self.rounds, self.weights = rounds, weights
        # Independent rounds may be in any block, and so are dealt out evenly.
        self._set_blocks(np.arange(len(rounds)) % c.INDEX_BLOCKS, weights)
        self.has_enough = len(rounds) >= c.FEWEST_ROUNDS
        self._parts: dict[str, Floats] = {}

    def __missing__(self, name: str) -> Floats:
        self[name] = self._total(name)
        return self[name]

    def parts(self, name: str) -> Floats:
        """A row for each stratum, with each round's total."""
        if name not in self._parts:
            found = [one.totals.get(name, _NOTHING) for one in self.rounds]
            self._parts[name] = np.array(found).reshape(-1, len(STRATA)).T
        return self._parts[name]

    def sum(self, name: str) -> float:
        """A tally over all the rounds."""
        return float(self.parts(name).sum())

    def mean(self, values: Floats, weights: Floats) -> Floats:
        sums, sizes = (np.bincount(self._blocks, x) for x in (weights * values, weights))
        return np.asarray(_without_each(sums) / _without_each(sizes))

    def histogram(self, name: str) -> Floats:
        """The mean of the rounds' histograms, with a first axis for the replicates."""
        parts = np.array([one.histograms[name] for one in self.rounds])
        others, walked = self.factors()
        return np.asarray(np.tensordot(np.stack([others, walked], axis=2), parts, 2))

    def margin(self, replicates: Floats) -> float:
        """Half the width of a 95% interval."""
        return self._quantile * self.standard_error(replicates)

    def standard_error(self, replicates: Floats) -> float:
        effects = (replicates[1:] - replicates[0]) * self.scales
        return math.sqrt(effects @ effects)

    def _set_blocks(self, blocks: Ints, weights: Floats) -> None:
        """Unequal blocks leave fewer degrees of freedom."""
        self._blocks, shares = blocks, np.bincount(blocks, weights / weights.sum())
        squares = min(float(shares @ shares), 1 - 1e-9) or 0.5
        self.scales = (1 - shares) / math.sqrt(1 - squares)
        self._quantile = t_quantile(1 / squares - 1)

    def factors(self, among: Bools | bool = True) -> tuple[Floats, Floats]:
        """By replicate and round, what turns the rounds' weights into a sample of accounts: those
        of the other strata, and those of the walked one."""
        weights = self._without_blocks(self.weights * among)
        return weights / weights.sum(axis=1, keepdims=True), np.zeros(weights.shape)

    def _without_blocks(self, weights: Floats) -> Floats:
        return np.asarray(weights * (np.arange(-1, len(self.scales))[:, None] != self._blocks))

    def _total(self, name: str) -> Floats:
        return self.mean(self.parts(name).sum(axis=0), self.weights)


def _without_each(sums: Numbers) -> Floats:
    return np.append(sums.sum(), sums.sum() - sums)
