"""One round's totals: each a weighted sum of a function of its rows."""

from collections import defaultdict
from functools import reduce
from itertools import permutations

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Floats, Ints, grown
from ..grouping.groups import UNKNOWN_BIT, group_key
from ..grouping.measures import OTHER, UNKNOWN, as_number, mean_key, value_key
from ..grouping.patterns import UNKNOWN_NODES, counted_patterns
from ..quantities.exact import degree_bands
from ..quantities.table import DEGREE_SUMS, INSIDE_ENDS, OUTSIDE_TIES
from ..sampling.rows import KNOWN, SAMPLED, STRATA, Rows, Step

# Each total has a part for each stratum.
Totals = defaultdict[str, Floats]

# By shape, the total of the rows that groups' shares are taken from.
WHOLES = {shape: f"{shape} labelled" for shape in ("nodes", "edges", "wedges", "triangles")}
SQUARED_WEDGE_WEIGHTS = "squared weights of wedges"
BAND = "nodes in band {}"
WITH_NUMBER = "nodes with a number for {}"
_MOST_VALUES = 2000


def no_totals() -> Totals:
    return Totals(lambda: np.zeros(len(STRATA)))


def network_totals(step: Step, *, is_within: bool = False) -> Totals:
    totals = no_totals()
    for name, tally in step.tallies.items():
        totals[name][KNOWN] += tally
    for rows in step.rows:
        weights = rows.by_stratum()
        for name, values in rows.values.items():
            totals[name] += weights @ values
        if SAMPLED in rows.values and rows.degrees is not None and rows.ties is not None:
            degrees, weights = rows.degrees[:, 0], weights * rows.values[SAMPLED]
            if is_within:
                inside = rows.ties.sum(axis=1)
                totals[OUTSIDE_TIES] += weights @ (degrees - inside)
                totals[INSIDE_ENDS] += weights @ (degrees := inside)
            bands = degree_bands(np.maximum(np.rint(degrees), 1))
            for band, size in enumerate(_sums_by(bands, weights, bands.max(initial=-1) + 1)):
                totals[BAND.format(band)] += size
        if rows.unit == "ends" and rows.degrees is not None:
            a, b = rows.degrees.T
            for name, values in zip(DEGREE_SUMS, (a**0, a + b, a * a + b * b, a * b), strict=True):
                totals[name] += weights @ values
    return totals


def _sums_by(codes: Ints, weights: Floats, size: int) -> Floats:
    """A row for each code, of its weights' sums in each stratum."""
    return np.array([np.bincount(codes, stratum, size) for stratum in weights], float).T


class GroupTotals:
    """The totals that take accounts' attributes. Each account's values are read once."""

    def __init__(self, fetched: FetchedGraph) -> None:
        self._fetched, self._groups = fetched, fetched.groups
        self._patterns = counted_patterns(fetched.groups)
        self._is_read = np.zeros(0, dtype=np.bool_)
        self._numbers = np.zeros((0, len(self._groups.means)))
        self._codes = np.zeros((0, len(self._groups.by)), dtype=np.int64)
        self.values: list[dict[str, int]] = [{OTHER: 0} for _ in self._groups.by]

    def of(self, step: Step) -> Totals:
        totals = no_totals()
        for rows in step.labelled:
            assert rows.degrees is not None
            weights = rows.by_stratum(rows.values.get(SAMPLED, 1.0))
            is_kept = weights.any(axis=0)
            accounts, weights = rows.accounts[is_kept], weights[:, is_kept]
            labels = self._labels(rows, accounts, rows.degrees[is_kept])
            self._add_patterns(totals, rows.unit, labels, weights)
            if rows.unit == "nodes" and self._groups.measured:
                self._add_values(totals, accounts[:, 0], weights)
        return totals

    def _labels(self, rows: Rows, accounts: Ints, degrees: Floats) -> Ints:
        fetched, groups, nodes = self._fetched, self._groups, accounts.ravel()
        whole = np.rint(degrees).ravel().astype(np.int64)
        labels = fetched.attribute_labels(nodes) | groups.degree_labels(whole)
        if groups.audiences and not rows.predicted:
            labels |= fetched.audience_labels(nodes)
        return groups.completed(labels).reshape(accounts.shape)

    def _add_patterns(self, totals: Totals, unit: str, labels: Ints, weights: Floats) -> None:
        if unit == "nodes":
            distinct, kinds = np.unique(labels, return_inverse=True)
            labels = distinct[:, None]
            weights = _sums_by(kinds.ravel(), weights, len(distinct)).T
            totals[UNKNOWN_NODES] += weights @ (distinct & UNKNOWN_BIT != 0)
        totals[WHOLES[unit]] += weights.sum(axis=1)
        if unit == "wedges":
            totals[SQUARED_WEDGE_WEIGHTS] += (weights * weights).sum(axis=1)
        is_in = {name: labels & mask == mask for name, mask in self._groups.masks.items()}
        for corners in (corners for shape, corners in self._patterns if shape == unit):
            orders = permutations(corners) if unit == "triangles" else (corners, corners[::-1])
            matches = (
                reduce(np.logical_and, (is_in[name][:, at] for at, name in enumerate(order)))
                for order in set(orders)
            )
            totals[group_key(unit, *corners)] += weights @ reduce(np.logical_or, matches)

    def _add_values(self, totals: Totals, nodes: Ints, weights: Floats) -> None:
        self._read(nodes)
        for name, numbers in zip(self._groups.means, self._numbers[nodes].T, strict=True):
            totals[mean_key(name)] += weights @ np.nan_to_num(numbers)
            is_beyond = ~np.isnan(numbers) & ~np.isin(numbers, (0, 1))
            totals[f"{mean_key(name)} beyond 0 and 1"] += is_beyond.sum()
            totals[WITH_NUMBER.format(name)] += weights @ ~np.isnan(numbers)
        by = self._groups.by
        for name, codes, values in zip(by, self._codes[nodes].T, self.values, strict=True):
            for value, size in zip(values, _sums_by(codes, weights, len(values)), strict=True):
                totals[value_key("nodes", name, value)] += size

    def _read(self, nodes: Ints) -> None:
        groups, size = self._groups, self._fetched.size
        self._is_read = grown(self._is_read, size)
        self._numbers, self._codes = grown(self._numbers, size), grown(self._codes, size)
        new = nodes[~self._is_read[nodes]]
        self._is_read[new] = True
        texts = dict(zip(groups.measured, self._fetched.values[new].T.tolist(), strict=True))
        for at, name in enumerate(groups.means):
            self._numbers[new, at] = list(map(as_number, texts[name]))
        for at, (name, codes) in enumerate(zip(groups.by, self.values, strict=True)):
            self._codes[new, at] = [
                codes.setdefault(text, len(codes))
                if len(codes) < _MOST_VALUES
                else codes.get(text, 0)
                for text in (text or UNKNOWN for text in texts[name])
            ]
