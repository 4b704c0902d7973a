"""Sums over a walk's steps that a reading extends by the new steps alone."""

import math
from collections.abc import Mapping

import numpy as np

from ..arrays import Floats, grown


class PrefixSums:
    """`of(name)[k]` is the sum of a column's first k values."""

    def __init__(self) -> None:
        self._sums: dict[str, Floats] = {}
        self._count = 0

    def write(self, first: int, columns: Mapping[str, Floats]) -> None:
        """Set the values from step `first` on, which is where the columns then end."""
        for name, values in columns.items():
            self._count = first + len(values)
            sums = self._sums[name] = grown(self._sums.get(name, np.zeros(1)), self._count + 1)
            sums[first : self._count + 1] = np.cumsum(np.append(sums[first], values))

    def of(self, name: str) -> Floats:
        return self._sums[name][: self._count + 1]


class FarPairMean:
    """The mean of first[k]·second[l] over all k and l at least a gap apart."""

    def __init__(self) -> None:
        self._gap = self._count = 0
        self._total = 0.0

    def of(self, first: Floats, second: Floats, gap: int) -> float:
        """`first` and `second` are prefix sums, which have only grown since the last call."""
        if gap != self._gap:
            self._gap, self._count, self._total = gap, gap, 0.0
        if (paired := len(first) - 1 - gap) <= 0:
            return math.nan
        new, old = slice(self._count, None), slice(self._count - gap + 1, paired + 1)
        terms = np.diff(first[new]) * second[old] + np.diff(second[new]) * first[old]
        # Summed in order, so that the result is the same however often it was read.
        self._total = float(np.cumsum(np.append(self._total, terms))[-1])
        self._count = len(first) - 1
        return self._total / (paired * (paired + 1))
