"""The sum of local clustering: a triangle adds 1 / (pairs of neighbours) at each corner."""

import numpy as np

from ..arrays import Floats, Ints
from .graph_arrays import GraphArrays
from .membership import Membership
from .triangles import FoldTriangles


def triangle_weights(graph: GraphArrays, membership: Membership) -> Floats:
    """1 / the pairs of readable neighbours, for each account whose list is in hand.

    Neighbours never asked for count as their chance of being readable. This is the one place where
    an imputation is not corrected by samples; it concerns only the accounts that a fold knows.
    """
    scale = membership.seen_from(graph.asked).scale
    return _reciprocal(((graph.lists @ scale) ** 2 - graph.lists @ scale**2) / 2)


def outside_scores(triangles: FoldTriangles, membership: Membership) -> Floats:
    """Scores for the local clustering of the accounts outside the fold, one a batch."""
    fold, degrees = triangles.fold, triangles.fold.graph.degrees
    seen = membership.seen_from(fold.inside).scale
    total = np.zeros(fold.batches)
    for rows in (triangles.at_two_known, triangles.at_one_known):
        centre, first, second = rows.nodes
        weights = rows.weight * _per_pair(degrees[centre])
        if membership.hides:
            weights *= seen[first] * seen[second]
        total += fold.sums(rows.batch, weights)
    arcs = triangles.on_outer_arcs[triangles.is_open_arc]
    centre, _, third = arcs.nodes
    total += fold.sums(arcs.batch, arcs.weight * _per_pair(degrees[centre]) * seen[third] / 2)
    return total + _readable_minus_full(triangles, seen) if membership.hides else total


def _readable_minus_full(triangles: FoldTriangles, seen: Floats) -> Floats:
    """The correction from clustering among all neighbours to clustering among readable ones.

    `outside_scores` divides by the pairs on the full list. The sampled wedges estimate that same
    sum, so subtracting their score cancels it in expectation. What is added in its place is
    ((d - 1) / (d - 2))^(n - 1) - (d - 1) / d for each self-loop run of n steps whose two ends are
    tied, whose mean is the clustering among readable neighbours, however many those are. With few
    unreadable draws the two terms nearly cancel, so the correction adds little variance.
    """
    fold, graph = triangles.fold, triangles.fold.graph
    closed = triangles.closed_wedges
    first, centre, last = closed.nodes
    both_outside = fold.outside[first] & fold.outside[last]
    ends = seen[first] * np.where(both_outside, graph.readable[last], seen[last])
    full = fold.sums(closed.batch, closed.weight * ends * _per_pair(graph.degrees[centre]) / 2)
    steps = fold.steps
    rows = np.flatnonzero(steps.moved & fold.outside[steps.node] & (steps.run_weight > 0))
    rows = rows[graph.tied(steps.came_from[rows], steps.drawn[rows])]
    degree = graph.degrees[steps.node[rows]]
    growth = (degree - 1) / np.maximum(degree - 2, 1)
    runs = growth ** (steps.run_length[rows] - 1) - (degree - 1) / degree
    return fold.sums(fold.batch[rows], steps.run_weight[rows] * runs) - full


def _per_pair(degrees: Ints) -> Floats:
    return _reciprocal(degrees * (degrees - 1) / 2)


def _reciprocal(pairs: Floats) -> Floats:
    return np.asarray(np.divide(1, pairs, out=np.zeros(len(pairs)), where=pairs > 1e-9))
