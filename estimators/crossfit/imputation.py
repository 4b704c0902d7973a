"""The groups to expect of an account that is known only from the list of another."""

import numpy as np

from ..arrays import Floats
from .pattern_table import Patterns

# The shares are renewed after this many draws, so that they make few codes.
_RENEWALS = (20, 80, 320, 1280)
_ROUNDING = 0.05
# Imputing a rare group would count many false ties, and their correction would swamp the true ones.
_LEAST_SHARE = 0.3


class GroupImputation:
    """`codes` has, by the code of a list's owner, the code to give the entries of that list.

    Ties favour accounts of like groups, so one set of shares for all lists would count false ties
    between groups.
    """

    def __init__(self, patterns: Patterns) -> None:
        self._patterns = patterns
        self.codes: dict[int, int] = {}
        self._drawn: dict[int, Floats] = {}
        self._codes_by_shares: dict[bytes, int] = {}

    def note_draw(self, owner_code: int, drawn_code: int) -> None:
        sums = self._drawn.get(owner_code, 0) + self._patterns.table.memberships[drawn_code]
        self._drawn[owner_code], draws = sums, sums[0]
        if draws in _RENEWALS:
            shares = sums[1:] / draws
            rounded = np.round(shares / _ROUNDING) * _ROUNDING
            self.codes[owner_code] = self._code_of(rounded * (shares > _LEAST_SHARE))

    def _code_of(self, shares: Floats) -> int:
        if not shares.any():
            return 0
        if (key := shares.tobytes()) not in self._codes_by_shares:
            self._codes_by_shares[key] = self._patterns.new_code(shares)
        return self._codes_by_shares[key]
