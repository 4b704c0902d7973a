"""One fold: a set of accounts taken as known, and steps that are independent of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from .graph_arrays import GraphArrays
from .membership import sums_by_bin
from .steps import StepArrays


@dataclass(frozen=True)
class Samples:
    """Sampled accounts, edges or wedges, each with its batch and importance weight.

    A weighted sum over the rows, over the sampling rate, estimates the sum over the network.
    """

    batch: Ints
    weight: Floats
    nodes: tuple[Ints, ...]

    def __getitem__(self, rows: Ints | Bools) -> "Samples":
        return Samples(self.batch[rows], self.weight[rows], tuple(n[rows] for n in self.nodes))


class Known:
    """A set of accounts whose answers are taken as known: those `inside`."""

    def __init__(self, graph: GraphArrays, inside: Bools) -> None:
        self.graph, self.inside = graph, inside
        self.outside = ~inside
        self.listed = inside & graph.readable
        # For each account, how many of the known lists name it.
        self.known_degree: Floats = graph.lists.T @ self.listed.astype(np.float64)
        self.frontier = self.outside & (self.known_degree > 0)


class Fold(Known):
    """A known set with the steps to score against it, each in one of `batches`."""

    def __init__(
        self, graph: GraphArrays, inside: Bools, steps: StepArrays, batch: Ints, batches: int
    ) -> None:
        super().__init__(graph, inside)
        self.steps, self.batch, self.batches = steps, batch, batches

    def sums(self, batch: Ints, values: Floats | Bools) -> Floats:
        return sums_by_bin(batch, self.batches, values)

    @cached_property
    def visits(self) -> Samples:
        """Readable accounts outside. Each is visited once for every entry of its own list."""
        rows = self.outside[self.steps.node]
        nodes = self.steps.node[rows]
        return Samples(self.batch[rows], 1 / self.graph.degrees[nodes], (nodes,))

    @cached_property
    def accounts(self) -> Samples:
        """The visits, and unreadable accounts, drawn once for every known list that names them."""
        steps, visits = self.steps, self.visits
        rows = ~steps.moved & self.inside[steps.node] & self.outside[steps.drawn]
        drawn = steps.drawn[rows]
        return Samples(
            np.append(visits.batch, self.batch[rows]),
            np.append(visits.weight, 1 / self.known_degree[drawn]),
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
    def sampled_wedges(self) -> Samples:
        """Ordered pairs of a list's entries, as (end, centre, end)."""
        steps = self.steps
        weight = steps.weight * (self.graph.degrees[steps.node] - 1)
        sampled_wedges = Samples(self.batch, weight, (steps.predecessor, steps.node, steps.drawn))
        return sampled_wedges[(weight > 0) & (steps.predecessor >= 0)]
