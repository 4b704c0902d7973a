"""Whether each account is readable and in which groups: as observed, and as imputed.

An account's **kind** is its combination of groups. Its membership vector is 1 in its own kind if it
is readable, and 0 everywhere if not. Where a fold has not observed that, it counts an imputed
vector, and the steps estimate the sum of observed minus imputed. Any imputation leaves a total
unbiased, and a good one leaves it precise. With no groups and nobody hidden the two always agree.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class MembershipVectors:
    """Some accounts' vectors: `scale` times row `code` of the `kind_matrix`."""

    code: Ints
    scale: Floats

    def __getitem__(self, nodes: Ints | Bools) -> "MembershipVectors":
        return MembershipVectors(self.code[nodes], self.scale[nodes])


@dataclass(frozen=True)
class Membership:
    """Every account's observed and imputed vectors.

    `kind_matrix` has a row for each kind and, with groups, two more for kinds not known.
    """

    kind_matrix: Floats
    observed: MembershipVectors
    imputed: MembershipVectors

    @classmethod
    def plain(cls, readable: Bools, readable_share: float) -> "Membership":
        """One kind: every readable account."""
        code = np.zeros(len(readable), dtype=np.int16)
        imputed = MembershipVectors(code, np.full(len(readable), readable_share))
        return cls(np.ones((1, 1)), MembershipVectors(code, readable.astype(np.float64)), imputed)

    def by_kind(self, kinds: Ints, count: int, embedded: Bools, mix: Floats) -> "Membership":
        """The same accounts in `count` kinds, which new draws meet in the proportions `mix`.

        An account of kind `count` still awaits its profile, and stands in as `mix`. Its own kind is
        a fair imputation only where that is `embedded` in the lists: elsewhere it is known just
        because the walk went there. There only a majority kind is imputed. Imputing a rare kind
        would count many false ties, and the variance of the correction would swamp the true ones.
        """
        return Membership(
            np.vstack([np.eye(count), mix, np.where(mix > 0.5, mix, 0)]),
            replace(self.observed, code=kinds.astype(np.int16)),
            replace(self.imputed, code=np.where(embedded, kinds, count + 1).astype(np.int16)),
        )

    @property
    def kinds(self) -> int:
        return int(self.kind_matrix.shape[1])

    @property
    def hides(self) -> bool:
        """Whether any account has proved unreadable."""
        return bool(self.imputed.scale[0] < 1)

    @cached_property
    def has_imputed(self) -> bool:
        """Whether any imputed vector may differ from the observed one."""
        return self.hides or bool((self.imputed.code != self.observed.code).any())

    def proven(self) -> "Membership":
        """No imputation: an account counts only where it is known to."""
        kind_matrix = self.kind_matrix.copy()
        kind_matrix[self.kinds :] = 0
        return Membership(
            kind_matrix,
            self.observed,
            MembershipVectors(self.imputed.code, np.floor(self.imputed.scale)),
        )

    def seen_from(self, inside: Bools) -> MembershipVectors:
        """Observed inside, imputed outside."""
        if not self.has_imputed:
            return self.imputed
        return MembershipVectors(
            np.where(inside, self.observed.code, self.imputed.code),
            np.where(inside, self.observed.scale, self.imputed.scale),
        )

    def vectors(self, members: MembershipVectors) -> Floats:
        if len(self.kind_matrix) == 1:
            return members.scale[:, None]
        return np.asarray(self.kind_matrix[members.code] * members.scale[:, None])

    def errors(self, nodes: Ints) -> Floats:
        """Observed minus imputed."""
        return self.vectors(self.observed[nodes]) - self.vectors(self.imputed[nodes])

    def tally(self, bins: Ints, count: int, weights: Floats, *codes: Ints) -> Floats:
        """Σ weight × the outer product of the codes' vectors in each of `count` bins, flattened."""
        rows = len(self.kind_matrix)
        if rows == 1:
            return sums_by_bin(bins, count, weights)[:, None]
        for code in codes:
            bins = bins.astype(np.int64) * rows + code
        total = sums_by_bin(bins, count * rows ** len(codes), weights)
        total = total.reshape(count, *[rows] * len(codes))
        for _ in codes:
            total = np.tensordot(total, self.kind_matrix, axes=(1, 0))
        return total.reshape(count, -1)


def sums_by_bin(bins: Ints, count: int, weights: Floats | Bools) -> Floats:
    if count == 1:
        return np.array([weights.sum()], dtype=np.float64)
    return np.bincount(bins, weights, count).astype(np.float64, copy=False)


def outer_sums(bins: Ints, count: int, first: Floats, *rest: Floats) -> Floats:
    """Σ of the outer product of the rows of the arrays in each of `count` bins, flattened."""
    product = np.ones((len(bins), 1))
    for vectors in rest:
        product = _row_outer(product, vectors)
    return (_row_outer(np.eye(count)[bins], first).T @ product).reshape(count, -1)


def _row_outer(left: Floats, right: Floats) -> Floats:
    width = left.shape[1] * right.shape[1]
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), width)
