"""A request to a service, and its reply."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import httpx


class Request(NamedTuple):
    """A GET, or with a JSON `body` a POST. With `in_lines`, the reply is JSON Lines.

    One that has `own_headers` is sent with those in place of the token. The reply to one that
    `is_text` has its whole text as its body.
    """

    url: httpx.URL
    body: bytes | None = None
    in_lines: bool = False
    is_text: bool = False
    own_headers: Mapping[str, str] | None = None


_CACHE_STATES = ("x-cached", "x-cache", "x-cache-status", "cf-cache-status")
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_LINK = re.compile(rf'<(?P<target>[^>]*)>(?P<parameters>(?:{_QUOTED}|[^,"<])*)')
_PARAMETER = re.compile(rf';\s*([^\s=;]+)\s*(?:=\s*({_QUOTED}|[^;"]*))?')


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

    @property
    def is_cached(self) -> bool:
        """Whether a cache may have sent it without asking the service."""
        states = (self.headers.get(name, "").upper() for name in _CACHE_STATES)
        is_hit = any(re.search("HIT|STALE|UPDATING", state) for state in states)
        return is_hit or bool(self.headers.get("age", "").lstrip("0"))


class Refusal(NamedTuple):
    """A reply that says "hidden" or "gone". `summary` has the URL, the status and any message."""

    state: Literal["hidden", "gone"]
    status: int
    is_json: bool
    summary: str


def read_links(header: str) -> dict[str, str]:
    """The first target of each relation in a `Link` header, by the relation's name in lower case.

    httpx's own parser misses several of the forms that RFC 8288 allows.
    """
    links: dict[str, str] = {}
    for link in _LINK.finditer(header):
        parameters: dict[str, str] = {}
        for name, value in _PARAMETER.findall(link["parameters"]):
            parameters.setdefault(name.lower(), re.sub(r"\\(.)", r"\1", value.strip("\"' \t")))
        # A link with an anchor is about another resource than this page.
        if not parameters.get("anchor"):
            for relation in parameters.get("rel", "").lower().split():
                links.setdefault(relation, link["target"].strip())
    return links
