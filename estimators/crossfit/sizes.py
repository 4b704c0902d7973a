"""Nodes, edges and wedges: the part that known lists show, and the steps' scores for the rest.

Each function gives flattened arrays with one axis of kinds per corner.
"""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from .fold import Fold, Known
from .membership import Membership, outer_sums


class NeighbourSums:
    """Sums over each account's neighbours, as a known set observes or imputes them."""

    def __init__(self, known: Known, membership: Membership) -> None:
        self.known, self.membership = known, membership
        self.members = membership.seen_from(known.inside)
        self.vectors = membership.vectors(self.members)

    @cached_property
    def known_neighbour_sums(self) -> Floats:
        """Σ over the known lists that name an account, of their owners' vectors."""
        if len(self.membership.kind_matrix) == 1:
            return self.known.known_degree[:, None]
        owners = self.vectors * self.known.listed[:, None]
        return np.asarray(self.known.graph.lists.T @ owners)

    def around(self, nodes: Ints) -> Floats:
        """Σ of the vectors on each node's own list."""
        if self._is_all_ones:
            return self.known.graph.degrees[nodes, None].astype(np.float64)
        return np.asarray(self.known.graph.lists[nodes] @ self.vectors)

    def wedges(self, bins: Ints, count: int, weights: Floats, centres: Ints) -> Floats:
        """The pairs of entries on the centres' lists, as (end, centre, end)."""
        membership, around = self.membership, self.around(centres)
        middle = membership.vectors(membership.observed[centres]) * weights[:, None] / 2
        pairs = outer_sums(bins, count, around, middle, around)
        if self._is_all_ones:
            return pairs - outer_sums(bins, count, around, middle)
        place, entries = self.known.graph.entries_of(centres)
        ends, centre = self.members[entries], membership.observed.code[centres][place]
        same = weights[place] * ends.scale**2 / 2
        return pairs - membership.tally(bins[place], count, same, ends.code, centre, ends.code)

    @cached_property
    def _is_all_ones(self) -> bool:
        return len(self.membership.kind_matrix) == 1 and not self.membership.has_imputed


def known_sizes(near: NeighbourSums) -> dict[str, Floats]:
    known, vectors = near.known, near.vectors
    centres = np.flatnonzero(known.listed)
    one_bin, ones = np.zeros(len(centres), dtype=np.intp), np.ones(len(centres))
    # An edge between two known accounts is on both their lists.
    twice = near.known_neighbour_sums[centres].T @ vectors[centres]
    return {
        "nodes": (known.inside | known.frontier) @ vectors,
        "edges": (near.known_neighbour_sums.T @ vectors - twice / 2).ravel(),
        "wedges": near.wedges(one_bin, 1, ones, centres)[0],
    }


def scored_sizes(fold: Fold, near: NeighbourSums) -> dict[str, Floats]:
    """One row a batch."""
    scores = _visit_scores(fold, near)
    if near.membership.has_imputed:
        for shape, correction in _corrections(fold, near).items():
            scores[shape] += correction
    return scores


def _visit_scores(fold: Fold, near: NeighbourSums) -> dict[str, Floats]:
    """What lies wholly beyond the known lists, with imputed vectors for neighbours not visited."""
    membership, visits, count = near.membership, fold.visits, fold.batches
    [nodes] = visits.nodes
    own = membership.vectors(membership.observed[nodes]) * visits.weight[:, None]
    place, entries = fold.graph.entries_of(nodes)
    beyond = membership.imputed[entries]
    halves = visits.weight[place] * beyond.scale * fold.outside[entries] / 2
    codes = membership.observed.code[nodes][place], beyond.code
    return {
        "nodes": outer_sums(visits.batch, count, own * (fold.known_degree[nodes] == 0)[:, None]),
        "edges": membership.tally(visits.batch[place], count, halves, *codes),
        "wedges": near.wedges(visits.batch, count, visits.weight, nodes),
    }


def _corrections(fold: Fold, near: NeighbourSums) -> dict[str, Floats]:
    """Observed minus imputed, wherever a known part or a visit's score used an imputation."""
    membership, count = near.membership, fold.batches

    def observed(nodes: Ints, weights: Floats) -> Floats:
        return membership.vectors(membership.observed[nodes]) * weights[:, None]

    named = fold.accounts[fold.frontier[fold.accounts.nodes[0]]]
    errors = membership.errors(named.nodes[0]) * named.weight[:, None]
    outer, arcs, sampled_wedges = fold.outer_arcs, fold.arcs, fold.sampled_wedges
    sampled_wedges = sampled_wedges[
        fold.outside[sampled_wedges.nodes[0]] & fold.outside[sampled_wedges.nodes[2]]
    ]
    owner, entry = outer.nodes
    edges = outer_sums(named.batch, count, errors, near.known_neighbour_sums[named.nodes[0]])
    edges += outer_sums(
        outer.batch, count, observed(owner, outer.weight / 2), membership.errors(entry)
    )
    centre, end = arcs.nodes
    others = near.around(centre) - near.vectors[end]
    wedges = outer_sums(
        arcs.batch, count, membership.errors(end), observed(centre, arcs.weight), others
    )
    first, centre, last = sampled_wedges.nodes
    middle = observed(centre, sampled_wedges.weight / 2)
    wedges += outer_sums(
        sampled_wedges.batch, count, membership.errors(first), middle, membership.errors(last)
    )
    return {"nodes": outer_sums(named.batch, count, errors), "edges": edges, "wedges": wedges}
