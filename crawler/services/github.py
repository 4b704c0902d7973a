"""GitHub's REST API.

Lists are asked for by numeric id, on the route that GitHub's own `Link` headers use: a login can
be given up and taken by somebody else while a crawl runs.
"""

import re
from collections.abc import Sequence
from typing import Any, ClassVar

import httpx

from walkcount._base.units import Rate

from ..http.messages import Reply
from ..storage.records import Page
from .builtin import BuiltIn, url_parts

_PUBLIC_HOST = "api.github.com"
_ENTERPRISE_PATH = "/api/v3"
_VERSION = "X-GitHub-Api-Version"


class GitHub(BuiltIn):
    title = "GitHub"
    name_field = "login"
    id_form = ("[0-9]+", "whole numbers")
    takes_github_token = True
    # GitHub asks for a minute's pause when a secondary limit names no time, and serial requests.
    first_backoff = 60.0
    described: ClassVar[dict[str, Any]] = {
        "name": "github",
        "url": f"https://{_PUBLIC_HOST}",
        "concurrency": 1,
        "headers": {"Accept": "application/vnd.github+json", _VERSION: "2022-11-28"},
        "following": {"path": "/user/{id}/following?per_page=100"},
        "followers": {"path": "/user/{id}/followers?per_page=100"},
        "entry": {"id": "id"},
        "paging": {"style": "link"},
        "profile": {"path": "/user/{id}", "counts": ["following", "followers"]},
        "lookup": {"path": "/users/{name}"},
        "index": {"path": "/users?since={after}&per_page=100"},
        "replies": {
            "limited": [
                {"status": 403, "contains": "rate limit"},
                {"status": 403, "contains": "abuse detection"},
            ]
        },
    }

    def published_limit(self, has_token: bool) -> Rate | None:
        is_enterprise = self.base.path.rstrip("/").endswith(_ENTERPRISE_PATH)
        return None if is_enterprise else Rate(5000 if has_token else 60, 3600)

    def failure_hint(self, status: int) -> str:
        if status in (400, 410):
            return f"; if that API version is retired, give --header {_VERSION}=DATE"
        if status in (404, 406) and self.base.host != _PUBLIC_HOST and self.base.path == "/":
            return f"; GitHub Enterprise Server has its API under {_ENTERPRISE_PATH}"
        return ""

    def start_name(self, text: str) -> str:
        """An id, or `@login`. A login may be all digits, and then needs its `@`."""
        if text.isascii() and text.isdecimal():
            return text
        if parts := url_parts(text, "github.com"):
            text = parts[2] if parts[1] in ("users", "orgs") and len(parts) > 2 else parts[1]
        return "@" + text.removeprefix("@").lower()

    def lookup_url(self, name: str) -> httpx.URL:
        if name.startswith("@"):
            return super().lookup_url(name[1:])
        return self._url("/user/{id}", id=name)

    def page(self, reply: Reply, name: str, wanted: Sequence[str]) -> Page:
        page = super().page(reply, name, wanted)
        last = re.search(r"[?&]page=(\d{1,9})\b", reply.links.get("last", ""))
        if last and "next" in reply.links:
            page.at_least = (int(last[1]) - 1) * len(page.ids)
        return page
