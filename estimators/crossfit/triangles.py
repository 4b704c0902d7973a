"""Triangles: those with two known corners are counted, and the steps score the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.arrays import Bools, Floats, Ints, columns_where
from estimators.crossfit.colouring import Colouring, Shade, sums_by_bin
from estimators.crossfit.fold import Fold, Known, Samples


@dataclass(frozen=True)
class Terms:
    """Weighted triangles, with each corner's kind as a fact or a guess."""

    batch: Ints
    weight: Floats
    corners: tuple[Ints, ...]
    shades: tuple[Shade, ...]

    def by_kind(self, colouring: Colouring, batches: int) -> Floats:
        if len(colouring.palette) == 1:
            return colouring.tally(self.batch, batches, self.weight)
        codes = (shade.code.take(c) for shade, c in zip(self.shades, self.corners, strict=True))
        return colouring.tally(self.batch, batches, self.weight, *codes)

    def credit(self, per_corner: Floats, batches: int) -> Floats:
        """Σ weight × the corners' values, for each batch."""
        first, second, third = (per_corner.take(corner) for corner in self.corners)
        first += second
        first += third
        first *= self.weight
        return sums_by_bin(self.batch, batches, first)


def counted(corners: Ints, known: Known, colouring: Colouring) -> Terms:
    """The given triangles as the known set has them, in one batch."""
    shade = colouring.seen_from(known.inside)
    count = corners.shape[1]
    rows = Samples(np.zeros(count, dtype=np.int8), np.broadcast_to(1.0, count), tuple(corners))
    return _terms(rows, (shade,) * 3, colouring)


class FoldTriangles:
    """The triangles that a fold's samples touch, sorted by how many corners the fold knows.

    `changed` holds the listed triangles with a corner that the fold takes as never asked for.
    """

    def __init__(self, fold: Fold, changed: Ints) -> None:
        self.fold, self.changed = fold, changed
        listed = fold.listed.take(changed).view(np.int8)
        self._known_corners = listed[0] + listed[1] + listed[2]

    @cached_property
    def still_known(self) -> Ints:
        return columns_where(self.changed, self._known_corners >= 2)

    @cached_property
    def at_two_known(self) -> Samples:
        """(sampled account, known, known)."""
        return self._at_samples(self.fold.accounts, self._known_corners == 2)

    @cached_property
    def at_one_known(self) -> Samples:
        """(visited account, then a known and another account in either order)."""
        return self._at_samples(self.fold.visits, self._known_corners == 1)

    @cached_property
    def on_outer_arcs(self) -> Samples:
        """(owner, entry, a common neighbour) for the sampled entries between outside accounts."""
        arcs, fetched = self.fold.outer_arcs, self.fold.fetched
        owner, entry = arcs.nodes
        swap = fetched.readable[entry] & (fetched.degrees[entry] < fetched.degrees[owner])
        place, third = fetched.entries_of(np.where(swap, entry, owner))
        common = fetched.tied(np.where(swap, owner, entry)[place], third)
        rows = arcs[place[common]]
        return Samples(rows.batch, rows.weight, (*rows.nodes, third[common]))

    @cached_property
    def closed_passages(self) -> Samples:
        passages = self.fold.passages
        passages = passages[self.fold.outside[passages.nodes[1]]]
        return passages[self.fold.fetched.tied(passages.nodes[0], passages.nodes[2])]

    def scored(self, colouring: Colouring) -> Iterator[Terms]:
        """Scores for the triangles with under two known corners, and fact minus guess for all."""
        fold, fact = self.fold, colouring.fact
        seen = colouring.seen_from(fold.inside)
        arcs = self.on_outer_arcs
        yield _terms(self.at_one_known, (fact, seen, seen), colouring, 1 / 2)
        yield _terms(arcs[self.is_open_arc], (fact, fact, seen), colouring, 1 / 6)
        if not colouring.can_err:
            return
        closed = self.closed_passages
        closed = closed[fold.outside[closed.nodes[0]] & fold.outside[closed.nodes[2]]]
        for sign, shade in ((1, fact), (-1, colouring.guess)):
            yield _terms(self.at_two_known, (shade, fact, fact), colouring, sign)
            yield _terms(arcs[fold.listed[arcs.nodes[2]]], (fact, shade, fact), colouring, sign / 2)
            yield _terms(closed, (fact, fact, shade), colouring, sign / 6)

    @cached_property
    def is_open_arc(self) -> Bools:
        """Which rows of `on_outer_arcs` are moves whose third corner is outside too."""
        _, entry, third = self.on_outer_arcs.nodes
        return np.asarray(self.fold.fetched.readable[entry] & self.fold.outside[third])

    def _at_samples(self, samples: Samples, chosen: Bools) -> Samples:
        """The chosen triangles once for each sampled corner, which comes first."""
        [nodes], size = samples.nodes, self.fold.fetched.size
        weight = sums_by_bin(nodes, size, samples.weight)
        batch = np.zeros(size, dtype=np.intp)
        batch[nodes] = samples.batch
        corners = columns_where(self.changed, chosen)
        sampled = (weight > 0).take(corners)
        turned = [columns_where(corners, sampled[c])[[c, c - 1, c - 2]] for c in range(3)]
        rows = np.concatenate(turned, axis=1)
        return Samples(batch.take(rows[0]), weight.take(rows[0]), tuple(rows))


def _terms(
    rows: Samples, shades: tuple[Shade, ...], colouring: Colouring, factor: float = 1
) -> Terms:
    weight = rows.weight * factor
    if colouring.hides:
        for shade, corner in zip(shades, rows.nodes, strict=True):
            weight *= shade.scale.take(corner)
    return Terms(rows.batch, weight, rows.nodes, shades)
