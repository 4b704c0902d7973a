"""Triangles: those with two known corners are counted, and the steps score the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, columns_where
from .fold import Fold, Known, Samples
from .membership import Membership, MembershipVectors, sums_by_bin


@dataclass(frozen=True)
class Terms:
    """Weighted triangles, with each corner's kind observed or imputed."""

    batch: Ints
    weight: Floats
    corners: tuple[Ints, ...]
    members: tuple[MembershipVectors, ...]

    def by_kind(self, membership: Membership, batches: int) -> Floats:
        if len(membership.kind_matrix) == 1:
            return membership.tally(self.batch, batches, self.weight)
        codes = (
            vectors.code.take(c) for vectors, c in zip(self.members, self.corners, strict=True)
        )
        return membership.tally(self.batch, batches, self.weight, *codes)

    def weighted_sum(self, per_corner: Floats, batches: int) -> Floats:
        """Σ weight × the corners' values, for each batch."""
        first, second, third = (per_corner.take(corner) for corner in self.corners)
        first += second
        first += third
        first *= self.weight
        return sums_by_bin(self.batch, batches, first)


def counted(corners: Ints, known: Known, membership: Membership) -> Terms:
    """The given triangles as the known set has them, in one batch."""
    members = membership.seen_from(known.inside)
    count = corners.shape[1]
    rows = Samples(np.zeros(count, dtype=np.int8), np.broadcast_to(1.0, count), tuple(corners))
    return _terms(rows, (members,) * 3, membership)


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
        arcs, graph = self.fold.outer_arcs, self.fold.graph
        owner, entry = arcs.nodes
        swap = graph.readable[entry] & (graph.degrees[entry] < graph.degrees[owner])
        place, third = graph.entries_of(np.where(swap, entry, owner))
        common = graph.tied(np.where(swap, owner, entry)[place], third)
        rows = arcs[place[common]]
        return Samples(rows.batch, rows.weight, (*rows.nodes, third[common]))

    @cached_property
    def closed_wedges(self) -> Samples:
        sampled_wedges = self.fold.sampled_wedges
        sampled_wedges = sampled_wedges[self.fold.outside[sampled_wedges.nodes[1]]]
        return sampled_wedges[
            self.fold.graph.tied(sampled_wedges.nodes[0], sampled_wedges.nodes[2])
        ]

    def scored(self, membership: Membership) -> Iterator[Terms]:
        """Scores for triangles with under two known corners, and the imputations' corrections."""
        fold, observed = self.fold, membership.observed
        seen = membership.seen_from(fold.inside)
        arcs = self.on_outer_arcs
        yield _terms(self.at_one_known, (observed, seen, seen), membership, 1 / 2)
        yield _terms(arcs[self.is_open_arc], (observed, observed, seen), membership, 1 / 6)
        if not membership.has_imputed:
            return
        closed = self.closed_wedges
        closed = closed[fold.outside[closed.nodes[0]] & fold.outside[closed.nodes[2]]]
        for sign, members in ((1, observed), (-1, membership.imputed)):
            yield _terms(self.at_two_known, (members, observed, observed), membership, sign)
            yield _terms(
                arcs[fold.listed[arcs.nodes[2]]],
                (observed, members, observed),
                membership,
                sign / 2,
            )
            yield _terms(closed, (observed, observed, members), membership, sign / 6)

    @cached_property
    def is_open_arc(self) -> Bools:
        """Which rows of `on_outer_arcs` are moves whose third corner is outside too."""
        _, entry, third = self.on_outer_arcs.nodes
        return np.asarray(self.fold.graph.readable[entry] & self.fold.outside[third])

    def _at_samples(self, samples: Samples, chosen: Bools) -> Samples:
        """The chosen triangles once for each sampled corner, which comes first."""
        [nodes], size = samples.nodes, self.fold.graph.size
        weight = sums_by_bin(nodes, size, samples.weight)
        batch = np.zeros(size, dtype=np.intp)
        batch[nodes] = samples.batch
        corners = columns_where(self.changed, chosen)
        sampled = (weight > 0).take(corners)
        turned = [columns_where(corners, sampled[c])[[c, c - 1, c - 2]] for c in range(3)]
        rows = np.concatenate(turned, axis=1)
        return Samples(batch.take(rows[0]), weight.take(rows[0]), tuple(rows))


def _terms(
    rows: Samples, members: tuple[MembershipVectors, ...], membership: Membership, factor: float = 1
) -> Terms:
    weight = rows.weight * factor
    if membership.hides:
        for vectors, corner in zip(members, rows.nodes, strict=True):
            weight *= vectors.scale.take(corner)
    return Terms(rows.batch, weight, rows.nodes, members)
