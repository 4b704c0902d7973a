"""One Mastodon server.

Only its own accounts are walked. For a remote account the server lists just the ties with local
ones, which would pass for a whole list.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any, ClassVar

import httpx

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._base.units import Rate

from ..describing.values import by_id, pick
from ..http.messages import Reply
from ..storage.records import Layout, Page, Profile
from .builtin import BuiltIn
from .mastodon_names import account_in

_ACCOUNTS = "/api/v1/accounts"
_COUNTS = ["following_count", "followers_count"]
# Pleroma and Akkoma hide each list by itself, and then answer as if it were empty.
_HIDING = ("hide_collections", "suspended", "pleroma.hide_followers", "pleroma.hide_follows")
_SENT_ONLY_IF_TRUE = ("limited", "memorial", "moved", "suspended")


# The names of the starts that are taken from a server's directory.
DIRECTORY_STARTS = tuple(f"#{number}" for number in range(1, 13))
_HOST = re.compile(r"[\w.-]{1,253}(:[0-9]{1,5})?")


class Mastodon(BuiltIn):
    title = "Mastodon"
    name_field = "acct"
    marks_hidden = is_federated = True
    page_size = 80
    counts_local = False
    posts_path = _ACCOUNTS + "/{id}/statuses?limit=40&exclude_reblogs=true"
    # GoToSocial and Pleroma link to a next page from every page that is not empty.
    trusts_counts = hides_blocks = True
    described: ClassVar[dict[str, Any]] = {
        "name": "mastodon",
        # The limit is one call a second, which one request at a time fills.
        "concurrency": 1,
        "following": {"path": _ACCOUNTS + "/{id}/following?limit=80"},
        "followers": {"path": _ACCOUNTS + "/{id}/followers?limit=80"},
        "entry": {"id": "id", "counts": _COUNTS},
        "paging": {"style": "link"},
        "profile": {
            "path": _ACCOUNTS + "/{id}",
            "counts": _COUNTS,
            "batch": {"path": _ACCOUNTS, "size": 40, "repeat": "id[]"},
        },
        "lookup": {"path": _ACCOUNTS + "/lookup?acct={name}"},
    }

    @staticmethod
    def url_in(start: str) -> str | None:
        found = account_in(start)
        return found.origin or found.domain

    @property
    def layout(self) -> Layout:
        accounts = f"the accounts local to the Mastodon server {self.root} (remote ones left out)"
        return super().layout.model_copy(update={"accounts": accounts})

    def published_limit(self, has_token: bool) -> Rate:
        return Rate(300, 300)

    def start_name(self, text: str) -> str:
        """An id, or `@name`, with its domain unless that is this server's."""
        if text in DIRECTORY_STARTS:
            return text
        found = account_in(text)
        if self._is_own(found.domain):
            return found.id or f"@{found.name}"
        if found.id:
            raise UsageError(
                f"--start {text!r} holds an id on {found.domain}, which means nothing to "
                f"{self.root}; give the account's handle"
            )
        return f"@{found.name}@{found.domain}"

    def failure_hint(self, status: int) -> str:
        hint = "; a server's API may be on another host than its handles name: give that URL too"
        return hint if status == 404 else ""

    def lookup_url(self, name: str) -> httpx.URL:
        if name.startswith("@"):
            return super().lookup_url(name[1:])
        return self.url(_ACCOUNTS + "/{id}", id=name)

    def looked_up(self, reply: Reply, wanted: Sequence[str]) -> Profile:
        if self._is_remote(reply.body):
            raise WalkcountError(
                f"{self.credentials.redacted(str(reply.body['acct']))} lives on another server, "
                f"and {self.root} knows only part of its lists; crawl its home server, or start "
                "at a local account"
            )
        return super().looked_up(reply, wanted)

    def page(self, reply: Reply, name: str, wanted: Sequence[str]) -> Page:
        page, entries = super().page(reply, name, wanted), self.entries(reply, name)
        hosts = (
            str(one["acct"]).rpartition("@")[2].lower() for one in entries if self._is_remote(one)
        )
        page.servers = dict(Counter(map(self.credentials.redacted, filter(_HOST.fullmatch, hosts))))
        return page

    def within_network(self, entries: list[Any]) -> list[Any]:
        return [entry for entry in entries if not self._is_remote(entry)]

    def hidden_among(self, ids: list[str], entries: list[Any]) -> list[str]:
        return [
            account
            for account, entry in zip(ids, entries, strict=True)
            if any(pick(entry, flag) for flag in _HIDING)
        ]

    def profile_attribute(self, found: Any, name: str) -> str | None:
        value = super().profile_attribute(found, name)
        return "false" if value is None and name in _SENT_ONLY_IF_TRUE else value

    def language_tags(self, entry: Any, account: str) -> Any:
        # A token also shows the posts that were meant for followers, or for its owner alone.
        is_public = pick(entry, "visibility") in ("public", "unlisted")
        is_own = is_public and not pick(entry, "reblog")
        return super().language_tags(entry, account) if is_own else None

    def names_in(self, account: Any) -> list[str]:
        return [*super().names_in(account), *_SENT_ONLY_IF_TRUE]

    def embedded(self, entries: list[Any], wanted: Sequence[str]) -> Collection[str]:
        return wanted

    def whole_profiles(self, reply: Reply, name: str) -> dict[str, Any]:
        return by_id(self.entries(reply, name), "id")

    def _is_own(self, domain: str) -> bool:
        return domain.lower() in ("", self.base.host, self.base.netloc.decode())

    def _is_remote(self, account: Any) -> bool:
        """Some servers write their own domain too, which need not be the host of their API."""
        domain, uri = str(pick(account, "acct") or "").partition("@")[2], pick(account, "uri")
        return not (self._is_own(domain) or str(uri).startswith(f"{self.root}/"))
