"""A run's rounds, and the census that ends a run on a small network."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from .. import constants as c
from ..answers.fetched import FetchedGraph
from ..answers.needs import Asking, Fork
from ..arrays import Ints
from ..method import Settings, Walk
from ..rng import Rng
from .chances import side_by_side
from .designs.accounts import to_measure
from .designs.neighbourhoods import measure
from .draws import Draws, Weighted
from .frame import ListFrame
from .known import Core, Known
from .rows import Rows, Step
from .weighing import weigh
from .weighing.subsample import to_label
from .weighing.view import Rates


class Rounds(ABC):
    """Each walker does one round after another, so that one's last requests overlap another's.

    `_sums` adds up the tallies of the rounds that have ended.
    """

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._settings = fetched, settings
        self._frame = ListFrame(fetched, settings)
        self._core, self._sums = Core(self._frame), Counter[str]()
        self._numbers, self._is_stalled = count(), False

    def run(self) -> Walk[Step]:
        yield from self._begin()
        is_census_due = False
        while not is_census_due:
            spent, self._is_stalled = self._fetched.spent, False
            yield Fork([self._rounds() for _ in range(self._settings.walkers)])
            is_census_due = self._is_cheap_to_finish(is_idle=self._fetched.spent == spent)
        yield from self._census()

    @abstractmethod
    def _begin(self) -> Asking[None]: ...

    @abstractmethod
    def _round(self, rng: Rng, known: Known, calls: float) -> Walk[Step]: ...

    @abstractmethod
    def _unread(self) -> Asking[Ints]:
        """The accounts that the census has yet to read."""

    @abstractmethod
    def _is_cheap_to_finish(self, *, is_idle: bool) -> bool:
        """Asked once rounds have stalled and ended. They are idle if none of them made a call."""

    def _rounds(self) -> Walk[Step]:
        while not self._is_stalled:
            spent, frame = self._fetched.spent, self._frame
            has_counts = frame.uses_counts or frame.has_index
            calls: float = c.SMALLEST_ROUND if has_counts else c.SMALLEST_ROUND_OF_LISTS
            if not frame.has_index:
                # A walk's first rounds are shorter, so that a small budget gives an estimate.
                calls = min(calls, c.FIRST_ROUND_SHARE * (calls + spent))
            rng = Rng(self._settings.seed, f"round {next(self._numbers)}")
            yield from self._round(rng, self._core.known(), max(calls, c.ROUND_GROWTH * spent))
            # A round that waited for nothing would keep the others from their answers for ever.
            self._is_stalled |= self._fetched.spent == spent

    def _measure(
        self, rng: Rng, known: Known, among: Weighted, calls: float, draws: Draws
    ) -> Walk[Step]:
        """Measure a sample of these accounts, drawn by their counts."""

        def measure_one(node: int, weight: float) -> Walk[Step]:
            yield from measure(self._frame, known, rng, node, weight, draws)
            yield Step()

        places, chances = to_measure(self._frame, rng, *among, calls)
        nodes, weights = among.accounts[places], among.weights[places] / chances
        yield from side_by_side(map(measure_one, nodes.tolist(), weights.tolist()))

    def _weigh(
        self, known: Known, draws: Draws, rng: Rng, calls: float, more: Sequence[Rows] = ()
    ) -> Step:
        # Groups take draws of their own here, which must not change the path.
        own, groups = Rng(rng.index(2**32)), self._fetched.groups
        step = weigh(self._core, known, draws, self._sums, own)
        self._sums.update(step.tallies)
        step = replace(step, rows=[*more, *step.rows])
        if not self._frame.prices.any_apart(groups.attributes):
            return step
        subsample = to_label(step.labelled, calls, own, nets=not groups.needs_list)
        return replace(step, subsample=subsample)

    def _admit(self, nodes: list[int]) -> None:
        self._core.admit(nodes, Rates().updated(self._sums).unsettled)

    def _census(self) -> Walk[Step]:
        def read(node: int) -> Walk[Step]:
            yield from self._frame.read(node)
            yield Step()

        while len(nodes := (yield from self._unread())):
            yield from self._frame.add(nodes)
            yield from side_by_side(map(read, nodes.tolist()))

    def _without_lists(self) -> Ints:
        fetched = self._fetched
        return np.flatnonzero((fetched.degrees == 0) & ~fetched.is_unreadable[: fetched.size])
