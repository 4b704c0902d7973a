"""What each account counts as, for a fact and as a guess.

An account counts as a vector over kinds (its combination of groups): 1 in its own kind if it is
readable, 0 if not. Where a fold does not know that, it counts a guess, and the walk's samples of
fact minus guess put the total right. Any guess leaves the total unbiased; a good one leaves it
precise. With no groups and nobody hidden the guess is always right and those terms vanish.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimators.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Shade:
    """Some accounts' vectors: `scale` times row `code` of a colouring's palette."""

    code: Ints
    scale: Floats

    def __getitem__(self, nodes: Ints | Bools) -> "Shade":
        return Shade(self.code[nodes], self.scale[nodes])


@dataclass(frozen=True)
class Colouring:
    """`palette` has a row for each kind and, with groups, two more for kinds not known."""

    palette: Floats
    fact: Shade
    guess: Shade

    @classmethod
    def plain(cls, readable: Bools, readable_share: float) -> "Colouring":
        """One kind: every readable account."""
        code = np.zeros(len(readable), dtype=np.int16)
        guess = Shade(code, np.full(len(readable), readable_share))
        return cls(np.ones((1, 1)), Shade(code, readable.astype(np.float64)), guess)

    def by_kind(self, kinds: Ints, count: int, embedded: Bools, mix: Floats) -> "Colouring":
        """The same accounts in `count` kinds, which new draws meet in the proportions `mix`.

        An account of kind `count` still awaits its profile, and stands in as `mix`. A kind is a
        fair guess only where it is `embedded` in the lists: elsewhere it is known just because the
        walk went there. There only a majority kind is guessed, since guessing a rare one into every
        dense spot would bury its few true ties under the noise of taking the guess back.
        """
        return Colouring(
            np.vstack([np.eye(count), mix, np.where(mix > 0.5, mix, 0)]),
            replace(self.fact, code=kinds.astype(np.int16)),
            replace(self.guess, code=np.where(embedded, kinds, count + 1).astype(np.int16)),
        )

    @property
    def kinds(self) -> int:
        return int(self.palette.shape[1])

    @property
    def hides(self) -> bool:
        """Whether any account has proved unreadable."""
        return bool(self.guess.scale[0] < 1)

    @cached_property
    def can_err(self) -> bool:
        """Whether any guess may differ from the fact."""
        return self.hides or bool((self.guess.code != self.fact.code).any())

    def proven(self) -> "Colouring":
        """No guesses: an account counts only where it is known to."""
        palette = self.palette.copy()
        palette[self.kinds :] = 0
        return Colouring(palette, self.fact, Shade(self.guess.code, np.floor(self.guess.scale)))

    def seen_from(self, inside: Bools) -> Shade:
        """Facts inside, guesses outside."""
        if not self.can_err:
            return self.guess
        return Shade(
            np.where(inside, self.fact.code, self.guess.code),
            np.where(inside, self.fact.scale, self.guess.scale),
        )

    def vectors(self, shade: Shade) -> Floats:
        if len(self.palette) == 1:
            return shade.scale[:, None]
        return np.asarray(self.palette[shade.code] * shade.scale[:, None])

    def errors(self, nodes: Ints) -> Floats:
        """Fact minus guess."""
        return self.vectors(self.fact[nodes]) - self.vectors(self.guess[nodes])

    def tally(self, bins: Ints, count: int, weights: Floats, *codes: Ints) -> Floats:
        """Σ weight × the outer product of the codes' vectors in each of `count` bins, flattened."""
        rows = len(self.palette)
        if rows == 1:
            return sums_by_bin(bins, count, weights)[:, None]
        for code in codes:
            bins = bins.astype(np.int64) * rows + code
        total = sums_by_bin(bins, count * rows ** len(codes), weights)
        total = total.reshape(count, *[rows] * len(codes))
        for _ in codes:
            total = np.tensordot(total, self.palette, axes=(1, 0))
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
