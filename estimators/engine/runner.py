"""One run of one method, as a state machine that is stepped and answered from outside.

    while not runner.is_exhausted:
        if not runner.step() and runner.is_waiting:
            runner.answer(look_up(runner.next_need))

Rules that keep a path a function of the seed and the settings alone:
1. A walker walks until it needs an answer, and then waits in one queue (`turns`).
2. A caller may work on all of `pending` at once, but answers only its head.
3. Batches of profiles join that queue as entries of their own. They end no walker's turn, so the
   groups of a run cannot change its path.
The runner has no stop rule and no budget: its caller just stops.
"""

from typing import Any, NamedTuple

import numpy as np

from walkcount._base.errors import WalkError

from ..answers.counts import FetchedCounts
from ..answers.fetched import FetchedGraph
from ..answers.needs import (
    START,
    Answer,
    Fork,
    Listing,
    Need,
    NeedAudiences,
    NeedCounts,
    NeedList,
    NeedMemberships,
    NeedProfiles,
)
from ..arrays import Floats, Ints
from ..method import Method, SamplingEstimator, Settings
from ..registry import DEFAULT_METHOD, check_settings
from ..results.estimates import Snapshot
from .exhausted import measured_accounts
from .profiles import ProfileBatches, ProfilesInTurn
from .snapshots import Snapshots
from .turns import Task, Turns

_FREE_STEPS_AT_START = 1000
# Hubs may be too few ever to fill a batch of tie checks, so none waits for more steps than this.
_MEMBERSHIP_PATIENCE = 8
# With an index, a round's labels go before whatever else is waiting. On a walk they take their
# turn, since the lists queued before them may already have been sent for.
_AT_ONCE = -(10**9)


class Position(NamedTuple):
    """How far a walk has gone: its steps after the burn-in, and the accounts it has asked for."""

    steps: int = 0
    accounts: int = 0


