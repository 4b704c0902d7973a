"""Reading accounts out of the cache, with no call.

Reading a list is a generator that yields whatever record it lacks. A replay gives up there, and a
crawl fetches the record and reads on, so both reach one status by one rule. That rule and its
constants belong to the directory's format: changing them would change stored runs' paths.
"""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .addresses import escaped
from .errors import Unavailable
from .limits import MAX_EMPTY_PAGES, MAX_PAGES, MAX_REPEATED_PAGES
from .records import Layout, Page, Profile, State
from .store import Store

ListStatus = State | Literal["oversized"]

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


class PagingLoop(Unavailable):
    """A list's paging goes round in circles, so its stored pages lead nowhere."""


@dataclass
class NeighbourList:
    """What is known of one list, or of the ties that an account's lists make together."""

    status: ListStatus = "open"
    ids: set[str] = field(default_factory=set)
    pages: list[Page] = field(default_factory=list)


Reader = Generator[WantPage | WantProfile, None, NeighbourList]


def list_prefix(account: str, name: str) -> str:
    return f"list/{escaped(account)}/{name}/"


def profile_key(account: str) -> str:
    return f"profile/{escaped(account)}"


def start_key(name: str) -> str:
    return f"start/{escaped(name)}"


class CacheReader:
    """The stored records as one run sees them, given its `ties` and `max_degree`."""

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

    def neighbours(self, account: str) -> NeighbourList | None:
        """The account's ties, or None if a call is needed to know them."""
        lists: list[NeighbourList] = []
        for name in self.layout.lists:
            try:
                next(self.read(account, name))
            except StopIteration as end:
                lists.append(end.value)
                if lists[-1].status != "open":
                    break
            except Unavailable:
                return None
            else:
                return None
        return self.join(account, lists)

    def join(self, account: str, lists: Sequence[NeighbourList]) -> NeighbourList:
        """The ties from an account's lists, which end at the first that is unreadable."""
        pages = [page for one in lists for page in one.pages]
        if lists[-1].status != "open":
            return NeighbourList(lists[-1].status, pages=pages)
        first, last = lists[0].ids, lists[-1].ids
        ids = (first & last if self._ties == "mutual" else first | last) - {account}
        if len(ids) > self._limit:
            return NeighbourList("oversized", pages=pages)
        return NeighbourList("open", ids, pages)

    def known_unreadable(self, size: int | None, is_hidden: bool) -> ListStatus | None:
        """The status that a profile or a list entry gives without a call for the lists."""
        if is_hidden:
            return "hidden"
        return "oversized" if size and size > self._limit * _COUNT_MARGIN else None

    def read(self, account: str, name: str) -> Reader:
        neighbours, loops = NeighbourList(), _PagingLoopDetector(account)
        prefix, cursor, dropped = list_prefix(account, name), None, 0
        may_probe = self.layout.probes and 2 * _PROBE_AFTER_ENTRIES < self._limit < float("inf")
        for number in range(MAX_PAGES):
            while (page := self.store.get(f"{prefix}{number}", Page)) is None:
                yield WantPage(account, name, number, cursor)
            neighbours.pages.append(page)
            known = len(neighbours.ids)
            neighbours.ids.update(page.ids)
            neighbours.ids.discard(account)
            dropped += page.dropped
            length = len(neighbours.ids) + dropped
            is_long = max(length, page.at_least) > self._limit
            if page.state != "open" or is_long or page.next is None:
                neighbours.status = "oversized" if is_long and page.state == "open" else page.state
                return neighbours
            loops.check(page, is_news=len(neighbours.ids) > known or page.dropped > 0)
            if may_probe and length >= _PROBE_AFTER_ENTRIES and not page.at_least:
                may_probe = False
                while (profile := self.profile(account)) is None:
                    yield WantProfile(account)
                if self.known_unreadable(profile.size, is_hidden=False):
                    return NeighbourList("oversized", pages=neighbours.pages)
            cursor = page.next
        raise Unavailable(
            f"the list of {account} has over {MAX_PAGES:,} pages; --max-degree skips such accounts"
        )


class _PagingLoopDetector:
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
            raise PagingLoop(f"the pages of {self._account}'s list repeat for ever")
        if self._empty >= MAX_EMPTY_PAGES:
            raise PagingLoop(f"{self._account}'s list has {MAX_EMPTY_PAGES} empty pages in a row")
        self._cursors.add(page.next)
