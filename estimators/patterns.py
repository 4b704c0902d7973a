"""Which combinations of labels a group question counts.

A shape counts once if its corners can be matched to the pattern's groups in any way, so an account
in several groups never makes it count twice.
"""

from itertools import permutations

import numpy as np

from estimators.arrays import Floats, Ints
from estimators.groups import Groups, group_key


def group_kernels(groups: Groups, labels: Ints) -> dict[str, dict[str, Floats]]:
    """For each shape and result key, a 0/1 array with one axis of `labels` per corner.

    A wedge's axes are (end, centre, end).
    """
    member = {name: labels & groups.bit(name) != 0 for name in groups.names}

    def kernel(orders: list[tuple[str, ...]]) -> Floats:
        matches = [np.all(np.meshgrid(*map(member.get, o), indexing="ij"), axis=0) for o in orders]
        return np.asarray(np.any(matches, axis=0), dtype=np.float64)

    orders: dict[str, dict[tuple[str, ...], list[tuple[str, ...]]]] = {
        "nodes": {(name,): [(name,)] for name in groups.names},
        "edges": {p: [p, p[::-1]] for p in groups.edge_patterns()},
        "wedges": {p: [p, p[::-1]] for p in groups.wedge_patterns()},
        "triangles": {p: list(permutations(p)) for p in groups.triangle_patterns()},
    }
    return {
        shape: {group_key(shape, *pattern): kernel(ways) for pattern, ways in patterns.items()}
        for shape, patterns in orders.items()
    }
