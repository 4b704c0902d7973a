"""Every total that the method estimates, as a known part and scores for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimators.arrays import Floats, Ints
from estimators.crossfit.clustering import outside_scores, worth_of_a_triangle
from estimators.crossfit.colouring import Colouring
from estimators.crossfit.fetched import Fetched
from estimators.crossfit.fold import Fold, Known
from estimators.crossfit.sizes import Surroundings, known_sizes, scored_sizes
from estimators.crossfit.triangles import FoldTriangles, counted
from estimators.exact import degree_bands
from estimators.patterns import Kernels

LOCAL_CLUSTERING = "sum of local clustering"
READABLE_DRAWS, HIDDEN_DRAWS = "readable draws", "hidden draws"
# Totals that the known lists give in full. The steps' scores for them reveal the scale.
HITS, FRONTIER = "hits", "frontier"
# Scores whose true total is 0: how much newer the drawn account was than its list promised.
SURPRISES = ("unseen surprise", "novelty surprise")

Parts = tuple[float, Floats]


@dataclass(frozen=True)
class View:
    """A colouring, and the totals to read from it by shape and name."""

    colouring: Colouring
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

    def __init__(self, fetched: Fetched, views: Sequence[View]) -> None:
        self._fetched, self._views = fetched, views
        self._everything = Known(fetched, fetched.asked)
        self._worth = worth_of_a_triangle(fetched, views[0].colouring)
        self._all_by_kind = []
        for view in views:
            terms = counted(fetched.triangles, self._everything, view.colouring)
            self._all_by_kind.append(terms.by_kind(view.colouring, 1)[0])
            if view is views[0]:
                self._all_local = float(terms.credit(self._worth, 1)[0])
        self.bands = int(degree_bands(fetched.degrees.max(keepdims=True))[0]) + 1

    def proven(self) -> dict[str, float]:
        """The least that each total can be, given every list in hand."""
        floors: dict[str, float] = {}
        for view, triangles in zip(self._views, self._all_by_kind, strict=True):
            colouring = view.colouring.proven()
            if view.colouring.can_err:
                terms = counted(self._fetched.triangles, self._everything, colouring)
                triangles = terms.by_kind(colouring, 1)[0]
            shapes = known_sizes(Surroundings(self._everything, colouring))
            values = view.read(shapes | {"triangles": triangles})
            floors |= {name: float(np.rint(value)) for name, value in values.items()}
        return floors

    def split(self, fold: Fold, changed: Ints) -> dict[str, Parts]:
        """For each total: what the fold knows, and each batch's score for the remainder.

        total = known + score per step × the number of entries on all readable lists.
        `changed` holds the triangles with a corner that was asked for but is outside the fold.
        """
        triangles = FoldTriangles(fold, changed)
        parts = _controls(fold) | self._bands(fold) | _draws(fold)
        for view, everything in zip(self._views, self._all_by_kind, strict=True):
            colouring = view.colouring
            near = Surroundings(fold, colouring)
            lost = counted(changed, self._everything, colouring)
            kept = counted(triangles.still_known, fold, colouring)
            scored = list(triangles.scored(colouring))
            known, scores = known_sizes(near), scored_sizes(fold, near)
            known["triangles"] = everything + (
                kept.by_kind(colouring, 1)[0] - lost.by_kind(colouring, 1)[0]
            )
            scores["triangles"] = np.sum([t.by_kind(colouring, fold.batches) for t in scored], 0)
            by_name = view.read(scores)
            parts |= {name: (float(v), by_name[name]) for name, v in view.read(known).items()}
            if view is self._views[0]:
                worth = self._worth * fold.listed
                parts[LOCAL_CLUSTERING] = (
                    self._all_local + kept.credit(worth, 1)[0] - lost.credit(self._worth, 1)[0],
                    outside_scores(triangles, colouring)
                    + np.sum([terms.credit(worth, fold.batches) for terms in scored], axis=0),
                )
        return parts

    def _bands(self, fold: Fold) -> dict[str, Parts]:
        degrees, visits = self._fetched.degrees, fold.visits
        known = np.bincount(degree_bands(degrees[fold.listed]), minlength=self.bands)
        cells = degree_bands(degrees[visits.nodes[0]]) * fold.batches + visits.batch
        scores = np.bincount(cells, visits.weight, self.bands * fold.batches)
        return {
            band_name(band): (float(known[band]), row.astype(np.float64))
            for band, row in enumerate(scores.reshape(self.bands, -1))
        }


def _draws(fold: Fold) -> dict[str, Parts]:
    steps = fold.steps
    hidden = ~steps.moved & ~fold.fetched.oversized[steps.drawn]
    return {
        READABLE_DRAWS: (0.0, fold.sums(fold.batch, steps.moved)),
        HIDDEN_DRAWS: (0.0, fold.sums(fold.batch, hidden)),
    }


def _controls(fold: Fold) -> dict[str, Parts]:
    """Totals that are 0 by construction: minus what the known lists give, plus its score."""
    accounts = fold.accounts
    hits = fold.hits[accounts.nodes[0]]
    parts = {
        HITS: (
            -float(fold.hits @ fold.frontier),
            fold.sums(accounts.batch, accounts.weight * hits),
        ),
        FRONTIER: (
            -float(np.count_nonzero(fold.frontier)),
            fold.sums(accounts.batch, accounts.weight * (hits > 0)),
        ),
    }
    passages = fold.passages[fold.outside[fold.passages.nodes[1]]]
    first, centre, drawn = passages.nodes
    place, entries = fold.fetched.entries_of(centre)
    choices = fold.fetched.degrees[centre] - 1

    def unseen(nodes: Ints) -> Floats:
        return np.asarray(fold.outside[nodes] & (fold.hits[nodes] == 0), dtype=np.float64)

    def novelty(nodes: Ints) -> Floats:
        return np.asarray(fold.outside[nodes] / (1 + fold.hits[nodes]))

    for name, measure in zip(SURPRISES, (unseen, novelty), strict=True):
        promised = (np.bincount(place, measure(entries), len(centre)) - measure(first)) / choices
        surprise = (measure(drawn) - promised) * passages.weight / choices
        parts[name] = 0.0, fold.sums(passages.batch, surprise)
    return parts
