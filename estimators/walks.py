"""The simple random walk, and the step that walks over accounts report."""

from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from estimators.atlas import START, Atlas, NeedList, NeedProfiles
from estimators.draws import Draws
from estimators.method import Walk

NOBODY = -1


class Step(NamedTuple):
    """At `node` the walk drew `drawn`. It moves there if that is readable, and else stays.

    `previous` is the account it last came from. Staying counts as a step, which keeps each
    account's visits in proportion to its full list; drawing again would bias every weight.
    """

    previous: int
    node: int
    drawn: int
    moved: bool


def simple_walk(atlas: Atlas, draws: Draws) -> Walk[Step]:
    """Step to a uniformly drawn neighbour, for ever."""
    previous, node = NOBODY, START
    while True:
        neighbours = atlas.lists[node]
        drawn = int(neighbours[draws.index(len(neighbours))])
        moved = (yield from atlas.fetch(drawn)) is not None
        yield Step(previous, node, drawn, moved)
        if moved:
            previous, node = node, drawn


class _Move(Protocol):
    @property
    def drawn(self) -> int: ...
    @property
    def moved(self) -> bool: ...


_AnyStep = TypeVar("_AnyStep", bound=_Move)


def with_profiles(walk: Walk[_AnyStep], atlas: Atlas, batch: int) -> Walk[_AnyStep]:
    """The same walk, also asking for visited accounts' profiles, `batch` at a time.

    Up to `batch` - 1 of the latest accounts therefore have no label yet.
    """
    if not atlas.groups.attributes:
        yield from walk
        return
    waiting: tuple[int, ...] = (START,)
    for event in walk:
        if not isinstance(event, NeedList | NeedProfiles) and event.moved:
            waiting = atlas.lacking_profiles(np.array([*waiting, event.drawn]))
            while len(waiting) >= batch:
                yield NeedProfiles(waiting[:batch])
                waiting = waiting[batch:]
        yield event
