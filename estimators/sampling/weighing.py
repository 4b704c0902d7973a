"""The rows of one round's neighbourhoods. The shares of a tie or triangle's corners sum to 1."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ..arrays import Floats, Ints
from ..quantities.table import LOCAL_CLUSTERING
from ..rng import Rng
from .degrees import Rates, Values, measured, predicted
from .designs.neighbourhoods import Neighbourhood
from .frame import ListFrame
from .rows import Rows, Unit

_Part = tuple[Ints, Floats]


def account_rows(nodes: Ints, weights: Floats, values: Values, *, is_predicted: bool) -> Rows:
    return Rows("nodes", nodes[:, None], weights, values["length"][:, None], values, is_predicted)


class Weighing:
    def __init__(self, frame: ListFrame, found: Sequence[Neighbourhood], rates: Rates) -> None:
        self._frame, self._found, self._rates = frame, found, rates
        self._is_hub = frame.counts.is_hub[: frame.fetched.size] & (frame.fetched.degrees == 0)

    def rows(self, rng: Rng) -> list[Rows]:
        frame, found = self._frame, self._found
        if not found:
            return []
        each = [measured(frame, one, self._rates) for one in found]
        values = {name: np.array([one[name] for one in each]) for name in each[0]}
        closed = np.array([self._closed(one).sum() * (not self._is_hub[one.node]) for one in found])
        values[LOCAL_CLUSTERING] = closed / np.maximum(values["wedges"], 1)
        nodes, weights = np.array([o.node for o in found]), np.array([o.weight for o in found])
        triangles = self._table("triangles", 3, map(self._triangles, found))
        return [
            account_rows(nodes, weights, values, is_predicted=False),
            self._clustering_of_hubs(triangles),
            self._table("edges", 2, map(self._ties, found)),
            self._table("wedges", 3, [*map(self._wedges, found), *self._wedges_at_hubs(rng)]),
            triangles,
        ]

    def _table(self, unit: Unit, corners: int, parts: "Iterator[_Part] | list[_Part]") -> Rows:
        fetched = self._frame.fetched
        accounts, weights = map(np.concatenate, zip(*parts, strict=True))
        accounts = accounts.reshape(-1, corners).astype(np.int64)
        is_kept = (weights > 0) & ~fetched.is_unreadable[accounts].any(axis=1)
        accounts = accounts[is_kept]
        guessed = predicted(self._frame, accounts.ravel(), self._rates)["length"]
        known = fetched.degrees[accounts]
        degrees = np.where(known > 0, known, guessed.reshape(accounts.shape))
        return Rows(unit, accounts, weights[is_kept], degrees)

    def _ties(self, one: Neighbourhood) -> _Part:
        """A tie is shared equally, but a hub leaves it to the other end if that is smaller."""
        weights = np.zeros(len(one.entries))
        weights[one.sampled] = len(one.entries) / max(1, len(one.sampled))
        weights[one.were_settled] = one.scales[0]
        weights *= one.weight * np.where(self._is_hub[one.entries], 1, 0.5)
        return np.column_stack([np.full(len(weights), one.node), one.entries]), weights

    def _triangles(self, one: Neighbourhood) -> _Part:
        """A corner's share goes by one over its wedges, among which the triangle must be found."""
        ends = one.pairs.ends
        corners = np.column_stack([np.full(len(ends), one.node), ends])
        sizes = np.maximum(self._frame.counts.sizes[corners], 1.0)
        parts = ~self._is_hub[corners] / (sizes * sizes)
        shares = 1 if self._is_hub[one.node] else parts[:, 0] / parts.sum(axis=1)
        return corners, one.weight * one.scales[1] * self._closed(one) * shares

    def _closed(self, one: Neighbourhood) -> Floats:
        is_unreadable = self._frame.fetched.is_unreadable[one.pairs.ends].any(axis=1)
        return np.asarray(one.pairs.weights * ~is_unreadable)

    def _wedges(self, one: Neighbourhood) -> _Part:
        ends = list(combinations(one.entries[one.sampled].tolist(), 2))
        pairs = len(one.entries) * (len(one.entries) - 1) / 2
        wedges = np.array([(a, one.node, b) for a, b in ends], dtype=np.int64).reshape(-1, 3)
        return wedges, np.full(len(ends), one.weight * pairs / max(1, len(ends)))

    def _wedges_at_hubs(self, rng: Rng) -> Iterator[_Part]:
        """The ties found that end at a hub are a sample of its list. Each is paired twice."""
        around = defaultdict[int, list[tuple[int, float, Neighbourhood]]](list)
        for one in self._found:
            for hub in one.entries[self._is_hub[one.entries]].tolist():
                around[hub].append((one.node, one.weight * one.scales[0], one))
                if self._is_hub[one.node]:
                    around[one.node].append((hub, one.weight * one.scales[0], one))
        # A sample of fixed size holds fewer pairs than one of independent draws.
        apart = len(self._found) / max(1, len(self._found) - 1)
        for hub, ends in around.items():
            ends.sort(key=lambda _: rng.uniform())
            pairs = list(zip(ends, ends[1:] + ends[:1], strict=True))
            weights = [
                a[2].weight * a[2].scales[1] if a[2] is b[2] else a[1] * b[1] * apart
                for a, b in pairs
            ]
            wedges = np.array([(a[0], hub, b[0]) for a, b in pairs], np.int64)
            yield wedges, np.array(weights) * (len(ends) - 1) / 2

    def _clustering_of_hubs(self, triangles: Rows) -> Rows:
        rows, columns = np.nonzero(self._is_hub[triangles.accounts])
        hubs = triangles.accounts[rows, columns]
        wedges = predicted(self._frame, hubs, self._rates)["wedges"]
        values = {LOCAL_CLUSTERING: 1 / np.maximum(wedges, 1)}
        degrees = triangles.degrees[rows, columns, None]
        return Rows("nodes", hubs[:, None], triangles.weights[rows], degrees, values)
