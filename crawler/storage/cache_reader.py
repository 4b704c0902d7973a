"""Reading accounts out of the cache, with no call.

Reading a list is a generator that yields whatever record it lacks. A replay gives up there, and a
crawl fetches the record and reads on, so both reach one status by one rule. That rule and its
constants belong to the directory's format: changing them would change stored runs' paths.
"""

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal, NamedTuple

from ..errors import Unavailable
from ..http.addresses import escaped
from ..limits import MAX_EMPTY_PAGES, MAX_PAGES, MAX_REPEATED_PAGES
from .indexes import stored_page
from .records import IndexPage, Layout, Page, Posts, Profile, State, TieChecks, reversed_directions
from .store import Store

ListStatus = State | Literal["oversized"]

# Counts run a few percent above lists, so only one well over the limit settles the matter.
_COUNT_MARGIN = 1.1
_PROBE_AFTER_ENTRIES = 200
# A record is rewritten whole, so beyond this an account's tie checks go in the others' records.
MOST_TIE_CHECKS = 500
SERVER_KEY = "server"


class Extent(NamedTuple):
    """How much of an account to read.

    Only the lists in `names` are read, each until it has given its `first` entries. One that passes
    `limit` is oversized. With `probes`, a long one is checked against the account's profile. With
    `page`, that page alone is read, counting from 0.
    """

    names: tuple[str, ...]
    limit: float = math.inf
    first: float = math.inf
    probes: bool = False
    page: int | None = None


class WantPage(NamedTuple):
    account: str
    name: str
    number: int
    cursor: str | None
    length: int = 0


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
    by_name: dict[str, set[str]] = field(default_factory=dict)
    pages_by_name: dict[str, list[Page]] = field(default_factory=dict)

    def with_organisations(self, name: str) -> set[str]:
        """One list's entries. An audience may be an organisation's, although that is no node."""
        pages = self.pages_by_name.get(name, ())
        return self.by_name.get(name, set()).union(*(page.organisations for page in pages))


Reader = Generator[WantPage | WantProfile, None, NeighbourList]


def list_prefix(account: str, name: str) -> str:
    return f"list/{escaped(account)}/{name}/"


def profile_key(account: str) -> str:
    return f"profile/{escaped(account)}"


def posts_key(account: str) -> str:
    return f"posts/{escaped(account)}"


def ties_key(account: str) -> str:
    return f"ties/{escaped(account)}"


def start_key(name: str) -> str:
    return f"start/{escaped(name)}"


