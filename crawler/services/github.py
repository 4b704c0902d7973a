"""GitHub's REST API.

Lists are asked for by numeric id, on the route that GitHub's own `Link` headers use: a login can
be given up and taken by somebody else while a crawl runs.
"""

import re
from collections.abc import Sequence
from typing import Any, ClassVar

import httpx

from walkcount._base.errors import UsageError
from walkcount._base.units import Rate

from ..describing.values import pick
from ..http.messages import Reply, Request
from ..storage.records import Layout, Page, Profile
from .builtin import BuiltIn
from .profile_urls import not_a_profile, url_parts, without_marks

PUBLIC_HOST = "api.github.com"
ENTERPRISE_PATH = "/api/v3"
_VERSION = "X-GitHub-Api-Version"


LIMITED = [{"status": 403, "contains": words} for words in ("rate limit", "abuse detection")]
_ID = re.compile("[1-9][0-9]*")
_PARTS_OF_A_PROFILE = ("followers", "following", "people", "repositories")
_OWN_PAGES = (
    *("about", "apps", "collections", "enterprises", "explore", "features", "issues", "login"),
    *("marketplace", "notifications", "pulls", "search", "settings", "topics", "trending"),
)


class GitHub(BuiltIn):
    title = "GitHub"
    name_field = "login"
    id_form = ("[0-9]+", "whole numbers")
    takes_github_token = True
    # GitHub asks for a minute's pause when a secondary limit names no time, and serial requests.
    first_backoff = 60.0
    tip = "--api github-graphql reads ten lists a call, and so gives smaller errors for a quota"
    described: ClassVar[dict[str, Any]] = {
        "name": "github",
        "url": f"https://{PUBLIC_HOST}",
        "concurrency": 1,
        "headers": {"Accept": "application/vnd.github+json", _VERSION: "2022-11-28"},
        "following": {"path": "/user/{id}/following?per_page=100"},
        "followers": {"path": "/user/{id}/followers?per_page=100"},
        "entry": {"id": "id"},
        "paging": {"style": "link"},
        "profile": {"path": "/user/{id}", "counts": ["following", "followers"]},
        "lookup": {"path": "/users/{name}"},
        "index": {"path": "/users?since={after}&per_page=100"},
        "replies": {"limited": LIMITED},
    }

    @property
    def layout(self) -> Layout:
        accounts = f"the people at {self.root} (organisations left out)"
        own = {"accounts": accounts, "has_people_only": True, "has_numbered_pages": True}
        return super().layout.model_copy(update=own)

    def published_limit(self, has_token: bool) -> Rate | None:
        is_enterprise = self.base.path.rstrip("/").endswith(ENTERPRISE_PATH)
        return None if is_enterprise else Rate(5000 if has_token else 60, 3600)

    def failure_hint(self, status: int) -> str:
        if status in (400, 410):
            return f"; if that API version is retired, give --header {_VERSION}=DATE"
        if status in (404, 406) and self.base.host != PUBLIC_HOST and self.base.path == "/":
            return f"; GitHub Enterprise Server has its API under {ENTERPRISE_PATH}"
        return ""

    def start_name(self, text: str) -> str:
        return account_name(text)

    def lookup_url(self, name: str) -> httpx.URL:
        if name.startswith("@"):
            return super().lookup_url(name[1:])
        return self.url("/user/{id}", id=name)

    def page_request(self, account: str, name: str, cursor: str | None) -> Request:
        """`account` may be `@login`, for the documented route. A cursor may be a page's number."""
        if account.startswith("@"):
            url = self.url(f"/users/{{login}}/{name}?per_page=100", login=account[1:])
        elif cursor and cursor.isdecimal():
            url = super().page_request(account, name, None).url
        else:
            return super().page_request(account, name, cursor)
        return Request(url.copy_set_param("page", page_number(cursor)) if cursor else url)

    def profile(self, account: str, found: Any, wanted: Sequence[str]) -> Profile:
        profile = super().profile(account, found, wanted)
        profile.is_organisation = is_organisation(found)
        return profile

    def page(self, reply: Reply, name: str, wanted: Sequence[str]) -> Page:
        page = super().page(reply, name, wanted)
        named = (entry for entry in self.entries(reply, name) if is_organisation(entry))
        page.organisations = [str(pick(entry, "id")) for entry in named]
        last = re.search(r"[?&]page=(\d{1,9})\b", reply.links.get("last", ""))
        if last and "next" in reply.links:
            page.at_least = (int(last[1]) - 1) * len(page.ids)
        return page


def is_organisation(account: Any) -> bool:
    return bool(pick(account, "type") == "Organization")


def page_number(cursor: str) -> str:
    found = re.search(r"(?:^|[?&]page=)([0-9]{1,9})\b", cursor)
    return found[1] if found else "1"


def account_name(text: str) -> str:
    """An id, or `@login`. A login that could be an id needs its `@`."""
    if parts := url_parts(text := without_marks(text)):
        return _account_in(text, *parts)
    if "/" in text:
        raise UsageError(f"--start {text!r} names a repository, not an account")
    return text if _ID.fullmatch(text) else "@" + text.removeprefix("@").lower()


def _account_in(text: str, host: str, *path: str) -> str:
    path = path[2:] if path[:2] == ("api", "v3") else path
    has_prefix = len(path) > 1 and path[0] in ("user", "users", "orgs", "sponsors")
    name, *rest = path[has_prefix:] or ("",)
    if not name or host.endswith(".github.io") or (name in _OWN_PAGES and not has_prefix):
        raise not_a_profile(text, GitHub.title)
    if rest and not (has_prefix and rest[0] in _PARTS_OF_A_PROFILE):
        thing = "a gist" if host.startswith("gist.") else "a repository"
        raise not_a_profile(text, GitHub.title, "" if has_prefix else thing)
    return name if has_prefix and path[0] == "user" and _ID.fullmatch(name) else f"@{name.lower()}"
