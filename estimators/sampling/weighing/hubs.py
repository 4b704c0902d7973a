"""The rows of the hubs that were checked against larger hubs."""

import numpy as np

from ...answers.needs import FOLLOWED, FOLLOWS, MUTUAL
from ...arrays import Floats, Ints
from ...quantities.table import LOCAL_CLUSTERING
from ..draws import NO_PAIRS, Weighted
from ..entries import CoreTriangles
from ..rows import DRAWN, Rows
from .predicted import predicted
from .view import View


class HubRows:
    """`ties` and `triangles` lie among hubs. `through_core` closes those ties by the core."""

    def __init__(self, view: View) -> None:
        self._view, hubs = view, view.draws.hubs
        ties, triangles = [NO_PAIRS], [Weighted(np.empty((0, 3), np.int64))]
        for hub in hubs:
            for found, (others, weights) in ((ties, hub.ties), (triangles, hub.pairs)):
                corners = np.column_stack([np.full(len(weights), hub.node), others])
                found.append(Weighted(corners, hub.weight * weights))
        self.ties = Weighted(*map(np.concatenate, zip(*ties, strict=True)))
        self.triangles = Weighted(*map(np.concatenate, zip(*triangles, strict=True)))
        self.through_core = self._through_core()

    def rows(self) -> list[Rows]:
        view, (ends, weights), counts = self._view, self.ties, self._view.fetched.counts
        closed = self.through_core
        values = {"triangles": closed.counts, LOCAL_CLUSTERING: closed.per_pair}
        if view.is_walk:
            found = (counts.directions(*pair) or MUTUAL for pair in ends.tolist())
            directions = np.fromiter(found, np.int64)
            for name, references in view.references.items():
                values[name] = view.entries(directions) * references[ends].sum(axis=1)
            values |= self._beyond_usual_mutual(directions)
        corners, each = self.triangles
        return [
            Rows("nodes", ends[:, :1], weights, DRAWN, values=values),
            Rows("nodes", corners[:, :1], each, DRAWN, values={"triangles": np.ones(len(each))}),
            *self._mutual_ties(),
        ]

    def _beyond_usual_mutual(self, directions: Ints) -> dict[str, Floats]:
        """Ties among hubs are returned more often than hubs' others, which lowers their degrees."""
        view, ends = self._view, self.ties.accounts
        if view.rates.hub_mutual is None:
            return {}
        following, followers = np.moveaxis(view.fetched.counts.counts[ends], 2, 0)
        shorter = np.where(following <= followers, [FOLLOWS, FOLLOWED], [FOLLOWED, FOLLOWS])
        is_on_shorter = directions[:, None] & shorter != 0
        excess = (directions == MUTUAL)[:, None] - view.rates.hub_mutual * is_on_shorter
        degrees = predicted(view.frame, ends.ravel(), view.rates)["length"].reshape(ends.shape)
        wedges = excess * degrees * view.rates.readable_at(ends)
        return {"edges": -excess.sum(axis=1) / 2, "wedges": -wedges.sum(axis=1)}

    def _mutual_ties(self) -> list[Rows]:
        """Where a hub's mutual ties were sampled, they correct the prediction from its counts."""
        view, hubs = self._view, [hub for hub in self._view.draws.hubs if hub.checked]
        nodes, weights = Weighted.of([(hub.node, hub.weight) for hub in hubs])
        checked, mutual = np.array([(h.checked, h.mutual) for h in hubs]).reshape(-1, 2).T
        found = predicted(view.frame, nodes, view.rates, mutual / checked)
        if view.fetched.counts.is_mutual:
            # The square of a sampled share is too large, by that sample's variance.
            unbiased = (mutual - 1) * checked / np.maximum(mutual * (checked - 1), 1)
            found["wedges"] *= np.where(checked > 1, unbiased, 1)
        before = predicted(view.frame, nodes, view.rates)
        values = {name: found[name] - before[name] for name in ("edges", "wedges", "follows")}
        return [
            Rows("nodes", nodes[:, None], weights, DRAWN, values=values, ties=found["ties"]),
            Rows("nodes", nodes[:, None], -weights, DRAWN, ties=before["ties"]),
        ]

    def _through_core(self) -> CoreTriangles:
        lists, ends = self._view.known.lists, self.ties.accounts
        found = CoreTriangles.none(len(ends))
        if not len(ends):
            return found
        is_wanted = np.zeros(self._view.fetched.size, np.bool_)
        is_wanted[ends] = True
        places = np.flatnonzero(is_wanted[lists.accounts])
        places = places[np.argsort(lists.accounts[places], kind="stable")]
        ranks = lists.offsets.searchsorted(places, "right") - 1
        firsts, lasts = (
            lists.accounts[places].searchsorted(ends, side) for side in ("left", "right")
        )
        per_pair = self._view.core.per_pair
        for at, ((a, b), (a_end, b_end)) in enumerate(zip(firsts, lasts, strict=True)):
            if len(both := np.intersect1d(ranks[a:a_end], ranks[b:b_end], assume_unique=True)):
                found.counts[at], found.per_pair[at] = len(both), per_pair[both].sum()
                found.witness[at] = lists.owners[both[at % len(both)]]
        return found
