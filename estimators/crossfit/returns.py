"""How often steps lead back to accounts visited a little earlier, which shows slow mixing."""

from ..arrays import Floats
from . import columns as c

# Fitted to the coverage on real graphs, with the constants of `diagnostics`.
_HALF_SLOW_RETURNS = 0.0015


def excess_returns(score_sums: Floats, sampling_rate: float) -> float:
    """The chance, beyond that of a random entry, that a step leads back to an account visited 8 to
    31 steps before."""
    visits = max(score_sums[c.VOLUME], 1)
    by_chance = score_sums[c.RETURN_PAIRS] * score_sums[c.VISITED_DEGREES] / visits * sampling_rate
    return max(0.0, float((score_sums[c.RETURNS] - by_chance) / visits))


def slowness_of(returns: float) -> float:
    """Excess returns as a weight from 0 to 1."""
    return returns**2 / (returns**2 + _HALF_SLOW_RETURNS**2)
