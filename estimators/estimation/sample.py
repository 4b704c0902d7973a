"""The weighted sample of accounts that a run exports."""

import numpy as np
from scipy import sparse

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
        for rows in (rows for rows in step.labelled if SAMPLED in rows.values):
            nodes, weights = rows.accounts[:, 0], rows.by_stratum(rows.values[SAMPLED])
            np.add.at(self._latest, nodes, weights.sum(axis=0) - weights[WALKED])
            np.add.at(walked, nodes, weights[WALKED])
        self._changes.append(_sparse(self._latest - before))
        self._walked.append(_sparse(walked))

    def weights(self, others: Floats, walked: Floats) -> tuple[Ints, Floats]:
        """Accounts and their rows of weights, from the last rounds' `Replicates.factors`."""
        dropped = (0, 0), (len(self._walked) - walked.shape[1], 0)
        from_then_on = np.cumsum(np.pad(others, dropped)[:, ::-1], axis=1)[:, ::-1]
        nodes, weights = zip(*self._changes, *self._walked, strict=True)
        accounts, places = np.unique(np.concatenate(nodes), return_inverse=True)
        offsets = np.cumsum([0, *map(len, nodes)])
        by_round = sparse.csc_array((np.concatenate(weights), places, offsets))
        found = by_round @ np.hstack([from_then_on, np.pad(walked, dropped)]).T
        is_kept = (np.abs(found) > _ROUNDING_ERROR).any(axis=1)
        return accounts[is_kept], found[is_kept]


def _sparse(values: Floats) -> tuple[Ints, Floats]:
    places = np.flatnonzero(values)
    return places, values[places]
