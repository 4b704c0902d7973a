"""Which result keys a node, edge, wedge or triangle adds to, given its corners' codes.

A **code** is a row of memberships: 0 or 1 in each group for a label that is known, and a share for
one that is imputed. Group 0 is everyone, so the plain totals are patterns too.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import constant, kernel
from ..grouping.groups import UNKNOWN_BIT, Groups, group_key
from ..grouping.patterns import UNKNOWN_NODES, counted_patterns
from .columns import PATTERNS

SHAPES = ("nodes", "edges", "wedges", "triangles")
NODE, EDGE, WEDGE, TRIANGLE = map(constant, range(4))
# The code to give for a corner that the shape does not have.
NONE = constant(0)


class PatternTable(NamedTuple):
    """The patterns of a shape are numbered from `firsts[shape]`.

    Pattern p matches where its corners are in the groups of any of `orders[p, :order_counts[p]]`.
    """

    firsts: Ints
    orders: Ints
    order_counts: Ints
    memberships: Floats


class Patterns:
    """`names` has each pattern's total. Code 0 is that of an account in no group."""

    def __init__(self, groups: Groups) -> None:
        place = {name: at for at, name in enumerate(groups.masks)}
        self._masks = np.array([*groups.masks.values(), UNKNOWN_BIT])
        wanted: list[tuple[str, str, tuple[int, ...]]] = [
            (shape, shape, (0,) * 3) for shape in SHAPES
        ]
        wanted += [
            (s, group_key(s, *c), tuple(place[n] for n in c)) for s, c in counted_patterns(groups)
        ]
        wanted += [("nodes", UNKNOWN_NODES, (len(place),))] * bool(groups.label_attributes)
        wanted.sort(key=lambda pattern: SHAPES.index(pattern[0]))
        self.names = [name for _, name, _ in wanted]
        orders = np.zeros((len(wanted), 6, 3), dtype=np.int64)
        counts = np.zeros(len(wanted), dtype=np.int64)
        for at, (shape, _, corners) in enumerate(wanted):
            each = permutations(corners) if shape == "triangles" else (corners, corners[::-1])
            distinct = list(dict.fromkeys(each))
            orders[at, : len(distinct), : len(corners)], counts[at] = distinct, len(distinct)
        firsts = np.searchsorted([SHAPES.index(shape) for shape, _, _ in wanted], range(5))
        self.table = PatternTable(firsts, orders, counts, np.zeros((0, len(self._masks))))
        self._codes: dict[int, int] = {}
        self.codes(np.zeros(1, dtype=np.int64))

    @property
    def code_count(self) -> int:
        return len(self.table.memberships)

    def codes(self, labels: Ints) -> Ints:
        distinct, places = np.unique(labels, return_inverse=True)
        if new := [label for label in distinct.tolist() if label not in self._codes]:
            self._codes |= {label: at for at, label in enumerate(new, self.code_count)}
            self._extend(~np.array(new)[:, None] & self._masks == 0)
        return np.array([self._codes[label] for label in distinct.tolist()], np.int64)[places]

    def new_code(self, shares: Floats) -> int:
        self._extend(np.array([[1, *shares]]))
        return self.code_count - 1

    def _extend(self, rows: Floats) -> None:
        self.table = self.table._replace(memberships=np.vstack([self.table.memberships, rows]))

    def add(self, row: Floats, shape: int, weights: Floats, *codes: Ints | int) -> None:
        """Add these shapes, whose corners have these codes, to the patterns' columns of a row."""
        corners = np.zeros((3, len(weights)), dtype=np.int64)
        for at, corner in enumerate(codes):
            corners[at] = corner
        _add_all(self.table, row, shape, corners, weights.astype(np.float64, copy=False))


@kernel
def add(
    table: PatternTable, row: Floats, shape: int, a: int, b: int, c: int, weight: float
) -> None:
    """Add a weight to every pattern that corners with the codes a, b and c match."""
    members = table.memberships
    for pattern in range(table.firsts[shape], table.firsts[shape + 1]):
        missed = 1.0
        for order in range(table.order_counts[pattern]):
            groups = table.orders
            missed *= 1 - (
                members[a, groups[pattern, order, 0]]
                * members[b, groups[pattern, order, 1]]
                * members[c, groups[pattern, order, 2]]
            )
        row[PATTERNS + pattern] += weight * (1 - missed)


@kernel
def _add_all(table: PatternTable, row: Floats, shape: int, corners: Ints, weights: Floats) -> None:
    for at in range(len(weights)):
        add(table, row, shape, corners[0, at], corners[1, at], corners[2, at], weights[at])
