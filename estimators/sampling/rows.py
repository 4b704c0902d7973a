"""What designs yield, and all that estimates are made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..arrays import Floats, Ints

Unit = Literal["nodes", "edges", "wedges", "triangles"]


@dataclass(frozen=True)
class Rows:
    """Units of one kind, each standing for its weight in such units. A weight may be negative.

    `accounts` and `degrees` have a column for each corner, with a wedge's centre in the middle.
    `values` holds what is known of each account, and is `predicted` if that rests on counts alone.
    """

    unit: Unit
    accounts: Ints
    weights: Floats
    degrees: Floats
    values: Mapping[str, Floats] = field(default_factory=dict)
    predicted: bool = False


@dataclass(frozen=True)
class Step:
    """One account measured, with no rows; or the end of a round, with them all.

    A round counts by its `weight`. `tallies` has the sums that describe the sample itself.
    """

    rows: Sequence[Rows] = ()
    weight: float = 0.0
    tallies: Mapping[str, float] = field(default_factory=dict)

    def profiled(self) -> Ints:
        """The accounts whose attributes the rows need."""
        return _accounts(self.rows)

    def members(self) -> Ints:
        """Those whose audiences they need."""
        return _accounts([rows for rows in self.rows if not rows.predicted])


def _accounts(tables: Sequence[Rows]) -> Ints:
    # An account that is no node is in no group.
    kept = (
        r.accounts[r.values["nodes"] > 0] if "nodes" in r.values else r.accounts for r in tables
    )
    return np.concatenate([np.empty(0, np.int64), *(accounts.ravel() for accounts in kept)])
