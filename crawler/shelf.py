"""Reading accounts out of the stored facts, with no call.

Reading a list is a generator that yields whatever fact it lacks. A replay gives up there, and a
crawl fetches the fact and reads on, so both reach one verdict by one rule. That rule and its
constants belong to the directory's format: changing them would change stored runs' paths.
"""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from crawler.addresses import escaped
from crawler.errors import Unavailable
from crawler.facts import Layout, Page, Profile, State
from crawler.limits import MAX_EMPTY_PAGES, MAX_PAGES, MAX_REPEATED_PAGES
from crawler.store import Store

Verdict = State | Literal["oversized"]

# Counts run a few percent above lists, so only one well over the limit settles the matter.
_COUNT_MARGIN = 1.1
_PROBE_AFTER_ENTRIES = 200


class WantPage(NamedTuple):
    account: str
    name: str
    number: int
    cursor: str | None


class WantProfile(NamedTuple):
    account: str


class Endless(Unavailable):
    """A list's paging goes round in circles, so its stored pages lead nowhere."""


@dataclass
class Contacts:
    """What is known of one list, or of the ties that an account's lists make together."""

    verdict: Verdict = "open"
    ids: set[str] = field(default_factory=set)
    pages: list[Page] = field(default_factory=list)


Reader = Generator[WantPage | WantProfile, None, Contacts]


def list_prefix(account: str, name: str) -> str:
    return f"list/{escaped(account)}/{name}/"


def profile_key(account: str) -> str:
    return f"profile/{escaped(account)}"


def start_key(name: str) -> str:
    return f"start/{escaped(name)}"


class Shelf:
    """The stored facts as one run sees them, given its `ties` and `max_degree`."""

    def __init__(self, store: Store, layout: Layout, ties: str, max_degree: int | None) -> None:
        self.store, self.layout = store, layout
        self._ties = ties
        self._limit = float("inf") if max_degree is None else max_degree

    def start(self, name: str) -> Profile | None:
        if not self.layout.looks_up:
            return Profile(id=name)
        return self.store.get(start_key(name), Profile)

    def profile(self, account: str, names: Iterable[str] = ()) -> Profile | None:
        """The account's profile, if it was stored with all of these attributes."""
        profile = self.store.get(profile_key(account), Profile)
        return profile if profile and all(name in profile.attributes for name in names) else None

    def contacts(self, account: str) -> Contacts | None:
        """The account's ties, or None if a call is needed to know them."""
        lists: list[Contacts] = []
        for name in self.layout.lists:
            try:
                next(self.read(account, name))
            except StopIteration as end:
                lists.append(end.value)
                if lists[-1].verdict != "open":
                    break
            except Unavailable:
                return None
            else:
                return None
        return self.join(account, lists)

    def join(self, account: str, lists: Sequence[Contacts]) -> Contacts:
        """The ties from an account's lists, which end at the first that is unreadable."""
        pages = [page for one in lists for page in one.pages]
        if lists[-1].verdict != "open":
            return Contacts(lists[-1].verdict, pages=pages)
        first, last = lists[0].ids, lists[-1].ids
        ids = (first & last if self._ties == "mutual" else first | last) - {account}
        if len(ids) > self._limit:
            return Contacts("oversized", pages=pages)
        return Contacts("open", ids, pages)

    def foretold(self, size: int | None, is_hidden: bool) -> Verdict | None:
        """The verdict that a profile or a list entry gives without a call for the lists."""
        if is_hidden:
            return "hidden"
        return "oversized" if size and size > self._limit * _COUNT_MARGIN else None

    def read(self, account: str, name: str) -> Reader:
        contacts, watch = Contacts(), _Watch(account)
        prefix, cursor, dropped = list_prefix(account, name), None, 0
        may_probe = self.layout.probes and 2 * _PROBE_AFTER_ENTRIES < self._limit < float("inf")
        for number in range(MAX_PAGES):
            while (page := self.store.get(f"{prefix}{number}", Page)) is None:
                yield WantPage(account, name, number, cursor)
            contacts.pages.append(page)
            known = len(contacts.ids)
            contacts.ids.update(page.ids)
            contacts.ids.discard(account)
            dropped += page.dropped
            length = len(contacts.ids) + dropped
            is_long = max(length, page.at_least) > self._limit
            if page.state != "open" or is_long or page.next is None:
                contacts.verdict = "oversized" if is_long and page.state == "open" else page.state
                return contacts
            watch.check(page, is_news=len(contacts.ids) > known or page.dropped > 0)
            if may_probe and length >= _PROBE_AFTER_ENTRIES and not page.at_least:
                may_probe = False
                while (profile := self.profile(account)) is None:
                    yield WantProfile(account)
                if self.foretold(profile.size, is_hidden=False):
                    return Contacts("oversized", pages=contacts.pages)
            cursor = page.next
        raise Unavailable(
            f"the list of {account} has over {MAX_PAGES:,} pages; --max-degree skips such accounts"
        )


class _Watch:
    """Notices paging that will never end."""

    def __init__(self, account: str) -> None:
        self._account = account
        self._cursors: set[str | None] = set()
        self._empty = self._repeated = 0

    def check(self, page: Page, is_news: bool) -> None:
        if is_news:
            self._empty = self._repeated = 0
        elif page.ids:
            self._repeated += 1
        else:
            self._empty += 1
        # Some services keep one cursor for a whole scroll, so it is a circle only with no news.
        is_circle = page.next in self._cursors and not is_news
        if is_circle or self._repeated >= MAX_REPEATED_PAGES:
            raise Endless(f"the pages of {self._account}'s list repeat for ever")
        if self._empty >= MAX_EMPTY_PAGES:
            raise Endless(f"{self._account}'s list has {MAX_EMPTY_PAGES} empty pages in a row")
        self._cursors.add(page.next)
