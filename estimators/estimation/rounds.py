"""A round, reduced to what a reading needs of it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..sampling.rows import WALKED, Step
from .totals import Totals


@dataclass
class Round:
    """`products` has a row for each control variate, with its sums of products: first with every
    control, and then with every total in `regressed`."""

    weight: float
    totals: Totals
    walker: int
    is_closed: bool
    controls: Floats | None = None
    products: Floats | None = None
    regressed: tuple[str, ...] = ()

    @classmethod
    def of(cls, step: Step, totals: Totals) -> "Round":
        done = cls(step.weight, totals, step.walker, step.is_closed)
        for rows in step.rows:
            if rows.controls is not None:
                values = (
                    np.column_stack([*rows.values.values()]) * rows.by_stratum()[WALKED, :, None]
                )
                done.controls, done.regressed = rows.controls.sum(axis=0), tuple(rows.values)
                done.products = rows.controls.T @ np.hstack([rows.controls, values])
        return done
