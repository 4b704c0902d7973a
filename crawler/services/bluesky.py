"""Bluesky's AppView. Accounts are keyed by DID, since handles change and are not unique."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import httpx

from walkcount._base.errors import UsageError
from walkcount._base.units import Rate

from ..describing.values import array_at, pick
from ..errors import Malformed
from ..http.messages import Reply, Request
from ..storage.records import Page
from .base import IndexEntry
from .builtin import BuiltIn, url_parts

_PUBLIC_HOST = "public.api.bsky.app"
_DIRECTORY = "https://plc.directory"
_OPT_OUT = "!no-unauthenticated"
_BLOCKS = ("blocking", "blockedBy", "blockingByList", "blockedByList")
_GRAPH, _ACTOR = "/xrpc/app.bsky.graph", "/xrpc/app.bsky.actor"


def _errors(*names: str) -> list[dict[str, Any]]:
    return [{"status": 400, "field": "error", "equals": name} for name in names]


class Bluesky(BuiltIn):
    title = "Bluesky"
    name_field = "handle"
    id_form = (r"did:\S+", "DIDs")
    index_hint = f"; --index takes the URL of a PLC directory, such as {_DIRECTORY}"
    marks_hidden = True
    reset_slack = 1.0
    hides_blocks = True
    # No filter leaves out reposts, so a page must have room for them.
    posts_path, posts_place = "/xrpc/app.bsky.feed.getAuthorFeed?actor={id}&limit=50", "feed"
    created_field = "createdAt"
    described: ClassVar[dict[str, Any]] = {
        "name": "bluesky",
        "url": f"https://{_PUBLIC_HOST}",
        "concurrency": 4,
        "following": {"path": _GRAPH + ".getFollows?actor={id}&limit=100", "entries": "follows"},
        "followers": {
            "path": _GRAPH + ".getFollowers?actor={id}&limit=100",
            "entries": "followers",
        },
        "entry": {"id": "did"},
        "paging": {"style": "cursor", "parameter": "cursor", "next": "cursor"},
        "profile": {
            "path": _ACTOR + ".getProfile?actor={id}",
            "id": "did",
            "counts": ["followsCount", "followersCount"],
            "batch": {
                "path": _ACTOR + ".getProfiles",
                "size": 25,
                "repeat": "actors",
                "entries": "profiles",
            },
        },
        "ties": {
            "path": _GRAPH + ".getRelationships?actor={id}",
            "size": 30,
            "repeat": "others",
            "entries": "relationships",
            "id": "did",
            "follows": "following",
            "followed": "followedBy",
        },
        "lookup": {"path": _ACTOR + ".getProfile?actor={name}"},
        "index": {"path": "/export?count=1000&after={after}", "size": 1000, "place": "seq"},
        # Nearly everything is a 400 here, so each meaning is told by its text.
        "replies": {
            "unauthorized": _errors("ExpiredToken", "InvalidToken"),
            "gone": [
                {"status": 400, "contains": "Actor not found"},
                {"status": 400, "contains": "Profile not found"},
                *_errors("AccountTakedown", "AccountDeactivated"),
                # Only a feed is refused for a block with the token's owner.
                *_errors("BlockedActor", "BlockedByActor"),
            ],
        },
    }

    def published_limit(self, has_token: bool) -> Rate:
        return Rate(3000, 300)

    def authorize(self, token: str, extra_headers: Mapping[str, str]) -> None:
        # The public host takes no token, so one found in the environment is for somewhere else.
        super().authorize("" if self.base.host == _PUBLIC_HOST else token, extra_headers)

    @property
    def index_url(self) -> httpx.URL:
        return httpx.URL(_DIRECTORY) if self.knows_index else self.base

    def index_request(self, base: httpx.URL, after: int) -> Request:
        return super().index_request(base, after)._replace(in_lines=True)

    def index_entries(self, reply: Reply) -> list[IndexEntry]:
        """The log holds operations. Each DID has one with no `prev`, which is never nullified."""
        lines = array_at(reply.body, "")
        if not all(isinstance(pick(line, "operation"), dict) for line in lines):
            raise Malformed("a line holds no operation")
        if any("seq" not in line for line in lines):
            raise Malformed("this PLC directory is too old to give sequence numbers (`seq`)")
        return [
            entry._replace(account=None) if line["operation"].get("prev") else entry
            for entry, line in zip(super().index_entries(reply), lines, strict=True)
        ]

    def failure_hint(self, status: int) -> str:
        hint = " (an AppView also says that to a malformed token: try without WALKCOUNT_TOKEN)"
        return hint if self.has_token and status == 500 else ""

    def start_name(self, text: str) -> str:
        if parts := url_parts(text, "bsky.app"):
            if len(parts) < 3 or parts[1] != "profile":
                raise UsageError(f"--start {text!r} is not the URL of a Bluesky profile")
            text = parts[2]
        name = text.removeprefix("at://").removeprefix("@").partition("/")[0]
        if name.startswith("did:"):
            return name
        return name.lower() if "." in name else f"{name.lower()}.bsky.social"

    def page(self, reply: Reply, name: str, wanted: Sequence[str]) -> Page:
        if _opts_out(pick(reply.body, "subject")):
            return Page(state="hidden")
        return super().page(reply, name, wanted)

    def directions(self, entry: Any) -> int:
        # Lists leave out the follows of a pair with a block between them, and tie checks do not.
        return 0 if any(pick(entry, key) for key in _BLOCKS) else super().directions(entry)

    def hidden_among(self, ids: list[str], entries: list[Any]) -> list[str]:
        return [did for did, entry in zip(ids, entries, strict=True) if _opts_out(entry)]

    def profile_attribute(self, found: Any, name: str) -> str | None:
        return None if _opts_out(found) else super().profile_attribute(found, name)

    def language_tags(self, entry: Any, account: str) -> Any:
        # A repost or a pin has a reason, and either may be of an old post.
        author = pick(entry, "post.author")
        is_own = pick(author, "did") == account and not pick(entry, "reason")
        return pick(entry, "post.record.langs") if is_own and not _opts_out(author) else None


def _opts_out(account: Any) -> bool:
    labels = pick(account, "labels")
    return isinstance(labels, list) and any(
        pick(label, "val") == _OPT_OUT and not pick(label, "neg") for label in labels
    )
