"""Mastodon's accounts API."""

from bisect import bisect_left, bisect_right
from functools import partial
from typing import Any

from fastapi import Request, Response
from fastapi.responses import JSONResponse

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
_REMOTE_HOST = "remote.invalid"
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
        ]

    def handle(self, node: int) -> str:
        name = self.names.of(node)
        return f"{name}@{_REMOTE_HOST}" if self.accounts.is_remote(node) else name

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
        host = origin(request).removeprefix("http://")
        return JSONResponse({"uri": host, "domain": host, "title": "mock", "version": "4.3.0"})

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
        local = site.removeprefix("http://").lower()
        homes = ("", local, local.rpartition(":")[0])
        if host not in ((_REMOTE_HOST,) if self.accounts.is_remote(node) else homes):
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
        home = f"https://{_REMOTE_HOST}" if accounts.is_remote(node) else site
        account: dict[str, Any] = {
            "display_name": "" if suspended else self.network.ids[node],
            "locked": False,
            "bot": False,
            "discoverable": True,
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
