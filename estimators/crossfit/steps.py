"""The steps of a walk as arrays, and their division into folds."""

import math
from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..walks import NOBODY
from .walk import JumpStep

FOLDS = 20
BATCHES_PER_FOLD = 8
# A walker's first lists only say where it started, so they are counted but not scored.
_BURN_IN_LISTS = 15
_FEWEST_SCORED_LISTS = 2 * FOLDS
# The steps that follow a jump are still near the account that it left from.
_STEPS_NEAR_A_JUMP = 10


@dataclass(frozen=True)
class StepArrays:
    """One row a step: the fields of `JumpStep`, and three about its self-loop run.

    An unreadable draw is a self-loop, so a walker can take a run of steps at one account.
    `came_from` is the account before that run, `run_length` its length so far, and `run_weight` the
    product of its steps' importance weights.
    """

    predecessor: Ints
    node: Ints
    drawn: Ints
    moved: Bools
    walker: Ints
    weight: Floats
    came_from: Ints
    run_length: Ints
    run_weight: Floats

    def __len__(self) -> int:
        return len(self.node)

    def __getitem__(self, rows: Ints | Bools | slice) -> "StepArrays":
        return StepArrays(*(getattr(self, column.name)[rows] for column in fields(self)))


class StepLog:
    """Takes steps as they come, at O(1) each."""

    def __init__(self) -> None:
        self._rows: list[tuple[float, ...]] = []
        self._runs: dict[int, tuple[int, int, float]] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, step: JumpStep) -> None:
        came_from, length, weight = self._runs.get(step.walker, (NOBODY, 0, 0.0))
        run = came_from, length + 1, weight * step.weight
        self._rows.append((*step, *run))
        self._runs[step.walker] = (step.node, 0, 1.0) if step.moved else run

    def arrays(self) -> StepArrays:
        """The steps in the order in which they came."""
        columns = np.array(self._rows, dtype=np.float64).reshape(-1, len(fields(StepArrays))).T
        kinds = (int, int, int, bool, int, float, int, int, float)
        return StepArrays(
            *(column.astype(kind) for column, kind in zip(columns, kinds, strict=True))
        )


@dataclass(frozen=True)
class Split:
    """The scored steps, in batches of about equal cost; BATCHES_PER_FOLD batches make a fold.

    Bit b of `outside[v]` is set when fold b must be scored as if v had never been asked for.
    """

    steps: StepArrays
    batch: Ints
    outside: Ints

    def only_outside(self, nodes: Ints) -> Ints:
        """Of one account for each step, those that are outside that step's fold."""
        return nodes.compress(self.outside[nodes] >> (self.batch // BATCHES_PER_FOLD) & 1)


def split(steps: StepArrays, held_out: Bools) -> Split | None:
    """Divide the steps, or None while they are too few.

    Accounts that are not `held_out`, such as those of a burn-in, are inside every fold.
    """
    is_new = np.zeros(len(steps), dtype=np.bool_)
    is_new[np.unique(steps.drawn, return_index=True)[1]] = True
    order = np.argsort(steps.walker, kind="stable")
    steps, is_new = steps[order], is_new[order]
    cost: Ints = np.cumsum(is_new, dtype=np.int64)
    starts = np.flatnonzero(np.diff(steps.walker, prepend=-1))
    own_cost = cost - np.repeat(cost[starts], np.diff(starts, append=len(steps)))
    scored = own_cost >= _BURN_IN_LISTS
    scored_cost = np.cumsum(is_new & scored)[scored]
    if not len(scored_cost) or scored_cost[-1] < _FEWEST_SCORED_LISTS:
        return None
    batch = np.maximum(scored_cost - 1, 0) * (FOLDS * BATCHES_PER_FOLD) // scored_cost[-1]
    near = _near_folds(steps, cost, np.flatnonzero(scored), batch // BATCHES_PER_FOLD)
    return Split(steps[scored], batch, _outside_bits(steps, near, held_out))


def _near_folds(steps: StepArrays, cost: Ints, scored: Ints, fold: Ints) -> Ints:
    """For each step, a bit for every fold that its walker was in less than a gap away."""
    gap = round(0.7 * math.sqrt(cost[-1]))
    place = cost + steps.walker * 2 * (gap + 1)
    near = np.zeros(len(steps), dtype=np.int32)
    for bit in range(FOLDS):
        rows = scored[fold == bit]
        for walker in np.unique(steps.walker[rows]):
            own = place[rows[steps.walker[rows] == walker]]
            first, last = np.searchsorted(place, [own[0] - gap, own[-1] + gap + 1])
            near[first:last] |= 1 << bit
    return near


def _outside_bits(steps: StepArrays, near: Ints, held_out: Bools) -> Ints:
    def combine(bits: Ints) -> Ints:
        outside = np.where(held_out, (1 << FOLDS) - 1, 0).astype(np.int32)
        np.bitwise_and.at(outside, steps.drawn, bits)
        return outside

    # A jump lands beside an account that the walker drew long before. A fold that drew that account
    # is not independent of what the jump goes on to draw, so it holds those accounts out too.
    # Otherwise it would overstate how often the walk meets known lists, and count too little.
    rows = np.arange(len(steps))
    jump = np.maximum.accumulate(np.where(steps.predecessor == NOBODY, rows, 0))
    inherited = np.where(rows - jump < _STEPS_NEAR_A_JUMP, combine(near)[steps.node[jump]], 0)
    return combine(near | inherited)
