"""Bluesky's XRPC methods for follows, profiles and posts, and the PLC directory's export."""

import json
import math
import re
from functools import cached_property, partial
from typing import Any

import numpy as np
from fastapi import Request, Response
from fastapi.responses import JSONResponse

from walkcount._base.units import Rate

from .. import limits
from ..accounts import Side
from ..limits import Quota
from ..network import GONE, NOBODY, Nodes
from ..replies import Refusal, refusal
from .base import AMPLE_CALLS, Dialect, Route, whole_number
from .cursors import BadCursor, Page, cursor_page
from .posts import Post, latest_posts, profile_attributes

_DEFAULT_PAGE, _LARGEST_PAGE, _LARGEST_BATCH, _MOST_OTHERS = 50, 100, 25, 30
_LARGEST_EXPORT = 1000
_CREATED = "2024-01-01T00:00:00.000Z"

# Octal digits as letters: valid base 32, of one length, and in the order of the nodes.
_TO_LETTERS = str.maketrans("01234567", "abcdefgh")
_TO_DIGITS = str.maketrans("abcdefgh", "01234567")
_OUR_DID = re.compile(r"did:plc:([a-h]{24})")
_ANY_DID = re.compile(r"did:[a-z]+:[\w.:%-]*[\w.-]", re.ASCII)
_ANY_HANDLE = re.compile(r"([a-z0-9-]+\.)+[a-z][a-z0-9-]*", re.ASCII | re.IGNORECASE)

_NO_PROFILE = ("InvalidRequest", "Profile not found")
_WAYS_TO_GO = (
    _NO_PROFILE,
    ("AccountDeactivated", "Account is deactivated"),
    ("AccountTakedown", "Account has been suspended"),
)


