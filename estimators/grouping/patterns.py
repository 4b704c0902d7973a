"""Which combinations of labels a group question counts.

A shape counts once if its corners can be matched to the pattern's groups in any way, so an account
in several groups never makes it count twice.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import permutations
from operator import or_

import numpy as np

from ..arrays import Floats, Ints
from .groups import EVERYONE, UNKNOWN_BIT, Groups, both, group_key

UNKNOWN_NODES = "nodes lacking an attribute"
# Triangles take kinds³ cells, and overlapping groups multiply the kinds.
_MOST_KINDS = 16

Pattern = tuple[str, tuple[str, ...]]
# By shape and result key, a 0/1 array with one axis of kinds per corner.
Kernels = dict[str, dict[str, Floats]]


@dataclass(frozen=True)
class GroupView:
    """Accounts sorted into `count` kinds by some of the groups. A missing label is kind `count`."""

    kinds: Ints
    count: int
    kernels: Kernels


def patterns(groups: Groups) -> list[Pattern]:
    """Each shape to count, with its corners' groups. A wedge's are (end, centre, end)."""
    return [
        *(("nodes", (name,)) for name in groups.names),
        *(("nodes", (both(a, b),)) for a, b in groups.pairs if a != b),
        *(("edges", corners) for corners in groups.edge_patterns()),
        *(("triangles", corners) for corners in groups.triangle_patterns()),
        *(("wedges", corners) for corners in groups.wedge_patterns()),
    ]


def counted_patterns(groups: Groups) -> list[Pattern]:
    """`patterns`, and those that give the sum of degrees of each group and of each overlap."""
    names = [name for name in groups.masks if name != EVERYONE]
    ends = [("edges", (name, other)) for name in names for other in (name, EVERYONE)]
    return list(dict.fromkeys([*patterns(groups), *ends]))


def group_views(groups: Groups, labels: Ints) -> list[GroupView]:
    """Views that between them answer every pattern, each with few kinds. Most often just one."""
    distinct = np.unique(labels[labels >= 0])
    masks, answered = [UNKNOWN_BIT], list[list[Pattern]]([[]])
    for pattern in counted_patterns(groups):
        bits = reduce(or_, (groups.masks[name] for name in pattern[1]))
        fits = (len(np.unique(distinct & (mask | bits))) <= _MOST_KINDS for mask in masks)
        place = next((place for place, fit in enumerate(fits) if fit), len(masks))
        if place == len(masks):
            masks.append(0)
            answered.append([])
        masks[place] |= bits
        answered[place].append(pattern)
    return [_view(groups, labels, *view) for view in zip(masks, answered, strict=True)]


def _view(groups: Groups, labels: Ints, mask: int, answered: list[Pattern]) -> GroupView:
    # Kind 0, in no group, is always there, so that a view has a kind before any label is known.
    distinct = np.unique(np.append(labels[labels >= 0] & mask, 0))
    kernels: Kernels = {}
    for shape, corners in answered:
        orders = permutations(corners) if shape == "triangles" else (corners, corners[::-1])
        members = ([~distinct & groups.masks[name] == 0 for name in order] for order in orders)
        matches = [reduce(np.multiply.outer, member) for member in members]
        kernel = np.asarray(np.any(matches, axis=0), dtype=np.float64)
        kernels.setdefault(shape, {})[group_key(shape, *corners)] = kernel
    if mask & UNKNOWN_BIT:
        kernels.setdefault("nodes", {})[UNKNOWN_NODES] = 1.0 * (distinct & UNKNOWN_BIT != 0)
    kinds = np.where(labels >= 0, np.searchsorted(distinct, labels & mask), len(distinct))
    return GroupView(kinds, len(distinct), kernels)
