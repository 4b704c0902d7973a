"""Sending a request through a client of our own, or the caller's, and reading a bounded reply."""

from typing import NamedTuple

import httpx

from ..limits import MAX_RESPONSE_BYTES
from . import decoding


class RawReply(NamedTuple):
    """`sent` has the request's headers, as the client's own auth left them."""

    status: int
    headers: dict[str, str]
    data: bytes
    sent: httpx.Headers


async def exchange(
    client: httpx.AsyncClient,
    url: httpx.URL,
    body: bytes | None,
    headers: httpx.Headers,
    *,
    is_anonymous: bool,
) -> RawReply:
    """A request that `is_anonymous` gets none of the client's auth, headers, cookies or query."""
    method = "GET" if body is None else "POST"
    if is_anonymous:
        request = httpx.Request(method, url, content=body, headers=headers)
    else:
        # httpx would replace the URL's query by the client's, and knows no deadline for a request.
        query = client.params.merge(url.params) if client.params else None
        request = client.build_request(
            method, url, params=query, content=body, headers=headers, timeout=None
        )
    auth = None if is_anonymous else httpx.USE_CLIENT_DEFAULT
    try:
        response = await client.send(request, auth=auth, stream=True, follow_redirects=False)
    except httpx.HTTPStatusError as error:  # One of the caller's hooks has raised it.
        response = error.response
    try:
        found, data = dict(response.headers.items()), await _read(response)
    finally:
        await response.aclose()
    if data is None:
        found.pop("content-encoding", None)
    return RawReply(response.status_code, found, data or _decoded(response), request.headers)


async def _read(response: httpx.Response) -> bytes | None:
    """The body as it was sent, or None if the client has read or dropped it already."""
    if response.is_stream_consumed or response.is_closed:
        return None
    stated = response.headers.get("content-length", "")
    if stated.isdecimal() and float(stated) > MAX_RESPONSE_BYTES:
        raise decoding.Undecodable(decoding.TOO_LARGE)
    data = bytearray()
    async for chunk in response.aiter_raw():
        data += chunk
        if len(data) > MAX_RESPONSE_BYTES:
            raise decoding.Undecodable(decoding.TOO_LARGE)
    return bytes(data)


def _decoded(response: httpx.Response) -> bytes:
    try:
        return response.content
    except httpx.ResponseNotRead:
        return b""
