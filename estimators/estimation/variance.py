"""The mean over rounds, and its one variance: a jackknife that leaves out a block of rounds."""

import math
from collections.abc import Sequence

import numpy as np

from .. import constants as c
from ..arrays import Floats, Numbers
from ..results.intervals import t_quantile
from ..sampling.rows import STRATA
from .rounds import Round

_NOTHING = np.zeros(len(STRATA))


class Replicates(dict[str, Floats]):
    """Each total's weighted mean over the rounds, followed by that mean without each block.

    A formula of these arrays gives a quantity and its replicates at once. A block is consecutive
    rounds of one walker. Independent rounds need no `blocks`.
    """

    def __init__(self, rounds: Sequence[Round], weights: Floats, blocks: int | None = None) -> None:
        self.rounds, self.weights, size = rounds, weights, len(rounds)
        places = np.argsort(np.argsort([one.walker for one in rounds], kind="stable"))
        self._blocks = places * min(size, blocks or size) // (size or 1)
        self.has_enough = size >= c.FEWEST_ROUNDS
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

    def margin(self, replicates: Floats) -> float:
        """Half the width of a 95% interval. Unequal weights leave fewer degrees of freedom."""
        shares = np.bincount(self._blocks, self.weights) / self.weights.sum()
        blocks = 1 / (shares @ shares)
        effects = (replicates[1:] - replicates[0]) * (1 - shares)
        return t_quantile(blocks - 1) * math.sqrt(effects @ effects * blocks / (blocks - 1))

    def factors(self) -> tuple[Floats, Floats]:
        """What turns each round's weights into its part of a sample of accounts: those of the
        other strata, and those of the walked one."""
        return self.weights / self.weights.sum(), np.zeros(len(self.weights))

    def _total(self, name: str) -> Floats:
        return self.mean(self.parts(name).sum(axis=0), self.weights)


def _without_each(sums: Numbers) -> Floats:
    return np.append(sums.sum(), sums.sum() - sums)
