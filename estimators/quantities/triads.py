"""The directed triad census, for the 13 connected types, under their usual codes.

A wedge's type goes by the directions of its two ties, as its centre sees them. A triangle's goes by
its three wedges. The open triads are the wedges that no triangle has.
"""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from ..answers.needs import FOLLOWED, FOLLOWS, MUTUAL, REVERSED
from ..arrays import Floats, Ints, Numbers

OPEN = {
    "021D": (FOLLOWS, FOLLOWS),
    "021U": (FOLLOWED, FOLLOWED),
    "021C": (FOLLOWS, FOLLOWED),
    "111D": (FOLLOWED, MUTUAL),
    "111U": (FOLLOWS, MUTUAL),
    "201": (MUTUAL, MUTUAL),
}
CLOSED: dict[str, tuple[str, ...]] = {
    "030T": ("021C", "021D", "021U"),
    "030C": ("021C", "021C", "021C"),
    "120D": ("021D", "111D", "111D"),
    "120U": ("021U", "111U", "111U"),
    "120C": ("021C", "111D", "111U"),
    "210": ("111D", "111U", "201"),
    "300": ("201", "201", "201"),
}
SHAPES = dict.fromkeys(OPEN, "wedges") | dict.fromkeys(CLOSED, "triangles")
# The name of each type's total: of all its wedges, closed ones too, or of its triangles.
TYPED = {code: f"{shape} of type {code}" for code, shape in SHAPES.items()}


def _closed_type(ab: int, ac: int, bc: int) -> int:
    codes = {ties: code for code, ties in OPEN.items()}
    corners = (ab, ac), (REVERSED[ab], bc), (REVERSED[ac], REVERSED[bc])
    wedges = tuple(sorted(codes[min(ties), max(ties)] for ties in corners))
    return list(CLOSED.values()).index(wedges)


# By the directions from a to b, a to c and b to c, a triangle's place in `CLOSED`, or else -1.
CLOSED_TYPES: Ints = np.array(
    [_closed_type(*sides) if all(sides) else -1 for sides in product(range(4), repeat=3)]
).reshape(4, 4, 4)


def wedges_by_type(ties: Numbers) -> dict[str, Floats]:
    """`ties` has a row for each account: whom it only follows, who only follows it, and mutual."""
    found = {}
    for code, (first, second) in OPEN.items():
        a, b = ties[:, first - 1], ties[:, second - 1]
        found[TYPED[code]] = a * b if first != second else np.maximum(a * (a - 1), 0) // 2
    return found


def census(typed: Mapping[str, Any]) -> dict[str, Any]:
    """The result's keys, from the `TYPED` totals."""
    found = {code: typed[name] for code, name in TYPED.items()}
    for closed, wedges in CLOSED.items():
        for code in wedges:
            found[code] = found[code] - found[closed]
    return {f"triads[{code}]": count for code, count in found.items()}
