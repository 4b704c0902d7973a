"""How long to wait before a failed request is tried again, and when to give it up."""

import random

from tenacity import RetryCallState

from walkcount._base.errors import WalkcountError
from walkcount._base.words import duration

from ..errors import Unavailable
from ..http.quota import Quota
from ..pacing import clock
from ..pacing.budget import CallBudget
from ..pacing.pacer import Wait
from .transport import Failure

_FIRST_RETRY, _USUAL_LONGEST_RETRY, _LONGEST_RETRY = 0.05, 30.0, 600.0
_LONGEST_BACKOFF = 900.0
_QUICK_TRIES = 5


def retry_wait(tries: int, seconds: float, patience: float) -> float:
    """The wait after so many tries of one request, over so many seconds."""
    longest = min(_FIRST_RETRY * 2.0 ** min(tries, 20), _ceiling(seconds))
    return max(min(random.uniform(longest / 2, longest), patience - seconds), _FIRST_RETRY)


def outage_wait(seconds: float, patience: float) -> float:
    """The wait before a service that has failed for so long is checked again."""
    return max(min(seconds / 2, _ceiling(seconds), patience - seconds), _FIRST_RETRY)


def _ceiling(seconds: float) -> float:
    """A long outage gets few tries, since each is paid for."""
    return min(max(_USUAL_LONGEST_RETRY, seconds / 4), _LONGEST_RETRY)


def limit_wait(quota: Quota, refusals: int, first_backoff: float) -> float:
    """How long to pause after a refusal, when `refusals` came before it in a row."""
    stated = quota.stated_wait
    # Even a stated wait has a growing floor, or "retry after 0 s" would never let up.
    floor = first_backoff if stated is None else _FIRST_RETRY
    return max(stated or 0.0, min(floor * 2.0 ** min(refusals, 20), _LONGEST_BACKOFF))


class RetryState:
    """One request's failures so far, in the shape of tenacity's callbacks.

    It is given up once the patience has run out and the `fewest` tries have been made.
    """

    def __init__(
        self, patience: float, fewest: int, has_answered: bool, budget: CallBudget
    ) -> None:
        self._fewest = fewest
        self._patience, self._has_answered, self._budget = patience, has_answered, budget
        self._seconds = 0.0
        self._quick_failures = 0
        self._failure = Failure("")

    def has_failed(self, state: RetryCallState) -> bool:
        assert state.outcome
        if not isinstance(failure := state.outcome.exception(), Failure):
            return False
        self._failure = failure
        self._seconds += failure.seconds
        self._quick_failures += failure.is_permanent or self._is_wrong_url(failure)
        return True

    def next_wait(self, state: RetryCallState) -> float:
        backoff = retry_wait(state.attempt_number, self._seconds, self._patience)
        return max(backoff, self._failure.retry_after)

    def should_give_up(self, state: RetryCallState) -> bool:
        if self._budget.left <= 0 and self._is_wrong_url(self._failure):
            return True
        has_lasted = self._seconds >= self._patience and state.attempt_number >= self._fewest
        return has_lasted or self._quick_failures >= _QUICK_TRIES

    async def sleep(self, seconds: float) -> None:
        self._budget.check()
        self._seconds += seconds
        left = max(0.0, self._patience - self._seconds)
        reason = f"{self._failure}; trying again for {duration(left)} more"
        await self._budget.waits.sleep(Wait(clock.now() + seconds, reason))

    def final_error(self, failure: Failure) -> Exception:
        if self._is_wrong_url(failure):
            return WalkcountError(f"{failure}; check the URL and --api")
        lasted = "" if failure.is_permanent else f", and kept failing for {duration(self._seconds)}"
        error = Unavailable(f"{failure}{lasted if self._patience else ''}", status=failure.status)
        error.is_outage = not failure.is_permanent
        return error

    def _is_wrong_url(self, failure: Failure) -> bool:
        return not self._has_answered and (failure.looks_like_wrong_url or failure.is_permanent)
