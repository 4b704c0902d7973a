"""The weighted sample of accounts that a run exports."""

import numpy as np

from ..arrays import Floats, Ints, grown
from ..sampling.rows import SAMPLED, WALKED, Step

_ROUNDING_ERROR = 1e-9


class AccountSample:
    """Kept by round, since a walk's rounds are weighted anew as the run goes on.

    Each round repeats the core, so what was not walked is kept as its change from the round before.
    """

    def __init__(self) -> None:
        self._latest = np.zeros(0)
        self._changes: list[tuple[Ints, Floats]] = []
        self._walked: list[tuple[Ints, Floats]] = []

    def add(self, step: Step, size: int) -> None:
        before = grown(self._latest, size)
        self._latest, walked = np.zeros((2, len(before)))
        for rows in (rows for rows in step.rows if SAMPLED in rows.values):
            nodes, weights = rows.accounts[:, 0], rows.by_stratum(rows.values[SAMPLED])
            np.add.at(self._latest, nodes, weights.sum(axis=0) - weights[WALKED])
            np.add.at(walked, nodes, weights[WALKED])
        self._changes.append(_sparse(self._latest - before))
        self._walked.append(_sparse(walked))

    def weights(self, others: Floats, walked: Floats) -> Floats:
        """By account, from the last rounds' `Replicates.factors`."""
        found, dropped = np.zeros(len(self._latest)), (len(self._walked) - len(walked), 0)
        from_then_on = np.cumsum(np.pad(others, dropped)[::-1])[::-1]
        for parts, factors in (
            (self._changes, from_then_on),
            (self._walked, np.pad(walked, dropped)),
        ):
            for (nodes, weights), factor in zip(parts, factors, strict=True):
                found[nodes] += weights * factor
        return found * (found > _ROUNDING_ERROR)


def _sparse(values: Floats) -> tuple[Ints, Floats]:
    places = np.flatnonzero(values)
    return places, values[places]
