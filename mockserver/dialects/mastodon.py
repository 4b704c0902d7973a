"""Mastodon's accounts API."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from fastapi import Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse

from walkcount._base.units import Rate

from .. import limits
from ..accounts import SIDES, Side
from ..limits import Quota
from ..network import Nodes
from ..replies import refusal
from .base import AMPLE_CALLS, Dialect, Route, origin, whole_number
from .posts import Post, latest_posts, profile_attributes

_DEFAULT_PAGE, _LARGEST_PAGE, _LARGEST_BATCH = 40, 80, 40
_DEFAULT_STATUSES = 20
_CREATED = "2024-01-01T00:00:00.000Z"
_PAGING_PARAMETERS = ("max_id", "min_id", "since_id", "page")
_PAGING_WINDOW_FACTOR = 3
_NODEINFO = "/nodeinfo/2.0"
_NOT_FOUND = {"error": "Record not found"}

# Like real ids, too large for a float to hold.
_FIRST_ID = 110_000_000_000_000_000


class Mastodon(Dialect):
    largest_page = _LARGEST_PAGE
    ample_rate = Rate(AMPLE_CALLS, 300)
    aligned_windows = True
    sends_retry_after = False

    def routes(self) -> list[Route]:
        accounts = "/api/v1/accounts"
        return [
            *(Route(f"{accounts}/{{id}}/{s}", "lists", partial(self._list, s)) for s in SIDES),
            Route(f"{accounts}/{{id}}/statuses", "profiles", self._statuses),
            Route(f"{accounts}/lookup", "profiles", self._lookup),
            Route(f"{accounts}/{{id}}", "profiles", self._profile),
            Route(accounts, "profiles", self._profiles),
            *(Route(f"/api/v{version}/instance", "other", self._instance) for version in (1, 2)),
            Route("/api/v1/directory", "other", self._directory),
            Route("/.well-known/nodeinfo", "other", self._nodeinfo_links),
            Route(_NODEINFO, "other", self._nodeinfo),
            Route("/robots.txt", "other", self._robots),
        ]

    def handle(self, node: int) -> str:
        name = self.names.of(node)
        return f"{name}@{server}" if (server := self.accounts.server_of(node)) else name

    def no_such_route(self, request: Request) -> Response:
        return JSONResponse({"error": "Not Found"}, 404)

    def unauthorized(self, token: str, expired: bool) -> Response:
        if not token:
            return JSONResponse({"error": "This method requires an authenticated user"}, 401)
        reason = "was revoked" if expired else "is invalid"
        return JSONResponse({"error": f"The access token {reason}"}, 401)

    def rate_limited(self, secondary: bool) -> Response:
        return JSONResponse({"error": "Too many requests"}, 429)

    @property
    def paging_rate(self) -> Rate | None:
        rate = self.settings.rate_limit
        return Rate(rate.calls, rate.seconds * _PAGING_WINDOW_FACTOR) if rate else None

    def is_later_page(self, request: Request) -> bool:
        return any(request.query_params.get(name) for name in _PAGING_PARAMETERS)

    def reset_form(self, reset: float, now: float) -> str:
        # The service adds whole seconds to the present, so the fraction differs every time.
        return limits.as_iso_date(now + int(limits.as_delay(reset, now)), now)

    def limit_headers(self, quota: Quota, reset: str) -> dict[str, str]:
        return {
            "X-RateLimit-Limit": str(quota.rate.calls),
            "X-RateLimit-Remaining": str(quota.remaining),
            "X-RateLimit-Reset": reset,
        }

    def _instance(self, request: Request) -> Response:
        host = origin(request).partition("://")[2]
        return JSONResponse({"uri": host, "domain": host, "title": "mock", "version": "4.3.0"})

    def _robots(self, request: Request) -> Response:
        barred = "/api/" if self.faults.strikes("robots-barred") else "/media_proxy/"
        return PlainTextResponse(f"User-agent: *\nDisallow: {barred}\n")

    def _nodeinfo_links(self, request: Request) -> Response:
        schema = "http://nodeinfo.diaspora.software/ns/schema/2.0"
        return JSONResponse({"links": [{"rel": schema, "href": origin(request) + _NODEINFO}]})

    def _nodeinfo(self, request: Request) -> Response:
        usage = {"users": {"total": sum(1 for _ in self._local_accounts())}}
        return JSONResponse({"version": "2.0", "software": {"name": "mock"}, "usage": usage})

    def _directory(self, request: Request) -> Response:
        offset, limit = (whole_number(request.query_params.get(n)) for n in ("offset", "limit"))
        first, site = min(offset or 0, self.network.size), origin(request)
        listed = (n for n in self._local_accounts() if not self.faults.strikes("undiscoverable", n))
        nodes = islice(listed, first, first + min(limit or _DEFAULT_PAGE, _LARGEST_PAGE))
        return JSONResponse([self._account(node, site) for node in nodes])

    def _local_accounts(self) -> Iterator[int]:
        """In an order that has nothing to do with their ties, as that of their last posts."""
        accounts, size = self.accounts, 0 if self.accounts.is_empty else self.network.size
        nodes = np.random.default_rng(self.settings.seed).permutation(size).tolist()
        return (n for n in nodes if not accounts.is_remote(n) and not accounts.is_gone(n))

    def _list(self, side: Side, request: Request) -> Response:
        node = self._existing(self._by_id(request.path_params["id"]))
        self.redirect_if_moved(request, node)
        if self.accounts.is_hidden(node) or self.accounts.is_gone(node):
            return JSONResponse([])
        asked = whole_number(request.query_params.get("limit"))
        size = self.page_size(node, asked or _DEFAULT_PAGE)
        page, site = self._between_rows(request, node, side)[::-1][:size].tolist(), origin(request)
        response = JSONResponse([self._account(entry, site) for entry in page])
        if page:
            limit = f"limit={asked}&" if asked else ""
            url = f"{self.link_origin(request, node)}{request.scope['path']}?{limit}"
            links = [f'<{url}since_id={self._row(node, page[0])}>; rel="prev"']
            if len(page) == size or self.faults.strikes("always-next", node):
                links.insert(0, f'<{url}max_id={self._row(node, page[-1])}>; rel="next"')
            response.headers["Link"] = ", ".join(links)
        return response

    def _row(self, node: int, entry: int) -> int:
        """The id of a follow, by which lists are paged."""
        return node * self.network.size + entry + 1

    def _between_rows(self, request: Request, node: int, side: Side) -> Nodes:
        entries, first_row = self.accounts.listed(node, side), self._row(node, 0)
        if (highest := whole_number(request.query_params.get("max_id"))) is not None:
            entries = entries[: bisect_left(entries, highest - first_row, key=int)]
        if (lowest := whole_number(request.query_params.get("since_id"))) is not None:
            entries = entries[bisect_right(entries, lowest - first_row, key=int) :]
        return entries

    def _profile(self, request: Request) -> Response:
        node = self._existing(self._by_id(request.path_params["id"]))
        return JSONResponse(self._account(node, origin(request)))

    def _profiles(self, request: Request) -> Response:
        ids = request.query_params.getlist("id[]")
        if len(ids) > _LARGEST_BATCH:
            raise refusal(422, {"error": "Mastodon::ValidationError"})
        nodes = [node for node in self.batch([*map(self._by_id, ids)]) if not self._deleted(node)]
        return JSONResponse([self._account(node, origin(request)) for node in nodes])

    def _statuses(self, request: Request) -> Response:
        node, asked = self._existing(self._by_id(request.path_params["id"])), request.query_params
        posts, site = latest_posts(self.network, self.accounts, node), origin(request)
        if asked.get("exclude_reblogs") in ("true", "1"):
            posts = [post for post in posts if post.author == node]
        numbered = enumerate(posts[: whole_number(asked.get("limit")) or _DEFAULT_STATUSES])
        return JSONResponse([self._status(node, *post, site) for post in numbered])

    def _status(self, node: int, number: int, post: Post, site: str) -> dict[str, Any]:
        """A boost is a status of its own, around the original."""
        is_own = post.author == node
        return {
            "id": f"{_FIRST_ID + node}{number}",
            "created_at": _CREATED,
            "visibility": "public",
            "language": post.language if is_own else None,
            "content": f"<p>{post.text}</p>" if is_own else "",
            "reblog": None if is_own else self._status(post.author, number, post, site),
            "account": self._account(node, site),
        }

    def _lookup(self, request: Request) -> Response:
        site = origin(request)
        acct = request.query_params.get("acct", "").lower().removeprefix("@")
        name, _, host = acct.partition("@")
        node = self._existing(self.names.find(name))
        local = site.partition("://")[2].lower()
        homes = ("", local, local.rpartition(":")[0])
        if host not in (
            (self.accounts.server_of(node),) if self.accounts.is_remote(node) else homes
        ):
            raise refusal(404, _NOT_FOUND)
        return JSONResponse(self._account(node, site))

    def _by_id(self, text: str) -> int | None:
        node = (whole_number(text) or 0) - _FIRST_ID
        return node if 0 <= node < self.network.size else None

    def _existing(self, node: int | None) -> int:
        if node is None or self._deleted(node):
            raise refusal(404, _NOT_FOUND)
        return node

    def _deleted(self, node: int) -> bool:
        """Gone accounts that are not deleted are suspended."""
        return self.accounts.is_gone(node) and self.faults.choose((True, False), "gone", node)

    def _account(self, node: int, site: str) -> dict[str, Any]:
        accounts, name = self.accounts, self.names.of(node)
        suspended = accounts.is_gone(node) and not self._deleted(node)
        attributes = {} if suspended else profile_attributes(self.network, node)
        home = f"https://{accounts.server_of(node)}" if accounts.is_remote(node) else site
        account: dict[str, Any] = {
            "display_name": "" if suspended else self.network.ids[node],
            "locked": False,
            "bot": False,
            "discoverable": not self.faults.strikes("undiscoverable", node),
            "created_at": _CREATED,
            "note": "",
            "statuses_count": 0,
            "last_status_at": None,
            **attributes,
            "id": str(_FIRST_ID + node),
            "username": name,
            "acct": self.handle(node),
            "url": f"{home}/@{name}",
            "uri": f"{home}/users/{name}",
            "hide_collections": accounts.is_hidden(node),
            "fields": [{"name": n, "value": v, "verified_at": None} for n, v in attributes.items()],
        }
        if not self.faults.strikes("missing-counts", node):
            account |= {f"{side}_count": accounts.count(node, side) for side in SIDES}
        return account | {"suspended": True} if suspended else account
