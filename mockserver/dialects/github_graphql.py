"""GitHub's GraphQL API for users and followers, beside its REST API and with a quota of its own."""

import json
import re
from functools import cache, partial
from typing import Any

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from graphql import GraphQLError, GraphQLSchema, build_schema, execute_sync, parse, validate

from ..accounts import SIDES, Side
from ..replies import refusal
from .base import Route
from .github import GitHub, node_id
from .graphql_prices import Size, size_of

_PATH = "/graphql"
_LARGEST_PAGE = _MOST_IDS = 100
_MOST_NODES, _MOST_TOKENS = 500_000, 50_000
_NODE_ID, _CURSOR = re.compile(r"U_([0-9a-f]{8})"), re.compile(r"Y3Vy([0-9]{1,9})")
_CREATED = "2024-01-01T00:00:00Z"
_TIMEOUT = "Something went wrong while executing your query. This may be the result of a timeout."
_SCHEMA = """
interface Node { id: ID! }
interface RepositoryOwner { id: ID!  login: String! }
type PageInfo { hasNextPage: Boolean!  endCursor: String }
type UserConnection { totalCount: Int!  pageInfo: PageInfo!  nodes: [User] }
type Organization implements Node & RepositoryOwner { id: ID!  login: String! }
type User implements Node & RepositoryOwner {
  id: ID!  databaseId: Int  login: String!  name: String  bio: String  company: String
  location: String  websiteUrl: String  twitterUsername: String  isHireable: Boolean!
  isSiteAdmin: Boolean!  createdAt: String!  updatedAt: String!
  followers(first: Int, after: String): UserConnection!
  following(first: Int, after: String): UserConnection!
}
type RateLimit { cost: Int!  nodeCount: Int!  limit: Int!  remaining: Int! }
type Query {
  node(id: ID!): Node
  nodes(ids: [ID!]!): [Node]!
  user(login: String!): User
  repositoryOwner(login: String!): RepositoryOwner
  rateLimit: RateLimit
}
"""


