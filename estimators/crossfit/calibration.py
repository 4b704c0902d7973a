"""From the folds' known parts and scores to estimates, each with its error batch by batch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from estimators.arrays import Floats
from estimators.crossfit.totals import FRONTIER, HITS, SURPRISES, Parts


@dataclass(frozen=True)
class Figure:
    """An estimate, and each batch's share of its error to first order."""

    value: float
    errors: Floats

    def __add__(self, other: "Figure") -> "Figure":
        return Figure(self.value + other.value, self.errors + other.errors)

    def __mul__(self, factor: float) -> "Figure":
        return Figure(self.value * factor, self.errors * factor)

    def __truediv__(self, other: "Figure") -> "Figure":
        if not other.value > 0:
            return Figure(np.nan, self.errors)
        ratio = self.value / other.value
        return Figure(ratio, (self.errors - ratio * other.errors) / other.value)


@dataclass(frozen=True)
class Calibrated:
    """`scale` is what one unit of score adds to a total; its errors are those of the hits."""

    figures: dict[str, Figure]
    scale: Figure


def calibrate(
    folds: Sequence[Mapping[str, Parts]], steps: Floats, given: Mapping[str, float]
) -> Calibrated | None:
    """Combine the folds, whose batches took `steps`; None until a step has hit a known list.

    The scale that turns scores into totals is the one at which the scored hits match the known
    ones. What the other controls and the `given` totals then miss by is regressed out.
    """
    names = list(folds[0])
    share = (steps / steps.sum())[:, None]
    batches = len(steps) // len(folds)
    known = share * np.repeat([[fold[name][0] for name in names] for fold in folds], batches, 0)
    scores = np.concatenate([np.column_stack([fold[name][1] for name in names]) for fold in folds])
    hits = names.index(HITS)
    if not scores[:, hits].sum() > 0 > known[:, hits].sum():
        return None
    scale = -known[:, hits].sum() / scores[:, hits].sum()
    totals = known + scale * scores
    scale_errors = -totals[:, hits] / scores[:, hits].sum()
    values = totals.sum(axis=0)
    errors = totals + np.outer(scale_errors, scores.sum(axis=0)) - share * values
    targets = dict.fromkeys((FRONTIER, *SURPRISES), 0.0) | dict(given)
    controls = [names.index(name) for name in targets]
    slopes = _slopes(errors[:, controls], errors)
    values -= (values[controls] - list(targets.values())) @ slopes
    errors -= errors[:, controls] @ slopes
    figures = {name: Figure(float(values[at]), errors[:, at]) for at, name in enumerate(names)}
    return Calibrated(figures, Figure(float(scale), scale_errors))


def _slopes(controls: Floats, errors: Floats) -> Floats:
    # Summing neighbours keeps what one step undoes of the last from passing for noise.
    controls, errors = controls[1:] + controls[:-1], errors[1:] + errors[:-1]
    spread = np.linalg.norm(controls, axis=0)
    spread = np.where(spread > 1e-6, spread, np.inf)
    return np.asarray(np.linalg.lstsq(controls / spread, errors, rcond=1e-6)[0] / spread[:, None])
