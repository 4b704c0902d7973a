"""Regressing control variates, whose true values are 0, out of other totals.

`errors` has a row for each total, with an entry for each batch and then for each other source.
"""

import numpy as np

from ..arrays import Floats

# A control variate that rests on fewer batches than this would only fit their noise.
_FEWEST_BATCHES_OF_A_CONTROL = 3
_RIDGE = 0.02
# A control that misses by more standard errors has a rare large term, which no batch has shown.
_FARTHEST_MISS = 2.5
_TINY = 1e-300


def regress(values: Floats, errors: Floats, controls: int, batches: int) -> None:
    """Regress the first `controls` totals out of the others, in place."""
    # Each control is scaled to a spread of 1, or to nothing if it is not to be used.
    squares = errors[:controls, :batches] ** 2
    variances = squares.sum(axis=1)
    is_used = variances**2 > _FEWEST_BATCHES_OF_A_CONTROL * np.vecdot(squares, squares)
    factors = 1 / np.sqrt(np.where(is_used, variances, np.inf))
    misses = (values[:controls] * factors).clip(-_FARTHEST_MISS, _FARTHEST_MISS)
    standardised = errors[:controls] * factors[:, None]

    design, observed = standardised[:, :batches], errors[controls:, :batches]
    solved = np.linalg.inv(design @ design.T + _RIDGE * np.eye(controls)) @ design
    slopes = observed @ solved.T
    predicted = slopes @ standardised
    # Each batch is predicted from the others, since a fit absorbs part of its own error.
    guesses = predicted[:, :batches]
    guesses[:] = observed - (observed - guesses) / (1 - (design * solved).sum(axis=0))
    # The slopes shrink to the extent that those predictions fail.
    agreement, size = np.vecdot(guesses, observed), np.vecdot(guesses, guesses)
    trust = (agreement / np.maximum(size, _TINY)).clip(0, 1)
    values[controls:] -= trust * (slopes @ misses)
    errors[controls:] -= trust[:, None] * predicted
