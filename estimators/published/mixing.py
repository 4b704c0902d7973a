"""How fast a walk on a graph at hand forgets its start. Every computation has a work limit."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from ..arrays import Floats

# In passes over one entry of the matrix: each is a few seconds.
_SPECTRUM_WORK = 2e9
_PROPAGATION_WORK = 4e9
_LANCZOS_VECTORS = 30
_FEWEST_PRODUCTS = 150
_STEPS_BETWEEN_LOOKS = 16
# What one round of array calls costs, however small the graph.
_ROUND_WORK = 2e4


class TooLarge(Exception):
    """The answer would take more than its share of work."""


@dataclass(frozen=True)
class Mixing:
    """Steps until the walk is within `distance` of stationary in total variation (Wu 2018, 5.1).

    `steps` is measured from the two ends of the slowest eigenvector, so the worst start
    needs at least as many; it is None if that takes too long. `at_most` holds for every start, and
    is None for a bipartite graph, whose walk alternates for ever.
    """

    distance: float
    eigenvalue: float
    steps: int | None
    at_most: int | None


def second_eigenvalue(weights: sparse.csr_array) -> float:
    """The second largest eigenvalue of the walk that follows edges in proportion to `weights`."""
    return _slowest_mode(weights, "LA")[0]


def mixing_time(ties: sparse.csr_array, distance: float = 1e-3) -> Mixing:
    eigenvalue, mode = _slowest_mode(ties, "LM")
    sides = np.sign(mode)
    if sides @ (ties @ sides) == -ties.sum():
        return Mixing(distance, -1.0, None, None)
    gap = 1 - abs(eigenvalue)
    stationary = ties.sum(axis=1) / ties.sum()
    at_most = math.ceil(-math.log(2 * distance * math.sqrt(stationary.min())) / gap)
    lean = mode / np.sqrt(stationary)
    starts = [int(lean.argmin()), int(lean.argmax())]
    allowed = int(_PROPAGATION_WORK / (len(starts) * (ties.nnz + _ROUND_WORK)))
    at_least = (1 / gap - 1) * -math.log(2 * distance)
    steps = _steps_until_near(ties, starts, distance, allowed) if at_least <= allowed else None
    return Mixing(distance, eigenvalue, steps, at_most)


def _slowest_mode(weights: sparse.csr_array, which: str) -> tuple[float, Floats]:
    size = weights.shape[0]
    left = int(_SPECTRUM_WORK / (weights.nnz + _LANCZOS_VECTORS * size + _ROUND_WORK))
    if left < _FEWEST_PRODUCTS:
        raise TooLarge("too many edges to find the walk's second eigenvalue")
    roots = np.sqrt(weights.sum(axis=1))
    top = roots / np.linalg.norm(roots)
    # The stationary mode is moved to where the search will not find it.
    shift = 2 if which == "LA" else 1

    def apply(vector: Floats) -> Floats:
        nonlocal left
        if (left := left - 1) < 0:
            raise TooLarge("the walk mixes too slowly to find its second eigenvalue in time")
        return np.asarray(weights @ (vector / roots) / roots - shift * top * (top @ vector))

    if size <= _LANCZOS_VECTORS:
        values, vectors = np.linalg.eigh([apply(row) for row in np.eye(size)])
    else:
        operator = LinearOperator((size, size), apply, dtype=np.float64)
        first = np.cos(np.arange(size))
        values, vectors = eigsh(operator, 1, which=which, v0=first, ncv=_LANCZOS_VECTORS, tol=1e-6)
    best = np.argmax(values if which == "LA" else np.abs(values))
    return float(values[best]), vectors[:, best]


def _steps_until_near(
    ties: sparse.csr_array, starts: list[int], distance: float, allowed: int
) -> int | None:
    degrees = ties.sum(axis=1)
    step = (ties @ sparse.diags_array(1 / degrees)).tocsr()
    stationary = (degrees / degrees.sum())[:, None]
    chances = np.zeros((len(degrees), len(starts)))
    chances[starts, np.arange(len(starts))] = 1
    # The distance never grows, so look seldom, then go over the last stride step by step.
    taken, stride = 0, _STEPS_BETWEEN_LOOKS
    while taken < allowed:
        ahead = chances
        for _ in range(stride):
            ahead = step @ ahead
        if np.abs(ahead - stationary).sum(axis=0).max() / 2 >= distance:
            chances, taken = ahead, taken + stride
        elif stride == 1:
            return taken + 1
        else:
            stride = 1
    return None
