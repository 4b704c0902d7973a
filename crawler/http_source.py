"""Pages and profiles from a service over HTTP."""

from collections.abc import Sequence
from typing import Any

from .client import Client
from .records import Page, Profile
from .services.base import Reply, Service
from .source import Context
from .transport import HttpTransport


class HttpSource:
    """Turns a request for a page or profiles into a service's URLs, and replies into records."""

    def __init__(
        self, service: Service, token: str | None, timeout: float, patience: float, context: Context
    ) -> None:
        self._service, self._context = service, context
        self._transport = HttpTransport(service, token, timeout, context.budget.concurrency)
        self._client = Client(
            service, self._transport, context.budget, patience, context.has_answered
        )
        self._batches_work = True

    @property
    def lists_together(self) -> bool:
        # Where a reply can say "hidden", the first list's saves the call for the second.
        return not self._service.description.replies.hidden

    async def page(self, account: str, name: str, cursor: str | None) -> Page:
        def read(reply: Reply) -> Page:
            page = self._service.page(reply, name, self._context.wanted)
            if self._context.wanted:
                self._note_names(self._service.whole_profiles(reply, name))
            return page

        url = self._service.page_url(account, name, cursor)
        page = await self._client.get(url, "lists", read, is_later=cursor is not None)
        return page if isinstance(page, Page) else Page(state=page)

    async def profiles(self, accounts: Sequence[str]) -> list[Profile]:
        found = await self._batch(accounts)
        if found is None:
            found = {}
            for account in accounts:
                found |= await self._single(account)
        self._note_names(list(found.values()))
        wanted = self._context.wanted
        return [self._service.profile(account, found[account], wanted) for account in found]

    async def tie_checks(self, account: str, others: Sequence[str]) -> dict[str, int]:
        url = self._service.ties_url(account, others)
        found = await self._client.get(url, "tie_checks", self._service.ties_in)
        return found if isinstance(found, dict) else {}

    async def look_up(self, name: str) -> Profile | None:
        def read(reply: Reply) -> Profile:
            profile = self._service.looked_up(reply, self._context.wanted)
            self._note_names([reply.body])
            return profile

        profile = await self._client.get(self._service.lookup_url(name), "profiles", read)
        return profile if isinstance(profile, Profile) else None

    async def close(self) -> None:
        await self._transport.close()

    async def _batch(self, accounts: Sequence[str]) -> dict[str, Any] | None:
        """The accounts' profiles from one call, or None if they must be asked for one by one."""
        has_single = self._service.profile_url(accounts[0]) is not None
        url = self._service.batch_url(accounts)
        if url is None or (has_single and (len(accounts) == 1 or not self._batches_work)):
            return None
        found = await self._client.get(url, "profiles", self._service.batch_in)
        if isinstance(found, dict):
            return {account: found[account] for account in accounts if account in found}
        # A batch leaves out unknown accounts, so it is the route that is unknown: an older server.
        self._batches_work = False
        return None

    async def _single(self, account: str) -> dict[str, Any]:
        if (url := self._service.profile_url(account)) is None:
            return {}
        found = await self._client.get(url, "profiles", self._service.profile_in)
        return {account: found} if isinstance(found, dict) else {}

    def _note_names(self, profiles: list[Any]) -> None:
        for profile in profiles:
            self._context.saw_names(self._service.names_in(profile))
