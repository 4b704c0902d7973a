"""Nodes, edges and wedges: the part that known lists show, and the steps' scores for the rest.

Each function gives flattened arrays with one axis of kinds per corner.
"""

from functools import cached_property

import numpy as np

from estimators.arrays import Floats, Ints
from estimators.crossfit.colouring import Colouring, outer_sums
from estimators.crossfit.fold import Fold, Known


class Surroundings:
    """Sums over each account's neighbours, as a known set and a colouring have them."""

    def __init__(self, known: Known, colouring: Colouring) -> None:
        self.known, self.colouring = known, colouring
        self.shade = colouring.seen_from(known.inside)
        self.vectors = colouring.vectors(self.shade)

    @cached_property
    def listers(self) -> Floats:
        """Σ over the known lists that name an account, of their owners' vectors."""
        if len(self.colouring.palette) == 1:
            return self.known.hits[:, None]
        owners = self.vectors * self.known.listed[:, None]
        return np.asarray(self.known.fetched.lists.T @ owners)

    def around(self, nodes: Ints) -> Floats:
        """Σ of the vectors on each node's own list."""
        if self._is_all_ones:
            return self.known.fetched.degrees[nodes, None].astype(np.float64)
        return np.asarray(self.known.fetched.lists[nodes] @ self.vectors)

    def wedges(self, bins: Ints, count: int, weights: Floats, centres: Ints) -> Floats:
        """The pairs of entries on the centres' lists, as (end, centre, end)."""
        colouring, around = self.colouring, self.around(centres)
        middle = colouring.vectors(colouring.fact[centres]) * weights[:, None] / 2
        pairs = outer_sums(bins, count, around, middle, around)
        if self._is_all_ones:
            return pairs - outer_sums(bins, count, around, middle)
        place, entries = self.known.fetched.entries_of(centres)
        ends, centre = self.shade[entries], colouring.fact.code[centres][place]
        same = weights[place] * ends.scale**2 / 2
        return pairs - colouring.tally(bins[place], count, same, ends.code, centre, ends.code)

    @cached_property
    def _is_all_ones(self) -> bool:
        return len(self.colouring.palette) == 1 and not self.colouring.can_err


def known_sizes(near: Surroundings) -> dict[str, Floats]:
    known, vectors = near.known, near.vectors
    centres = np.flatnonzero(known.listed)
    one_bin, ones = np.zeros(len(centres), dtype=np.intp), np.ones(len(centres))
    # An edge between two known accounts is on both their lists.
    twice = near.listers[centres].T @ vectors[centres]
    return {
        "nodes": (known.inside | known.frontier) @ vectors,
        "edges": (near.listers.T @ vectors - twice / 2).ravel(),
        "wedges": near.wedges(one_bin, 1, ones, centres)[0],
    }


def scored_sizes(fold: Fold, near: Surroundings) -> dict[str, Floats]:
    """One row a batch."""
    scores = _visit_scores(fold, near)
    if near.colouring.can_err:
        for shape, correction in _corrections(fold, near).items():
            scores[shape] += correction
    return scores


def _visit_scores(fold: Fold, near: Surroundings) -> dict[str, Floats]:
    """What lies wholly beyond the known lists, with guesses for the neighbours not visited."""
    colouring, visits, count = near.colouring, fold.visits, fold.batches
    [nodes] = visits.nodes
    own = colouring.vectors(colouring.fact[nodes]) * visits.weight[:, None]
    place, entries = fold.fetched.entries_of(nodes)
    beyond = colouring.guess[entries]
    halves = visits.weight[place] * beyond.scale * fold.outside[entries] / 2
    codes = colouring.fact.code[nodes][place], beyond.code
    return {
        "nodes": outer_sums(visits.batch, count, own * (fold.hits[nodes] == 0)[:, None]),
        "edges": colouring.tally(visits.batch[place], count, halves, *codes),
        "wedges": near.wedges(visits.batch, count, visits.weight, nodes),
    }


def _corrections(fold: Fold, near: Surroundings) -> dict[str, Floats]:
    """Fact minus guess, wherever a known total or a visit's score used a guess."""
    colouring, count = near.colouring, fold.batches

    def fact(nodes: Ints, weights: Floats) -> Floats:
        return colouring.vectors(colouring.fact[nodes]) * weights[:, None]

    named = fold.accounts[fold.frontier[fold.accounts.nodes[0]]]
    errors = colouring.errors(named.nodes[0]) * named.weight[:, None]
    outer, arcs, passages = fold.outer_arcs, fold.arcs, fold.passages
    passages = passages[fold.outside[passages.nodes[0]] & fold.outside[passages.nodes[2]]]
    owner, entry = outer.nodes
    edges = outer_sums(named.batch, count, errors, near.listers[named.nodes[0]])
    edges += outer_sums(outer.batch, count, fact(owner, outer.weight / 2), colouring.errors(entry))
    centre, end = arcs.nodes
    others = near.around(centre) - near.vectors[end]
    wedges = outer_sums(arcs.batch, count, colouring.errors(end), fact(centre, arcs.weight), others)
    first, centre, last = passages.nodes
    middle = fact(centre, passages.weight / 2)
    wedges += outer_sums(
        passages.batch, count, colouring.errors(first), middle, colouring.errors(last)
    )
    return {"nodes": outer_sums(named.batch, count, errors), "edges": edges, "wedges": wedges}
