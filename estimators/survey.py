"""One run of one method, as a state machine that a driver feeds.

    while survey.stopped is None:
        survey.answer(look_up(survey.pending[0]))

A driver may work on all of `pending` at once but answers only its head, so the walkers take turns
in an order that timing cannot change. The driver owns the budget: it just stops answering.
"""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from estimators.atlas import START, Answer, Atlas, Listing, Need, NeedList, NeedProfiles
from estimators.errors import WalkError
from estimators.exact import exact_reading
from estimators.method import Method, Settings, Walk
from estimators.precision import Precision
from estimators.reading import Reading
from estimators.registry import DEFAULT_METHOD, check_settings
from estimators.warnings import run_warnings

_FREE_STEPS_AT_START = 1000


class Survey:
    """Runs a method until `max_steps` after the burn-in, `precision`, or the component's end.

    The start's list is asked for first, so a walk may take it from the atlas.
    """

    def __init__(
        self,
        method: Method,
        settings: Settings,
        max_steps: int | None = None,
        precision: Precision | None = None,
    ) -> None:
        check_settings(method, settings)
        self.method, self.settings, self.precision = method, settings, precision
        self.atlas = Atlas(settings.groups)
        self.stopped: str | None = None
        self._max_steps = max_steps
        self._taken = 0
        self._answers = 0
        self._next_check = 0
        self._first_unasked = 0
        self._read: tuple[tuple[int, int], Reading] | None = None
        walks, self._estimator = method.build(self.atlas, settings)
        self._turns: deque[tuple[Walk[Any], Need]] = deque(
            (walk, NeedList(START)) for walk in walks
        )
        if precision is not None:
            precision.check_names(self._estimator.estimate(), method.name)

    @property
    def steps(self) -> int:
        """Steps taken after the burn-in."""
        return max(0, self._taken - self.settings.burn_in)

    @property
    def pending(self) -> list[Need]:
        """What each walker waits for, in the order in which the answers are due."""
        return [need for _, need in self._turns]

    def answer(self, answer: Answer) -> None:
        """Answer `pending[0]`, and walk on until another answer is needed or the run stops."""
        need = self._turns[0][1]
        self.atlas.record(need, answer)
        self._answers += 1
        if isinstance(need, NeedList) and isinstance(answer, Listing):
            self._check_readable(need.node, answer)
        while self.stopped is None and self._is_met(self._turns[0][1]):
            self._take_turn()
        if self.stopped is None and self.precision and self.atlas.asked >= self._next_check:
            self._next_check = self.precision.next_check(self.atlas.asked)
            if self.precision.is_reached(self.reading()):
                self.stopped = "precision"

    def reading(self) -> Reading:
        moment = (self._taken, self._answers)
        if self._read is None or self._read[0] != moment:
            reading = self._estimator.estimate()
            if self.stopped == "exhausted" and not self.method.needs_graph:
                reading = exact_reading(self.atlas, reading, self.method, self.settings)
            warnings = run_warnings(self.atlas, reading)
            self._read = moment, replace(reading, warnings=warnings)
        return self._read[1]

    def _check_readable(self, node: int, listing: Listing) -> None:
        atlas = self.atlas
        if node == START and listing.oversized:
            raise WalkError("the start account has more neighbours than --max-degree; pick another")
        if node == START and listing.neighbours is None:
            raise WalkError("the start account's list is hidden or gone; pick another start")
        if node == START and node in atlas.unreadable:
            raise WalkError("the start account has no neighbours to walk to; pick another start")
        if len(atlas.lists) == 1 and atlas.asked == atlas.size:
            raise WalkError("every neighbour of the start account is hidden; pick another start")
        if atlas.unreadable and not self.method.handles_unreadable:
            raise WalkError(
                f"{self.method.name} cannot handle unreadable accounts (hidden, gone or over "
                f"--max-degree) and met one; use {DEFAULT_METHOD} or srw1"
            )

    def _is_met(self, need: Need) -> bool:
        if isinstance(need, NeedList):
            return self.atlas.has_answer(need.node)
        return not self.atlas.lacking_profiles(np.array(need.nodes))

    def _take_turn(self) -> None:
        walk, _ = self._turns.popleft()
        need = self._finish() if self._is_exhausted() else self._walk_on(walk)
        if need is not None:
            self._turns.append((walk, need))

    def _walk_on(self, walk: Walk[Any]) -> Need | None:
        allowance = self._step_allowance()
        while self._taken < allowance:
            event = next(walk, None)
            if event is None:
                self.stopped = "exhausted"
                return None
            if isinstance(event, NeedList | NeedProfiles):
                return event
            self._taken += 1
            if self._taken > self.settings.burn_in:
                self._estimator.update(event)
                if self.steps == self._max_steps:
                    self.stopped = "steps"
                    return None
        # Steps on fetched accounts cost nothing and so never meet a budget: spend a call.
        while self.atlas.has_answer(self._first_unasked):
            self._first_unasked += 1
        return NeedList(self._first_unasked)

    def _step_allowance(self) -> float:
        if self.method.free_steps is None:
            return float("inf")
        head_start = self.settings.burn_in + _FREE_STEPS_AT_START
        return head_start + self.method.free_steps * self._answers

    def _is_exhausted(self) -> bool:
        return self.atlas.asked == self.atlas.size and not self.method.needs_graph

    def _finish(self) -> Need | None:
        """Ask for the profiles that exact group figures still need, then stop."""
        if missing := self.atlas.lacking_profiles(np.array(sorted(self.atlas.lists))):
            return NeedProfiles(missing)
        self.stopped = "exhausted"
        return None
