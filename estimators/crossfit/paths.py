"""Kernels for the paths of two ties that lead out of the core, which are a yardstick for the scale.

A visit that ends such a path has a neighbour in common with a core account. In a large network
these neighbour collisions far outnumber the visits that the core names. The number of paths takes
the degrees of the accounts in the middle, and each core account's own first draw samples those.

A path weighs 1 / the core account's degree, and less if the core had named its middle already:
that marks a community which the walk has been in, where collisions come in bursts.
"""

from typing import Any

import numpy as np

from ..answers.needs import NOBODY
from ..arrays import Floats
from ..compiling import kernel
from . import columns as c

FIRST_DRAW = np.dtype(
    [
        # The entries drawn from, which is 0 until a scored step has drawn, and the one left out.
        ("choices", np.int32),
        ("predecessor", np.int32),
        # The account drawn and its degree, which is 0 if it cannot be walked on.
        ("drawn", np.int32),
        ("drawn_degree", np.int32),
    ]
)


@kernel
def note_first_draw(draw: Any, degree: int, predecessor: int, drawn: int, entries: int) -> None:
    if not draw["choices"]:
        draw["choices"] = degree - (predecessor != NOBODY)
        draw["predecessor"], draw["drawn"], draw["drawn_degree"] = predecessor, drawn, entries


@kernel
def paths_through(account: Any, degree: int, draw: Any) -> int:
    """An estimate of an outside account's entries that are outside too, and can be walked on."""
    return int(degree - account["namer_count"] - draw["choices"] * (draw["drawn_degree"] == 0))


@kernel
def begin_paths(row: Floats, draw: Any, degree: int, entry: int, middle: Any, onward: Any) -> None:
    """An account joins the core, and is about to name this outside entry of its list.

    `draw` is its first draw, and `onward` that of the entry, whose record is `middle`.
    """
    # The paths through the entry that ended at the account no longer lead out.
    row[c.PATHS] -= middle["path_weight"] * middle["value"]
    is_choice = (draw["choices"] > 0) & (entry != draw["predecessor"])
    weight = is_choice / (degree * (1.0 + middle["namer_count"]))
    middle["path_weight"] += weight
    row[c.NEW_PATH_WEIGHTS] += weight
    if (entry == draw["drawn"]) & (draw["drawn_degree"] > 0):
        paths = draw["choices"] * weight * (paths_through(middle, draw["drawn_degree"], onward) - 1)
        row[c.PATHS] += paths
        row[c.NEW_PATHS] += paths


@kernel
def take_new_paths(known: Floats, scores: Floats) -> None:
    for column in (c.NEW_PATHS, c.NEW_PATH_WEIGHTS):
        scores[column] += known[column]
        known[column] = 0
