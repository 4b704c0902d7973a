"""Asking for the profiles of the accounts that a walk visits, a batch at a time."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..answers.needs import START, Answer, Fork, Listing, Need, NeedProfiles
from ..arrays import Ints
from ..method import Walk


class ProfileBatches:
    """Collects visited accounts into full batches, so up to `size` - 1 have no label yet.

    `lacking` picks out the accounts that still need a profile, or whatever else `need` asks for.
    """

    def __init__(
        self,
        size: int,
        lacking: Callable[[Any], tuple[int, ...]],
        need: Callable[[tuple[int, ...]], Need] = NeedProfiles,
        patience: float = math.inf,
    ) -> None:
        self._size, self._lacking, self._need, self._patience = size, lacking, need, patience
        self._waiting: tuple[int, ...] = (START,)
        self._asked: set[int] = set()
        self._steps_waited = 0

    def visit(self, nodes: Iterable[int]) -> list[Need]:
        """The batches that one step's accounts fill, or that have waited `patience` steps."""
        self._steps_waited += bool(self._waiting)
        is_overdue = self._steps_waited > self._patience
        if not (new := [node for node in nodes if node not in self._asked]) and not is_overdue:
            return []
        waiting, batches = self._lacking(np.array([*self._waiting, *new])), []
        while len(waiting) >= (1 if is_overdue else self._size):
            batches.append(self._need(waiting[: self._size]))
            self._asked.update(waiting[: self._size])
            waiting = waiting[self._size :]
        self._waiting = waiting
        self._steps_waited *= bool(waiting) and not batches
        return batches

    def all_of(self, nodes: Ints) -> list[Need]:
        """Batches for these accounts, of which the last need not be full."""
        lacking, size = self._lacking(nodes), self._size
        return [self._need(lacking[at : at + size]) for at in range(0, len(lacking), size)]


class ProfilesInTurn:
    """Walk version 1, in which a walker gave up its turn to wait for a batch of profiles.

    That changed the order of the walkers' draws. A stored run must go on giving up the same turns
    whatever its groups have become, so this tracks who has been profiled for the attributes that
    the run had then, apart from the labels that it has now.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._profiled: set[int] = set()

    def lacking(self, nodes: Iterable[int]) -> tuple[int, ...]:
        return tuple(dict.fromkeys(node for node in nodes if node not in self._profiled))

    def record(self, need: Need, answer: Answer | None) -> None:
        if isinstance(need, NeedProfiles):
            self._profiled.update(need.nodes)
        elif isinstance(answer, Listing):
            self._profiled.update(answer.profiled_in_turn)

    def wrap(self, walk: Walk[Any]) -> Walk[Any]:
        waiting: tuple[int, ...] = (START,)
        for event in walk:
            if not isinstance(event, Need | Fork) and event.moved:
                waiting = self.lacking([*waiting, event.drawn])
                while len(waiting) >= self._size:
                    yield NeedProfiles(waiting[: self._size])
                    waiting = waiting[self._size :]
            yield event
