"""The four kinds of query in one shape: each can be asked, judged, stored and erased."""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import unquote

from httpx import InvalidURL

from ..errors import Rejected, Unavailable
from ..sources.list_ends import ListSoFar
from ..sources.source import Source
from ..storage.cache_reader import (
    MOST_TIE_CHECKS,
    CacheReader,
    list_prefix,
    posts_key,
    profile_key,
    ties_key,
)
from ..storage.names import LargestNames
from ..storage.records import IndexPage, Page, Posts, Profile, TieChecks, reversed_directions

PROFILES, POSTS, TIES = "profiles", "posts", "ties"
LATER = " (later pages)"

Answer = Page | list[Profile] | Posts | dict[str, int]


class Query(NamedTuple):
    """One call's worth: a page of the list `name`, or the profiles, posts or ties of `others`.

    `length` is how many entries the earlier pages held.
    """

    name: str
    account: str
    others: tuple[str, ...] = ()
    page: int = 0
    cursor: str | None = None
    length: int = 0

    @classmethod
    def for_profiles(cls, accounts: Sequence[str]) -> "Query":
        return cls(PROFILES, accounts[0], tuple(accounts))

    @property
    def is_list(self) -> bool:
        return self.name not in (PROFILES, POSTS, TIES)

    @property
    def route(self) -> str:
        """What may fail by itself. Some services limit later pages apart from first ones."""
        return self.name + LATER * bool(self.page)

    def overlaps(self, other: "Query") -> bool:
        """Whether the fault of one account could spoil both."""
        if self.route != other.route or (self.name != PROFILES and self.account != other.account):
            return False
        return self.is_list or not set(self.others).isdisjoint(other.others)


class Judgement(NamedTuple):
    """How many of a reply's answers are negative.

    Answers of one `kind` are taken to be equally likely to be negative in each `way`. `form` names
    a shape of reply that may be a proxy's, and not the service's own.
    """

    kind: str
    negatives: int
    answers: int = 1
    way: str = "empty"
    form: str = ""

    @property
    def is_negative(self) -> bool:
        return self.negatives == self.answers


