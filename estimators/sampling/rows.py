"""What a round of sampling yields, and all that estimates are made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Numbers

# "ends" are ties whose two degrees are known, and "triads" triangles whose directions are.
Unit = Literal["nodes", "edges", "wedges", "triangles", "ends", "triads"]

# Strata: what was known before the round, draws with known chances, a walk's draws, whose weights
# lack its sampling rate, and draws from first pages, which take a list's other pages to be alike.
KNOWN, DRAWN, WALKED, FIRST_PAGES = STRATA = range(4)

# Values of accounts, beside the totals of `quantities.table`. `SAMPLED` is 1 for a node of the
# sample that shares are taken from, `MEASURED` if its lists were read, and `HUBS` for a hub.
SAMPLED, MEASURED, HUBS = "nodes sampled", "nodes measured", "hubs"
OWN_CLUSTERING, UNSCREENED = "own clustering", "doubt about unscreened entries"
# The entries on an account's lists, and the weight of those that lead to reference accounts, whose
# ties are known in number. `HUB_HITS` is the part of that weight which is at hubs, and
# `PATH_HITS` the same for entries that have a neighbour in the core.
ENTRIES, HITS, HUB_HITS, PATH_HITS = "entries", "hits", "hits on hubs", "hits by paths"
# The part of `HUB_HITS` at the largest hub, which has the most followers with no other tie.
LARGEST_HITS = "hits on the largest hub"
# The triangles that there would be more if all `Neighbourhood.dear_pairs` were tied.
DEAR_PAIRS = "triangles of dear pairs"


@dataclass(frozen=True)
class Rows:
    """Units of one kind, each standing for its weight in such units. A weight may be negative.

    `accounts` and `degrees` have a column for each corner, with a wedge's centre in the middle.
    `values` holds what is known of each account, and is `predicted` if its lists are unread.
    `controls` has a column for each control variate, whose weighted sum is 0 in expectation.
    `ties` counts an account's readable ties: whom it only follows, who only follows it, and mutual.
    """

    unit: Unit
    accounts: Ints
    weights: Floats
    strata: Ints | int
    degrees: Numbers | None = None
    values: Mapping[str, Floats] = field(default_factory=dict)
    ties: Floats | None = None
    predicted: bool = False
    controls: Floats | None = None

    def of(self, accounts: Ints, weights: Floats) -> "Rows":
        """The rows of some of these accounts, with other weights."""
        order = np.argsort(self.accounts[:, 0], kind="stable")
        at = order[self.accounts[order, 0].searchsorted(accounts)]
        return self.at(at, weights)

    def at(self, places: Ints, weights: Floats) -> "Rows":
        """Some of the rows, with other weights and no controls."""
        degrees, ties = (None if one is None else one[places] for one in (self.degrees, self.ties))
        strata = self.strata if isinstance(self.strata, int) else self.strata[places]
        values = {name: column[places] for name, column in self.values.items()}
        accounts = self.accounts[places]
        return Rows(self.unit, accounts, weights, strata, degrees, values, ties, self.predicted)

    def by_stratum(self, factors: Floats | float = 1.0) -> Floats:
        """The weights times these factors, with a row for each stratum."""
        return np.asarray((np.array(STRATA)[:, None] == self.strata) * (self.weights * factors))


def measured_values(nodes: Floats, wedges: Floats) -> dict[str, Floats]:
    """Those of accounts whose lists were read, each with its chance of being a node."""
    ones = np.ones(len(nodes))
    return {"registered": ones, "nodes": nodes, SAMPLED: nodes, MEASURED: nodes, "wedges": wedges}


class Named(NamedTuple):
    """The `accounts` on the lists that a round of a walk read, each with its entry's weight.

    Those in the uniform sample of the entries also have a weight `in_sample`, and their `sizes`.
    The `hubs` are all those known before the round.
    """

    accounts: Ints
    weights: Floats
    in_sample: Floats
    sizes: Numbers
    hubs: Ints = np.zeros(0, np.int64)
    hub_sizes: Ints = np.zeros(0, np.int64)


@dataclass(frozen=True)
class Step:
    """One account measured, with no rows; or the end of a round, with them all.

    A round counts by its `weight`, and `tallies` has the sums that describe the sample itself. A
    walk's round is that of one `walker`, and `is_closed` if it had no way out but through hubs.
    Where labels are dear, only a `subsample` of the rows gets them.
    """

    rows: Sequence[Rows] = ()
    weight: float = 0.0
    tallies: Mapping[str, float] = field(default_factory=dict)
    named: Named | None = None
    walker: int = 0
    is_closed: bool = False
    subsample: Sequence[Rows] | None = None

    def profiled(self) -> Ints:
        """The accounts whose attributes the rows need."""
        return _accounts(self.labelled)

    def members(self) -> Ints:
        """Those whose audiences they need."""
        return _accounts([rows for rows in self.labelled if not rows.predicted])

    @property
    def labelled(self) -> Sequence[Rows]:
        """The rows that groups' shares are taken from."""
        shapes = "edges", "wedges", "triangles"
        kept = [rows for rows in self.rows if SAMPLED in rows.values or rows.unit in shapes]
        return kept if self.subsample is None else self.subsample


def _accounts(tables: Sequence[Rows]) -> Ints:
    # An account that is no node is in no group.
    found = (
        rows.accounts[rows.values[SAMPLED] > 0] if SAMPLED in rows.values else rows.accounts
        for rows in tables
    )
    return np.concatenate([np.empty(0, np.int64), *(one.ravel() for one in found)])
