"""What designs draw. A design knows no quantity or group, only accounts and their chances."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..answers.needs import NOBODY
from ..arrays import Floats, Ints
from .rows import DRAWN

NO_ACCOUNTS, NO_WEIGHTS = np.empty(0, np.int64), np.empty(0)


class Weighted(NamedTuple):
    """Accounts that each stand for their weight. Pairs have a row of two accounts."""

    accounts: Ints = NO_ACCOUNTS
    weights: Floats = NO_WEIGHTS

    @classmethod
    def of(cls, items: Sequence[tuple[int, float]]) -> "Weighted":
        table = np.array(items, float).reshape(-1, 2)
        return cls(table[:, 0].astype(np.int64), table[:, 1])


NO_PAIRS = Weighted(np.empty((0, 2), np.int64))


def pairs_of(items: Sequence[tuple[int, int, float]]) -> Weighted:
    table = np.array(items).reshape(-1, 3)
    return Weighted(table[:, :2].astype(np.int64), table[:, 2])


@dataclass(slots=True)
class Neighbourhood:
    """An account whose list was read, which stands for `weight` accounts, and draws from that list.

    `sampled` stands for the entries that were unsettled when the round began. Each of `ends` by
    itself stands for all entries. On a walk they are **anchors**: their own lists are in hand, and
    show the triangles on their ties. `pairs` stands for the other tied pairs outside the core.
    A visit's `draw` is the entry that its first proposal left out, and that proposal.
    `dear_pairs` is how many pairs of its hubs would take too many calls to check for certain.
    """

    node: int
    weight: float
    stratum: int = DRAWN
    sampled: Sequence[tuple[int, float]] = ()
    ends: Sequence[tuple[int, float]] = ()
    pairs: Weighted = NO_PAIRS
    draw: tuple[int, int] = (NOBODY, NOBODY)
    dear_pairs: float = 0.0


class HubTies(NamedTuple):
    """A hub that stands for `weight` hubs, with samples of `ties` to larger ones and `pairs`.

    Of `checked` entries of its shorter list, `mutual` were on both lists.
    """

    node: int
    weight: float
    ties: Weighted
    pairs: Weighted
    checked: int = 0
    mutual: int = 0


@dataclass
class Draws:
    """Everything that one round drew.

    `pool` stands for all accounts outside the core, or on a walk for the hubs and small accounts
    that its counts cover. `exits` stands for the core's entries that a walk may leave it by.
    """

    found: list[Neighbourhood] = field(default_factory=list)
    hubs: list[HubTies] = field(default_factory=list)
    pool: Weighted = field(default_factory=Weighted)
    has_pool: bool = False
    pairs_have_hubs: bool = False
    exits: list[int] = field(default_factory=list)
