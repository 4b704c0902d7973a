"""One request and its response, within a deadline and a size."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from dataclasses import dataclass

import httpx

from walkcount._base.version import VERSION

from ..errors import Obstructed, Unavailable
from ..http import decoding
from ..http.environment import PROXY_LOGIN, local_cause, open_client, through_proxy
from ..http.messages import Reply, Request, read_links
from ..http.quota import Quota, ServerClock, read_quota
from ..limits import MAX_RESPONSE_BYTES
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
    """The connections to one service."""

    def __init__(self, service: Service, timeout: float, sockets: int) -> None:
        self._service, self.timeout = service, timeout
        self._clock = ServerClock()
        self._credentials = service.credentials
        headers = httpx.Headers(
            {"User-Agent": _user_agent(service.contact), "Accept": "application/json"}
        )
        self._client = open_client(service.base, headers, sockets)
        self._credentials.open()

    async def send(self, request: Request) -> Received:
        began, root = time.monotonic(), self._service.root
        try:
            async with deadline(self.timeout), self._stream(request) as response:
                self._credentials.settle(was_sent=True)
                headers = dict(response.headers.items())
                now = self._clock.read(headers.get("date"), time.time())
                data = await self._read(response)
            data = decoding.decompressed(data, headers.get("content-encoding", ""))
            content_type = headers.get("content-type", "")
            in_lines = request.in_lines and response.is_success
            read = decoding.json_lines_of if in_lines else decoding.json_of
            body = (decoding.text_of if request.is_text else read)(data, content_type)
        except (httpx.RequestError, httpx.InvalidURL, TimeoutError, decoding.Damaged) as error:
            raise self._failure(error, time.monotonic() - began) from None
        except decoding.Undecodable as error:
            raise Unavailable(f"{root} sent {error}") from None
        if response.status_code == httpx.codes.PROXY_AUTHENTICATION_REQUIRED:
            raise Obstructed(f"cannot reach {root}: {PROXY_LOGIN}")
        quota = read_quota(headers, now, self._service.reset_slack)
        reply = Reply(
            request.url,
            response.status_code,
            body,
            decoding.text_of(data[:_TEXT_BYTES], content_type),
            read_links(headers.get("link", "")),
            headers,
        )
        return Received(reply, quota.in_calls(self._service.points(reply)))

    async def close(self) -> None:
        await self._client.aclose()
        self._credentials.close()

    def _stream(self, request: Request) -> AbstractAsyncContextManager[httpx.Response]:
        url, headers = request.url, request.own_headers
        if headers is None:
            # The token may have been renewed since the last request.
            url, headers = self._credentials.signed(url), self._service.headers
        typed = {} if request.body is None else {"content-type": "application/json"}
        headers = {**typed, **headers, "accept-encoding": "gzip"}
        method = "GET" if request.body is None else "POST"
        return self._client.stream(method, url, content=request.body, headers=headers)

    async def _read(self, response: httpx.Response) -> bytes:
        stated = response.headers.get("content-length", "")
        if stated.isdecimal() and float(stated) > MAX_RESPONSE_BYTES:
            raise decoding.Undecodable(decoding.TOO_LARGE)
        data = bytearray()
        async for chunk in response.aiter_raw():
            data += chunk
            if len(data) > MAX_RESPONSE_BYTES:
                raise decoding.Undecodable(decoding.TOO_LARGE)
        return bytes(data)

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


def _user_agent(contact: str) -> str:
    return f"walkcount/{VERSION} (network statistics by random walk{contact and f'; {contact}'})"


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
