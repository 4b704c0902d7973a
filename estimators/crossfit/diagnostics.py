"""How far to trust a figure: its margin, and the warnings about the walk."""

from collections.abc import Sequence

import numpy as np

from estimators.arrays import Floats
from estimators.crossfit.calibration import Figure
from estimators.crossfit.fetched import Fetched
from estimators.crossfit.trail import FOLDS, Trail
from estimators.intervals import t_quantile
from estimators.reading import Caution
from estimators.walks import NOBODY
from estimators.warnings import DRIFTING, FEW_COLLISIONS, SLOW_MIXING

_FEW_COLLISIONS_MARGIN = 0.7
_DRIFT_T = 3.8
_LINGERING_LAGS = range(6, 13)
_LINGERING_SHARE = 0.03
_MOST_PAIRS = 4000


def margin(figure: Figure, scale: Figure) -> float:
    """Half the width of a 95% interval, from the spread of the folds' errors.

    Where the walk meets itself, both folds involved score the meeting, but their spread counts it
    as two independent ones. So the part of the variance that goes with the hits is doubled.
    """
    variance = float((_by_fold(figure.errors) ** 2).sum()) * FOLDS / (FOLDS - 1)
    norms = float(np.linalg.norm(figure.errors) * np.linalg.norm(scale.errors))
    with_hits = abs(float(figure.errors @ scale.errors) / norms) if norms else 0.0
    return float(t_quantile(FOLDS - 1) * np.sqrt(variance * (1 + with_hits)))


def walk_warnings(
    sizes: Sequence[Figure], scale: Figure, steps: Trail, fetched: Fetched
) -> list[Caution]:
    found = (
        (FEW_COLLISIONS, margin(scale, scale) > _FEW_COLLISIONS_MARGIN * scale.value),
        (SLOW_MIXING, lingering(steps, fetched) > _LINGERING_SHARE),
        (DRIFTING, any(_drift(size, steps) > _DRIFT_T for size in sizes)),
    )
    return [warning for warning, holds in found if holds]


def lingering(steps: Trail, fetched: Fetched) -> float:
    """How much likelier accounts a few steps apart are to be tied than accounts far apart.

    It is near 0 where a walk forgets its place within those steps, whatever the network's size.
    """
    tour = np.cumsum((steps.predecessor == NOBODY) | (np.diff(steps.walker, prepend=-1) != 0))
    rows = np.arange(0, len(steps), max(1, len(steps) // _MOST_PAIRS))
    early = np.tile(rows, len(_LINGERING_LAGS))
    late = early + np.repeat(_LINGERING_LAGS, len(rows))
    early, late = early[late < len(steps)], late[late < len(steps)]
    unbroken = tour[early] == tour[late]
    if not unbroken.any():
        return 0.0
    first, second = steps.node[early[unbroken]], steps.node[late[unbroken]]
    far = np.roll(second, len(second) // 3)
    return float(fetched.tied(first, second).mean() - fetched.tied(first, far).mean())


def _drift(figure: Figure, steps: Trail) -> float:
    """The t statistic between the early and the late half of each walker's folds."""
    errors = _by_fold(figure.errors)
    walkers = int(steps.walker.max()) + 1
    is_late = (np.arange(FOLDS) + 0.5) * walkers / FOLDS % 1 > 0.5
    early, late = errors[~is_late], errors[is_late]
    spread = np.sqrt(early.var(ddof=1) / len(early) + late.var(ddof=1) / len(late))
    return float(abs(early.mean() - late.mean()) / spread) if spread > 1e-9 * figure.value else 0.0


def _by_fold(errors: Floats) -> Floats:
    return np.asarray(errors.reshape(FOLDS, -1).sum(axis=1))