class Queries:
    def __init__(self, cache: CacheReader, source: Source, wanted: Sequence[str]) -> None:
        self._cache, self._store, self._source, self._wanted = cache, cache.store, source, wanted
        self.names = LargestNames.of(cache.store)

    async def ask(self, query: Query, patience: float) -> Answer:
        try:
            return await self._ask(query, patience)
        except InvalidURL as error:
            raise Unavailable(f"its ids or cursor make no URL ({error})", lasting=True) from None

    async def _ask(self, query: Query, patience: float) -> Answer:
        if query.name == PROFILES:
            return await self._source.profiles(query.others, patience)
        if query.name == POSTS:
            return await self._source.posts(query.account, patience)
        if query.name == TIES:
            return await self._source.tie_checks(query.account, query.others, patience)
        return await self._page(query, patience)

    def stored_page(self, query: Query, number: int) -> Page | None:
        return self._store.get(f"{list_prefix(query.account, query.name)}{number}", Page)

    def judge(self, query: Query, answer: Answer) -> Judgement | None:
        """None for an answer that says nothing about the service's state."""
        if isinstance(answer, Posts):
            return Judgement(POSTS, int(answer.is_empty))
        if isinstance(answer, dict):
            return Judgement(TIES, int(not any(answer.values())))
        if isinstance(answer, list):
            given = (profile for profile in answer if not profile.is_withheld)
            found = sum(not profile.counts or any(profile.counts) for profile in given)
            if self._cache.layout.index:
                # Unused ids and idle accounts come in stretches, so a batch is one answer.
                kind = "batches" if len(query.others) > 1 else PROFILES
                return Judgement(f"{kind} with an index", int(not found))
            return Judgement(PROFILES, len(query.others) - found, len(query.others))
        if not answer.length:
            is_expected = answer.claimed is not None and answer.claimed <= query.length
            if answer.next or (is_expected and answer.state == "open"):
                return None
        kind = query.route + " with a count" * bool(answer.claimed)
        kind += " beside an empty list" * self._is_other_list_empty(query)
        way = "empty" if answer.state == "open" else answer.state
        return Judgement(kind, int(not answer.length), way=way, form=answer.form)

    def keep(self, query: Query, answer: Answer) -> None:
        if isinstance(answer, Page):
            self.put(f"{list_prefix(query.account, query.name)}{query.page}", answer)
            for account, name in answer.names.items():
                self.names.offer(self._store, account, answer.counts.get(account, [0])[-1], name)
        elif isinstance(answer, Posts):
            self.put(posts_key(query.account), answer)
        elif isinstance(answer, list):
            found = {profile.id: profile for profile in answer}
            for account in query.others:
                absent = Profile.blank(account, self._wanted, absent=True)
                self.keep_profile(found.get(account, absent))
        elif len((checks := self._cache.tie_checks(query.account)).directions) < MOST_TIE_CHECKS:
            checks.directions |= {other: answer.get(other, 0) for other in query.others}
            self.put(ties_key(query.account), checks)
        else:
            for other in query.others:
                checks = self._cache.tie_checks(other)
                checks.directions.setdefault(
                    query.account, reversed_directions(answer.get(other, 0))
                )
                self.put(ties_key(other), checks)

    def keep_profile(self, profile: Profile) -> None:
        self.names.offer(
            self._store,
            profile.id,
            profile.counts[-1] if profile.counts else profile.size,
            profile.name,
        )
        # The first answer stands, so that a replay reads what the run read.
        if earlier := self._cache.profile(profile.id):
            attributes = profile.attributes | earlier.attributes
            counts = profile.counts if earlier.counts is None else earlier.counts
            profile = earlier.model_copy(update={"attributes": attributes, "counts": counts})
        self.put(profile_key(profile.id), profile)

    def put(self, key: str, record: IndexPage | Page | Posts | Profile | TieChecks) -> None:
        record.at = record.at or int(time.time())
        self._store.put(key, record, brief=True)

    def erase(self, query: Query) -> None:
        if query.name == PROFILES:
            self._store.delete(*map(profile_key, query.others))
        elif query.name == POSTS:
            self._store.delete(posts_key(query.account))
        elif query.name == TIES:
            checks = self._cache.tie_checks(query.account)
            is_full = len(checks.directions) >= MOST_TIE_CHECKS
            for other in query.others:
                if checks.directions.pop(other, None) is None and is_full:
                    theirs = self._cache.tie_checks(other)
                    theirs.directions.pop(query.account, None)
                    self.put(ties_key(other), theirs)
            self.put(ties_key(query.account), checks)
        else:
            prefix = list_prefix(query.account, query.name)
            self._store.delete(*self._store.numbered(prefix, query.page))

    def stored_pages(self) -> Iterator[tuple[Query, Page]]:
        """Every page in the directory. Each query lacks its cursor."""
        for key in list(self._store.keys("list/")):
            if page := self._store.get(key, Page):
                _, account, name, number = key.split("/")
                yield Query(name, unquote(account), page=int(number)), page

    async def _page(self, query: Query, patience: float) -> Page:
        account, name = query.account, query.name
        numbers = (0, query.page - 1) if query.page else ()
        earlier = [self.stored_page(query, number) or Page() for number in numbers]
        so_far = ListSoFar(self._source.paging(name), self._cache.layout, query.length, *earlier)
        try:
            page = await self._source.page(account, name, query.cursor, patience)
        except Rejected as error:
            if not so_far.is_ended_by(error, self._cache.count(account, name)):
                raise
            page = Page(state="gone", summary=str(error))
        if so_far.needs_count(page) and not self._cache.profile(account):
            profiles = Query.for_profiles([account])
            if found := await self.ask(profiles, patience):
                self.keep(profiles, found)
        return so_far.ending(page, query.cursor, self._cache.count(account, name))

    def _is_other_list_empty(self, query: Query) -> bool:
        others = [name for name in self._cache.layout.lists if name != query.name]
        other = self.stored_page(query._replace(name=others[0]), 0) if others else None
        return other is not None and not other.length and not other.next