class Bluesky(Dialect):
    largest_page = _LARGEST_PAGE
    ample_rate = Rate(AMPLE_CALLS, 300)

    def routes(self) -> list[Route]:
        return [
            Route("/xrpc/app.bsky.graph.getFollows", "lists", partial(self._list, "following")),
            Route("/xrpc/app.bsky.graph.getFollowers", "lists", partial(self._list, "followers")),
            Route("/xrpc/app.bsky.graph.getRelationships", "tie_checks", self._relationships),
            Route("/xrpc/app.bsky.actor.getProfile", "profiles", self._profile),
            Route("/xrpc/app.bsky.actor.getProfiles", "profiles", self._profiles),
            Route("/xrpc/app.bsky.feed.getAuthorFeed", "profiles", self._feed),
            Route("/xrpc/com.atproto.identity.resolveHandle", "profiles", self._resolve),
            Route("/export", "index", self._export),
        ]

    def handle(self, node: int) -> str:
        shared = self.faults.strikes("shared-names", node)
        return "handle.invalid" if shared else f"{self.names.of(node)}.test"

    def no_such_route(self, request: Request) -> Response:
        return _error("MethodNotImplemented", "Method Not Implemented", 501).response

    def unauthorized(self, token: str, expired: bool) -> Response:
        if expired:
            return _error("ExpiredToken", "Token has expired").response
        if token and self.faults.strikes("bad-token-500", self.stats.requests):
            return _error("InternalServerError", "Internal Server Error", 500).response
        if token:
            return _error("InvalidToken", "Token could not be verified").response
        return _error("AuthMissing", "Authentication Required", 401).response

    def rate_limited(self, secondary: bool) -> Response:
        return _error("RateLimitExceeded", "Rate Limit Exceeded", 429).response

    def reset_form(self, reset: float, now: float) -> str:
        return limits.as_epoch_rounded_down(reset, now)

    def limit_headers(self, quota: Quota, reset: str) -> dict[str, str]:
        return {
            "RateLimit-Limit": str(quota.rate.calls),
            "RateLimit-Remaining": str(quota.remaining),
            "RateLimit-Reset": reset,
            "RateLimit-Policy": f"{quota.rate.calls};w={math.ceil(quota.rate.seconds)}",
        }

    def _list(self, side: Side, request: Request) -> Response:
        actor, limit = _required(request, "actor"), _limit(request)
        node = self._find(actor)
        if node is None or self.accounts.is_gone(node):
            raise _invalid(f"Actor not found: {actor}")
        self.redirect_if_moved(request, node)
        page = self._page(node, side, request.query_params.get("cursor"), limit)
        key = "follows" if side == "following" else "followers"
        has_token = "authorization" in request.headers
        shown = [entry for entry in page.entries if self.accounts.is_shown(node, entry, has_token)]
        body = {"subject": self._entry(node), key: [self._entry(entry) for entry in shown]}
        return JSONResponse(body | {"cursor": page.cursor} if page.cursor else body)

    def _page(self, node: int, side: Side, cursor: str | None, limit: int) -> Page:
        if cursor and "::" in cursor:
            return Page([], None)
        try:
            return cursor_page(self, node, self.accounts.listed(node, side)[::-1], cursor, limit)
        except BadCursor:
            raise _invalid("Malformed cursor") from None

    def _profile(self, request: Request) -> Response:
        node = self._find(_required(request, "actor"))
        if node is None:
            raise _error(*_NO_PROFILE)
        if self.accounts.is_gone(node):
            raise _error(*self.faults.choose(_WAYS_TO_GO, "gone", node))
        return JSONResponse(self._detailed(node))

    def _profiles(self, request: Request) -> Response:
        _required(request, "actors")
        actors = request.query_params.getlist("actors")
        if len(actors) > _LARGEST_BATCH:
            raise _invalid(f"Error: actors must not have more than {_LARGEST_BATCH} elements")
        nodes = self.batch([self._find(actor) for actor in actors])
        profiles = [self._detailed(node) for node in nodes if not self.accounts.is_gone(node)]
        return JSONResponse({"profiles": profiles})

    def _feed(self, request: Request) -> Response:
        node, limit = self._find(_required(request, "actor")), _limit(request)
        if node is None or self.accounts.is_gone(node):
            raise _error(*_NO_PROFILE)
        posts = enumerate(latest_posts(self.network, self.accounts, node)[:limit])
        return JSONResponse({"feed": [self._feed_item(node, *post) for post in posts]})

    def _feed_item(self, node: int, number: int, post: Post) -> dict[str, Any]:
        kind = "app.bsky.feed.post"
        record = {"$type": kind, "text": post.text, "langs": [post.language], "createdAt": _CREATED}
        view = {
            "uri": f"at://{_did(post.author)}/{kind}/{number}",
            "cid": f"bafyrei{number}",
            "author": self._view(post.author, {}),
            "record": record,
            "indexedAt": _CREATED,
        }
        if post.author == node:
            return {"post": view}
        reason = {"$type": "app.bsky.feed.defs#reasonRepost", "by": self._view(node, {})}
        return {"post": view, "reason": reason | {"indexedAt": _CREATED}}

    def _relationships(self, request: Request) -> Response:
        actor, others = _required(request, "actor"), request.query_params.getlist("others")
        if len(others) > _MOST_OTHERS:
            raise _invalid(f"Error: others must not have more than {_MOST_OTHERS} elements")
        if 0 < self.faults.number("no-tie-checks") <= self.stats.requests:
            return self.no_such_route(request)
        if len(others) > 1:
            strikes = partial(self.faults.strikes, "partial-tie-checks")
            others = [other for other in others if not strikes(self._find_did(other) or 0)]
        others = [] if self.accounts.is_empty else others
        found = [self._relationship(self._find_did(actor), other) for other in others]
        return JSONResponse({"actor": actor, "relationships": found})

    def _relationship(self, node: int | None, name: str) -> dict[str, Any]:
        if not name.startswith("did:"):
            return {"$type": "app.bsky.graph.defs#notFoundActor", "actor": name, "notFound": True}
        if (other := self._find_did(name)) is None or node is None:
            # The AppView does not look whether a DID is an account.
            return {"$type": "app.bsky.graph.defs#relationship", "did": name}
        pairs = {"following": (node, other), "followedBy": (other, node)}
        found = {"$type": "app.bsky.graph.defs#relationship", "did": name} | {
            key: f"at://{_did(one)}/app.bsky.graph.follow/{two}"
            for key, (one, two) in pairs.items()
            if self.accounts.follows(one, two)
        }
        if (blocker := self.accounts.blocker(node, other)) is not None:
            key = "blocking" if blocker == node else "blockedBy"
            found[key] = f"at://{_did(blocker)}/app.bsky.graph.block/{node + other - blocker}"
        return found

    def _find_did(self, actor: str) -> int | None:
        """`getRelationships` resolves no handle."""
        node = self._find(actor)
        return node if actor.startswith("did:") else None

    def _resolve(self, request: Request) -> Response:
        node = self._find(_required(request, "handle"))
        if node is None:
            raise _invalid("Unable to resolve handle")
        return JSONResponse({"did": _did(node)})

    @cached_property
    def _directory(self) -> Nodes:
        network = self.network
        return network.directory() if network.directory else np.arange(network.size)

    def _export(self, request: Request) -> Response:
        """Without a number in `after`, it is the older export, which has no sequence numbers."""
        count = whole_number(request.query_params.get("count", str(_LARGEST_EXPORT)))
        if not count:
            raise refusal(400, {"message": "Invalid count parameter"})
        after = whole_number(request.query_params.get("after"))
        places = range(0 if self.accounts.is_empty else len(self._directory))[after or 0 :]
        lines = [
            self._operation(place)
            | (
                {"nullified": False}
                if after is None
                else {"type": "sequenced_op", "seq": place + 1}
            )
            for place in places[: min(count, _LARGEST_EXPORT)]
        ]
        return Response("\n".join(map(json.dumps, lines)), media_type="application/jsonlines")

    def _operation(self, place: int) -> dict[str, Any]:
        node = int(self._directory[place])
        previous = None
        if node == GONE:
            node = self.network.size + place
        elif node == NOBODY:
            node, previous = place % self.network.size, "bafyreiearlier"
        return {
            "did": _did(node),
            "operation": {"type": "plc_operation", "prev": previous},
            "cid": f"bafyrei{place}",
            "createdAt": _CREATED,
        }

    def _find(self, actor: str) -> int | None:
        if ours := _OUR_DID.fullmatch(actor):
            node = int(ours[1].translate(_TO_DIGITS), 8)
            return node if node < self.network.size else None
        if not _ANY_DID.fullmatch(actor) and not _ANY_HANDLE.fullmatch(actor):
            raise _invalid("Error: actor must be a valid did or a handle")
        named = self.names.find(actor.rpartition(".")[0])
        return named if named is not None and self.handle(named) == actor.lower() else None

    def _entry(self, node: int) -> dict[str, Any]:
        embedded = self.settings.embed_attributes
        return self._view(node, profile_attributes(self.network, node) if embedded else {})

    def _detailed(self, node: int) -> dict[str, Any]:
        view = self._view(node, profile_attributes(self.network, node))
        if self.faults.strikes("missing-counts", node):
            return view
        return view | {
            "followersCount": self.accounts.count(node, "followers"),
            "followsCount": self.accounts.count(node, "following"),
            "postsCount": view.get("postsCount", 0),
        }

    def _view(self, node: int, attributes: dict[str, str]) -> dict[str, Any]:
        did = _did(node)
        record = {
            "displayName": self.network.ids[node],
            # A list entry must not contradict the profile.
            "createdAt": self.network.known_attributes(node).get("createdAt", _CREATED),
            "indexedAt": _CREATED,
        }
        return {
            **({} if self.faults.strikes("no-profile-record", node) else record),
            **attributes,
            "did": did,
            "handle": self.handle(node),
            "labels": [_opt_out(did)] if self.accounts.is_hidden(node) else [],
        }


def _did(node: int) -> str:
    return "did:plc:" + f"{node:024o}".translate(_TO_LETTERS)


def _opt_out(did: str) -> dict[str, str]:
    """The label with which people ask not to be shown. Their lists are served all the same."""
    profile = f"at://{did}/app.bsky.actor.profile/self"
    return {"src": did, "uri": profile, "val": "!no-unauthenticated", "cts": _CREATED}


def _required(request: Request, name: str) -> str:
    if value := request.query_params.get(name):
        return value
    raise _invalid(f'Error: Params must have the property "{name}"')


def _limit(request: Request) -> int:
    limit = whole_number(request.query_params.get("limit", str(_DEFAULT_PAGE)))
    if not limit or limit > _LARGEST_PAGE:
        raise _invalid(f"Error: limit must be an integer from 1 to {_LARGEST_PAGE}")
    return limit


def _invalid(message: str) -> Refusal:
    return _error("InvalidRequest", message)


def _error(name: str, message: str, status: int = 400) -> Refusal:
    return refusal(status, {"error": name, "message": message})
