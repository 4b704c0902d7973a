"""How far to trust a figure: its margin, how the walk lingers, and the warnings that follow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimators.arrays import Floats, Ints
from estimators.crossfit.calibration import Figure
from estimators.crossfit.fetched import Fetched
from estimators.crossfit.trail import FOLDS, Trail
from estimators.intervals import t_quantile
from estimators.reading import Caution
from estimators.walks import NOBODY
from estimators.warnings import DRIFTING, FEW_COLLISIONS, SLOW_MIXING

_FEW_COLLISIONS_MARGIN = 0.7
_DRIFT_T = 3.8
_MOST_PAIRS_A_LAG = 10_000
# These were set on real graphs so that intervals cover and quick mixers stay unwarned.
_EARLY_STEPS = 2600
_SHORT_LAGS, _LONG_LAGS = range(6, 13), range(10, 21)
_TRAPPED_TIES, _TRAPPED_STRENGTH = 0.05, 0.7
_FULL_RETURN_CHANCE = 0.0006
_LISTS_TO_FIND_A_PART = 1100


def margin(figure: Figure, unseen_variance: float = 1.0) -> float:
    """Half the width of a 95% interval, from the spread of the folds' errors.

    That spread misses `unseen_variance` times itself. Where the walk meets its own path, both
    folds score the meeting but pass for independent, which hides as much variance again.
    """
    variance = float((_by_fold(figure.errors) ** 2).sum()) * FOLDS / (FOLDS - 1)
    return float(t_quantile(FOLDS - 1) * np.sqrt(variance * (1 + unseen_variance)))


def unseen_variance_of_hubs(outside_degrees: Ints, scale: float) -> float:
    """`unseen_variance` for totals that hang on the largest accounts not yet fetched.

    The folds show which accounts happened to be visited once, not which happened to be missed.
    For accounts that expect r visits, the second varies r times as much as the first.
    """
    degrees = outside_degrees.astype(np.float64)
    visits = (degrees**3).sum() / max((degrees**2).sum(), 1) / scale
    return float(np.hypot(1, visits))


@dataclass(frozen=True)
class Lingering:
    """Signs of communities: accounts some steps apart are tied more often than distant ones.

    `extra_ties` is that excess a few steps apart. `strength` runs from 0, for a walk that has
    forgotten its place ten steps on, to 1, for one whose ties then are mostly due to lingering.
    """

    extra_ties: float
    strength: float

    @classmethod
    def of(cls, steps: Trail, fetched: Fetched) -> "Lingering":
        own_step = np.arange(len(steps)) - np.searchsorted(steps.walker, steps.walker)
        early = steps[own_step * (steps.walker[-1] + 1) < _EARLY_STEPS]
        near, far = _near_and_far_ties(early, fetched, _SHORT_LAGS)
        # Later on the walk jumps so often that its long tours are all in odd corners, which makes
        # any network look somewhat slow. Squaring lets the whole walk count only when it is clear.
        strength = max(_strength(early, fetched), _strength(steps, fetched) ** 2)
        return cls(float(near[0] - far[0]), strength)

    @property
    def is_trapped(self) -> bool:
        return self.extra_ties > _TRAPPED_TIES or self.strength > _TRAPPED_STRENGTH

    def missed_share(self, lists: int) -> float:
        """How much to add to the unexplored part for communities that the walk has not entered.

        No spread between folds can show those, and a walk that lingers is likely to have some.
        """
        return self.strength * min(1.0, _LISTS_TO_FIND_A_PART / lists)


def walk_warnings(
    sizes: Sequence[Figure], scale: Figure, lingering: Lingering, walkers: int
) -> list[Caution]:
    found = (
        (FEW_COLLISIONS, margin(scale) > _FEW_COLLISIONS_MARGIN * scale.value),
        (SLOW_MIXING, lingering.is_trapped),
        (DRIFTING, any(_drift(size, walkers) > _DRIFT_T for size in sizes)),
    )
    return [warning for warning, holds in found if holds]


def _strength(steps: Trail, fetched: Fetched) -> float:
    near, far = _near_and_far_ties(steps, fetched, _LONG_LAGS)
    due_to_lingering = 1 - far[0] / near[0] if near[0] > far[0] else 0.0
    return float(due_to_lingering * np.clip((near[1] - far[1]) / _FULL_RETURN_CHANCE, 0, 1))


def _near_and_far_ties(steps: Trail, fetched: Fetched, lags: range) -> tuple[Floats, Floats]:
    """For pairs `lags` apart, then for the same accounts paired far apart: the share that is tied,
    and the chance of a step from one to the other."""

    def ties(first: Ints, second: Ints) -> Floats:
        tied = fetched.tied(first, second)
        step = tied / np.sqrt(fetched.degrees[first] * fetched.degrees[second])
        return np.array([part.sum() / max(1, len(tied)) for part in (tied, step)])

    first, second = _unbroken_pairs(steps, lags)
    return ties(first, second), ties(first, np.roll(second, len(second) // 3))


def _unbroken_pairs(steps: Trail, lags: range) -> tuple[Ints, Ints]:
    """Accounts that are one of `lags` moves apart, with no jump between them."""
    tours = np.cumsum((steps.predecessor == NOBODY) | (np.diff(steps.walker, prepend=-1) != 0))
    tours, nodes = tours[steps.moved], steps.node[steps.moved]
    rows = np.arange(0, len(nodes) - lags[-1], 1 + len(nodes) // _MOST_PAIRS_A_LAG)
    early, late = np.repeat(rows, len(lags)), np.add.outer(rows, lags).ravel()
    unbroken = tours[early] == tours[late]
    return nodes[early[unbroken]], nodes[late[unbroken]]


def _drift(figure: Figure, walkers: int) -> float:
    """The t statistic between the early and the late half of each walker's folds."""
    errors = _by_fold(figure.errors)
    is_late = (np.arange(FOLDS) + 0.5) * walkers / FOLDS % 1 > 0.5
    early, late = errors[~is_late], errors[is_late]
    spread = np.sqrt(early.var(ddof=1) / len(early) + late.var(ddof=1) / len(late))
    return float(abs(early.mean() - late.mean()) / spread) if spread > 1e-9 * figure.value else 0.0


def _by_fold(errors: Floats) -> Floats:
    return np.asarray(errors.reshape(FOLDS, -1).sum(axis=1))
