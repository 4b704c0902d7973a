"""How far to trust a total: its margin, how well the walk mixes, and the warnings that follow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..delta_method import ValueWithErrors
from ..estimates import ResultWarning
from ..intervals import t_quantile
from ..walks import NOBODY
from ..warnings import DRIFTING, FEW_COLLISIONS, SLOW_MIXING
from .graph_arrays import GraphArrays
from .steps import FOLDS, StepArrays

_FEW_COLLISIONS_MARGIN = 0.7
_DRIFT_T = 3.8
_MOST_PAIRS_A_LAG = 10_000
# These were set on real graphs so that intervals cover and quick mixers stay unwarned.
_EARLY_STEPS = 2600
_SHORT_LAGS, _LONG_LAGS = range(6, 13), range(10, 21)
_TRAPPED_TIES, _TRAPPED_STRENGTH = 0.05, 0.7
_FULL_RETURN_CHANCE = 0.0006
_LISTS_TO_FIND_A_PART = 1100


def margin(total: ValueWithErrors, unseen_variance: float = 1.0) -> float:
    """Half the width of a 95% interval, from the spread of the folds' errors.

    That spread misses `unseen_variance` times itself. Where the walk meets its own path, both
    folds score the meeting but pass for independent, which hides as much variance again.
    """
    variance = float((_by_fold(total.errors) ** 2).sum()) * FOLDS / (FOLDS - 1)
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
class MixingDiagnostic:
    """Signs of communities: accounts some steps apart are tied more often than distant ones.

    `extra_ties` is that excess a few steps apart. `strength` runs from 0, for a walk that has
    forgotten its place ten steps on, to 1, for one whose ties then are mostly due to slow mixing.
    """

    extra_ties: float
    strength: float

    @classmethod
    def of(cls, steps: StepArrays, graph: GraphArrays) -> "MixingDiagnostic":
        own_step = np.arange(len(steps)) - np.searchsorted(steps.walker, steps.walker)
        early = steps[own_step * (steps.walker[-1] + 1) < _EARLY_STEPS]
        near, far = _near_and_far_ties(early, graph, _SHORT_LAGS)
        # Late in a run, only paths through the periphery go ten steps without a jump, and those mix
        # slowly in any network. Squaring discounts the whole walk's value unless it is near 1.
        strength = max(_strength(early, graph), _strength(steps, graph) ** 2)
        return cls(float(near[0] - far[0]), strength)

    @property
    def is_trapped(self) -> bool:
        return self.extra_ties > _TRAPPED_TIES or self.strength > _TRAPPED_STRENGTH

    def missed_share(self, lists: int) -> float:
        """How much to add to the unexplored part for communities that the walk has not entered.

        No spread between folds can show those, and a walk that mixes slowly is likely to have some.
        """
        return self.strength * min(1.0, _LISTS_TO_FIND_A_PART / lists)


def walk_warnings(
    sizes: Sequence[ValueWithErrors], scale: ValueWithErrors, mixing: MixingDiagnostic, walkers: int
) -> list[ResultWarning]:
    found = (
        (FEW_COLLISIONS, margin(scale) > _FEW_COLLISIONS_MARGIN * scale.value),
        (SLOW_MIXING, mixing.is_trapped),
        (DRIFTING, any(_drift(size, walkers) > _DRIFT_T for size in sizes)),
    )
    return [warning for warning, holds in found if holds]


def _strength(steps: StepArrays, graph: GraphArrays) -> float:
    near, far = _near_and_far_ties(steps, graph, _LONG_LAGS)
    excess_share = 1 - far[0] / near[0] if near[0] > far[0] else 0.0
    return float(excess_share * np.clip((near[1] - far[1]) / _FULL_RETURN_CHANCE, 0, 1))


def _near_and_far_ties(steps: StepArrays, graph: GraphArrays, lags: range) -> tuple[Floats, Floats]:
    """For pairs `lags` apart, then for the same accounts paired far apart: the share that is tied,
    and the chance of a step from one to the other."""

    def ties(first: Ints, second: Ints) -> Floats:
        tied = graph.tied(first, second)
        step = tied / np.sqrt(graph.degrees[first] * graph.degrees[second])
        return np.array([part.sum() / max(1, len(tied)) for part in (tied, step)])

    first, second = _unbroken_pairs(steps, lags)
    return ties(first, second), ties(first, np.roll(second, len(second) // 3))


def _unbroken_pairs(steps: StepArrays, lags: range) -> tuple[Ints, Ints]:
    """Accounts that are one of `lags` moves apart, with no jump between them."""
    tours = np.cumsum((steps.predecessor == NOBODY) | (np.diff(steps.walker, prepend=-1) != 0))
    tours, nodes = tours[steps.moved], steps.node[steps.moved]
    rows = np.arange(0, len(nodes) - lags[-1], 1 + len(nodes) // _MOST_PAIRS_A_LAG)
    early, late = np.repeat(rows, len(lags)), np.add.outer(rows, lags).ravel()
    unbroken = tours[early] == tours[late]
    return nodes[early[unbroken]], nodes[late[unbroken]]


def _drift(total: ValueWithErrors, walkers: int) -> float:
    """The t statistic between the early and the late half of each walker's folds."""
    errors = _by_fold(total.errors)
    is_late = (np.arange(FOLDS) + 0.5) * walkers / FOLDS % 1 > 0.5
    early, late = errors[~is_late], errors[is_late]
    spread = np.sqrt(early.var(ddof=1) / len(early) + late.var(ddof=1) / len(late))
    return float(abs(early.mean() - late.mean()) / spread) if spread > 1e-9 * total.value else 0.0


def _by_fold(errors: Floats) -> Floats:
    return np.asarray(errors.reshape(FOLDS, -1).sum(axis=1))
