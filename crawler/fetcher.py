"""Filling the shelf: whatever a reader lacks is fetched, and stored before anybody sees it.

A failure is never stored. A refusal is stored, except the start's, which may be a typing mistake.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from pydantic import BaseModel

from crawler.addresses import escaped
from crawler.errors import CrawlerError, CursorRefused, Stop, Unavailable
from crawler.facts import Catalogue, Page, Profile
from crawler.flights import Flights, spawn
from crawler.meter import Meter
from crawler.shelf import Contacts, Endless, Shelf, WantPage, list_prefix, profile_key, start_key
from crawler.source import Context, Source

_CATALOGUE = "attributes"
_MOST_NAMES = 500
# So many refusals in a row may be the token's or a proxy's doing, and not the accounts'.
_SUSPECT_STREAK = 20


class _Strike(BaseModel):
    """An account that ended an earlier crawl by failing, and how."""

    message: str


class Fetcher:
    def __init__(
        self,
        shelf: Shelf,
        meter: Meter,
        wanted: Sequence[str],
        open_source: Callable[[Context], Source],
    ) -> None:
        self.meter = meter
        self.catalogue = shelf.store.get(_CATALOGUE, Catalogue) or Catalogue()
        self.flights = Flights(meter)
        self._shelf, self._store, self._wanted = shelf, shelf.store, wanted
        self._source = open_source(Context(meter, wanted, self._saw, shelf.store.has_answers))
        self._start = ""
        self._streak: list[str] = []
        self._struck: set[str] = set()

    async def start(self, name: str) -> Profile:
        if (profile := self._shelf.start(name)) is None:
            await self.flights.join([start_key(name)], partial(self._look_up, name))
            return await self.start(name)
        self._start = profile.id
        return profile

    async def contacts(self, account: str) -> Contacts:
        names = self._shelf.layout.lists
        early = None
        if len(names) > 1 and self._source.lists_together and self.meter.concurrency > 1:
            early = spawn(self._list(account, names[1]))
        try:
            lists = [await self._list(account, names[0])]
            if len(names) > 1 and lists[0].verdict == "open":
                lists.append(await (early or self._list(account, names[1])))
        finally:
            if early:
                early.cancel()
        return self._shelf.join(account, lists)

    async def profiles(self, accounts: Sequence[str], names: Sequence[str]) -> None:
        """Store the accounts' profiles with these attributes, in as few calls as will do."""
        batch = self._shelf.layout.profile_batch
        lacking = list(accounts)
        while lacking:
            head, lacking = lacking[: 2 * batch], lacking[2 * batch :]
            head = [account for account in head if self._shelf.profile(account, names) is None]
            free = [a for a in head if not self.flights.under_way(profile_key(a))][:batch]
            if chosen := free or head[:1]:
                keys = [profile_key(account) for account in chosen]
                await self.flights.join(keys, partial(self._fetch_profiles, chosen))
            lacking = head + lacking

    async def close(self) -> None:
        await self._source.close()
        self.meter.save()
        self._store.put(_CATALOGUE, self.catalogue)

    async def _list(self, account: str, name: str) -> Contacts:
        try:
            try:
                return await self._read_through(account, name)
            except CursorRefused:
                self._forget(account, name)
            try:
                return await self._read_through(account, name)
            except CursorRefused:
                raise Endless(f"the service refuses its own cursor in {account}'s list") from None
        except Unavailable as error:
            if isinstance(error, Endless):
                self._forget(account, name)
            await self._confirm_broken(account, error)
            self._forget(account, name)
            self._put(f"{list_prefix(account, name)}0", Page(state="broken"))
            return await self._read_through(account, name)

    async def _read_through(self, account: str, name: str) -> Contacts:
        reader = self._shelf.read(account, name)
        while True:
            try:
                want = next(reader)
            except StopIteration as end:
                contacts: Contacts = end.value
                return contacts
            if isinstance(want, WantPage):
                key = f"{list_prefix(account, name)}{want.number}"
                await self.flights.join([key], partial(self._fetch_page, key, want))
            else:
                await self.profiles([account], ())

    async def _fetch_page(self, key: str, want: WantPage) -> None:
        page = await self._source.page(want.account, want.name, want.cursor)
        if page.state != "open" and want.account == self._start:
            problem = "does not exist" if page.state == "gone" else "hides its list"
            raise CrawlerError(f"the start account {want.account!r} {problem}; pick another start")
        self._put(key, page)
        self._streak = [] if page.state == "open" else [*self._streak, key]
        if len(self._streak) >= _SUSPECT_STREAK:
            await self._check_streak()

    async def _fetch_profiles(self, accounts: Sequence[str]) -> None:
        try:
            found = {profile.id: profile for profile in await self._source.profiles(accounts)}
        except Unavailable as error:
            await self._confirm_broken(accounts[0], error)
            found = {}
        for account in accounts:
            absent = Profile(id=account, attributes=dict.fromkeys(self._wanted))
            self._keep(found.get(account, absent))

    async def _look_up(self, name: str) -> None:
        profile = await self._source.look_up(name)
        if profile is None:
            raise CrawlerError(f"the start account {name!r} does not exist; pick another start")
        if profile.hidden:
            raise CrawlerError(f"the start account {name!r} hides its lists; pick another start")
        if profile.attributes or profile.size is not None:
            self._keep(profile)
        self._put(start_key(name), profile)

    def _keep(self, profile: Profile) -> None:
        # The first answer stands, so that a replay reads what the run read.
        if earlier := self._shelf.profile(profile.id):
            attributes = profile.attributes | earlier.attributes
            profile = earlier.model_copy(update={"attributes": attributes})
        self._put(profile_key(profile.id), profile)

    def _put(self, key: str, fact: Page | Profile) -> None:
        fact.at = fact.at or int(time.time())
        self._store.put(key, fact, brief=True)

    def _forget(self, account: str, name: str) -> None:
        self._store.delete(*self._store.keys(list_prefix(account, name)))

    async def _confirm_broken(self, account: str, error: Unavailable) -> None:
        """Return only if the fault is the account's: it lasts, and the start still answers."""
        key = f"strike/{escaped(account)}"
        if account == self._start:
            raise error
        if not error.lasting and (account in self._struck or not self._store.get(key, _Strike)):
            self._struck.add(account)
            self._store.put(key, _Strike(message=str(error)))
            raise error
        await self._check_service()

    async def _check_streak(self) -> None:
        doubted, self._streak = self._streak, []
        try:
            await self._check_service()
        except Stop as stop:
            if stop.reason in ("unauthorized", "unavailable"):
                self._store.delete(*doubted, *self._streak)
            raise

    async def _check_service(self) -> None:
        page = await self._source.page(self._start, self._shelf.layout.lists[0], None)
        if page.state != "open":
            reason = "unauthorized" if page.state == "hidden" else "unavailable"
            raise Stop(reason, "the service now refuses every list, the start's too")

    def _saw(self, names: Iterable[str]) -> None:
        self.catalogue.profiles += 1
        if len(self.catalogue.names) < _MOST_NAMES:
            self.catalogue.names.update(names)
