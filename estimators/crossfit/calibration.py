"""From the folds' known parts and scores to estimates, each with its error batch by batch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..delta_method import ValueWithErrors
from .totals import CUT_SIZE, DRAW_RESIDUALS, FRONTIER_SIZE, Parts


@dataclass(frozen=True)
class Calibrated:
    """Every total, and `scale`: the inverse sampling rate, which turns a score into a total."""

    totals: dict[str, ValueWithErrors]
    scale: ValueWithErrors


def calibrate(
    folds: Sequence[Mapping[str, Parts]], steps: Floats, given: Mapping[str, float]
) -> Calibrated | None:
    """Combine the folds, whose batches took `steps`; None until a step has met a known list.

    The scale is the one at which the estimated cut size equals the known one. The other control
    variates and the `given` totals then miss their true values, and that is regressed out.
    """
    names = list(folds[0])
    share = (steps / steps.sum())[:, None]
    batches = len(steps) // len(folds)
    known = share * np.repeat([[fold[name][0] for name in names] for fold in folds], batches, 0)
    scores = np.concatenate([np.column_stack([fold[name][1] for name in names]) for fold in folds])
    cut = names.index(CUT_SIZE)
    if not scores[:, cut].sum() > 0 > known[:, cut].sum():
        return None
    scale = -known[:, cut].sum() / scores[:, cut].sum()
    by_batch = known + scale * scores
    scale_errors = -by_batch[:, cut] / scores[:, cut].sum()
    values = by_batch.sum(axis=0)
    errors = by_batch + np.outer(scale_errors, scores.sum(axis=0)) - share * values
    targets = dict.fromkeys((FRONTIER_SIZE, *DRAW_RESIDUALS), 0.0) | dict(given)
    controls = [names.index(name) for name in targets]
    slopes = _slopes(errors[:, controls], errors)
    values -= (values[controls] - list(targets.values())) @ slopes
    errors -= errors[:, controls] @ slopes
    totals = {
        name: ValueWithErrors(float(values[at]), errors[:, at]) for at, name in enumerate(names)
    }
    return Calibrated(totals, ValueWithErrors(float(scale), scale_errors))


def _slopes(controls: Floats, errors: Floats) -> Floats:
    # Adjacent batches are summed first: a step often cancels the error of the one before it, and a
    # batch boundary between the two would show both as noise.
    controls, errors = controls[1:] + controls[:-1], errors[1:] + errors[:-1]
    spread = np.linalg.norm(controls, axis=0)
    spread = np.where(spread > 1e-6, spread, np.inf)
    return np.asarray(np.linalg.lstsq(controls / spread, errors, rcond=1e-6)[0] / spread[:, None])