class CacheReader:
    """The stored records as one run sees them, given its `ties` and the longest list it reads.

    `aliases` has the id that the run uses for each other id of the same account.
    """

    def __init__(self, store: Store, layout: Layout, ties: str, limit: int | None) -> None:
        self.store, self.layout = store, layout
        self.aliases: Mapping[str, str] = {}
        self._ties = ties
        self._entry_counts: dict[str, list[int]] = {}
        self._limit = math.inf if limit is None else limit
        self.usual = Extent(layout.lists, self._limit, probes=layout.probes)

    def start(self, name: str) -> Profile | None:
        if not self.layout.looks_up:
            return Profile(id=name)
        return self.store.get(start_key(name), Profile)

    def profile(
        self, account: str, names: Sequence[str] = (), *, counted: bool = False
    ) -> Profile | None:
        """The account's profile, if it was stored with these attributes and any counts asked.

        Attributes that are apart need no stored profile, and come in a blank one if asked alone.
        """
        if apart := [name for name in names if name in self.layout.apart]:
            own = [name for name in names if name not in apart]
            found = (
                self.profile(account, own, counted=counted)
                if own or counted
                else Profile(id=account)
            )
            if found is None or (posts := self.posts(account)) is None:
                return None
            attributes = found.attributes | {name: posts.attributes.get(name) for name in apart}
            return found.model_copy(
                update={"attributes": attributes, "at": max(found.at, posts.at)}
            )
        profile = self.store.get(profile_key(account), Profile)
        if profile is None or (counted and profile.counts is None):
            return None
        if profile.is_organisation and self.layout.has_people_only:
            return Profile.blank(account, names, absent=True, is_organisation=True, at=profile.at)
        return profile if all(name in profile.attributes for name in names) else None

    def posts(self, account: str) -> Posts | None:
        """None if that takes a call, which is never made for an account that hides or is gone."""
        if posts := self.store.get(posts_key(account), Posts):
            return posts
        profile = self.profile(account)
        return Posts(at=profile.at) if profile and (profile.hidden or profile.absent) else None

    def index_page(self, number: int) -> IndexPage | None:
        return stored_page(self.store, self.layout, number)

    def count(self, account: str, name: str) -> int | None:
        """The length that a stored profile, or an entry read so far, claims for a list."""
        if self.layout.counts == "nowhere":
            return None
        profile = self.profile(account)
        counts = (profile and profile.counts) or self._entry_counts.get(account)
        return dict(zip(self.layout.lists, counts or (), strict=False)).get(name)

    def tie_checks(self, account: str) -> TieChecks:
        return self.store.get(ties_key(account), TieChecks) or TieChecks()

    def directions(self, account: str, others: Iterable[str]) -> dict[str, int]:
        """The stored tie checks of the account against these others."""
        own, found = self.tie_checks(account).directions, {}
        for other in others:
            if other in own:
                found[other] = own[other]
            elif len(own) >= MOST_TIE_CHECKS:
                theirs = self.tie_checks(other).directions
                if account in theirs:
                    found[other] = reversed_directions(theirs[account])
        return found

    def neighbours(self, account: str, extent: Extent | None = None) -> NeighbourList | None:
        """The account's ties, or None if a call is needed to know them."""
        extent, lists = extent or self.usual, list[NeighbourList]()
        for name in extent.names:
            try:
                next(self.read(account, name, extent))
            except StopIteration as end:
                lists.append(end.value)
                if lists[-1].status != "open":
                    break
            except Unavailable:
                return None
            else:
                return None
        return self.join(account, lists, extent)

    def join(self, account: str, lists: Sequence[NeighbourList], extent: Extent) -> NeighbourList:
        """The ties from an account's lists, which end at the first that is unreadable."""
        pages = [page for one in lists for page in one.pages]
        if lists[-1].status != "open":
            return NeighbourList(lists[-1].status, pages=pages)
        named = dict(zip(extent.names, lists, strict=True))
        pages_by_name = {name: one.pages for name, one in named.items()}
        listed = self.joined(account, {name: one.ids for name, one in named.items()}, pages_by_name)
        return NeighbourList("oversized", pages=pages) if len(listed.ids) > extent.limit else listed

    def joined(
        self, account: str, by_name: dict[str, set[str]], pages: dict[str, list[Page]]
    ) -> NeighbourList:
        if aliases := self.aliases:
            by_name = {name: {aliases.get(a, a) for a in ids} for name, ids in by_name.items()}
        first, last = (by_name.get(self.layout.lists[place], set()) for place in (0, -1))
        ids = (first & last if self._ties == "mutual" else first | last) - {account}
        return NeighbourList("open", ids, list(chain(*pages.values())), by_name, pages)

    def known_unreadable(self, size: int | None, is_hidden: bool) -> ListStatus | None:
        """The status that a profile or a list entry gives without a call for the lists."""
        if is_hidden:
            return "hidden"
        return "oversized" if size and size > self._limit * _COUNT_MARGIN else None

    def read(self, account: str, name: str, extent: Extent) -> Reader:
        if extent.page is not None:
            return (yield from self._read_page(account, name, extent.page))
        listed, loops = NeighbourList(), _PagingLoopDetector(account)
        prefix, cursor, dropped = list_prefix(account, name), None, 0
        may_probe = extent.probes and 2 * _PROBE_AFTER_ENTRIES < extent.limit < math.inf
        for number in range(MAX_PAGES):
            while (page := self.store.get(f"{prefix}{number}", Page)) is None:
                yield WantPage(account, name, number, cursor, len(listed.ids) + dropped)
            listed.pages.append(page := self.as_read(page))
            self._entry_counts.update(page.counts)
            known = len(listed.ids)
            listed.ids.update(page.ids)
            listed.ids.discard(account)
            dropped += page.dropped
            length = len(listed.ids) + dropped
            is_long = max(length, page.at_least) > extent.limit
            if page.state != "open" or is_long or page.next is None or length >= extent.first:
                listed.status = "oversized" if is_long and page.state == "open" else page.state
                return listed
            loops.check(page, is_news=len(listed.ids) > known or page.dropped > 0)
            if may_probe and length >= _PROBE_AFTER_ENTRIES and not page.at_least:
                may_probe = False
                while (profile := self.profile(account)) is None:
                    yield WantProfile(account)
                if self.known_unreadable(profile.size, is_hidden=False):
                    return NeighbourList("oversized", pages=listed.pages)
            cursor = page.next
        raise Unavailable(
            f"the list of {account} has over {MAX_PAGES:,} pages; --max-degree skips such accounts",
            lasting=True,
        )

    def as_read(self, page: Page) -> Page:
        return page.of_people() if self.layout.has_people_only else page

    def _read_page(self, account: str, name: str, number: int) -> Reader:
        prefix = list_prefix(account, name)
        while (page := self.store.get(f"{prefix}{number}", Page)) is None:
            # A list that cannot be read is marked on its first page.
            if (first := self.store.get(f"{prefix}0", Page)) and first.state != "open":
                return NeighbourList(first.state, pages=[first])
            cursor = str(number + 1) if number else None
            yield WantPage(account, name, number, cursor, number * (self.layout.page_size or 0))
        page = self.as_read(page)
        return NeighbourList(page.state, set(page.ids) - {account}, [page])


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
