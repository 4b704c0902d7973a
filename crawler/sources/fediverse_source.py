"""What a fediverse server says of itself: its robots.txt, its count of users, its directory."""

from typing import Any

import httpx
from protego import Protego

from walkcount._base.errors import WalkcountError

from ..describing.values import as_count, by_id, pick
from ..http.addresses import same_origin
from ..http.messages import Refusal, Request
from ..services.mastodon import DIRECTORY_STARTS
from ..storage.records import Profile, Server
from .http_source import HttpSource

_NODEINFO, _DIRECTORY = "/.well-known/nodeinfo", "/api/v1/directory?local=true&limit=80"
_ROUTES = ("/api/v1/accounts/1/followers", "/api/v1/accounts/1/following")


class FediverseSource(HttpSource):
    _directory: list[Profile] | None = None

    async def about_server(self) -> Server:
        base = self._service.base
        robots = await self._sender.try_once(Request(base.join("/robots.txt"), is_text=True))
        rules = Protego.parse(robots.body if robots else "")

        def allows(url: httpx.URL) -> bool:
            return bool(rules.can_fetch(str(url), "walkcount"))

        found: Any = None
        if allows(url := base.join(_NODEINFO)):
            links = await self._sender.try_once(Request(url))
            if (linked := _own_link(base, links and links.body)) and allows(linked):
                found = await self._sender.try_once(Request(linked))
        return Server(
            users=as_count(pick(found and found.body, "usage.users.total")) or None,
            bars_robots=not all(allows(self._service.url(route)) for route in _ROUTES),
        )

    async def look_up(self, name: str) -> Profile | Refusal:
        if name not in DIRECTORY_STARTS:
            return await super().look_up(name)
        if self._directory is None:
            self._directory = await self._read_directory()
        place, size = DIRECTORY_STARTS.index(name), len(self._directory)
        # A short directory gives some accounts twice, and two names of one account are one start.
        return self._directory[place * size // len(DIRECTORY_STARTS)].model_copy(deep=True)

    async def _read_directory(self) -> list[Profile]:
        """The latest active accounts that have opted in, and have a list to read."""
        service, request = self._service, Request(self._service.url(_DIRECTORY))
        found = await self._sender.ask(request, "other", service.batch_in, self.patience)
        listed = (
            {}
            if isinstance(found, Refusal)
            else by_id(service.within_network([*found.values()]), "id")
        )
        profiles = [
            self._redacted(
                self._with_derived(service.profile(account, one, self._context.given), one)
            )
            for account, one in listed.items()
        ]
        self._note_names(listed.values())
        if usable := [one for one in profiles if not one.hidden and one.size != 0]:
            return usable
        cause = found.summary if isinstance(found, Refusal) else "it lists nobody who has a tie"
        raise WalkcountError(f"the server's directory gives no start ({cause}); give --start")


def _own_link(base: httpx.URL, document: Any) -> httpx.URL | None:
    """No request goes to another server."""
    try:
        url = base.join(str(pick(document, "links.0.href") or "//"))
    except httpx.InvalidURL:
        return None
    return url if document and same_origin(url, base) and not url.userinfo else None
