"""Regressing control variates, whose true values are 0, out of other totals.

`errors` has a row for each total, with an entry for each batch and then for each other source.
A reading does this several times, so the loops between the matrix products are compiled.
"""

import numpy as np

from ..arrays import Floats
from ..compiling import kernel

# A control variate that rests on fewer batches than this would only fit their noise.
_FEWEST_BATCHES_OF_A_CONTROL = 3
_RIDGE = 0.02
# A control that misses by more standard errors has a rare large term, which no batch has shown.
_FARTHEST_MISS = 2.5
_TINY = 1e-300


def regress(values: Floats, errors: Floats, controls: int, batches: int) -> None:
    """Regress the first `controls` totals out of the others, in place."""
    gram = _standardise(values, errors, controls, batches)
    design, observed = errors[:controls, :batches], errors[controls:, :batches]
    solved = np.linalg.inv(gram) @ design
    slopes = observed @ solved.T
    _subtract(values, errors, solved, slopes, slopes @ errors[:controls])


@kernel
def _standardise(values: Floats, errors: Floats, controls: int, batches: int) -> Floats:
    """Scale each control to a spread of 1, or to nothing if it is not to be used.

    Give their Gram matrix with its ridge.
    """
    gram = np.zeros((controls, controls))
    for at in range(controls):
        variance = fourth_powers = 0.0
        for batch in range(batches):
            square = errors[at, batch] * errors[at, batch]
            variance, fourth_powers = variance + square, fourth_powers + square * square
        is_used = variance * variance > _FEWEST_BATCHES_OF_A_CONTROL * fourth_powers
        factor = 1 / np.sqrt(variance) if is_used else 0.0
        values[at] = min(max(values[at] * factor, -_FARTHEST_MISS), _FARTHEST_MISS)
        for place in range(errors.shape[1]):
            errors[at, place] *= factor
        for other in range(at + 1):
            product = _RIDGE * (at == other)
            for batch in range(batches):
                product += errors[at, batch] * errors[other, batch]
            gram[at, other] = gram[other, at] = product
    return gram


@kernel
def _subtract(
    values: Floats, errors: Floats, solved: Floats, slopes: Floats, predicted: Floats
) -> None:
    controls, batches = solved.shape
    unexplained = np.ones(batches)
    for at in range(controls):
        for batch in range(batches):
            unexplained[batch] -= errors[at, batch] * solved[at, batch]
    for at in range(len(slopes)):
        own, guess = errors[controls + at], predicted[at]
        agreement = size = 0.0
        for batch in range(batches):
            # Each batch is predicted from the others, since a fit absorbs part of its own error.
            guess[batch] = own[batch] - (own[batch] - guess[batch]) / unexplained[batch]
            agreement += guess[batch] * own[batch]
            size += guess[batch] * guess[batch]
        # The slopes shrink to the extent that those predictions fail.
        trust = min(max(agreement / max(size, _TINY), 0.0), 1.0)
        for control in range(controls):
            values[controls + at] -= trust * slopes[at, control] * values[control]
        for place in range(len(own)):
            own[place] -= trust * guess[place]
