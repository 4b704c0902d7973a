"""GitHub's GraphQL API. Accounts are keyed by their node ids, which are opaque.

A request here is one field of a query. Ten lists, or ten batches of seven accounts' two counts,
are at most 140 connections, which GitHub's formula prices at one point.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import httpx

from walkcount._base.errors import UsageError
from walkcount._base.units import Rate

from ..describing.values import as_count, pick
from ..http.messages import Reply, Request
from ..storage.records import Layout, Profile
from .base import IndexEntry, Meaning
from .builtin import BuiltIn
from .github import ENTERPRISE_PATH, LIMITED, PUBLIC_HOST, account_name, is_organisation

# By the names that the REST API gives them.
_FIELDS = {
    "name": "name",
    "bio": "bio",
    "blog": "websiteUrl",
    "company": "company",
    "location": "location",
    "hireable": "isHireable",
    "site_admin": "isSiteAdmin",
    "created_at": "createdAt",
    "updated_at": "updatedAt",
    "twitter_username": "twitterUsername",
}
_SIDES = ("following", "followers")
_STATUSES = {"NOT_FOUND": 404, "INVALID_CURSOR_ARGUMENTS": 400}


class GitHubGraphQL(BuiltIn):
    title = "GitHub"
    name_field = "login"
    id_form = (r"\D\S*", "node ids, as in U_kgDOB")
    takes_github_token = index_has_own_quota = True
    first_backoff = 60.0
    requests_a_call = 10
    described: ClassVar[dict[str, Any]] = {
        "name": "github-graphql",
        "url": f"https://{PUBLIC_HOST}",
        "concurrency": 1,
        **{side: {"path": "/{id}", "entries": "list.nodes"} for side in _SIDES},
        "entry": {"id": "id"},
        "paging": {
            "style": "cursor",
            "parameter": "after",
            "next": "list.pageInfo.endCursor",
            "more": "list.pageInfo.hasNextPage",
        },
        "profile": {
            "counts": [f"{side}.totalCount" for side in _SIDES],
            "batch": {"path": "/{ids}", "size": 7},
        },
        "lookup": {"path": "/{name}"},
        # GraphQL cannot list the accounts, so the index is REST's.
        "index": {"path": "/users?since={after}&per_page=100", "id": "node_id", "place": "id"},
        "replies": {"limited": LIMITED},
    }
    _attributes = ""

    def authorize(self, token: str, extra_headers: Mapping[str, str]) -> None:
        super().authorize(token, extra_headers)
        path = self.base.path.rstrip("/").removesuffix("/graphql")
        path = path.removesuffix("/v3") if path.endswith(ENTERPRISE_PATH) else path
        self._endpoint = self.base.copy_with(path=f"{path}/graphql")
        self._rest = self.base.copy_with(path=f"{path}/v3" if path.endswith("/api") else path)

    @property
    def index_url(self) -> httpx.URL:
        return self._rest

    @property
    def layout(self) -> Layout:
        accounts = f"the people at {self.root} (organisations left out)"
        return super().layout.model_copy(update={"accounts": accounts, "has_people_only": True})

    @property
    def attribute_names(self) -> list[str]:
        return [*_FIELDS, *_SIDES, "login", "created_year"]

    def published_limit(self, has_token: bool) -> Rate | None:
        return None if self._rest.path.endswith(ENTERPRISE_PATH) else Rate(5000, 3600)

    def ask_for(self, attributes: Sequence[str] | None) -> None:
        wanted = {*(_FIELDS if attributes is None else attributes)}
        wanted |= {self.created_field} if "created_year" in wanted else set()
        self._attributes = "".join(f" {n}: {field}" for n, field in _FIELDS.items() if n in wanted)

    def start_name(self, text: str) -> str:
        if not (name := account_name(text)).startswith("@"):
            raise UsageError(
                f"--start {text!r} is a number, which GraphQL cannot look up; give the login, or "
                f"write @{name} if this is one"
            )
        return name

    def page_request(self, account: str, name: str, cursor: str | None) -> Request:
        page = "pageInfo {hasNextPage endCursor} nodes {id}"
        listed = f"list: {name}(first: 100, after: {json.dumps(cursor)}) {{{page}}}"
        return self._field(f"node(id: {json.dumps(account)}) {{... on User {{{listed}}}}}")

    def batch_request(self, accounts: Sequence[str]) -> Request:
        return self._field(f"nodes(ids: {json.dumps(list(accounts))}) {self._profile}")

    def lookup_request(self, name: str) -> Request:
        return self._field(f"repositoryOwner(login: {json.dumps(name[1:])}) {self._profile}")

    def joined(self, requests: Sequence[Request]) -> Request:
        fields = (f"p{at}: {(one.body or b'').decode()}" for at, one in enumerate(requests))
        query = f"query {{rateLimit {{cost}} {' '.join(fields)}}}"
        return Request(self._endpoint, json.dumps({"query": query}).encode())

    def parts(self, reply: Reply, count: int) -> list[Reply | None]:
        data, errors = pick(reply.body, "data"), _errors(reply)
        found: list[Reply | None] = []
        for name in (f"p{at}" for at in range(count)):
            own = [one for one in errors if pick(one, "path.0") in (name, None)]
            statuses = {_STATUSES.get(str(pick(one, "type")), 500) for one in own}
            value = pick(data, name)
            if value is not None and statuses <= {404}:
                found.append(replace(reply, body=value))
            elif own and (500 not in statuses or count == 1):
                found.append(replace(reply, status=max(statuses), body={"errors": own}))
            else:
                # An unknown login is a null with no error.
                is_null = not own and isinstance(data, dict) and name in data
                found.append(replace(reply, status=404, body={}) if is_null else None)
        return found

    def points(self, reply: Reply) -> int:
        return as_count(pick(reply.body, "data.rateLimit.cost")) or 1

    def meaning(self, reply: Reply) -> Meaning | None:
        said = (f"{pick(one, 'type')} {pick(one, 'message')}".lower() for one in _errors(reply))
        is_limited = any("rate limit" in text.replace("_", " ") for text in said)
        return "limited" if is_limited else super().meaning(reply)

    def profile(self, account: str, found: Any, wanted: Sequence[str]) -> Profile:
        if pick(found, "__typename") != "User":
            return Profile.blank(account, wanted, is_organisation=True)
        return super().profile(account, found, wanted)

    def profile_attribute(self, found: Any, name: str) -> str | None:
        return super().profile_attribute(found, f"{name}.totalCount" if name in _SIDES else name)

    def index_entries(self, reply: Reply) -> list[IndexEntry]:
        entries = zip(super().index_entries(reply), reply.body, strict=True)
        return [one._replace(account=None) if is_organisation(raw) else one for one, raw in entries]

    @property
    def _profile(self) -> str:
        counts = " ".join(f"{side} {{totalCount}}" for side in _SIDES)
        return f"{{__typename id ... on User {{login {counts}{self._attributes}}}}}"

    def _field(self, text: str) -> Request:
        return Request(self._endpoint, text.encode())


def _errors(reply: Reply) -> list[Any]:
    errors = pick(reply.body, "errors")
    return errors if isinstance(errors, list) else []
