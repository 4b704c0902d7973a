"""Every total that the method estimates, as a known part and scores for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..exact import degree_bands
from ..patterns import Kernels
from ..quantities import LOCAL_CLUSTERING
from .clustering import outside_scores, triangle_weights
from .fold import Fold, Known
from .graph_arrays import GraphArrays
from .membership import Membership
from .sizes import NeighbourSums, known_sizes, scored_sizes
from .triangles import FoldTriangles, counted

READABLE_DRAWS, HIDDEN_DRAWS = "readable draws", "hidden draws"
# Control variates that the known lists give in full: the edges that leave the known set, and the
# accounts that those edges reach.
CUT_SIZE, FRONTIER_SIZE = "cut size", "frontier size"
# Control variates with mean 0: a measure of the account drawn, less that measure's mean over the
# list that it was drawn from. The measures say how few known lists name an account.
DRAW_RESIDUALS = ("residual of being unseen", "residual of novelty")

Parts = tuple[float, Floats]


@dataclass(frozen=True)
class View:
    """A membership model, and the totals to read from it by shape and name."""

    membership: Membership
    kernels: Kernels

    def read(self, shapes: dict[str, Floats]) -> dict[str, Floats]:
        return {
            name: shapes[shape] @ kernel.ravel()
            for shape, kernels in self.kernels.items()
            for name, kernel in kernels.items()
        }


def band_name(band: int) -> str:
    return f"band {band}"


class Totals:
    """Splits totals fold by fold. The first view must be the plain one."""

    def __init__(self, graph: GraphArrays, views: Sequence[View]) -> None:
        self._graph, self._views = graph, views
        self._everything = Known(graph, graph.asked)
        self._weights = triangle_weights(graph, views[0].membership)
        self._all_by_kind = []
        for view in views:
            terms = counted(graph.triangles, self._everything, view.membership)
            self._all_by_kind.append(terms.by_kind(view.membership, 1)[0])
            if view is views[0]:
                self._all_local = float(terms.weighted_sum(self._weights, 1)[0])
        self.bands = int(degree_bands(graph.degrees.max(keepdims=True))[0]) + 1

    def proven(self) -> dict[str, float]:
        """The least that each total can be, given every list in hand."""
        floors: dict[str, float] = {}
        for view, triangles in zip(self._views, self._all_by_kind, strict=True):
            membership = view.membership.proven()
            if view.membership.has_imputed:
                terms = counted(self._graph.triangles, self._everything, membership)
                triangles = terms.by_kind(membership, 1)[0]
            shapes = known_sizes(NeighbourSums(self._everything, membership))
            values = view.read(shapes | {"triangles": triangles})
            floors |= {name: float(np.rint(value)) for name, value in values.items()}
        return floors

    def split(self, fold: Fold, changed: Ints) -> dict[str, Parts]:
        """For each total: what the fold knows, and each batch's score for the remainder.

        total = known + score per step × the number of entries on all readable lists.
        `changed` holds the triangles with a corner that was asked for but is outside the fold.
        """
        triangles = FoldTriangles(fold, changed)
        parts = _controls(fold) | self._bands(fold) | _draw_counts(fold)
        for view, everything in zip(self._views, self._all_by_kind, strict=True):
            membership = view.membership
            near = NeighbourSums(fold, membership)
            lost = counted(changed, self._everything, membership)
            kept = counted(triangles.still_known, fold, membership)
            scored = list(triangles.scored(membership))
            known, scores = known_sizes(near), scored_sizes(fold, near)
            known["triangles"] = everything + (
                kept.by_kind(membership, 1)[0] - lost.by_kind(membership, 1)[0]
            )
            scores["triangles"] = np.sum([t.by_kind(membership, fold.batches) for t in scored], 0)
            by_name = view.read(scores)
            parts |= {name: (float(v), by_name[name]) for name, v in view.read(known).items()}
            if view is self._views[0]:
                weights = self._weights * fold.listed
                parts[LOCAL_CLUSTERING] = (
                    self._all_local
                    + kept.weighted_sum(weights, 1)[0]
                    - lost.weighted_sum(self._weights, 1)[0],
                    outside_scores(triangles, membership)
                    + np.sum(
                        [terms.weighted_sum(weights, fold.batches) for terms in scored], axis=0
                    ),
                )
        return parts

    def _bands(self, fold: Fold) -> dict[str, Parts]:
        degrees, visits = self._graph.degrees, fold.visits
        known = np.bincount(degree_bands(degrees[fold.listed]), minlength=self.bands)
        cells = degree_bands(degrees[visits.nodes[0]]) * fold.batches + visits.batch
        scores = np.bincount(cells, visits.weight, self.bands * fold.batches)
        return {
            band_name(band): (float(known[band]), row.astype(np.float64))
            for band, row in enumerate(scores.reshape(self.bands, -1))
        }


def _draw_counts(fold: Fold) -> dict[str, Parts]:
    steps = fold.steps
    hidden = ~steps.moved & ~fold.graph.oversized[steps.drawn]
    return {
        READABLE_DRAWS: (0.0, fold.sums(fold.batch, steps.moved)),
        HIDDEN_DRAWS: (0.0, fold.sums(fold.batch, hidden)),
    }


def _controls(fold: Fold) -> dict[str, Parts]:
    """Totals that are 0 by construction: minus what the known lists give, plus its score."""
    accounts = fold.accounts
    known_degree = fold.known_degree[accounts.nodes[0]]
    parts = {
        CUT_SIZE: (
            -float(fold.known_degree @ fold.frontier),
            fold.sums(accounts.batch, accounts.weight * known_degree),
        ),
        FRONTIER_SIZE: (
            -float(np.count_nonzero(fold.frontier)),
            fold.sums(accounts.batch, accounts.weight * (known_degree > 0)),
        ),
    }
    sampled_wedges = fold.sampled_wedges[fold.outside[fold.sampled_wedges.nodes[1]]]
    first, centre, drawn = sampled_wedges.nodes
    place, entries = fold.graph.entries_of(centre)
    choices = fold.graph.degrees[centre] - 1

    def unseen(nodes: Ints) -> Floats:
        return np.asarray(fold.outside[nodes] & (fold.known_degree[nodes] == 0), dtype=np.float64)

    def novelty(nodes: Ints) -> Floats:
        return np.asarray(fold.outside[nodes] / (1 + fold.known_degree[nodes]))

    for name, measure in zip(DRAW_RESIDUALS, (unseen, novelty), strict=True):
        expected = (np.bincount(place, measure(entries), len(centre)) - measure(first)) / choices
        residual = (measure(drawn) - expected) * sampled_wedges.weight / choices
        parts[name] = 0.0, fold.sums(sampled_wedges.batch, residual)
    return parts
