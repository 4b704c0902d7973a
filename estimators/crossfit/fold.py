"""One fold: a set of accounts taken as known, and steps that are independent of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.arrays import Bools, Floats, Ints
from estimators.crossfit.colouring import sums_by_bin
from estimators.crossfit.fetched import Fetched
from estimators.crossfit.trail import Trail


@dataclass(frozen=True)
class Samples:
    """Rows of accounts with the batch and weight of each. A weighted sum over the rows, scaled by
    list entries per step, estimates the sum over everything of that sort."""

    batch: Ints
    weight: Floats
    nodes: tuple[Ints, ...]

    def __getitem__(self, rows: Ints | Bools) -> "Samples":
        return Samples(self.batch[rows], self.weight[rows], tuple(n[rows] for n in self.nodes))


class Known:
    """A set of accounts whose answers are taken as known: those `inside`."""

    def __init__(self, fetched: Fetched, inside: Bools) -> None:
        self.fetched, self.inside = fetched, inside
        self.outside = ~inside
        self.listed = inside & fetched.readable
        # s(y): how many of the known lists name each account.
        self.hits: Floats = fetched.lists.T @ self.listed.astype(np.float64)
        self.frontier = self.outside & (self.hits > 0)


class Fold(Known):
    """A known set with the steps to score against it, each in one of `batches`."""

    def __init__(
        self, fetched: Fetched, inside: Bools, steps: Trail, batch: Ints, batches: int
    ) -> None:
        super().__init__(fetched, inside)
        self.steps, self.batch, self.batches = steps, batch, batches

    def sums(self, batch: Ints, values: Floats | Bools) -> Floats:
        return sums_by_bin(batch, self.batches, values)

    @cached_property
    def visits(self) -> Samples:
        """Readable accounts outside. Each is visited once for every entry of its own list."""
        rows = self.outside[self.steps.node]
        nodes = self.steps.node[rows]
        return Samples(self.batch[rows], 1 / self.fetched.degrees[nodes], (nodes,))

    @cached_property
    def accounts(self) -> Samples:
        """The visits, and unreadable accounts, drawn once for every known list that names them."""
        steps, visits = self.steps, self.visits
        rows = ~steps.moved & self.inside[steps.node] & self.outside[steps.drawn]
        drawn = steps.drawn[rows]
        return Samples(
            np.append(visits.batch, self.batch[rows]),
            np.append(visits.weight, 1 / self.hits[drawn]),
            (np.append(visits.nodes[0], drawn),),
        )

    @cached_property
    def arcs(self) -> Samples:
        """List entries, as (owner, entry), that lead outside. A move samples both directions."""
        steps, moved = self.steps, self.steps.moved
        arcs = Samples(
            np.append(self.batch, self.batch[moved]),
            np.append(np.where(moved, 0.5, 1.0), np.full(int(moved.sum()), 0.5)),
            (np.append(steps.node, steps.drawn[moved]), np.append(steps.drawn, steps.node[moved])),
        )
        return arcs[self.outside[arcs.nodes[1]]]

    @cached_property
    def outer_arcs(self) -> Samples:
        return self.arcs[self.outside[self.arcs.nodes[0]]]

    @cached_property
    def passages(self) -> Samples:
        """Ordered pairs of a list's entries, as (end, centre, end)."""
        steps = self.steps
        weight = steps.weight * (self.fetched.degrees[steps.node] - 1)
        passages = Samples(self.batch, weight, (steps.predecessor, steps.node, steps.drawn))
        return passages[(weight > 0) & (steps.predecessor >= 0)]
