"""One run of one method, as a state machine that is stepped and answered from outside.

    while not runner.is_exhausted:
        if not runner.step() and runner.is_waiting:
            runner.answer(look_up(runner.pending[0]))

Rules that keep a path a function of the seed and the settings alone:
1. A walker walks until it needs an answer, and then goes to the back of one queue.
2. A caller may work on all of `pending` at once, but answers only its head.
3. Batches of profiles join that queue as entries of their own. They end no walker's turn, so the
   groups of a run cannot change its path.
The runner has no stop rule and no budget: its caller just stops.
"""

from collections import deque
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .errors import WalkError
from .estimates import Snapshot
from .exact import exact_snapshot
from .graph import START, Answer, FetchedGraph, Listing, Need, NeedList, NeedProfiles
from .known_totals import find_conflict
from .method import Estimator, Method, Settings, Walk
from .profiles import ProfileBatches, ProfilesInTurn
from .quantities import is_about_groups
from .registry import DEFAULT_METHOD, check_settings
from .warnings import missing_profiles, run_warnings

_FREE_STEPS_AT_START = 1000


class Position(NamedTuple):
    """How far a walk has gone: its steps after the burn-in, and the accounts it has asked for."""

    steps: int = 0
    accounts: int = 0


class WalkRunner:
    """Lets a method's walkers take turns, and passes their steps to its estimator.

    The start's list is asked for first, so a walk may take it as fetched. `answers` counts the
    answers given, and `profiles_until` how many had been given when profiles ran out.
    """

    def __init__(self, method: Method, settings: Settings) -> None:
        check_settings(method, settings)
        self.method, self.settings = method, settings
        self.fetched = fetched = FetchedGraph(settings.groups)
        self.steps = self.answers = 0
        self.is_waiting, self.is_exhausted = True, False
        self.profiles_until: int | None = None
        self._taken = self._turn_answers = self._first_unasked = 0
        self._walking: Walk[Any] | None = None
        self._latest: tuple[object, Snapshot] | None = None
        self._at_last_profile: tuple[int, Snapshot] | None = None

        walks, self._estimator = method.build(fetched, settings)
        self._without_totals: Estimator[Any] | None = None
        if settings.known_totals:
            blind = replace(settings, known_nodes=None, known_edges=None)
            self._without_totals = method.build(fetched, blind)[1]
        self._in_turn = self._batches = None
        attributes = set(settings.groups.attributes)
        if method.profiles_visits and settings.attributes_in_turn:
            self._in_turn = ProfilesInTurn(settings.profile_batch)
            walks = [self._in_turn.wrap(walk) for walk in walks]
        self._buys_in_turn = attributes == set(settings.attributes_in_turn)
        if method.profiles_visits and attributes and not self._buys_in_turn:
            self._batches = ProfileBatches(settings.profile_batch, fetched.lacking_profiles)
        self._queue: deque[tuple[Walk[Any] | None, Need]] = deque(
            (walk, NeedList(START)) for walk in walks
        )

    @property
    def position(self) -> Position:
        return Position(self.steps, self.fetched.asked)

    def has_reached(self, position: Position) -> bool:
        return self.steps >= position.steps and self.fetched.asked >= position.accounts

    @property
    def pending(self) -> list[Need]:
        """What the run waits for, in the order in which the answers are due."""
        return [need for walk, need in self._queue if not self._is_passed_over(walk, need)]

    def step(self) -> bool:
        """Take one step if that needs no further answer, and say whether one was taken."""
        while not self.is_exhausted:
            if self._walking is None:
                self.is_waiting = not self._is_met(*self._queue[0])
                if self.is_waiting:
                    break
                self._begin_turn()
            elif (event := self._next_event(self._walking)) is None:
                self.is_exhausted = True
            elif isinstance(event, NeedList | NeedProfiles):
                self._queue.append((self._walking, event))
                self._walking = None
            else:
                self._take(event)
                return True
        return False

    def answer(self, answer: Answer) -> None:
        """Answer `pending[0]`."""
        walk, need = self._queue[0]
        self.fetched.record(need, answer)
        self.answers += 1
        self.is_waiting = False
        if walk is not None:
            self._end_wait(need, answer)
        if isinstance(need, NeedList) and isinstance(answer, Listing):
            self._check_readable(need.node, answer)

    @property
    def can_skip_profiles(self) -> bool:
        return self.method.profiles_visits and isinstance(self._queue[0][1], NeedProfiles)

    def skip_profiles(self) -> None:
        """Ask for no more profiles. The walk goes on, and group figures stay as they are now."""
        self._at_last_profile = self.steps, self._estimate()
        self.profiles_until, self._batches, self._buys_in_turn = self.answers, None, False

    def snapshot(self) -> Snapshot:
        moment = self._taken, self.answers, self.is_exhausted, self.profiles_until
        if self._latest is None or self._latest[0] != moment:
            snapshot = self._with_earlier_groups(self._estimate())
            warnings = run_warnings(self.fetched, snapshot)
            self._latest = moment, replace(snapshot, warnings=warnings)
        return self._latest[1]

    def _begin_turn(self) -> None:
        walk, need = self._queue.popleft()
        if self._in_turn and walk and isinstance(need, NeedProfiles) and self._lacks_in_turn(need):
            self._end_wait(need, None)
        fetched = self.fetched
        if fetched.asked < fetched.size or self.method.needs_graph:
            self._walking = walk
            return
        # Every list is in hand, and exact group figures need every profile too.
        missing = fetched.lacking_profiles(np.array(sorted(fetched.lists)))
        if missing and self.profiles_until is None:
            self._queue.append((None, NeedProfiles(missing)))
        else:
            self.is_exhausted = True

    def _next_event(self, walk: Walk[Any]) -> Any:
        free_steps = self.method.free_steps
        head_start = self.settings.burn_in + _FREE_STEPS_AT_START
        if free_steps is None or self._taken < head_start + free_steps * self._turn_answers:
            return next(walk, None)
        # Steps on fetched accounts cost nothing and so never meet a budget: spend a call.
        while self.fetched.has_answer(self._first_unasked):
            self._first_unasked += 1
        return NeedList(self._first_unasked)

    def _take(self, step: Any) -> None:
        self._taken += 1
        if self._batches and step.moved:
            self._queue.extend((None, need) for need in self._batches.visit(step.drawn))
        if self._taken > self.settings.burn_in:
            self.steps += 1
            self._estimator.update(step)
            if self._without_totals:
                self._without_totals.update(step)

    def _end_wait(self, need: Need, answer: Answer | None) -> None:
        self._turn_answers += 1
        if self._in_turn:
            self._in_turn.record(need, answer)

    def _is_met(self, walk: Walk[Any] | None, need: Need) -> bool:
        if isinstance(need, NeedList):
            return self.fetched.has_answer(need.node)
        if self._is_passed_over(walk, need):
            return True
        if walk and self._in_turn:
            return not self._lacks_in_turn(need)
        return not self.fetched.lacking_profiles(np.array(need.nodes))

    def _is_passed_over(self, walk: Walk[Any] | None, need: Need) -> bool:
        """Whether this is a need for profiles that will not be asked for."""
        if isinstance(need, NeedList):
            return False
        return not self._buys_in_turn if walk and self._in_turn else self.profiles_until is not None

    def _lacks_in_turn(self, need: NeedProfiles) -> bool:
        return bool(self._in_turn and self._in_turn.lacking(need.nodes))

    def _estimate(self) -> Snapshot:
        snapshot = (self._without_totals or self._estimator).estimate()
        is_exact = self.is_exhausted and not self.method.needs_graph
        if is_exact:
            snapshot = exact_snapshot(self.fetched, snapshot, self.method, self.settings)
        if not self._without_totals:
            return snapshot
        conflict = find_conflict(self.settings.known_totals, snapshot.estimates, self.fetched)
        is_used = not conflict or (self.method.trusts_known_totals and not conflict.is_impossible)
        if is_used and not is_exact:
            snapshot = self._estimator.estimate()
        if not conflict:
            return snapshot
        return replace(snapshot, warnings=[conflict.warning(is_used), *snapshot.warnings])

    def _with_earlier_groups(self, snapshot: Snapshot) -> Snapshot:
        if self._at_last_profile is None:
            return snapshot
        steps, earlier = self._at_last_profile
        groups = {key: e for key, e in earlier.estimates.items() if is_about_groups(key)}
        lacking = self.fetched.lacking_profiles(np.array(list(self.fetched.lists), dtype=np.int64))
        calls = -(-len(lacking) // self.settings.profile_batch)
        warnings = [*snapshot.warnings, missing_profiles(steps, self.steps, calls)]
        return replace(snapshot, estimates=snapshot.estimates | groups, warnings=warnings)

    def _check_readable(self, node: int, listing: Listing) -> None:
        fetched = self.fetched
        if node == START and listing.oversized:
            raise WalkError("the start account has more neighbours than --max-degree; pick another")
        if node == START and listing.neighbours is None:
            raise WalkError("the start account's list is hidden or gone; pick another start")
        if node == START and node in fetched.unreadable:
            raise WalkError("the start account has no neighbours to walk to; pick another start")
        if len(fetched.lists) == 1 and fetched.asked == fetched.size:
            raise WalkError("every neighbour of the start account is hidden; pick another start")
        if fetched.unreadable and not self.method.handles_unreadable:
            raise WalkError(
                f"{self.method.name} cannot handle unreadable accounts (hidden, gone or over "
                f"--max-degree) and met one; use {DEFAULT_METHOD} or srw1"
            )
