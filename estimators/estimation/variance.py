"""The one variance: a jackknife that leaves out one round at a time."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Floats
from ..constants import FEWEST_ROUNDS
from ..results.intervals import t_quantile


class Replicates(dict[str, Floats]):
    """Each total's weighted mean over the rounds, followed by that mean without each round.

    A formula of these arrays gives a quantity and its replicates at once.
    """

    def __init__(self, rounds: Sequence[tuple[float, Mapping[str, float]]]) -> None:
        self._rounds = [totals for weight, totals in rounds if weight]
        weights = np.array([weight for weight, _ in rounds if weight])
        self._shares = weights / (weights.sum() or 1)
        self.has_enough = len(weights) >= FEWEST_ROUNDS

    def __missing__(self, name: str) -> Floats:
        values, shares = np.array([totals.get(name, 0.0) for totals in self._rounds]), self._shares
        mean = shares @ values
        self[name] = np.append(mean, (mean - shares * values) / (1 - shares))
        return self[name]

    def sum(self, name: str) -> float:
        """A tally over all the rounds."""
        return math.fsum(totals.get(name, 0.0) for totals in self._rounds)

    def margin(self, replicates: Floats) -> float:
        """Half the width of a 95% interval. Unequal weights leave fewer degrees of freedom."""
        shares = self._shares
        rounds = 1 / (shares @ shares)
        effects = (replicates[1:] - replicates[0]) * (1 - shares)
        return t_quantile(rounds - 1) * math.sqrt(effects @ effects * rounds / (rounds - 1))