class GitHubGraphQL(GitHub):
    def routes(self) -> list[Route]:
        return [*super().routes(), Route(_PATH, "lists", self._query, "POST")]

    def price(self, request: Request) -> tuple[str, int]:
        if request.scope["path"] != _PATH:
            return super().price(request)
        state = request.state
        state.document, state.variables, state.size, state.errors = None, {}, Size(), []
        try:
            asked = json.loads(state.body)
            state.variables = dict(asked.get("variables") or {})
            state.document = parse(asked["query"], no_location=True, max_tokens=_MOST_TOKENS)
            state.errors = validate(_schema(), state.document)
            state.size = Size() if state.errors else size_of(state.document, state.variables)
        except GraphQLError as error:
            state.errors = [error]
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError, StopIteration):
            state.errors = [GraphQLError("A query attribute must be specified.")]
        if state.size.nodes > _MOST_NODES:
            message = f"This query requests up to {state.size.nodes:,} possible nodes."
            state.errors, state.size = [_error("MAX_NODE_LIMIT_EXCEEDED", message)], Size()
        return "graphql", state.size.points

    def rate_limited(self, secondary: bool) -> Response:
        if secondary or self.resource != "graphql":
            return super().rate_limited(secondary)
        return JSONResponse({"errors": [_shown(_error("RATE_LIMITED", "API rate limit exceeded"))]})

    def _query(self, request: Request) -> Response:
        state, quota = request.state, self.quota
        assert quota
        if state.errors:
            return JSONResponse({"errors": list(map(_shown, state.errors))})
        if 0 < self.faults.number("timeouts") < state.size.fields:
            self.stats.faults["timeouts"] += 1
            raise refusal(502, {"data": None, "errors": [{"message": _TIMEOUT}]})
        limits = {"limit": quota.rate.calls, "remaining": quota.remaining}
        root = {
            "rateLimit": {"cost": state.size.points, "nodeCount": state.size.nodes, **limits},
            "node": lambda info, id: self._in_time(info) or self._by_id(id),
            "nodes": self._by_ids,
            "user": lambda _, login: self._by_login(login, must_be_user=True),
            "repositoryOwner": lambda _, login: self._by_login(login, must_be_user=False),
        }
        done = execute_sync(_schema(), state.document, root, variable_values=state.variables)
        errors = {"errors": list(map(_shown, done.errors))} if done.errors else {}
        return JSONResponse({"data": done.data, **errors})

    def _in_time(self, info: Any) -> GraphQLError | None:
        place = int(re.sub(r"\D", "", str(info.path.key))[:9] or 0)
        is_struck = self.faults.strikes("partial-data", self.stats.requests, place)
        return (
            _error("RESOURCE_LIMITS_EXCEEDED", "Resource limits exceeded.") if is_struck else None
        )

    def _by_ids(self, info: Any, ids: list[str]) -> list[Any]:
        if len(ids) > _MOST_IDS:
            raise _error("ARGUMENT_LIMIT", f"You may not provide more than {_MOST_IDS} node ids.")
        return [self._in_time(info) or self._by_id(one) for one in ids]

    def _by_id(self, given: str) -> Any:
        node = int(found[1], 16) - 1 if (found := _NODE_ID.fullmatch(given)) else None
        missing = f"Could not resolve to a node with the global id of '{given}'"
        return self._node(node) or _error("NOT_FOUND", missing)

    def _by_login(self, login: str, *, must_be_user: bool) -> Any:
        found = self._node(self.names.find(login))
        if must_be_user and not (found and found["__typename"] == "User"):
            return _error("NOT_FOUND", f"Could not resolve to a User with the login of '{login}'.")
        return found

    def _node(self, node: int | None) -> dict[str, Any] | None:
        if node is None or not 0 <= node < self.network.size or self.accounts.is_gone(node):
            return None
        given = self.network.known_attributes(node)
        return {
            "name": self.network.ids[node],
            **{name: given.get(name) for name in ("bio", "company", "location")},
            **dict.fromkeys(("isHireable", "isSiteAdmin"), False),
            **dict.fromkeys(("createdAt", "updatedAt"), given.get("created_at", _CREATED)),
            "__typename": "Organization" if self.faults.strikes("organisations", node) else "User",
            "id": node_id(node),
            "databaseId": node + 1,
            "login": self.handle(node),
            **{side: partial(self._connection, node, side) for side in SIDES},
        }

    def _connection(
        self, node: int, side: Side, info: Any, first: int | None = None, after: str | None = None
    ) -> dict[str, Any]:
        is_hidden = self.accounts.is_hidden(node)
        found: dict[str, Any] = {"totalCount": 0 if is_hidden else self.accounts.count(node, side)}
        if first is None:
            lacking = _error("MISSING_PAGINATION_BOUNDARIES", "You must provide a `first` value.")
            return found | {"nodes": lacking, "pageInfo": lacking}
        if not 1 <= first <= _LARGEST_PAGE:
            raise _error("EXCESSIVE_PAGINATION", f"`first` is from 1 to {_LARGEST_PAGE}.")
        if not (cursor := _CURSOR.fullmatch(after or "Y3Vy0")):
            raise _error("INVALID_CURSOR_ARGUMENTS", "That is not a valid cursor.")
        entries = self.accounts.listed(node, side)[::-1][: 0 if is_hidden else None]
        end = int(cursor[1]) + (self.page_size(node, first) or first)
        page = entries[int(cursor[1]) : end].tolist()
        nodes = [self._node(one) for one in page if not self.faults.strikes("organisations", one)]
        ends = {"hasNextPage": end < len(entries), "endCursor": f"Y3Vy{end}" if page else None}
        return found | {"nodes": [one for one in nodes if one], "pageInfo": ends}


@cache
def _schema() -> GraphQLSchema:
    return build_schema(_SCHEMA)


def _error(kind: str, message: str) -> GraphQLError:
    return GraphQLError(message, extensions={"type": kind})


def _shown(error: GraphQLError) -> dict[str, Any]:
    """GitHub has an error's type at its top."""
    path = {"path": error.path} if error.path else {}
    return {**(error.extensions or {}), **path, "message": error.message}
