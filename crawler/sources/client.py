"""Getting an answer out of a service: redirects, refusals for the limit, and retries.

A refusal for the limit pauses every request and uses up no retries. Any other failure repeats the
one request, until its waits and failed tries add up to the patience.
"""

from collections.abc import Callable
from typing import TypeVar

import httpx
from tenacity import AsyncRetrying, retry_if_exception_type

from ..describing.values import pick
from ..errors import (
    Forbidden,
    Malformed,
    Obstructed,
    Rejected,
    ServiceWide,
    Unauthorized,
    Unavailable,
)
from ..http.addresses import same_origin
from ..http.messages import Refusal, Reply, Request
from ..limits import MAX_REDIRECTS, MAX_REFUSALS, MAX_WAIT_SECONDS
from ..pacing import clock
from ..pacing.budget import Kind, Lane
from ..pacing.pacer import Wait
from ..services.base import Service
from .retries import RetryState, limit_wait
from .source import Context
from .transport import Failure, HttpTransport, Received

_Value = TypeVar("_Value")

_REDIRECTS = (301, 302, 303, 307, 308)
_PASSING = (408, 425)
_FEWEST_TRIES = 3
# Mocks of different graphs take turns at one address, and say here which they serve.
_NETWORK_HEADER = "x-network-fingerprint"
NO_SUCH_ROUTE = (405, 501)
INVALID_ID = (400, 422)
_MESSAGE_PLACES = ("message", "error", "error.message", "errors.0.message", "detail")


