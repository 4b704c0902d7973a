"""Regressing a walk's control variates out of its totals."""

from collections.abc import Sequence

import numpy as np

from .. import constants as c
from ..arrays import Floats
from .rounds import Round


def corrections(rounds: Sequence[Round]) -> dict[str, Floats]:
    """By total, what to take off each round.

    Slopes change as the core grows, so a round's are fitted to other rounds of about the same age.
    Fitting its own values would hide part of their spread. Its own controls only shrink them.
    """
    if not rounds or rounds[0].controls is None:
        return {}
    sums, ages = np.array([one.controls for one in rounds]), np.log(np.arange(len(rounds)) + 1)
    nearness = np.exp(-(((ages[:, None] - ages) / c.SLOPE_WINDOW) ** 2))
    squares, products = np.split(np.array([one.products for one in rounds]), [sums.shape[1]], 2)
    squares = np.tensordot(nearness, squares, 1)
    products = np.tensordot(nearness - np.eye(len(rounds)), products, 1)
    # The least term keeps a control that never varied from making the system singular.
    ridge = np.eye(sums.shape[1]) * (c.RIDGE * squares + 1e-12)
    found = np.einsum("rc,rcv->vr", sums, np.linalg.solve(squares + ridge, products))
    return dict(zip(rounds[0].regressed, found, strict=True))
