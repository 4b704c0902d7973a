"""Replies, whole and broken."""

import asyncio
import json
from collections.abc import Callable, Mapping
from contextlib import suppress

from fastapi import Response
from fastapi.responses import HTMLResponse, JSONResponse
from starlette.types import Receive, Scope, Send

HangUp = Callable[[tuple[str, int]], None]
"""Closes the connection from one client address, which ASGI itself has no way to do."""

_TRICKLE_SECONDS = 0.2
_PROXY_ERRORS = {500: "Internal Server Error", 502: "Bad Gateway", 503: "Service Unavailable"}


class Refusal(Exception):
    """Ends a request with an error reply."""

    def __init__(self, response: Response) -> None:
        self.response = response


def refusal(status: int, body: object, headers: Mapping[str, str] | None = None) -> Refusal:
    return Refusal(JSONResponse(body, status, headers))


def proxy_error(status: int) -> Response:
    """What a load balancer says for a service that does not answer."""
    return HTMLResponse(
        f"<html><body><h1>{status} {_PROXY_ERRORS[status]}</h1></body></html>", status
    )


def firewall_page() -> Response:
    return HTMLResponse("<!DOCTYPE html><html><title>Access denied</title></html>", 403)


def as_php_sends(response: Response, as_object: bool, with_notice: bool) -> None:
    body = bytes(response.body)
    if as_object and body.startswith(b"[{"):
        rows = {2 * place: row for place, row in enumerate(json.loads(body))}
        body = json.dumps(rows).encode()
    notice = b"<br />\n<b>Notice</b>:  Undefined index in <b>api.php</b> on line <b>7</b><br />\n"
    response.body = notice * with_notice + body
    response.headers["content-length"] = str(len(response.body))


class DroppedSocket(Response):
    def __init__(self, hang_up: HangUp, after: float) -> None:
        super().__init__()
        self._hang_up, self._after = hang_up, after

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await _client_leaves(receive, within=self._after)
        self._hang_up(scope["client"])
        await _client_leaves(receive)


class CutBody(Response):
    """Promises the whole of a reply and sends half."""

    def __init__(self, whole: Response, hang_up: HangUp) -> None:
        super().__init__(whole.body, whole.status_code, whole.headers)
        self._hang_up = hang_up

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await _begin(self, send)
        await _send_more(bytes(self.body[: len(self.body) // 2]), send)
        self._hang_up(scope["client"])
        await _client_leaves(receive)


class Trickle(Response):
    """Sends often enough that no read times out, and never ends."""

    def __init__(self) -> None:
        super().__init__(media_type="application/json")
        del self.headers["content-length"]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await _begin(self, send)
        await _send_more(b" ", send)
        while not await _client_leaves(receive, within=_TRICKLE_SECONDS):
            await _send_more(b" ", send)


async def _begin(response: Response, send: Send) -> None:
    status, headers = response.status_code, response.raw_headers
    await send({"type": "http.response.start", "status": status, "headers": headers})


async def _send_more(body: bytes, send: Send) -> None:
    await send({"type": "http.response.body", "body": body, "more_body": True})


async def _client_leaves(receive: Receive, within: float | None = None) -> bool:
    with suppress(TimeoutError):
        async with asyncio.timeout(within):
            while (await receive())["type"] != "http.disconnect":
                pass
            return True
    return False
