"""A described service: which URL asks for what, and what a reply means. It sends nothing."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import httpx

from ..addresses import base_url, escaped, same_origin
from ..budget import Pace
from ..description import Description, ResponseMatcher
from ..errors import BadSettings, Malformed
from ..rates import Rate
from ..records import FOLLOWED, FOLLOWS, Identity, Layout, Page, Profile
from ..values import array_at, as_text, counts_at, ids_at, largest_count, pick

Meaning = Literal["limited", "unauthorized", "hidden", "gone"]
_HUB_DEGREE = 5000
_USUAL_PAGE = 100


@dataclass(frozen=True)
class Reply:
    """A response. `body` is its JSON, or None; `links` are its `Link` URLs by relation."""

    url: httpx.URL
    status: int
    body: Any
    text: str = ""
    links: Mapping[str, str] = field(default_factory=dict)


class Service:
    """A service that is what its description says. Subclasses add a real one's quirks."""

    default_hub_degree: int | None = _HUB_DEGREE
    page_size = _USUAL_PAGE
    counts_local = True
    reset_slack = 0.0
    first_backoff = 1.0

    def __init__(self, description: Description, url: str | None) -> None:
        self.description = description
        if not (url := url or description.url):
            raise BadSettings(f"give the URL of the {description.name} service to crawl")
        self.base = base_url(url)
        self.root = str(self.base).rstrip("/")
        self._lists = description.lists
        entry, profile = description.entry, description.profile
        self._entry_counts = description.count_places(entry.counts) if entry.counts else []
        self._profile_counts = description.count_places(profile.counts) if profile else []

    @property
    def identity(self) -> Identity:
        routes = " and ".join(
            f"{route.path} ({route.entries or 'top level'})" for route in self._lists.values()
        )
        detail = f"{routes} with ids at `{self.description.entry.id}`"
        return Identity(api=self.description.name, url=self.root, detail=detail)

    @property
    def layout(self) -> Layout:
        described, profile = self.description, self.description.profile
        return Layout(
            lists=tuple(self._lists),
            profile_batch=0 if not profile else profile.batch.size if profile.batch else 1,
            probes=bool(profile and profile.counts and not described.entry.counts),
            looks_up=described.lookup is not None,
            accounts=f"the accounts at {self.identity.url}",
            page_size=None
            if described.paging.style == "none"
            else described.paging.size or self.page_size,
            counts="entries"
            if self._entry_counts
            else "profiles"
            if self._profile_counts
            else "nowhere",
            counts_local=self.counts_local,
            tie_batch=described.ties.size if described.ties else 0,
        )

    @property
    def attribute_names(self) -> list[str] | None:
        """The attributes that exist, or None if only the replies can tell."""
        return list(self._profile_places())

    def pace(self, limit: Rate | None, has_token: bool) -> Pace:
        stated = self.description.rate_limit
        limit = limit or (Rate.parse(stated) if stated else None)
        return Pace(limit, concurrency=self.description.concurrency)

    def headers(self, token: str | None) -> dict[str, str]:
        auth = self.description.auth
        proof = {auth.header: auth.value.replace("{token}", token)} if token else {}
        return self.description.headers | proof

    def start_name(self, text: str) -> str:
        """The start as this service names it, from the form in which people have it."""
        return text.removeprefix("@") if self.description.lookup else text

    def meaning(self, reply: Reply) -> Meaning | None:
        replies = self.description.replies
        meanings: tuple[Meaning, ...] = ("limited", "unauthorized", "hidden", "gone")
        for meaning in meanings:
            if any(_matches(matcher, reply) for matcher in getattr(replies, meaning)):
                return meaning
        return None

    def page_url(self, account: str, name: str, cursor: str | None) -> httpx.URL:
        paging = self.description.paging
        if cursor is not None and paging.style in ("link", "url"):
            return self.base.copy_with(raw_path=cursor.encode())
        url = self._url(self._lists[name].path, id=account)
        if paging.style in ("page", "offset"):
            cursor = cursor or str(self._first_number())
        return url if cursor is None else url.copy_set_param(paging.parameter, cursor)

    def page(self, reply: Reply, name: str, wanted: Sequence[str]) -> Page:
        entries = self.entries(reply, name)
        entry = self.description.entry
        kept = self.within_network(entries)
        ids = ids_at(kept, entry.id)
        counted = zip(ids, kept, strict=True) if entry.counts else ()
        sizes = {account: largest_count(found, entry.counts) for account, found in counted}
        counts = {
            a: counts_at(found, self._entry_counts)
            for a, found in zip(ids, kept, strict=True)
            if self._entry_counts
        }
        return Page(
            ids=ids,
            next=self._next(reply, len(entries)),
            dropped=len(entries) - len(kept),
            sizes={account: size for account, size in sizes.items() if size},
            counts={account: both for account, both in counts.items() if both},
            hidden=self.hidden_among(ids, kept),
            attributes={
                attribute: [self.entry_attribute(found, attribute) for found in kept]
                for attribute in self.embedded(kept, wanted)
            },
        )

    def entries(self, reply: Reply, name: str) -> list[Any]:
        return array_at(reply.body, self._lists[name].entries)

    def within_network(self, entries: list[Any]) -> list[Any]:
        return entries

    def hidden_among(self, ids: list[str], entries: list[Any]) -> list[str]:
        return []

    def embedded(self, entries: list[Any], wanted: Sequence[str]) -> Collection[str]:
        """Those of the wanted attributes that these entries would show if they had them."""
        return [name for name in wanted if name in self.description.entry.attributes]

    def entry_attribute(self, entry: Any, name: str) -> str | None:
        return as_text(pick(entry, self.description.entry.attributes[name]))

    def whole_profiles(self, reply: Reply, name: str) -> list[Any]:
        """The whole profiles that a list page holds, which show what attributes there are."""
        return []

    def names_in(self, account: Any) -> list[str]:
        return []

    def profile_url(self, account: str) -> httpx.URL | None:
        route = self.description.profile
        return self._url(route.path, id=account) if route and route.path else None

    def batch_url(self, accounts: Sequence[str]) -> httpx.URL | None:
        if not (batch := self.description.profile and self.description.profile.batch):
            return None
        if batch.repeat:
            return self._url(batch.path).copy_merge_params({batch.repeat: list(accounts)})
        return self._url(batch.path.replace("{ids}", ",".join(map(escaped, accounts))))

    def profile_in(self, reply: Reply) -> Any:
        assert self.description.profile
        place = self.description.profile.root
        if not isinstance(found := pick(reply.body, place), dict):
            raise Malformed(f"no profile at `{place}`" if place else "no profile")
        return found

    def batch_in(self, reply: Reply) -> dict[str, Any]:
        """A batch's profiles by id: services shuffle them, and leave some out."""
        route = self.description.profile
        assert route and route.batch
        found = array_at(reply.body, route.batch.entries)
        return dict(zip(ids_at(found, route.id), found, strict=True))

    def profile(self, account: str, found: Any, wanted: Sequence[str]) -> Profile:
        assert self.description.profile
        return Profile(
            id=account,
            size=largest_count(found, self.description.profile.counts),
            counts=counts_at(found, self._profile_counts or self._entry_counts),
            hidden=bool(self.hidden_among([account], [found])),
            attributes={name: self.profile_attribute(found, name) for name in wanted},
        )

    def profile_attribute(self, found: Any, name: str) -> str | None:
        return as_text(pick(found, self._profile_places()[name]))

    def ties_url(self, account: str, others: Sequence[str]) -> httpx.URL:
        route = self.description.ties
        assert route
        if route.repeat:
            return self._url(route.path, id=account).copy_merge_params({route.repeat: list(others)})
        return self._url(route.path.replace("{ids}", ",".join(map(escaped, others))), id=account)

    def ties_in(self, reply: Reply) -> dict[str, int]:
        """The direction bits by the other account's id. An entry with no id names no account."""
        route = self.description.ties
        assert route
        found = [e for e in array_at(reply.body, route.entries) if pick(e, route.id) is not None]
        return dict(zip(ids_at(found, route.id), map(self.directions, found), strict=True))

    def directions(self, entry: Any) -> int:
        route = self.description.ties
        assert route
        follows, followed = pick(entry, route.follows), pick(entry, route.followed or route.follows)
        return FOLLOWS * bool(follows) | FOLLOWED * bool(followed)

    def lookup_url(self, name: str) -> httpx.URL:
        assert self.description.lookup
        return self._url(self.description.lookup.path, name=name)

    def looked_up(self, reply: Reply, wanted: Sequence[str]) -> Profile:
        assert self.description.lookup
        return Profile(id=ids_at([reply.body], self.description.lookup.id)[0])

    def _url(self, path: str, **values: str) -> httpx.URL:
        filled = re.sub(r"\{(\w+)\}", lambda found: escaped(values[found[1]]), path)
        return httpx.URL(self.root + filled)

    def _profile_places(self) -> dict[str, str]:
        profile = self.description.profile
        return self.description.entry.attributes | (profile.attributes if profile else {})

    def _first_number(self) -> int:
        paging = self.description.paging
        return int(paging.style == "page") if paging.first is None else paging.first

    def _next(self, reply: Reply, length: int) -> str | None:
        paging = self.description.paging
        if paging.style in ("page", "offset"):
            if length < (paging.size or 1):
                return None
            here = reply.url.params.get(paging.parameter, "")
            if not here.isdecimal():
                raise Malformed(f"a redirect dropped the parameter `{paging.parameter}`")
            return str(int(here) + (1 if paging.style == "page" else length))
        if paging.style == "none":
            return None
        given = reply.links.get("next") if paging.style == "link" else pick(reply.body, paging.next)
        if not given:
            return None
        if type(given) not in (str, int):
            raise Malformed(f"the value at `{paging.next}` is not a cursor")
        return str(given) if paging.style == "cursor" else _own_path(reply.url, str(given))


def _own_path(here: httpx.URL, link: str) -> str:
    """A link's path and query. One to another origin lends only its query to our own path."""
    try:
        there = here.join(link)
        if not same_origin(here, there):
            there = here.copy_with(query=there.query)
    except (httpx.InvalidURL, ValueError):
        raise Malformed("the link to the next page is not a URL") from None
    return there.raw_path.decode()


def _matches(matcher: ResponseMatcher, reply: Reply) -> bool:
    if matcher.status != reply.status or matcher.contains.lower() not in reply.text.lower():
        return False
    if not matcher.field:
        return True
    found = pick(reply.body, matcher.field)
    return bool(found) if matcher.equals is None else as_text(found) == as_text(matcher.equals)
