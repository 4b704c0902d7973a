"""One request and its response, within a deadline and a size."""

import asyncio
import re
import time
from dataclasses import dataclass
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import httpx
from pydantic_core import from_json

from .addresses import is_loopback
from .errors import BadSettings, Unavailable
from .limits import MAX_NESTING, MAX_RESPONSE_BYTES
from .quota import Quota, ServerClock, read_quota
from .services.base import Reply, Service

_ERROR_TEXT_BYTES = 4096
_LONE_SURROGATE = re.compile(
    rb"(\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]..)|\\u[dD][89a-fA-F][0-9a-fA-F]{2}"
)


class Failure(Exception):
    """A request that may succeed if it is repeated.

    `is_permanent` marks a reply that no outage explains, which is not worth many tries.
    `seconds` is how long the request took to fail.
    """

    def __init__(
        self,
        message: str,
        *,
        is_permanent: bool = False,
        looks_like_wrong_url: bool = False,
        seconds: float = 0.0,
    ) -> None:
        super().__init__(message)
        self.is_permanent, self.looks_like_wrong_url, self.seconds = (
            is_permanent,
            looks_like_wrong_url,
            seconds,
        )
        self.retry_after = 0.0


@dataclass(frozen=True)
class Received:
    reply: Reply
    quota: Quota
    location: str | None


class HttpTransport:
    """The connections to one service."""

    def __init__(self, service: Service, token: str | None, timeout: float, sockets: int) -> None:
        if token and not re.fullmatch(r"[ -~]+", token):
            raise BadSettings("the token has a line break or another character no header can hold")
        self._service, self._token, self._timeout = service, token, timeout
        self._clock = ServerClock()
        headers = httpx.Headers({"User-Agent": _user_agent(), "Accept": "application/json"})
        headers.update(service.headers(token) | {"Accept-Encoding": "gzip"})
        is_local = is_loopback(service.base)
        try:
            self._client = httpx.AsyncClient(
                headers=headers,
                # httpx has no deadline for a whole request; `get` sets one.
                timeout=None,
                limits=httpx.Limits(max_connections=sockets, max_keepalive_connections=sockets),
                trust_env=not is_local,
                # Loading certificates is slow, and plain HTTP on this machine never meets one.
                verify=not is_local or service.base.scheme == "https",
            )
        except (ImportError, ValueError, OSError, httpx.InvalidURL):
            raise BadSettings(
                "the proxy or certificate settings in the environment cannot be used"
            ) from None

    async def get(self, url: httpx.URL) -> Received:
        began = time.monotonic()
        try:
            async with asyncio.timeout(self._timeout), self._client.stream("GET", url) as response:
                headers = dict(response.headers.items())
                now = self._clock.read(headers.get("date"), time.time())
                data = await self._read(response)
        except (httpx.RequestError, httpx.InvalidURL, TimeoutError) as error:
            raise self._failure(error, time.monotonic() - began) from error
        links = response.links if "link" in headers else {}
        reply = Reply(
            url,
            response.status_code,
            self._parse(data),
            "" if response.is_success else data[:_ERROR_TEXT_BYTES].decode(errors="replace"),
            {str(relation): link["url"] for relation, link in links.items()},
        )
        quota = read_quota(headers, now, self._service.reset_slack)
        return Received(reply, quota, headers.get("location"))

    async def close(self) -> None:
        await self._client.aclose()

    def without_token(self, text: str) -> str:
        return text.replace(self._token, "[token]") if self._token else text

    async def _read(self, response: httpx.Response) -> bytes:
        too_large = f"{self._service.root} sent a reply over {MAX_RESPONSE_BYTES >> 20} MiB"
        stated = response.headers.get("content-length", "")
        if stated.isdecimal() and float(stated) > MAX_RESPONSE_BYTES:
            raise Unavailable(too_large)
        # Each layer can swell a chunk a thousandfold before its size is seen.
        if "," in response.headers.get("content-encoding", ""):
            raise Unavailable(f"{self._service.root} sent a reply compressed more than once")
        data = bytearray()
        async for chunk in response.aiter_bytes():
            data += chunk
            if len(data) > MAX_RESPONSE_BYTES:
                raise Unavailable(too_large)
        return bytes(data)

    def _parse(self, data: bytes) -> Any:
        try:
            return from_json(data)
        except ValueError as error:
            if "recursion limit" in str(error):
                raise Unavailable(
                    f"{self._service.root} sent JSON nested over {MAX_NESTING} levels deep"
                ) from None
        return _parse_mended(data)

    def _failure(self, error: Exception, seconds: float) -> Failure:
        root = self._service.root
        if isinstance(error, TimeoutError):
            message = f"{root} gave no whole reply within {self._timeout:g} s"
        elif isinstance(error, httpx.ConnectError):
            message = f"cannot reach {root} ({error})"
        else:
            message = f"{root} broke off its reply ({str(error) or type(error).__name__})"
        return Failure(self.without_token(message), looks_like_wrong_url=True, seconds=seconds)


def _parse_mended(data: bytes) -> Any:
    """A name cut in the middle of an emoji, or a byte-order mark, must not cost a whole page."""
    whole = _LONE_SURROGATE.sub(lambda found: found[1] or rb"\ufffd", data)
    try:
        return from_json(whole.decode("utf-8-sig"))
    except ValueError:
        return None


@cache
def _user_agent() -> str:
    try:
        return f"walkcount/{version('walkcount')} (network statistics by random walk)"
    except PackageNotFoundError:
        return "walkcount (network statistics by random walk)"
