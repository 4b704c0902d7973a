"""GitHub's lists by login, for a server that lacks the undocumented route by id."""

from collections.abc import Sequence
from typing import Any

from ..services.github import page_number
from ..storage.records import Page, Profile
from .http_source import HttpSource


class GitHubSource(HttpSource):
    """A login may pass to somebody else, so only one that this command has been given is used."""

    def __init__(self, *arguments: Any, **more: Any) -> None:
        super().__init__(*arguments, **more)
        self._logins: dict[str, str] = {}
        self._lists_by_id: bool | None = None

    async def page(self, account: str, name: str, cursor: str | None, patience: float) -> Page:
        page = Page(state="gone")
        if self._lists_by_id is not False:
            page = await super().page(account, name, cursor, patience)
            if page.state != "gone":
                self._lists_by_id = True
            # A refusal that is not JSON is a proxy's.
            if self._lists_by_id or page.form:
                return page
        if account not in self._logins:
            await self.profiles([account], patience)
        if not (login := self._logins.get(account)):
            return page
        page = await super().page(f"@{login}", name, cursor, patience)
        if page.state == "open":
            self._lists_by_id = False
        page.next = page.next and page_number(page.next)
        return page

    async def profiles(self, accounts: Sequence[str], patience: float) -> list[Profile]:
        found = await super().profiles(accounts, patience)
        if not self._lists_by_id:
            self._logins |= {profile.id: profile.name for profile in found}
        return found
