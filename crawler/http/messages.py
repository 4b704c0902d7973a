"""A request to a service, and its reply."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import httpx


class Request(NamedTuple):
    """A GET, or with a JSON `body` a POST. With `in_lines`, the reply is JSON Lines."""

    url: httpx.URL
    body: bytes | None = None
    in_lines: bool = False


@dataclass(frozen=True)
class Reply:
    """A response. `body` is its JSON, or None, and `text` the beginning of it as it was sent.

    `links` are its `Link` URLs by relation.
    """

    url: httpx.URL
    status: int
    body: Any
    text: str = ""
    links: Mapping[str, str] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)


class Refusal(NamedTuple):
    """A reply that says "hidden" or "gone". `summary` has the URL, the status and any message."""

    state: Literal["hidden", "gone"]
    status: int
    is_json: bool
    summary: str
