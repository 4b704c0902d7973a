"""Why a run stops, in the words of each output, and the rules that stop one.

The budget is no rule here. It limits single requests, so each source of answers enforces it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, Protocol, Self, cast

from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.results.estimates import Estimate, ResultWarning, Snapshot
from walkcount._estimators.results.warnings import doubts_intervals, is_unseen
from walkcount._run.spec import RunSpec

DEFAULT_QUANTITIES = ("nodes", "edges", "triangles")

# Every look is a chance to catch an interval that is narrow by luck, so looks are few and late.
_FIRST_LOOK = 300
_LOOK_GROWTH = 1.15
# The first interval to reach a target is narrow partly by that luck, and by about this factor.
_LUCK = 1.1
# Narrowing the intervals by this much more takes about twice the calls. That is how long a
# warning is given to clear, or a rare thing to be met.
_FURTHER_NARROWING = 1.5


Stopped = Literal[
    "running",
    "budget",
    "steps",
    "precision",
    "unconfirmed",
    "exhausted",
    "time",
    "offline",
    "unavailable",
    "unauthorized",
    "interrupted",
]


class StopReason(StrEnum):
    """A result's `stopped`. `sentence` is for the text, and `clause` follows "The run"."""

    sentence: str
    clause: str

    def __new__(cls, value: str, sentence: str = "", clause: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_, member.sentence, member.clause = value, sentence, clause
        return member

    RUNNING = (
        "running",
        "Not finished: its figures are those so far.",
        "had not finished when this was written",
    )
    BUDGET = "budget", "Stopped at the budget.", "stopped at its budget"
    STEPS = (
        "steps",
        "Stopped after the steps asked for.",
        "stopped after a number of steps fixed in advance",
    )
    PRECISION = (
        "precision",
        "Stopped on reaching the precision asked for.",
        "stopped on reaching its precision target",
    )
    UNCONFIRMED = (
        "unconfirmed",
        "Stopped without confirming the precision asked for: narrower intervals did not clear the "
        "warning.",
        "stopped without confirming its precision target",
    )
    EXHAUSTED = (
        "exhausted",
        "Stopped with nothing left to fetch.",
        "stopped with nothing left to fetch",
    )
    TIME = "time", "Stopped at the time limit.", "stopped at its time limit"
    OFFLINE = (
        "offline",
        "Stopped where the stored lists end, because the run was offline.",
        "stopped where the stored lists ended",
    )
    UNAVAILABLE = (
        "unavailable",
        "Stopped because the service was unavailable.",
        "was cut short because the service was unavailable",
    )
    UNAUTHORIZED = (
        "unauthorized",
        "Stopped because the service refused the token.",
        "was cut short because the service refused access",
    )
    INTERRUPTED = "interrupted", "Interrupted: its figures are those so far.", "was interrupted"

    @property
    def text(self) -> Stopped:
        return cast(Stopped, self.value)


class StopRule(Protocol):
    def check(self, runner: WalkRunner) -> StopReason | None:
        """Asked after every step, and whenever the run is about to wait for an answer."""

    def forecast(self, runner: WalkRunner, calls: int) -> int | None:
        """The calls at which the rule is expected to hold, given those spent; None if unknown."""


def stop_rules(spec: RunSpec, audit: Callable[[], list[ResultWarning]] = list) -> list[StopRule]:
    """`audit` gives the warnings about the answers themselves, which no estimator can see."""
    rules: list[StopRule] = [StepLimit(spec.steps)] if spec.steps else []
    if spec.precision:
        rules.append(
            PrecisionTarget(spec.precision, spec.precision_of, audit, 2 if spec.index else 4 / 3)
        )
    return rules


@dataclass(frozen=True)
class StepLimit:
    steps: int

    def check(self, runner: WalkRunner) -> StopReason | None:
        return StopReason.STEPS if runner.steps >= self.steps else None

    def forecast(self, runner: WalkRunner, calls: int) -> int | None:
        return calls * self.steps // runner.steps if runner.steps else None


@dataclass
class PrecisionTarget:
    """Stop when each quantity's interval lies within ±`target` of its value.

    With no `quantities`, these are whichever of nodes, edges and triangles the method gives, or
    else all that it gives. The target is not confirmed while a warning doubts the intervals, or
    while one of the quantities has never been met and so has no relative error.
    """

    target: float
    quantities: tuple[str, ...] = ()
    audit: Callable[[], list[ResultWarning]] = list
    # Margins shrink as 1/√calls, and on a walk as 1/calls while collisions dominate.
    cost_exponent: float = 4 / 3
    _next_look: int = _FIRST_LOOK

    def check(self, runner: WalkRunner) -> StopReason | None:
        if not runner.is_waiting or runner.fetched.asked < self._next_look:
            return None
        while self._next_look <= runner.fetched.asked:
            self._next_look = math.ceil(self._next_look * _LOOK_GROWTH)
        return self.verdict(runner.snapshot())

    def verdict(self, snapshot: Snapshot) -> StopReason | None:
        margin, is_confirmed = self._margin(snapshot)
        if is_confirmed:
            return StopReason.PRECISION if margin <= self.target else None
        return StopReason.UNCONFIRMED if margin <= self.target / _FURTHER_NARROWING else None

    def forecast(self, runner: WalkRunner, calls: int) -> int | None:
        return self.calls_needed(runner.snapshot(), calls)

    def calls_needed(self, snapshot: Snapshot, calls: int) -> int | None:
        margin, is_confirmed = self._margin(snapshot)
        if math.isinf(margin):
            return None
        target = self.target if is_confirmed else self.target / _FURTHER_NARROWING
        return max(calls, round(calls * (margin / target) ** self.cost_exponent))

    def _margin(self, snapshot: Snapshot) -> tuple[float, bool]:
        """The widest relative margin that can be measured, and whether it tells the whole story."""
        estimates = snapshot.estimates
        sizes = [name for name in DEFAULT_QUANTITIES if name in estimates]
        chosen = self.quantities or sizes or list(estimates)
        seen = [name for name in chosen if not is_unseen(name, estimates[name])]
        # With none of them met, the network's size shows how far the walk has got.
        measured = seen or [name for name in sizes if not is_unseen(name, estimates[name])]
        margin = max((_relative_margin(estimates[name]) for name in measured), default=0.0)
        is_doubted = doubts_intervals([*snapshot.warnings, *self.audit()])
        return margin * _LUCK, len(seen) == len(chosen) and not is_doubted


def _relative_margin(estimate: Estimate) -> float:
    if not estimate.value or estimate.low is None or estimate.high is None:
        return math.inf
    return max(estimate.high - estimate.value, estimate.value - estimate.low) / abs(estimate.value)
