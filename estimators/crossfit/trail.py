"""The steps of a walk as arrays, and their division into folds."""

import math
from dataclasses import dataclass, fields

import numpy as np

from estimators.arrays import Bools, Floats, Ints
from estimators.crossfit.walk import Stride
from estimators.walks import NOBODY

FOLDS = 20
BATCHES_PER_FOLD = 8
# A walker's first lists only say where it started, so they are counted but not scored.
_BURN_IN_LISTS = 15
_FEWEST_SCORED_LISTS = 2 * FOLDS
# The steps that follow a jump are still near the account that it left from.
_STEPS_NEAR_A_JUMP = 10


@dataclass(frozen=True)
class Trail:
    """One row a step: the fields of `Stride`, and three about the stay.

    A stay is the run of steps at one account. `came_from` is where it began, `stay` its length so
    far, and `stay_weight` the product of its steps' weights.
    """

    predecessor: Ints
    node: Ints
    drawn: Ints
    moved: Bools
    walker: Ints
    weight: Floats
    came_from: Ints
    stay: Ints
    stay_weight: Floats

    def __len__(self) -> int:
        return len(self.node)

    def __getitem__(self, rows: Ints | Bools | slice) -> "Trail":
        return Trail(*(getattr(self, column.name)[rows] for column in fields(self)))


class TrailLog:
    """Takes steps as they come, at O(1) each."""

    def __init__(self) -> None:
        self._rows: list[tuple[float, ...]] = []
        self._stays: dict[int, tuple[int, int, float]] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, stride: Stride) -> None:
        came_from, length, weight = self._stays.get(stride.walker, (NOBODY, 0, 0.0))
        stay = came_from, length + 1, weight * stride.weight
        self._rows.append((*stride, *stay))
        self._stays[stride.walker] = (stride.node, 0, 1.0) if stride.moved else stay

    def trail(self) -> Trail:
        """The steps in the order in which they came."""
        columns = np.array(self._rows, dtype=np.float64).reshape(-1, len(fields(Trail))).T
        kinds = (int, int, int, bool, int, float, int, int, float)
        return Trail(*(column.astype(kind) for column, kind in zip(columns, kinds, strict=True)))


@dataclass(frozen=True)
class Split:
    """The scored steps, in batches of about equal cost; BATCHES_PER_FOLD batches make a fold.

    Bit b of `outside[v]` is set when fold b must be scored as if v had never been asked for.
    """

    steps: Trail
    batch: Ints
    outside: Ints

    def only_outside(self, nodes: Ints) -> Ints:
        """Of one account for each step, those that are outside that step's fold."""
        return nodes.compress(self.outside[nodes] >> (self.batch // BATCHES_PER_FOLD) & 1)


def split(trail: Trail, unsettled: Bools) -> Split | None:
    """Divide the steps, or None while they are too few.

    Accounts that are not `unsettled`, such as those of a burn-in, are inside every fold.
    """
    is_new = np.zeros(len(trail), dtype=np.bool_)
    is_new[np.unique(trail.drawn, return_index=True)[1]] = True
    order = np.argsort(trail.walker, kind="stable")
    trail, is_new = trail[order], is_new[order]
    cost: Ints = np.cumsum(is_new, dtype=np.int64)
    starts = np.flatnonzero(np.diff(trail.walker, prepend=-1))
    own_cost = cost - np.repeat(cost[starts], np.diff(starts, append=len(trail)))
    scored = own_cost >= _BURN_IN_LISTS
    scored_cost = np.cumsum(is_new & scored)[scored]
    if not len(scored_cost) or scored_cost[-1] < _FEWEST_SCORED_LISTS:
        return None
    batch = np.maximum(scored_cost - 1, 0) * (FOLDS * BATCHES_PER_FOLD) // scored_cost[-1]
    near = _near_folds(trail, cost, np.flatnonzero(scored), batch // BATCHES_PER_FOLD)
    return Split(trail[scored], batch, _outside_bits(trail, near, unsettled))


def _near_folds(trail: Trail, cost: Ints, scored: Ints, fold: Ints) -> Ints:
    """For each step, a bit for every fold that its walker was in less than a gap away."""
    gap = round(0.7 * math.sqrt(cost[-1]))
    place = cost + trail.walker * 2 * (gap + 1)
    near = np.zeros(len(trail), dtype=np.int32)
    for bit in range(FOLDS):
        rows = scored[fold == bit]
        for walker in np.unique(trail.walker[rows]):
            own = place[rows[trail.walker[rows] == walker]]
            first, last = np.searchsorted(place, [own[0] - gap, own[-1] + gap + 1])
            near[first:last] |= 1 << bit
    return near


def _outside_bits(trail: Trail, near: Ints, unsettled: Bools) -> Ints:
    def combine(bits: Ints) -> Ints:
        outside = np.where(unsettled, (1 << FOLDS) - 1, 0).astype(np.int32)
        np.bitwise_and.at(outside, trail.drawn, bits)
        return outside

    # A jump leaves from an account without visiting it. Were its next steps inside the folds that
    # lack that account, those folds would meet their own past too often and count too little.
    rows = np.arange(len(trail))
    jump = np.maximum.accumulate(np.where(trail.predecessor == NOBODY, rows, 0))
    inherited = np.where(rows - jump < _STEPS_NEAR_A_JUMP, combine(near)[trail.node[jump]], 0)
    return combine(near | inherited)
