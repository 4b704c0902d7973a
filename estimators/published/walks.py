"""The simple random walk, and the step that walks over accounts report."""

from typing import NamedTuple

from ..answers.fetched import FetchedGraph
from ..answers.needs import NOBODY, START
from ..method import Walk
from ..rng import Rng


class Step(NamedTuple):
    """At `node` the walk drew `drawn`. It moves there if that is readable, and else stays.

    `previous` is the account it last came from. Staying counts as a step, which keeps each
    account's visits in proportion to its full list; drawing again would bias every weight.
    """

    previous: int
    node: int
    drawn: int
    moved: bool

    @property
    def labelled(self) -> tuple[int, ...]:
        return (self.drawn,) if self.moved else ()


def simple_walk(fetched: FetchedGraph, rng: Rng) -> Walk[Step]:
    """Step to a uniformly drawn neighbour, for ever."""
    previous, node = NOBODY, START
    while True:
        neighbours = fetched.lists[node]
        drawn = int(neighbours[rng.index(len(neighbours))])
        moved = (yield from fetched.fetch(drawn)) is not None
        yield Step(previous, node, drawn, moved)
        if moved:
            previous, node = node, drawn