class WalkRunner:
    """Lets a method's walkers take turns, and passes their steps to its estimator.

    `answers` counts the answers given, and `profiles_until` and `memberships_until` how many had
    been given when the calls for those ran out. A walk begins once the start's list is in hand, or
    its counts if it `uses_counts`. A run with an index needs no start.
    """

    def __init__(self, method: Method, settings: Settings) -> None:
        check_settings(method, settings)
        self.method, self.settings = method, settings
        self.uses_counts = method.uses_counts(settings)
        counts = FetchedCounts(settings.prices, settings.hub_degree, settings.ties == "mutual")
        self.fetched = fetched = FetchedGraph(settings.groups, counts, settings.max_degree)
        fetched.size = settings.starts
        self._has_index = bool(settings.prices.index)
        self._has_rounds = method.samples_accounts and settings.version == method.version
        self.steps = self.answers = 0
        self.is_waiting, self.is_exhausted = True, False
        self.profiles_until: int | None = None
        self.memberships_until: int | None = None
        self._taken = self._turn_answers = self._first_unasked = 0
        self._has_ended = False
        self._free_steps = method.free_steps_of(settings)
        self._head_start = settings.burn_in + _FREE_STEPS_AT_START
        self._latest: tuple[object, Snapshot] | None = None

        walks, estimator = method.build(fetched, settings)
        self._snapshots = Snapshots(method, settings, fetched, estimator)
        self._in_turn = self._batches = None
        attributes, batch = set(settings.groups.attributes), settings.prices.profile_batch
        if method.profiles_visits and settings.attributes_in_turn:
            self._in_turn = ProfilesInTurn(batch)
            walks = [self._in_turn.wrap(walk) for walk in walks]
        self._buys_in_turn = (
            attributes == set(settings.attributes_in_turn) and not settings.groups.measured
        )
        if method.profiles_visits and attributes and not self._buys_in_turn:
            self._batches = ProfileBatches(batch, fetched.lacking_profiles)
        self._turns, self._memberships = Turns(), None
        self.sampling = estimator if isinstance(estimator, SamplingEstimator) else None
        if settings.groups.audiences:
            self._turns.wait(None, NeedAudiences(), 0)
            size = settings.prices.tie_batch or 1
            self._memberships = ProfileBatches(
                size, fetched.lacking_memberships, NeedMemberships, _MEMBERSHIP_PATIENCE
            )
        first = NeedCounts((START,)) if self.uses_counts else NeedList(START)
        for walk in walks:
            if self._has_rounds:
                self._turns.ready.append(Task(walk))
            else:
                self._turns.wait(Task(walk), first)

    @property
    def position(self) -> Position:
        return Position(self.steps, self.fetched.asked)

    def has_reached(self, position: Position) -> bool:
        return self.steps >= position.steps and self.fetched.asked >= position.accounts

    @property
    def next_need(self) -> Need:
        return self._turns.head[1]

    @property
    def pending(self) -> list[Need]:
        """What the run waits for, in the order in which the answers are due."""
        return [need for task, need in self._turns.waiting if not self._is_passed_over(task, need)]

    def step(self) -> bool:
        """Take one step if that needs no further answer, and say whether one was taken."""
        turns = self._turns
        while not self.is_exhausted:
            if not turns.ready:
                task, need = turns.head
                self.is_waiting = not self._is_met(task, need)
                if self.is_waiting:
                    break
                self._begin_turn()
                continue
            event = self._next_event(turns.ready[-1])
            if Need in type(event).__mro__:
                turns.wait(turns.ready.pop(), event, event.calls_in_a_row(self.fetched))
            elif type(event) is Fork:
                turns.fork(turns.ready.pop(), event)
            elif event is not None:
                self._take(event)
                return True
            elif parent := turns.ready.pop().parent:
                turns.end_branch(parent)
            else:
                self._end()
        return False

    def answer(self, answer: Answer) -> None:
        """Answer `next_need`."""
        task, need = self._turns.head
        self.fetched.spent += need.price(self.fetched) if task else 0
        need.record(self.fetched, answer)
        self.answers += 1
        self.is_waiting = False
        if task is not None:
            self._end_wait(need, answer)
        if self.fetched.unreadable and not self._has_index:
            self._check_readable(answer)

    @property
    def can_skip_profiles(self) -> bool:
        if isinstance(self.next_need, NeedAudiences | NeedMemberships):
            return True
        return self.method.profiles_visits and isinstance(self.next_need, NeedProfiles)

    def skip_profiles(self) -> None:
        """Ask for no more of what `next_need` asks for, and let the walk go on.

        Without profiles, group figures stay as they are now. Audiences go on by the lists alone.
        """
        if not isinstance(self.next_need, NeedProfiles):
            self.memberships_until, self._memberships = self.answers, None
            self.fetched.lacks_memberships = True
            return
        self._snapshots.freeze_groups(self.steps)
        self.profiles_until, self._batches, self._buys_in_turn = self.answers, None, False

    def snapshot(self) -> Snapshot:
        moment = (
            self._taken,
            self.answers,
            self.is_exhausted,
            self.profiles_until,
            self.memberships_until,
        )
        if self._latest is None or self._latest[0] != moment:
            self._latest = moment, self._snapshots.take(self.steps, self.is_exhausted)
        return self._latest[1]

    def weighted_accounts(self) -> tuple[Ints, Floats] | None:
        """A sample of accounts whose weights sum to the nodes, or None if there is none yet."""
        if self.is_exhausted:
            nodes = np.flatnonzero(measured_accounts(self.fetched, self.settings.starts))
            return nodes, np.ones((len(nodes), 3))
        return self.sampling.weighted_accounts() if self.sampling else None

    def _begin_turn(self) -> None:
        task, need = self._turns.pop()
        if self._in_turn and task and isinstance(need, NeedProfiles) and self._lacks_in_turn(need):
            self._end_wait(need, None)
        has_every_list = self.fetched.asked == self.fetched.size and not self.method.needs_graph
        if (has_every_list and not self._has_index) or self._has_ended:
            self._end()
        elif task:
            self._turns.ready.append(task)

    def _end(self) -> None:
        """No list is left to fetch, but exact group figures need every profile too."""
        self._has_ended = True
        self._turns.ready.clear()
        missing = self.fetched.lacking_profiles(
            np.array(sorted(self.fetched.lists), dtype=np.int64)
        )
        if missing and self.profiles_until is None and not self.method.needs_graph:
            self._turns.wait(None, NeedProfiles(missing))
        else:
            self.is_exhausted = True

    def _next_event(self, task: Task) -> Any:
        free_steps = self._free_steps
        if free_steps is None or self._taken < self._head_start + free_steps * self._turn_answers:
            return next(task.work, None)
        # Steps on fetched accounts cost nothing and so never meet a budget: spend a call.
        while self.fetched.has_answer(self._first_unasked):
            self._first_unasked += 1
        return NeedList(self._first_unasked)

    def _take(self, step: Any) -> None:
        self._taken += 1
        if self._taken > self.settings.burn_in:
            self.steps += 1
            for estimator in self._snapshots.estimators:
                estimator.update(step)
        if self._has_rounds:
            self._ask_for_labels(step)
        elif (self._batches or self._memberships) and self.method.profiles_visits:
            nodes = [node for node in step.labelled if node not in self.fetched.unreadable]
            for batches in filter(None, (self._batches, self._memberships)):
                for need in batches.visit(nodes):
                    self._turns.wait(None, need)

    def _ask_for_labels(self, step: Any) -> None:
        if not step.rows:
            return
        for batches, nodes in ((self._batches, step.profiled), (self._memberships, step.members)):
            for need in batches.all_of(nodes()) if batches else ():
                self._turns.wait(None, need, _AT_ONCE if self._has_index else 1)

    def _end_wait(self, need: Need, answer: Answer | None) -> None:
        self._turn_answers += 1
        if self._in_turn:
            self._in_turn.record(need, answer)

    def _is_met(self, task: Task | None, need: Need) -> bool:
        if type(need) is not NeedProfiles:
            return need.is_held(self.fetched)
        if self._is_passed_over(task, need):
            return True
        return (
            not self._lacks_in_turn(need) if task and self._in_turn else need.is_held(self.fetched)
        )

    def _is_passed_over(self, task: Task | None, need: Need) -> bool:
        """Whether this is a need for profiles that will not be asked for."""
        if not isinstance(need, NeedProfiles):
            is_optional = isinstance(need, NeedAudiences | NeedMemberships)
            return is_optional and self.fetched.lacks_memberships
        return not self._buys_in_turn if task and self._in_turn else self.profiles_until is not None

    def _lacks_in_turn(self, need: NeedProfiles) -> bool:
        return bool(self._in_turn and self._in_turn.lacking(need.nodes))

    def _check_readable(self, answer: Answer) -> None:
        fetched = self.fetched
        limits = "--max-degree" if self.settings.max_degree else "--hub-degree"
        starts = self.settings.starts
        if (within := fetched.groups.within) and fetched.is_outside[:starts].all():
            raise WalkError(
                f"{'no start is' if starts > 1 else 'the start account is not'} in the group "
                f"{within.names[0]!r}; --within walks from members, so give those as starts"
            )
        if starts > 1 and all(start in fetched.unreadable for start in range(starts)):
            raise WalkError("no start has a list that can be walked on; pick other starts")
        if starts == 1 and START in fetched.unreadable:
            cause = " has no neighbours to walk to; pick another start"
            if START in fetched.oversized:
                cause = f" has more neighbours than {limits}; pick another"
            elif isinstance(answer, Listing) and answer.neighbours is None:
                cause = "'s list is hidden or gone; pick another start"
            elif START in fetched.remote:
                cause = " has ties only on other servers; give no --start, to use the directory"
            raise WalkError(f"the start account{cause}")
        if len(fetched.lists) == 1 and fetched.asked == fetched.size:
            cause = "outside the group or hidden" if within else "hidden"
            raise WalkError(f"every neighbour of the start account is {cause}; pick another start")
        if not self.method.handles_unreadable:
            raise WalkError(
                f"{self.method.name} cannot handle unreadable accounts (hidden, gone or over "
                f"{limits}) and met one; use {DEFAULT_METHOD} or srw1"
            )
