"""Where a simulated service's directory of identities lists each account."""

import numpy as np

from walkcount._estimators.arrays import Ints
from walkcount._graphs.graph import Graph

GONE, NOBODY = -1, -2


def directory_entries(graph: Graph) -> Ints:
    """What stands at each place, from the first: a node, an identity that is `GONE`, or `NOBODY`.

    Ids that count up with few gaps are taken as the order of signing up. Half of the gaps are then
    identities with no account, and the rest are entries of another kind.
    """
    ids, size = graph.ids, graph.arcs.size
    is_numbered = all(one.isascii() and one.isdecimal() and len(one) < 12 for one in ids)
    numbers = np.array(ids if is_numbered else (), dtype=np.int64)
    if not is_numbered or numbers[-1] - numbers[0] >= 2 * size or (np.diff(numbers) < 1).any():
        return np.arange(size)
    entries = np.where(np.arange(numbers[-1] - numbers[0] + 1) % 2, GONE, NOBODY)
    entries[numbers - numbers[0]] = np.arange(size)
    return entries
