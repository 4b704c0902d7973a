"""The plain API: one list of neighbours and one profile for each account."""

import math
from typing import Any

from fastapi import Request, Response
from fastapi.responses import JSONResponse

from ..limits import Quota
from ..replies import refusal
from .base import Dialect, Route, path_part, whole_number
from .cursors import BadCursor, cursor_page

_LARGEST_INDEX_PAGE = 100


class Plain(Dialect):
    def routes(self) -> list[Route]:
        return [
            Route("/v1/users/{id}/neighbors", "lists", self._neighbours),
            Route("/v1/users/{id}", "profiles", self._profile),
            Route("/v1/users", "index", self._users),
        ]

    def handle(self, node: int) -> str:
        return self.network.ids[node]

    def no_such_route(self, request: Request) -> Response:
        return JSONResponse({"error": "no such route"}, 404)

    def unauthorized(self, token: str, expired: bool) -> Response:
        return JSONResponse({"error": "bad token"}, 401, {"WWW-Authenticate": "Bearer"})

    def rate_limited(self, secondary: bool) -> Response:
        return JSONResponse({"error": "rate limit exceeded"}, 429)

    def limit_headers(self, quota: Quota, reset: str) -> dict[str, str]:
        policy = f'"default";q={quota.rate.calls};w={math.ceil(quota.rate.seconds)}'
        return {"RateLimit": f'"default";r={quota.remaining};t={reset}', "RateLimit-Policy": policy}

    def _neighbours(self, request: Request) -> Response:
        node, network = self._account(request), self.network
        self.redirect_if_moved(request, node)
        if self.accounts.is_hidden(node):
            raise refusal(403, {"error": "this list is hidden"})
        entries = self.accounts.listed(node, "following")
        try:
            page = cursor_page(self, node, entries, request.query_params.get("cursor"))
        except BadCursor:
            raise refusal(400, {"error": "invalid cursor"}) from None
        ids = [network.ids[entry] for entry in page.entries]
        body: dict[str, Any] = {"neighbors": ids, "next_cursor": page.cursor}
        if self.settings.embed_attributes:
            attributes = map(network.known_attributes, page.entries)
            body["attributes"] = dict(zip(ids, attributes, strict=True))
        return JSONResponse(body)

    def _profile(self, request: Request) -> Response:
        node = self._account(request)
        return JSONResponse(
            {
                "id": self.network.ids[node],
                "degree": self.accounts.count(node, "following"),
                "attributes": self.network.known_attributes(node),
            }
        )

    def _users(self, request: Request) -> Response:
        after = whole_number(request.query_params.get("after", "0"))
        limit = whole_number(request.query_params.get("limit", str(_LARGEST_INDEX_PAGE)))
        if after is None or not limit:
            raise refusal(400, {"error": "invalid after or limit"})
        nodes = self.nodes_after(after, min(limit, _LARGEST_INDEX_PAGE))
        users = [{"id": self.network.ids[node], "place": node + 1} for node in nodes]
        return JSONResponse({"users": users})

    def _account(self, request: Request) -> int:
        node = self.network.find(path_part(request, "id"))
        if node is None or self.accounts.is_gone(node):
            raise refusal(404, {"error": "no such account"})
        return node
