"""`srw3`: a simple walk on the graph whose nodes are connected triples of accounts.

A **face** is a pair of accounts within a triple. Two triples are adjacent when they share a face.
"""

from collections.abc import Set
from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from walkcount._base.errors import WalkError

from ..answers.fetched import FetchedGraph
from ..answers.needs import START, Asking
from ..arrays import Adjacency, Floats, Ints
from ..method import Method, Settings, Walk
from ..quantities.census import edge_triangles, four_cycles
from ..results.estimates import Estimate, Snapshot
from ..rng import Rng
from . import Built
from .jackknife import Blocks, ratio
from .line_graph import STRANDED
from .neighbour_sets import neighbour_sets

_KEYS = ("triangles", "sr3_edges")

Face = tuple[int, int]


class TripleStep(NamedTuple):
    """The walk is on `accounts`, which has `degree` adjacent triples."""

    accounts: tuple[int, ...]
    degree: int


class Faces:
    """The accounts that make a connected triple with a face: the paper's M, and one more."""

    def __init__(self, fetched: FetchedGraph) -> None:
        self._sets = neighbour_sets(fetched)
        self._common: dict[Face, Set[int]] = {}

    def is_tied(self, first: int, second: int) -> bool:
        return second in self._sets(first) or first in self._sets(second)

    def common(self, first: int, second: int) -> Set[int]:
        face = (min(first, second), max(first, second))
        if face not in self._common:
            self._common[face] = self._sets(first) & self._sets(second)
        return self._common[face]

    def size(self, first: int, second: int) -> int:
        common = len(self.common(first, second))
        if not self.is_tied(first, second):
            return common
        near, far = self._sets(first), self._sets(second)
        return len(near) + len(far) - common - (second in near) - (first in far)

    def third(self, first: int, second: int, dropped: int, index: int) -> int:
        """The one numbered `index`, in the order of the lists and without `dropped`."""
        near, far = self._sets(first), self._sets(second)
        if self.is_tied(first, second):
            thirds = dict.fromkeys(chain(near, far))
        else:
            shorter, longer = sorted((near, far), key=len)
            thirds = dict.fromkeys(account for account in shorter if account in longer)
        for account in (first, second, dropped):
            thirds.pop(account, None)
        return next(islice(thirds, index, None))


def triple_walk(fetched: FetchedGraph, faces: Faces, rng: Rng) -> Walk[TripleStep]:
    """Swap one account for another, uniformly among the swaps that keep the triple connected."""
    triple = yield from _first_triple(fetched, faces, rng)
    while True:
        a, b, c = triple
        swaps = ((a, b, c), (a, c, b), (b, c, a))
        choices = [max(0, faces.size(first, second) - 1) for first, second, _ in swaps]
        if not any(choices):
            raise WalkError(STRANDED)
        yield TripleStep(triple, sum(choices))
        index, side = rng.index(sum(choices)), 0
        while index >= choices[side]:
            index, side = index - choices[side], side + 1
        triple = (*swaps[side][:2], faces.third(*swaps[side], index))
        yield from fetched.fetch(triple[2])


def _first_triple(fetched: FetchedGraph, faces: Faces, rng: Rng) -> Asking[tuple[int, int, int]]:
    second = int(fetched.lists[START][rng.index(len(fetched.lists[START]))])
    yield from fetched.fetch(second)
    if not (choices := faces.size(START, second)):
        raise WalkError(STRANDED)
    third = faces.third(START, second, START, rng.index(choices))
    yield from fetched.fetch(third)
    return START, second, third


