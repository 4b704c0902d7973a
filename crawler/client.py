"""Getting an answer out of a service: redirects, refusals for the limit, and retries.

A refusal for the limit pauses every request and uses up no retries. Any other failure repeats the
one request, until its waits and failed tries add up to the patience.
"""

import random
import time
from collections.abc import Callable
from typing import Literal, TypeVar

import httpx
from tenacity import AsyncRetrying, RetryCallState, retry_if_exception_type

from .addresses import same_origin
from .budget import CallBudget, Kind
from .errors import CrawlerError, CursorRefused, Malformed, Unauthorized, Unavailable
from .limits import MAX_REDIRECTS, MAX_REFUSALS, MAX_WAIT_SECONDS
from .pacing import Wait
from .quota import Quota
from .services.base import Reply, Service
from .transport import Failure, HttpTransport, Received
from .values import pick

Refusal = Literal["hidden", "gone"]
_Value = TypeVar("_Value")

_FIRST_RETRY, _LONGEST_RETRY = 0.05, 30.0
_LONGEST_BACKOFF = 900.0
_QUICK_TRIES = 5
_REDIRECTS = (301, 302, 303, 307, 308)
_PASSING = (408, 425)


class Client:
    """Sends one request until it is answered or given up.

    `has_answered` is whether the service ever has; until then a wrong URL is the best guess.
    """

    def __init__(
        self,
        service: Service,
        transport: HttpTransport,
        budget: CallBudget,
        patience: float,
        has_answered: bool,
    ) -> None:
        self._service, self._transport, self._budget = service, transport, budget
        self._patience, self._has_answered = patience, has_answered

    async def get(
        self, url: httpx.URL, kind: Kind, read: Callable[[Reply], _Value], *, is_later: bool = False
    ) -> _Value | Refusal:
        """What `read` makes of the reply. `is_later` marks a page that a cursor led to."""
        state = _RetryState(self._patience, self._has_answered, self._budget)
        retrying = AsyncRetrying(
            retry=retry_if_exception_type(Failure),
            stop=state.should_give_up,
            wait=state.next_wait,
            sleep=state.sleep,
            reraise=True,
        )
        try:
            value: _Value | Refusal = await retrying(self._try, url, read, is_later)
        except Failure as failure:
            raise state.final_error(failure) from failure
        self._has_answered = True
        self._budget.answered(kind)
        return value

    async def _try(
        self, url: httpx.URL, read: Callable[[Reply], _Value], is_later: bool
    ) -> _Value | Refusal:
        received = await self._follow(url)
        reply, root = received.reply, self._service.root
        meaning = self._service.meaning(reply)
        if meaning == "unauthorized" or (meaning is None and reply.status in (401, 403)):
            raise Unauthorized(f"{root} refused access ({self._summary(reply)})")
        is_rejected = 400 <= reply.status < 500 and reply.status not in _PASSING
        if is_later and is_rejected and meaning != "hidden":
            raise CursorRefused
        if meaning in ("hidden", "gone"):
            return meaning
        if not 200 <= reply.status < 300:
            is_permanent = reply.status < 500 and reply.status not in _PASSING
            failure = Failure(f"{root} answered {self._summary(reply)}", is_permanent=is_permanent)
            failure.retry_after = self._bounded(received.quota.retry_after or 0.0)
            raise failure
        if reply.body is None:
            raise Failure(f"the reply from {root} is not JSON", looks_like_wrong_url=True)
        try:
            return read(reply)
        except Malformed as error:
            message = f"the reply from {root} is not the JSON expected of this --api: {error}"
            raise Failure(self._transport.without_token(message), is_permanent=True) from error

    async def _follow(self, url: httpx.URL) -> Received:
        root = self._service.root
        for _ in range(MAX_REDIRECTS + 1):
            received = await self._send(url)
            if received.reply.status not in _REDIRECTS or not received.location:
                return received
            url = url.join(received.location)
            if url.userinfo or not same_origin(url, self._service.base):
                there = self._transport.without_token(f"{url.scheme}://{url.netloc.decode()}")
                raise Unavailable(
                    f"{root} redirects to another origin, {there}, where walkcount does not go",
                    lasting=True,
                )
        raise Unavailable(f"{root} redirected one request over {MAX_REDIRECTS} times")

    async def _send(self, url: httpx.URL) -> Received:
        for refusals in range(MAX_REFUSALS):
            async with self._budget.call() as outcome:
                received = await self._transport.get(url)
                outcome.quota = received.quota
            if not self._is_limited(received):
                return received
            seconds = self._bounded(
                limit_wait(received.quota, refusals, self._service.first_backoff)
            )
            reason = f"the service refused a call for its rate limit ({received.reply.status})"
            self._budget.pacer.pause(Wait(time.time() + seconds, reason))
        raise Unavailable(
            f"{self._service.root} refused one request {MAX_REFUSALS} times for its rate limit",
        )

    def _is_limited(self, received: Received) -> bool:
        reply, quota = received.reply, received.quota
        meaning = self._service.meaning(reply)
        if meaning is None and reply.status == 403:
            return quota.retry_after is not None or quota.remaining == 0
        return meaning == "limited" or reply.status == 429

    def _bounded(self, seconds: float) -> float:
        if seconds > MAX_WAIT_SECONDS:
            raise Unavailable(
                f"{self._service.root} asks for a wait of {seconds / 3600:.3g} hours, over the "
                f"limit of {MAX_WAIT_SECONDS // 3600}",
            )
        return seconds

    def _summary(self, reply: Reply) -> str:
        said = pick(reply.body, "message") or pick(reply.body, "error")
        if not isinstance(said, str):
            return f"HTTP {reply.status}"
        return f"HTTP {reply.status}: {self._transport.without_token(said)[:120]}"


