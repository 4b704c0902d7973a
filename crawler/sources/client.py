"""Getting an answer out of a service: redirects, refusals for the limit, and retries.

A refusal for the limit pauses every request and uses up no retries. Any other failure repeats the
one request, until its waits and failed tries add up to the patience.
"""

from collections.abc import Callable
from contextvars import ContextVar
from itertools import count
from typing import TypeVar

import httpx
from tenacity import AsyncRetrying

from walkcount._base.errors import UsageError, WalkcountError

from ..errors import (
    NEW_TOKEN,
    PAST_A_FIREWALL,
    CapReached,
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
from ..http.wording import is_web_page, speaks_of_a_cap, speaks_of_a_limit, words_of
from ..limits import MAX_REDIRECTS, MAX_REFUSALS, MAX_WAIT_SECONDS
from ..pacing import clock
from ..pacing.budget import Kind, Lane
from ..pacing.pacer import Wait
from ..services.base import Service
from .renewal import TokenRenewal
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
# A token may expire again while a request waits for its turn.
_MOST_RENEWALS = 2
# Of the last reply that this task was given.
WAS_CACHED = ContextVar("was_cached", default=False)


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
        self._renewal = TokenRenewal(service, self._ask_for_token, self._said)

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
            retry=state.has_failed,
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
            received = await self._with_token(request)
        except Obstructed as error:
            if not self._has_answered:
                raise
            # It worked before, so this may be a network's sign-in page, which passes.
            raise Failure(str(error)) from error
        reply = received.reply
        if network := reply.headers.get(_NETWORK_HEADER):
            self._saw_network(network)
        WAS_CACHED.set(reply.is_cached)
        moved = f", after a redirect to {reply.url.path[:80]}," * (reply.url != request.url)
        return self.interpret(reply, read, is_later, is_guess, received.quota.retry_after, moved)

    def interpret(
        self,
        reply: Reply,
        read: Callable[[Reply], _Value],
        is_later: bool,
        is_guess: bool,
        retry_after: float | None = None,
        moved: str = "",
    ) -> _Value | Refusal:
        """What a reply, or one part of it, comes to. Raises `Failure` if a retry may help."""
        root, meaning, status = self._service.root, self._service.meaning(reply), reply.status
        if meaning == "unauthorized" or (meaning is None and status in (401, 403)):
            stop = Unauthorized if meaning else Forbidden
            remedy = PAST_A_FIREWALL if is_web_page(reply) and status == 403 else NEW_TOKEN
            raise stop(f"{root} refused access ({self._said(reply)})", remedy)
        if meaning is None and is_guess and status in INVALID_ID:
            meaning = "gone"
        if meaning in ("hidden", "gone"):
            return Refusal(meaning, status, reply.body is not None, self.summary(reply))
        if not 200 <= status < 300:
            raise self._error(reply, retry_after, is_later)
        # Some services say "none" with a 204, or with JSON's own null.
        if reply.body is None and status != httpx.codes.NO_CONTENT and reply.text.strip() != "null":
            what = "a web page, not JSON" if is_web_page(reply) else "not JSON"
            message = f"the reply from {root}{self._credentials.redacted(moved)} is {what}"
            message += self._message(reply, " (it says: ", ")")
            raise Failure(message, looks_like_wrong_url=True)
        try:
            return read(reply)
        except Malformed as error:
            fault = self._credentials.redacted(str(error))[:240]
            message = f"the reply from {root} is not the JSON expected of this --api: {fault}"
            message += self._message(reply, "; it says: ")
            raise Failure(message, is_permanent=True, status=status) from None

    def _error(self, reply: Reply, retry_after: float | None, is_later: bool) -> Exception:
        status = reply.status
        is_permanent = status < 500 and status not in _PASSING
        if is_later and is_permanent:
            return Rejected(self.summary(reply), lasting=True, status=status)
        if status in NO_SUCH_ROUTE and self._has_answered:
            return Unavailable(self.summary(reply), lasting=True, status=status)
        is_permanent |= status in NO_SUCH_ROUTE
        hint = "" if self._has_answered else self._service.failure_hint(status)
        what = self.summary(reply)
        if not is_permanent:
            what = f"{self._service.root} answered {self._said(reply)}"
        failure = Failure(what + hint, is_permanent=is_permanent, status=status)
        failure.retry_after = self._bounded(retry_after or 0.0, self._said(reply))
        if failure.retry_after:
            self._lane.pacer.pause(Wait(clock.now() + failure.retry_after, what))
        return failure

    async def try_once(self, request: Request) -> Reply | None:
        """For what a crawl can do without. None unless the service gives it."""
        try:
            reply = (await self._follow(request)).reply
        except (Failure, Unavailable, WalkcountError) as error:
            if isinstance(error, ServiceWide | UsageError):
                raise
            return None
        if reply.status < 500:
            self._budget.answered("other")
        return reply if reply.status == httpx.codes.OK else None

    async def _with_token(self, request: Request) -> Received:
        credentials = self._credentials
        if credentials.client and not credentials.token:
            await self._renewal.replace("")
        for renewals in count():
            token, received = credentials.token, await self._follow(request)
            meaning = self._service.meaning(received.reply)
            has_expired = meaning == "unauthorized" if meaning else received.reply.status == 401
            if not (credentials.client and has_expired) or renewals == _MOST_RENEWALS:
                break
            await self._renewal.replace(token)
        return received

    async def _ask_for_token(self, request: Request) -> Reply:
        received = await self._follow(request)
        if received.reply.status >= 500:
            raise self._error(received.reply, received.quota.retry_after, is_later=False)
        self._budget.answered("other")
        return received.reply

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
                moved = f"{root} redirects to another origin, {there}, where walkcount does not go"
                if self._has_answered or self._lane is not self._budget.lane:
                    raise Unavailable(moved, lasting=True)
                raise WalkcountError(f"{moved}; if the service is there, give that URL")
            body = None if status == httpx.codes.SEE_OTHER else request.body
            request = request._replace(url=url, body=body)
        raise Unavailable(f"{root} redirected one request over {MAX_REDIRECTS} times")

    async def _send(self, request: Request) -> Received:
        root, waited = self._service.root, 0.0
        for refusals in count():
            # A command that may make no call, as offline, refuses and binds nothing.
            self._budget.check()
            self._credentials.admit(takes_github_token=self._service.takes_github_token)
            async with self._budget.call(self._lane) as call:
                received = await self._transport.send(request, call)
                call.quota = quota = received.quota
            if not self._is_limited(received):
                break
            reply, said = received.reply, self._said(received.reply)
            seconds = self._bounded(limit_wait(quota, refusals, self._service.first_backoff), said)
            is_cap = speaks_of_a_cap(reply)
            if is_cap and quota.stated_wait is None:
                if waited >= self._patience:
                    raise CapReached(f"{root} says that a quota is used up ({said})")
                seconds = min(seconds, self._patience - waited)
            elif refusals + 1 >= MAX_REFUSALS:
                raise ServiceWide(
                    f"{root} refused one request {MAX_REFUSALS} times for its rate limit ({said})"
                )
            waited += seconds
            what = "says that a quota is used up" if is_cap else "refused a call for its rate limit"
            self._lane.pacer.pause(Wait(clock.now() + seconds, f"the service {what} ({said})"))
        return received

    def _is_limited(self, received: Received) -> bool:
        reply, quota = received.reply, received.quota
        meaning = self._service.meaning(reply)
        if meaning in ("limited", "unauthorized"):
            return meaning == "limited"
        if reply.status in (402, 403) and speaks_of_a_limit(reply):
            return True
        if meaning is None and reply.status == 403:
            return quota.retry_after is not None or quota.remaining == 0
        return reply.status == 429

    def _bounded(self, seconds: float, said: str) -> float:
        if seconds > MAX_WAIT_SECONDS:
            raise ServiceWide(
                f"{self._service.root} asks for a wait of {seconds / 3600:.3g} hours, over the "
                f"limit of {MAX_WAIT_SECONDS // 3600} ({said})",
            )
        return seconds

    def summary(self, reply: Reply) -> str:
        return f"{self._credentials.redacted(str(reply.url))[:200]} answered {self._said(reply)}"

    def _said(self, reply: Reply) -> str:
        form = " with a web page" * is_web_page(reply)
        return f"HTTP {reply.status}{form}{self._message(reply, ': ')}"

    def _message(self, reply: Reply, lead: str, end: str = "") -> str:
        said = " ".join(self._credentials.redacted(words_of(reply)).split())[:200]
        return said and f"{lead}{said}{end}"