class TripleWalkEstimator:
    """Triangles, and the edge count R of the 3-node subgraph relationship graph (Wu 2017).

    With d a triple's degree, h = 1 for a triangle, and Ψ the mean of (common neighbouring
    triples) / (d·d') over triples 2.5% of the walk apart:

        sr3_edges = mean(d) / 2Ψ                  equation 8
        triangles = sr3_edges · 2 mean(h / d)     equation 15

    A triple on a hub has thousands of neighbours, so Ψ is summed over the faces of the visited
    triples, with no neighbour listed, and its gap is counted in sixtieths of the walk.
    """

    def __init__(self, faces: Faces) -> None:
        self._faces = faces
        self._face_numbers: dict[Face, int] = {}
        self._triple_numbers: dict[tuple[int, ...], int] = {}
        self._rows: list[tuple[int, ...]] = []

    def update(self, step: TripleStep) -> None:
        accounts = tuple(sorted(step.accounts))
        faces = list(combinations(accounts, 2))
        closed = all(self._faces.is_tied(*face) for face in faces)
        triple = self._triple_numbers.setdefault(accounts, len(self._triple_numbers))
        numbers = [self._face_numbers.setdefault(face, len(self._face_numbers)) for face in faces]
        self._rows.append((step.degree, closed, triple, *numbers))

    def estimate(self) -> Snapshot:
        if not self._rows:
            return Snapshot(dict.fromkeys(_KEYS, Estimate()))
        blocks, columns = Blocks(len(self._rows)), np.array(self._rows).T
        degrees, closed = columns[:2]
        sums = self._common_neighbours(blocks.slices, degrees, columns[2], columns[3:])
        size = ratio(blocks.mean(degrees) / 2, blocks.far_mean(sums))
        triples = 2 * size * blocks.mean(1 / degrees)
        triangles = blocks.estimate(2 * size * blocks.mean(closed / degrees), whole=triples)
        estimates = dict(zip(_KEYS, (triangles, blocks.estimate(size)), strict=True))
        return Snapshot(estimates, blocks.size_warnings(size))

    def _common_neighbours(self, slices: Ints, degrees: Ints, triples: Ints, faces: Ints) -> Floats:
        """Σ (common neighbouring triples) / (d·d') for each two slices of the walk.

        A triple neighbours a sample once for each face they share, less 3 if it is the sample.
        """
        on_triple = sparse.csr_array((1 / degrees, (triples, slices)))
        entries = (faces.ravel(), np.tile(slices, 3))
        on_face = sparse.csr_array((np.tile(1 / degrees, 3), entries))
        own_faces = faces[:, np.unique(triples, return_index=True)[1]]
        itself = on_triple.T @ (
            on_face[own_faces[0]] + on_face[own_faces[1]] + on_face[own_faces[2]]
        )
        sums = self._through_faces(on_face) - 3 * (itself + itself.T) + 9 * on_triple.T @ on_triple
        # What rounding leaves of a sum that should cancel must not pass for a collision.
        dense = sums.toarray()
        return np.where(dense > 1e-6 / float(degrees.max()) ** 2, dense, 0.0)

    def _through_faces(self, on_face: sparse.csr_array) -> sparse.csr_array:
        """The same sum, of the number of connected triples that hold a face of each sample."""
        faces = list(self._face_numbers)
        tied = np.array([self._faces.is_tied(*face) for face in faces])
        sizes = np.array([self._faces.size(*face) for face in faces])
        # Two tied faces with an account in common always make a connected triple.
        places = (np.array(faces).ravel(), np.repeat(np.arange(len(faces)), 2))
        at_account = sparse.csr_array((np.repeat(tied, 2).astype(np.float64), places)) @ on_face
        across = on_face.T @ self._closers(faces, tied) @ on_face
        alone = on_face.T @ sparse.diags_array((sizes - 2 * tied).astype(np.float64)) @ on_face
        return alone + at_account.T @ at_account + across + across.T

    def _closers(self, faces: list[Face], tied: Ints) -> sparse.csr_array:
        """1 where an untied face and a tied one make a connected triple."""
        numbers = self._face_numbers
        pairs = [
            (number, other)
            for number in np.flatnonzero(~tied).tolist()
            for middle in self._faces.common(*faces[number])
            for end in faces[number]
            if (other := numbers.get((min(end, middle), max(end, middle)))) is not None
        ]
        places = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        return sparse.csr_array((np.ones(len(pairs)), tuple(places)), (len(faces), len(faces)))


def truth(graph: Adjacency, labels: Ints, settings: Settings) -> dict[str, float]:
    """R is the sum, over all pairs of accounts, of the pairs of triples on that face."""
    common = edge_triangles(graph)
    thirds = graph.degrees[graph.sources] + graph.degrees[graph.targets] - common - 2
    # Counting every pair as untied gives two for each 4-cycle; the tied ones are then put right.
    on_ties = (thirds @ (thirds - 1) - common @ (common - 1)) / 4
    return {"sr3_edges": round(2 * four_cycles(graph) + on_ties)}


def _build(fetched: FetchedGraph, settings: Settings) -> Built:
    faces = Faces(fetched)
    return [triple_walk(fetched, faces, Rng(settings.seed))], TripleWalkEstimator(faces)


METHODS = [Method("srw3", "triangles from a walk on triples", "Wu 2017", _build, extra_truth=truth)]
