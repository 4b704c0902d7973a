"""One request and its response, within a deadline and a size."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

import httpx

from walkcount._base.version import VERSION

from ..errors import Obstructed, Unavailable
from ..http import decoding
from ..http.connections import RawReply, exchange
from ..http.environment import PROXY_LOGIN, local_cause, open_client, through_proxy
from ..http.messages import Reply, Request, read_links
from ..http.quota import Quota, ServerClock, read_quota
from ..http.redaction import header_keys
from ..pacing.budget import CallBudget, PaidCall
from ..services.base import Service

_TEXT_BYTES = 4096
_TICKS = 10


class Failure(Exception):
    """A request that may succeed if it is repeated.

    `is_permanent` marks a reply that no outage explains, which is not worth many tries.
    `seconds` is how long the request took to fail, and `status` that of its reply, if one came.
    """

    def __init__(
        self,
        message: str,
        *,
        is_permanent: bool = False,
        looks_like_wrong_url: bool = False,
        seconds: float = 0.0,
        status: int | None = None,
    ) -> None:
        super().__init__(message)
        self.is_permanent, self.looks_like_wrong_url = is_permanent, looks_like_wrong_url
        self.seconds, self.status = seconds, status
        self.retry_after = 0.0


@dataclass(frozen=True)
class Received:
    reply: Reply
    quota: Quota


class HttpTransport:
    """The connections to one service. One that `is_stranger` gets none of the caller's keys."""

    def __init__(
        self, service: Service, timeout: float, budget: CallBudget, *, is_stranger: bool = False
    ) -> None:
        self._service, self.timeout, self._is_stranger = service, timeout, is_stranger
        self._clock, self._caller = ServerClock(), budget.caller
        self._credentials, self._keys_sent = service.credentials, dict[str, str]()
        self._client = self._caller.client or open_client(service.base, budget.concurrency)
        theirs = self._caller.client.headers.get("user-agent", "") if self._caller.client else ""
        self._agent = _user_agent(service.contact, "" if is_stranger else theirs)
        self._credentials.open()

    async def send(self, request: Request, call: PaidCall) -> Received:
        began, root, (url, headers) = time.monotonic(), self._service.root, self._signed(request)

        async def within_deadline() -> RawReply:
            nonlocal began
            began = time.monotonic()
            async with deadline(self.timeout):
                return await exchange(
                    self._client, url, request.body, headers, is_anonymous=self._is_stranger
                )

        try:
            status, found, data, sent = await call.make(within_deadline)
            self._credentials.settle(was_sent=True)
            self._note_keys(sent)
            now = self._clock.read(found.get("date"), time.time())
            data = decoding.decompressed(data, found.get("content-encoding", ""))
            content_type = found.get("content-type", "")
            in_lines = request.in_lines and httpx.codes.is_success(status)
            read = decoding.json_lines_of if in_lines else decoding.json_of
            body = (decoding.text_of if request.is_text else read)(data, content_type)
        except (httpx.RequestError, httpx.InvalidURL, TimeoutError, decoding.Damaged) as error:
            raise self._failure(error, time.monotonic() - began) from None
        except decoding.Undecodable as error:
            raise Unavailable(f"{root} sent {error}") from None
        if status == httpx.codes.PROXY_AUTHENTICATION_REQUIRED:
            raise Obstructed(f"cannot reach {root}: {PROXY_LOGIN}")
        quota = read_quota(found, now, self._service.reset_slack)
        text = decoding.text_of(data[:_TEXT_BYTES], content_type)
        reply = Reply(request.url, status, body, text, read_links(found.get("link", "")), found)
        return Received(reply, quota.in_calls(self._service.points(reply)))

    async def close(self) -> None:
        if not self._caller.client:
            await self._caller.run(self._client.aclose)
        self._credentials.close()

    def _signed(self, request: Request) -> tuple[httpx.URL, httpx.Headers]:
        url, own = request.url, request.own_headers
        if own is None:
            # The token may have been renewed since the last request.
            url, own = self._credentials.signed(url), self._service.headers
        usual = {"user-agent": self._agent, "accept": "application/json"}
        typed = {} if request.body is None else {"content-type": "application/json"}
        return url, httpx.Headers({**usual, **typed, **own, "accept-encoding": "gzip"})

    def _note_keys(self, sent: httpx.Headers) -> None:
        """What the caller's client adds may be quoted in a reply, and must not be stored."""
        if self._caller.client and (keys := header_keys(sent)) != self._keys_sent:
            self._credentials.add(keys)
            self._keys_sent = keys

    def _failure(self, error: Exception, seconds: float) -> Exception:
        root = self._service.root
        is_unsent = isinstance(error, httpx.ConnectError | httpx.ProxyError)
        self._credentials.settle(was_sent=not is_unsent)
        if cause := local_cause(error):
            return Obstructed(f"cannot reach {root}: {cause}")
        if isinstance(error, TimeoutError):
            message = f"{root} gave no whole reply within {self.timeout:g} s"
        elif isinstance(error, httpx.ProxyError):
            message = f"the proxy refuses to reach {root} ({error})"
        elif isinstance(error, httpx.ConnectError):
            message = f"cannot reach {root}{through_proxy(self._service.base)} ({error})"
        else:
            message = f"{root} broke off its reply ({str(error) or type(error).__name__})"
        message = self._credentials.redacted(message)
        return Failure(message, looks_like_wrong_url=True, seconds=seconds)


def _user_agent(contact: str, callers: str) -> str:
    ours = f"walkcount/{VERSION} (network statistics by random walk{contact and f'; {contact}'})"
    return f"{ours} {callers}" if callers and not callers.startswith("python-httpx") else ours


@asynccontextmanager
async def deadline(seconds: float) -> AsyncIterator[None]:
    """Like `asyncio.timeout`, but a stall of the event loop uses up at most a tenth of the time.

    This process's own delays must not count against a service. A reply that came while kernels
    were compiled, or a user's callback ran, is already paid for.
    """
    loop = asyncio.get_running_loop()
    timer: asyncio.TimerHandle

    def tick(left: int) -> None:
        nonlocal timer
        if left:
            timer = loop.call_later(seconds / _TICKS, tick, left - 1)
        else:
            limit.reschedule(loop.time())

    async with asyncio.timeout(None) as limit:
        timer = loop.call_later(seconds / _TICKS, tick, _TICKS - 1)
        try:
            yield
        finally:
            timer.cancel()
