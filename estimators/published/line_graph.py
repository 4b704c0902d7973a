"""Walks on the line graph, whose nodes are edges, adjacent when they share an end."""

from typing import NamedTuple

from walkcount._base.errors import WalkError

from ..answers.fetched import FetchedGraph
from ..answers.needs import NOBODY, START
from ..method import Walk
from ..rng import Rng

STRANDED = "the walk is stranded between lists that do not name each other; pick another start"


class EdgeStep(NamedTuple):
    """The walk is on the edge `kept`-`new`, of line-graph `degree`, and has left `dropped`.

    After a refused proposal, `dropped` is NOBODY.
    """

    kept: int
    new: int
    degree: int
    dropped: int


def line_walk(fetched: FetchedGraph, rng: Rng, alpha: float = 0.0) -> Walk[EdgeStep]:
    """Propose a uniform adjacent edge, and accept with chance min(1, (d here / d there)^alpha).

    The proposal is drawn by index, with no list of edges built, and needs one new list at most.
    """
    lists = fetched.lists
    kept, new = START, int(lists[START][rng.index(len(lists[START]))])
    yield from fetched.fetch(new)
    degree = len(lists[kept]) + len(lists[new]) - 2
    while True:
        if degree == 0:
            raise WalkError(STRANDED)
        pivot, dropped, drawn = _propose(fetched, kept, new, rng.index(degree))
        yield from fetched.fetch(drawn)
        there = len(lists[pivot]) + len(lists[drawn]) - 2
        if alpha and there > degree and rng.uniform() >= (degree / there) ** alpha:
            yield EdgeStep(kept, new, degree, NOBODY)
        else:
            kept, new, degree = pivot, drawn, there
            yield EdgeStep(kept, new, degree, dropped)


def _propose(fetched: FetchedGraph, pivot: int, other: int, index: int) -> tuple[int, int, int]:
    """The end kept, the end dropped and the new end of the adjacent edge numbered `index`."""
    if index >= (choices := len(fetched.lists[pivot]) - 1):
        pivot, other, index = other, pivot, index - choices
    neighbours = fetched.lists[pivot]
    # The last entry is out of the index's reach, and stands in for the edge's own other end.
    drawn = int(neighbours[index])
    return pivot, other, int(neighbours[-1]) if drawn == other else drawn
