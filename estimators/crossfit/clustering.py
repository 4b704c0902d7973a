"""The sum of local clustering: each triangle is worth 1 / pairs of neighbours to each corner."""

import numpy as np

from estimators.arrays import Floats, Ints
from estimators.crossfit.colouring import Colouring
from estimators.crossfit.fetched import Fetched
from estimators.crossfit.triangles import FoldTriangles


def worth_of_a_triangle(fetched: Fetched, colouring: Colouring) -> Floats:
    """1 / the pairs of readable neighbours, for each account whose list is in hand.

    Neighbours never asked for count as their chance of being readable. This is the one place where
    a guess is not corrected by samples; it concerns only the accounts that a fold knows.
    """
    scale = colouring.seen_from(fetched.asked).scale
    return _reciprocal(((fetched.lists @ scale) ** 2 - fetched.lists @ scale**2) / 2)


def outside_scores(triangles: FoldTriangles, colouring: Colouring) -> Floats:
    """Scores for the local clustering of the accounts outside the fold, one a batch."""
    fold, degrees = triangles.fold, triangles.fold.fetched.degrees
    seen = colouring.seen_from(fold.inside).scale
    total = np.zeros(fold.batches)
    for rows in (triangles.at_two_known, triangles.at_one_known):
        centre, first, second = rows.nodes
        weights = rows.weight * _per_pair(degrees[centre])
        if colouring.hides:
            weights *= seen[first] * seen[second]
        total += fold.sums(rows.batch, weights)
    arcs = triangles.on_outer_arcs[triangles.is_open_arc]
    centre, _, third = arcs.nodes
    total += fold.sums(arcs.batch, arcs.weight * _per_pair(degrees[centre]) * seen[third] / 2)
    return total + _readable_minus_full(triangles, seen) if colouring.hides else total


def _readable_minus_full(triangles: FoldTriangles, seen: Floats) -> Floats:
    """Turn the score above, which divides by pairs on the full list, into the readable part's.

    The passages give a noisier score with that same mean, which is taken off. In its place goes
    ((d - 1) / (d - 2))^(n - 1) - (d - 1) / d for each stay of n steps whose two ends are tied:
    its mean is the clustering among readable neighbours, however many those are. Where no draw
    is unreadable the two nearly cancel, so a few hidden accounts add little noise.
    """
    fold, fetched = triangles.fold, triangles.fold.fetched
    closed = triangles.closed_passages
    first, centre, last = closed.nodes
    both_outside = fold.outside[first] & fold.outside[last]
    ends = seen[first] * np.where(both_outside, fetched.readable[last], seen[last])
    full = fold.sums(closed.batch, closed.weight * ends * _per_pair(fetched.degrees[centre]) / 2)
    steps = fold.steps
    rows = np.flatnonzero(steps.moved & fold.outside[steps.node] & (steps.stay_weight > 0))
    rows = rows[fetched.tied(steps.came_from[rows], steps.drawn[rows])]
    degree = fetched.degrees[steps.node[rows]]
    growth = (degree - 1) / np.maximum(degree - 2, 1)
    stays = growth ** (steps.stay[rows] - 1) - (degree - 1) / degree
    return fold.sums(fold.batch[rows], steps.stay_weight[rows] * stays) - full


def _per_pair(degrees: Ints) -> Floats:
    return _reciprocal(degrees * (degrees - 1) / 2)


def _reciprocal(pairs: Floats) -> Floats:
    return np.asarray(np.divide(1, pairs, out=np.zeros(len(pairs)), where=pairs > 1e-9))