class Client:
    """Sends one request until it is answered or given up.

    Until the service has answered once, a wrong URL is the best guess at a failure's cause.
    """

    def __init__(
        self,
        service: Service,
        transport: HttpTransport,
        context: Context,
        patience: float,
        lane: Lane | None = None,
    ) -> None:
        self._lane = lane or context.budget.lane
        self._service, self._transport, self._budget = service, transport, context.budget
        self._patience, self._saw_network = patience, context.saw_network
        self._has_answered, self._credentials = context.has_answered, service.credentials

    async def ask(
        self,
        request: Request,
        kind: Kind,
        read: Callable[[Reply], _Value],
        patience: float,
        *,
        is_later: bool = False,
        is_guess: bool = False,
    ) -> _Value | Refusal:
        """What `read` makes of the reply. `is_later` marks a page that a cursor led to.

        An id that `is_guess` came from the user, and is gone if the service calls it invalid.
        """
        # One slow reply can outlast a part of the user's patience, and proves nothing.
        fewest = _FEWEST_TRIES if 0 < patience < self._patience else 1
        state = RetryState(patience, fewest, self._has_answered, self._budget)
        retrying = AsyncRetrying(
            retry=retry_if_exception_type(Failure),
            stop=state.should_give_up,
            wait=state.next_wait,
            sleep=state.sleep,
            reraise=True,
        )
        try:
            value: _Value | Refusal = await retrying(self._try, request, read, is_later, is_guess)
        except Failure as failure:
            raise state.final_error(failure) from failure
        self._has_answered = True
        self._budget.answered(kind)
        return value

    async def _try(
        self, request: Request, read: Callable[[Reply], _Value], is_later: bool, is_guess: bool
    ) -> _Value | Refusal:
        try:
            received = await self._follow(request)
        except Obstructed as error:
            if not self._has_answered:
                raise
            # It worked before, so this may be a network's sign-in page, which passes.
            raise Failure(str(error)) from error
        reply, root = received.reply, self._service.root
        if network := reply.headers.get(_NETWORK_HEADER):
            self._saw_network(network)
        meaning, status = self._service.meaning(reply), reply.status
        if meaning == "unauthorized" or (meaning is None and status in (401, 403)):
            stop = Unauthorized if meaning else Forbidden
            raise stop(f"{root} refused access ({self._said(reply)})")
        if meaning is None and is_guess and status in INVALID_ID:
            meaning = "gone"
        if meaning in ("hidden", "gone"):
            return Refusal(meaning, status, reply.body is not None, self._summary(reply))
        if not 200 <= status < 300:
            raise self._error(received, is_later)
        # Some services say "none" with a 204, or with JSON's own null.
        if reply.body is None and status != httpx.codes.NO_CONTENT and reply.text.strip() != "null":
            message = f"the reply from {root} is not JSON{self._plain_text(reply)}"
            raise Failure(message, looks_like_wrong_url=True)
        try:
            return read(reply)
        except Malformed as error:
            fault = self._credentials.redacted(str(error))[:240]
            message = f"the reply from {root} is not the JSON expected of this --api: {fault}"
            message += self._message(reply, "; it says: ")
            raise Failure(message, is_permanent=True, status=status) from None

    def _error(self, received: Received, is_later: bool) -> Exception:
        status = received.reply.status
        is_permanent = status < 500 and status not in _PASSING
        if is_later and is_permanent:
            return Rejected(self._summary(received.reply), lasting=True, status=status)
        if status in NO_SUCH_ROUTE and self._has_answered:
            return Unavailable(self._summary(received.reply), lasting=True, status=status)
        is_permanent |= status in NO_SUCH_ROUTE
        hint = "" if self._has_answered else self._service.failure_hint(status)
        what = self._summary(received.reply)
        if not is_permanent:
            what = f"{self._service.root} answered {self._said(received.reply)}"
        failure = Failure(what + hint, is_permanent=is_permanent, status=status)
        failure.retry_after = self._bounded(received.quota.retry_after or 0.0)
        if failure.retry_after:
            self._lane.pacer.pause(Wait(clock.now() + failure.retry_after, what))
        return failure

    async def _follow(self, request: Request) -> Received:
        root = self._service.root
        for _ in range(MAX_REDIRECTS + 1):
            received = await self._send(request)
            status, location = received.reply.status, received.reply.headers.get("location")
            if status not in _REDIRECTS or not location:
                return received
            try:
                url = self._credentials.unsigned(request.url.join(location))
            except httpx.InvalidURL:
                raise Unavailable(f"{root} redirects to something that is no URL") from None
            if url.userinfo or not same_origin(url, self._service.base):
                there = self._credentials.redacted(f"{url.scheme}://{url.netloc.decode()}")
                raise Unavailable(
                    f"{root} redirects to another origin, {there}, where walkcount does not go",
                    lasting=True,
                )
            body = None if status == httpx.codes.SEE_OTHER else request.body
            request = request._replace(url=url, body=body)
        raise Unavailable(f"{root} redirected one request over {MAX_REDIRECTS} times")

    async def _send(self, request: Request) -> Received:
        for refusals in range(MAX_REFUSALS):
            # A command that may make no call, as offline, refuses and binds nothing.
            self._budget.check()
            self._credentials.admit(takes_github_token=self._service.takes_github_token)
            async with self._budget.call(self._lane) as outcome:
                received = await self._transport.send(request)
                outcome.quota = received.quota
            if not self._is_limited(received):
                return received
            seconds = self._bounded(
                limit_wait(received.quota, refusals, self._service.first_backoff)
            )
            reason = f"the service refused a call for its rate limit ({received.reply.status})"
            self._lane.pacer.pause(Wait(clock.now() + seconds, reason))
        raise ServiceWide(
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
            raise ServiceWide(
                f"{self._service.root} asks for a wait of {seconds / 3600:.3g} hours, over the "
                f"limit of {MAX_WAIT_SECONDS // 3600}",
            )
        return seconds

    def _summary(self, reply: Reply) -> str:
        return f"{self._credentials.redacted(str(reply.url))[:200]} answered {self._said(reply)}"

    def _said(self, reply: Reply) -> str:
        return f"HTTP {reply.status}{self._message(reply, ': ')}"

    def _message(self, reply: Reply, lead: str) -> str:
        found = (pick(reply.body, place) for place in _MESSAGE_PLACES)
        said = next((text for text in found if text and isinstance(text, str)), None)
        return lead + self._one_line(said) if said else ""

    def _plain_text(self, reply: Reply) -> str:
        is_plain = reply.text.strip() and reply.text.lstrip()[0] not in "<{["
        return f" (it says: {self._one_line(reply.text)})" if is_plain else ""

    def _one_line(self, text: str) -> str:
        return " ".join(self._credentials.redacted(text).split())[:120]
