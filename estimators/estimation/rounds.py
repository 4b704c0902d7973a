"""A round, reduced to what a reading needs of it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..method import Settings
from ..sampling.rows import WALKED, Step
from .histograms import histograms_of
from .totals import Totals, network_totals


@dataclass
class Round:
    """`products` has a row for each control variate, with its sums of products: first with every
    control, and then with every total in `regressed`."""

    weight: float
    totals: Totals
    walker: int
    is_closed: bool
    histograms: dict[str, Floats]
    controls: Floats | None = None
    products: Floats | None = None
    regressed: tuple[str, ...] = ()

    @classmethod
    def of(cls, step: Step, settings: Settings) -> "Round":
        totals = network_totals(step, is_within=bool(settings.groups.within))
        histograms = histograms_of(step, totals, has_follows=settings.has_follows)
        done = cls(step.weight, totals, step.walker, step.is_closed, histograms)
        for rows in step.rows:
            if rows.controls is not None:
                weights = rows.by_stratum()[WALKED, :, None]
                values = np.column_stack([*rows.values.values()]) * weights
                done.controls, done.regressed = rows.controls.sum(axis=0), tuple(rows.values)
                done.products = rows.controls.T @ np.hstack([rows.controls, values])
        return done