def limit_wait(quota: Quota, refusals: int, first_backoff: float) -> float:
    """How long to pause after a refusal, when `refusals` came before it in a row."""
    stated = quota.retry_after
    if stated is None and quota.remaining == 0:
        stated = quota.reset
    # Even a stated wait has a growing floor, or "retry after 0 s" would never let up.
    floor = first_backoff if stated is None else _FIRST_RETRY
    return max(stated or 0.0, min(floor * 2.0**refusals, _LONGEST_BACKOFF))


class _RetryState:
    """One request's failures so far, in the shape of tenacity's callbacks."""

    def __init__(self, patience: float, has_answered: bool, budget: CallBudget) -> None:
        self._patience, self._has_answered, self._budget = patience, has_answered, budget
        self._seconds = 0.0
        self._quick_failures = 0
        self._failure = Failure("")

    def next_wait(self, state: RetryCallState) -> float:
        assert state.outcome
        failure = state.outcome.exception()
        assert isinstance(failure, Failure)
        self._failure = failure
        self._seconds += failure.seconds
        self._quick_failures += failure.is_permanent or self._is_wrong_url(failure)
        longest = min(_FIRST_RETRY * 2.0 ** min(state.attempt_number, 20), _LONGEST_RETRY)
        backoff = min(random.uniform(longest / 2, longest), self._patience - self._seconds)
        return max(backoff, failure.retry_after, _FIRST_RETRY)

    def should_give_up(self, state: RetryCallState) -> bool:
        if self._budget.left <= 0 and self._is_wrong_url(self._failure):
            return True
        return self._quick_failures >= _QUICK_TRIES or self._seconds >= self._patience

    async def sleep(self, seconds: float) -> None:
        self._budget.check()
        self._seconds += seconds
        left = max(0.0, self._patience - self._seconds)
        reason = f"{self._failure}; trying again for {left:.0f} s more"
        wait = Wait(time.time() + seconds, reason)
        if self._failure.retry_after:
            self._budget.pacer.pause(wait)
        await self._budget.waits.sleep(wait)

    def final_error(self, failure: Failure) -> Exception:
        if self._is_wrong_url(failure):
            return CrawlerError(f"{failure}; check the URL and --api")
        if failure.is_permanent:
            return Unavailable(str(failure))
        return Unavailable(f"{failure}, and kept failing for {self._seconds:.0f} s")

    def _is_wrong_url(self, failure: Failure) -> bool:
        return not self._has_answered and (failure.looks_like_wrong_url or failure.is_permanent)
