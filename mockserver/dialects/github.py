"""GitHub's REST API for users and followers."""

import math
from functools import partial
from typing import Any

from fastapi import Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse

from walkcount._base.units import Rate

from .. import limits
from ..accounts import SIDES, Side
from ..limits import Quota
from ..replies import Refusal, refusal
from .base import AMPLE_CALLS, Dialect, Route, origin, path_part, whole_number

_DEFAULT_PAGE, _LARGEST_PAGE = 30, 100


class GitHub(Dialect):
    largest_page = _LARGEST_PAGE
    ample_rate = Rate(AMPLE_CALLS, 3600)
    sends_retry_after = False

    def routes(self) -> list[Route]:
        users = ("/users/{login}", "/user/{id}")
        lists = [
            Route(f"{user}/{side}", "lists", partial(self._list, side))
            for user in users
            for side in SIDES
        ]
        profiles = [Route(user, "profiles", self._profile) for user in users]
        index = Route("/users", "index", self._users)
        return [*lists, *profiles, index, Route("/rate_limit", "other", self._rate_limit)]

    def handle(self, node: int) -> str:
        return self.names.of(node)

    def no_such_route(self, request: Request) -> Response:
        return _error(404, "Not Found").response

    def unauthorized(self, token: str, expired: bool) -> Response:
        return _error(401, "Bad credentials" if token else "Requires authentication").response

    def rate_limited(self, secondary: bool) -> Response:
        if secondary:
            return _error(403, "You have exceeded a secondary rate limit.").response
        return _error(403, "API rate limit exceeded for this client.").response

    def is_later_page(self, request: Request) -> bool:
        return _page_number(request) > 1

    def reset_form(self, reset: float, now: float) -> str:
        return limits.as_epoch(reset, now)

    def limit_headers(self, quota: Quota, reset: str) -> dict[str, str]:
        return {
            "X-RateLimit-Limit": str(quota.rate.calls),
            "X-RateLimit-Remaining": str(quota.remaining),
            "X-RateLimit-Used": str(quota.rate.calls - quota.remaining),
            "X-RateLimit-Resource": self.resource,
            "X-RateLimit-Reset": reset,
        }

    def _rate_limit(self, request: Request) -> Response:
        quota = self.quota
        assert quota
        core = {
            "limit": quota.rate.calls,
            "remaining": quota.remaining,
            "used": quota.rate.calls - quota.remaining,
            "reset": math.ceil(quota.reset),
        }
        return JSONResponse({"resources": {"core": core}, "rate": core})

    def _list(self, side: Side, request: Request) -> Response:
        node = self._account(request)
        by_id = "id" in request.path_params and self.faults.strikes("no-lists-by-id", node)
        if by_id:
            raise _error(404, "Not Found")
        self.redirect_if_moved(request, node)
        if self.accounts.is_hidden(node):
            return JSONResponse([])
        asked, number = whole_number(request.query_params.get("per_page")), _page_number(request)
        size = self.page_size(node, asked or _DEFAULT_PAGE) or _DEFAULT_PAGE
        entries, site = self.accounts.listed(node, side)[::-1], origin(request)
        page = entries[(number - 1) * size : number * size].tolist()
        response = JSONResponse([self._entry(entry, site) for entry in page])
        # Links name the account by its id, however it was asked for.
        url = f"{self.link_origin(request, node)}/user/{_id(node)}/{side}?"
        url += f"per_page={asked}&" if asked else ""
        if links := _links(url, number, last=max(1, -(-len(entries) // size))):
            response.headers["Link"] = links
        return response

    def _users(self, request: Request) -> Response:
        since = whole_number(request.query_params.get("since")) or 0
        asked, site = whole_number(request.query_params.get("per_page")), origin(request)
        nodes = self.nodes_after(since, min(asked or _DEFAULT_PAGE, _LARGEST_PAGE))
        links = [f'<{site}/users{{?since}}>; rel="first"']
        if nodes:
            size = f"per_page={asked}&" if asked else ""
            links.insert(0, f'<{site}/users?{size}since={_id(nodes[-1])}>; rel="next"')
        entries = [self._entry(node, site) for node in nodes]
        return JSONResponse(entries, headers={"Link": ", ".join(links)})

    def _profile(self, request: Request) -> Response:
        node = self._account(request)
        hidden = self.accounts.is_hidden(node)
        return JSONResponse(
            {
                "name": self.network.ids[node],
                **dict.fromkeys(("company", "location", "email", "hireable", "bio")),
                "public_repos": 0,
                "created_at": "2024-01-01T00:00:00Z",
                **self._user(node, origin(request), self.network.known_attributes(node)),
                **{side: 0 if hidden else self.accounts.count(node, side) for side in SIDES},
            }
        )

    def _account(self, request: Request) -> int:
        if not request.headers.get("user-agent"):
            raise Refusal(PlainTextResponse("Requests must have a User-Agent header.", 403))
        if "login" in request.path_params:
            node = self.names.find(path_part(request, "login"))
        else:
            node = (whole_number(request.path_params["id"]) or 0) - _id(0)
        if node is None or not 0 <= node < self.network.size or self.accounts.is_gone(node):
            raise _error(404, "Not Found")
        return node

    def _entry(self, node: int, site: str) -> dict[str, Any]:
        embedded = self.settings.embed_attributes
        return self._user(node, site, self.network.known_attributes(node) if embedded else {})

    def _user(self, node: int, site: str, attributes: dict[str, str]) -> dict[str, Any]:
        login = self.handle(node)
        return {
            "type": "Organization" if self.faults.strikes("organisations", node) else "User",
            "site_admin": False,
            **attributes,
            "login": login,
            "id": _id(node),
            "node_id": node_id(node),
            "url": f"{site}/users/{login}",
            "html_url": f"{site}/{login}",
        }


def node_id(node: int) -> str:
    return f"U_{_id(node):08x}"


def _id(node: int) -> int:
    return node + 1


def _page_number(request: Request) -> int:
    return whole_number(request.query_params.get("page")) or 1


def _links(url: str, number: int, last: int) -> str:
    pages = {}
    if number > 1:
        pages["prev"] = min(number - 1, last)
    if number < last:
        pages |= {"next": number + 1, "last": last}
    if number > 1:
        pages["first"] = 1
    return ", ".join(f'<{url}page={page}>; rel="{name}"' for name, page in pages.items())


def _error(status: int, message: str) -> Refusal:
    help_page = "https://docs.github.com/rest"
    return refusal(
        status, {"message": message, "documentation_url": help_page, "status": str(status)}
    )
