"""Small subgraphs, each given as a function that counts its copies on one edge."""

from collections.abc import Callable, Set
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...answers.fetched import FetchedGraph
from ...answers.needs import Asking
from ...arrays import Adjacency, Floats
from ..neighbour_sets import Neighbours

Copies = Callable[[int, int, Neighbours], float]


@dataclass(frozen=True)
class Motif:
    """A subgraph of `edges` edges. `copies(u, v, neighbours)` counts those that hold edge u-v."""

    copies: Copies
    edges: int

    def on_every_edge(self, graph: Adjacency) -> Floats:
        """The copies on each entry of `graph.targets`."""

        @cache
        def neighbours(node: int) -> frozenset[int]:
            return frozenset(graph.neighbours(node).tolist())

        arcs = zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)
        return np.array([self.copies(u, v, neighbours) for u, v in arcs], dtype=np.float64)


def triangles(first: int, second: int, neighbours: Neighbours) -> float:
    return len(neighbours(first) & neighbours(second))


def four_cliques(first: int, second: int, neighbours: Neighbours) -> float:
    common = neighbours(first) & neighbours(second)
    if len(common) < 2:
        return 0
    return sum(len(neighbours(third) & common) for third in common) / 2


def four_cycles(first: int, second: int, neighbours: Neighbours) -> float:
    """Cycles with or without chords, found from the end with fewer lists to fetch."""
    near, far = sorted((first, second), key=lambda end: len(neighbours(end)))
    thirds = (third for third in neighbours(near) if third != far)
    return sum(len((neighbours(third) & neighbours(far)) - {near}) for third in thirds)


BUILT_IN = {
    "triangles": Motif(triangles, 3),
    "four_cliques": Motif(four_cliques, 6),
    "four_cycles": Motif(four_cycles, 4),
}


class MotifCounter:
    """Runs a motif's function on the fetched lists, and pays for the lists that it reads.

    The function is plain code and cannot wait. A list that is not in hand reads as empty and is
    noted; once those are fetched, the function runs again.
    """

    def __init__(self, fetched: FetchedGraph, motif: Motif, sets: Neighbours) -> None:
        self._fetched, self._motif, self._sets = fetched, motif, sets
        self._counted: dict[tuple[int, int], float] = {}
        self._missing: set[int] = set()

    def on_edge(self, first: int, second: int) -> Asking[float]:
        edge = (min(first, second), max(first, second))
        self._missing = set(edge)
        while edge not in self._counted:
            for node in sorted(self._missing):
                yield from self._fetched.fetch(node)
            self._missing = set()
            self._try(edge)
        return self._counted[edge]

    def _try(self, edge: tuple[int, int]) -> None:
        try:
            copies = self._motif.copies(*edge, self._neighbours)
        except Exception:
            # An empty stand-in may trip a function that is right on real lists.
            if not self._missing:
                raise
        if not self._missing:
            self._counted[edge] = float(copies)

    def _neighbours(self, node: int) -> Set[int]:
        if node in self._fetched.lists:
            return self._sets(node)
        self._missing.add(node)
        return frozenset()
