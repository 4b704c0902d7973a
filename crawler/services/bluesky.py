"""Bluesky's AppView. Accounts are keyed by DID, since handles change and are not unique."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import httpx

from walkcount._base.units import Rate

from ..describing.values import array_at, pick
from ..errors import Malformed
from ..http.messages import Reply, Request
from ..storage.records import Page
from .base import IndexEntry
from .builtin import BuiltIn
from .profile_urls import not_a_profile, url_parts, without_marks

_PUBLIC_HOST = "public.api.bsky.app"
_DIRECTORY = "https://plc.directory"
_OPT_OUT = "!no-unauthenticated"
_BLOCKS = ("blocking", "blockedBy", "blockingByList", "blockedByList")
_GRAPH, _ACTOR = "/xrpc/app.bsky.graph", "/xrpc/app.bsky.actor"


_PARTS_OF_A_PROFILE = ("follows", "followers", "known-followers", "app.bsky.actor.profile")
_THINGS = {
    **dict.fromkeys(("feed", "generator"), "a feed"),
    **dict.fromkeys(("list", "lists"), "a list"),
    **dict.fromkeys(("start", "starter-pack", "starterpack"), "a starter pack"),
    "post": "a post",
    "hashtag": "a hashtag",
}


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
        """Our own cap. It is the limit of a PDS, and the AppView publishes none."""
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
        name, *rest = _path_from_name(text := without_marks(text))
        if rest and rest[0] not in _PARTS_OF_A_PROFILE:
            raise not_a_profile(text, self.title, _THINGS.get(rest[0].rpartition(".")[2], ""))
        if (name := name.removeprefix("@")).startswith("did:"):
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


def _path_from_name(text: str) -> list[str]:
    """The account that a name, an AT URI or a web client's URL holds, and what follows it."""
    if not (parts := url_parts(text)):
        return text.removeprefix("at://").rstrip("/").split("/")
    host, *path = parts
    if len(path) > 1 and path[0] in ("profile", "at:"):
        return path[1:]
    # A handle is a domain, and some clients put nothing before it in their path.
    if not path and host.removeprefix("www.") != "bsky.app":
        return [host]
    if len(path) == 1 and ("." in path[0] or path[0].startswith("did:")):
        return path
    raise not_a_profile(text, Bluesky.title, _THINGS.get("".join(path[:1]), ""))


def _opts_out(account: Any) -> bool:
    labels = pick(account, "labels")
    return isinstance(labels, list) and any(
        pick(label, "val") == _OPT_OUT and not pick(label, "neg") for label in labels
    )
