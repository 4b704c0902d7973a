"""A described service: which URL asks for what, and what a reply means. It sends nothing."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import httpx

from walkcount._base.errors import UsageError
from walkcount._base.units import Rate, rate

from ..describing import bodies
from ..describing.credentials import Credentials
from ..describing.description import Auth, Description, ResponseMatcher
from ..describing.routes import ListRoute
from ..describing.values import (
    array_at,
    as_count,
    as_text,
    by_id,
    counts_at,
    id_at,
    id_of,
    largest_count,
    pick,
)
from ..errors import Malformed
from ..http.addresses import base_url, escaped
from ..http.messages import Reply, Request
from ..http.redaction import header_keys, keys_in, masked
from ..pacing.budget import Pace
from ..storage.identity import ROUTES
from ..storage.records import FOLLOWED, FOLLOWS, Identity, Layout, Page, Posts, Profile
from .entries import EntryReader
from .languages import LANGUAGE, commonest_language
from .paging import Pager
from .profile_urls import without_outer_marks

Meaning = Literal["limited", "unauthorized", "hidden", "gone"]
_HUB_DEGREE = 5000
_USUAL_PAGE = 100
# Tokens are renewed, so these headers are no part of what a directory was made for.
_OF_HTTPX = ("accept", "accept-encoding", "connection", "user-agent")
_WHO_ASKS = re.compile(r"(authorization|api[-_]?key|token|user-agent)$")
# No id holds a token this long by chance.
_LONG_TOKEN = 12


class IndexEntry(NamedTuple):
    """A place in an index, and the account that stands there, if one does."""

    place: int
    account: str | None


class Service:
    """A service that is what its description says. Subclasses add a real one's quirks.

    One whose replies are `is_known` is held to their shape, and not searched for other paging.
    With `hides_blocks`, a token's lists leave out whom its owner blocks. With `trusts_counts`, a
    short page that completes the count is the last, whatever it links to. `name_field` is
    where a profile has the name that people know the account by. `root` is the URL as it may be
    shown, and `has_token` whether a token will be sent. `id_form` is a pattern for every id, and
    its name. `index_hint` is added when its own host has no index. Where profiles have no
    language, `posts_path` gives an account's latest posts, at `posts_place`. One call can carry
    `requests_a_call` of its requests, which are then `joined`, and its reply split into `parts`.
    A `tip` is given once for a run. `contact` goes into the User-Agent.
    """

    is_known = hides_blocks = trusts_counts = is_federated = index_has_own_quota = False
    requests_a_call = 1
    default_hub_degree: int | None = _HUB_DEGREE
    page_size = _USUAL_PAGE
    counts_local = takes_github_token = True
    marks_hidden = False
    name_field = index_hint = posts_path = posts_place = tip = contact = ""
    id_form = ("(?s).+", "text")
    reset_slack = 0.0
    first_backoff = 1.0

    def __init__(self, description: Description, url: str | None) -> None:
        self.description = description
        if not (url := url or description.url):
            raise UsageError(f"give the URL of the {description.name} service to crawl")
        self.base = base_url(url)
        self.root = masked(str(self.base).rstrip("/"))
        self._lists = description.lists
        entry, profile = description.entry, description.profile
        self._entry_counts = description.count_places(entry.counts) if entry.counts else []
        self._profile_counts = description.count_places(profile.counts) if profile else []
        self.authorize("", {})
        self.pagers = {
            name: Pager(route, route.paging or description.paging)
            for name, route in self._lists.items()
        }
        self.readers = {
            name: EntryReader(route.entries, self._id_place(route), is_lenient=not self.is_known)
            for name, route in self._lists.items()
        }

    def authorize(self, token: str, extra_headers: Mapping[str, str]) -> None:
        """Set the user's token and headers. Nothing is refused or bound until a request is due."""
        self.extra_headers = extra_headers
        given = (self.description.headers, extra_headers)
        self._headers = {name.lower(): value for part in given for name, value in part.items()}
        self.credentials = Credentials(token, self._headers, self.base, self.description)
        self.has_token = bool(self.credentials.token or self.credentials.client)

    def note_client(self, client: httpx.AsyncClient) -> None:
        """The caller's client may hold keys, and select a network, as the user's headers do."""
        own = {name: value for name, value in client.headers.items() if name not in _OF_HTTPX}
        keys = header_keys(own) | keys_in([str(client.params)], guess=True)
        self.credentials.add(keys)
        self.has_token = self.has_token or bool(keys or client.auth)
        query = {f"?{name}": self.credentials.redacted(v) for name, v in client.params.items()}
        plain = {name: value for name, value in own.items() if not header_keys({name: value})}
        self.extra_headers = {**plain, **query, **self.extra_headers}

    def stranger_at(self, url: httpx.URL) -> "Service":
        """The same kind of service elsewhere, with none of the user's token and headers."""
        bare = self.description.model_copy(update={"headers": {}, "auth": Auth()})
        return Service(bare, str(url))

    @property
    def knows_index(self) -> bool:
        """Whether it is sure to have an index at `index_url`."""
        return self.description.index is not None

    @property
    def index_url(self) -> httpx.URL:
        return self.base

    @property
    def identity(self) -> Identity:
        return Identity(api=self.description.name, url=self.root)

    def identity_parts(self, wanted: Sequence[str]) -> dict[str, str]:
        """What the meaning of a stored answer depends on, with these attributes in it.

        A built-in service's routes are no part: a later release may change them.
        """
        described = self.description
        headers = ({} if self.is_known else described.headers) | dict(self.extra_headers)
        sent = sorted({name.lower(): value for name, value in headers.items()}.items())
        kept = [pair for pair in sent if not _WHO_ASKS.search(pair[0])]
        parts = {"the headers": repr([p for p in kept if p[0] != described.auth.header.lower()])}
        if self.is_known:
            return parts
        entry, profile = described.entry, described.profile
        parts[ROUTES] = masked(self._lists_in_words())
        for name in wanted:
            places = entry.attributes.get(name), profile and profile.attributes.get(name)
            # One that is not described is derived from all that are.
            everywhere = entry.attributes, profile and profile.attributes
            is_described = name in self._profile_places()
            parts[f"the place of the attribute {name!r}"] = repr(
                places if is_described else everywhere
            )
        others = {
            "the places of the counts": self._entry_counts or self._profile_counts,
            "the description's [profile]": profile and (profile.path, profile.body, profile.root),
            "the description's [ties]": described.ties
            and described.ties.model_dump(exclude={"size"}),
            "the description's [lookup]": described.lookup and described.lookup.model_dump(),
        }
        return parts | {name: repr(value) for name, value in others.items() if value}

    @property
    def paging_and_replies(self) -> str:
        """Text that changes whenever a description's own way of reading pages does."""
        tables = [(pager.paging, self.description.replies) for pager in self.pagers.values()]
        dumps = ("".join(t.model_dump_json(exclude_defaults=True) for t in two) for two in tables)
        return "" if self.is_known else " ".join(dumps)

    @property
    def layout(self) -> Layout:
        described, profile = self.description, self.description.profile
        paged = [pager.paging for pager in self.pagers.values() if pager.paging.style != "none"]
        return Layout(
            lists=tuple(self._lists),
            profile_batch=0 if not profile else profile.batch.size if profile.batch else 1,
            probes=bool(profile and profile.counts and not described.entry.counts),
            looks_up=described.lookup is not None,
            accounts=f"the accounts at {self.identity.url}",
            page_size=min((paging.size or self.page_size for paging in paged), default=None),
            counts="entries"
            if self._entry_counts
            else "profiles"
            if self._profile_counts
            else "nowhere",
            counts_local=self.counts_local,
            marks_hidden=self.marks_hidden,
            apart=(LANGUAGE,) if self.posts_path else (),
            is_federated=self.is_federated,
            requests_a_call=self.requests_a_call,
            tie_batch=described.ties.size if described.ties else 0,
        )

    @property
    def attribute_names(self) -> list[str] | None:
        """The attributes that exist, or None if only the replies can tell."""
        return list(self._profile_places())

    def pace(self, limit: Rate | None) -> Pace:
        stated = self.description.rate_limit
        limit = limit or (rate(stated) if stated else None)
        return Pace(limit, concurrency=self.description.concurrency)

    @property
    def headers(self) -> dict[str, str]:
        auth, token = self.description.auth, self.credentials.token
        proof = {auth.header.lower(): auth.value.replace("{token}", token)}
        return self._headers | (proof if token and not auth.parameter else {})

    def usual_id(self, account: str) -> str:
        if len(token := self.credentials.token) >= _LONG_TOKEN and token in account:
            raise Malformed("an id holds the token, which is never stored")
        entry = self.description.entry
        account = account.removeprefix(entry.prefix) or account
        return account.lower() if entry.ignore_case else account

    def start_name(self, text: str) -> str:
        """The start as this service names it, from the form in which people have it."""
        return without_outer_marks(text).removeprefix("@") if self.description.lookup else text

    def renewal_url(self) -> httpx.URL:
        assert self.description.auth.renew
        return self.url(self.description.auth.renew.path)

    def meaning(self, reply: Reply) -> Meaning | None:
        replies = self.description.replies
        meanings: tuple[Meaning, ...] = ("limited", "unauthorized", "hidden", "gone")
        for meaning in meanings:
            for matcher in getattr(replies, meaning):
                # A good list may hold the same words in somebody's name.
                by_words = matcher.status < 300 and not matcher.field
                if _matches(matcher, reply) and not (by_words and self._has_entries(reply)):
                    return meaning
        return None

    def joined(self, requests: Sequence[Request]) -> Request:
        (only,) = requests
        return only

    def parts(self, reply: Reply, count: int) -> list[Reply | None]:
        """A reply to each of the joined requests, or None for one that was left unanswered."""
        return [reply]

    def points(self, reply: Reply) -> int:
        """How much of the stated quota the call took."""
        return 1

    def ask_for(self, attributes: Sequence[str] | None) -> None:
        """Where a request names the fields that it wants. None stands for all."""

    def failure_hint(self, status: int) -> str:
        """Words to add when the very first request fails with this status."""
        return ""

    def page_request(self, account: str, name: str, cursor: str | None) -> Request:
        url = self.url(self._lists[name].path, id=account)
        return self.pagers[name].request(url, account, cursor)

    def page(self, reply: Reply, name: str, wanted: Sequence[str]) -> Page:
        """A page's entries and what they show. Its `Pager` says what follows it."""
        entries, entry = self.entries(reply, name), self.description.entry
        local = self.within_network(entries)
        named = list(zip(self.readers[name].ids(local), local, strict=True))
        ids = [self.usual_id(account) for account, _ in named if account]
        kept = [found for account, found in named if account]
        hidden = self.hidden_among(ids, kept)
        shown = {a: found for a, found in zip(ids, kept, strict=True) if a not in hidden}
        counted = shown.items() if entry.counts else ()
        sizes = {account: largest_count(found, entry.counts) for account, found in counted}
        counts = {a: counts_at(found, self._entry_counts) for a, found in counted}
        return Page(
            ids=ids,
            dropped=len(entries) - len(kept),
            unnamed=len(local) - len(kept),
            sizes={account: size for account, size in sizes.items() if size},
            counts={account: both for account, both in counts.items() if both},
            hidden=hidden,
            names={a: self._name(found) for a, found in counted},
            attributes={
                attribute: [self.entry_attribute(found, attribute) for found in kept]
                for attribute in self.embedded(kept, wanted)
            },
        )

    def entries(self, reply: Reply, name: str) -> list[Any]:
        return self.readers[name].entries(reply.body)

    def within_network(self, entries: list[Any]) -> list[Any]:
        return entries

    def hidden_among(self, ids: list[str], entries: list[Any]) -> list[str]:
        return []

    def embedded(self, entries: list[Any], wanted: Sequence[str]) -> Collection[str]:
        """Those of the wanted attributes that these entries would show if they had them."""
        return [name for name in wanted if name in self.description.entry.attributes]

    def entry_attribute(self, entry: Any, name: str) -> str | None:
        return self._text_at(entry, self.description.entry.attributes[name])

    def whole_profiles(self, reply: Reply, name: str) -> dict[str, Any]:
        """By id, the entries of a page that show every attribute that there is."""
        if (
            self.is_known
            or self.description.entry.attributes.keys() < self._profile_places().keys()
        ):
            return {}
        entries = self.entries(reply, name)
        named = zip(self.readers[name].ids(entries), entries, strict=True)
        return {self.usual_id(account): entry for account, entry in named if account}

    def names_in(self, account: Any) -> list[str]:
        return []

    def profile_request(self, account: str) -> Request | None:
        if not (route := self.description.profile) or not route.path:
            return None
        body = bodies.filled(route.body, {"id": account}) if route.body else None
        return Request(self.url(route.path, id=account), body)

    def batch_request(self, accounts: Sequence[str]) -> Request | None:
        if not (batch := self.description.profile and self.description.profile.batch):
            return None
        url = self.url(batch.path.replace("{ids}", ",".join(map(escaped, accounts))))
        url = url.copy_merge_params({batch.repeat: list(accounts)}) if batch.repeat else url
        body = bodies.filled(batch.body, {"ids": list(accounts)}) if batch.body else None
        return Request(url, body)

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
        profiles = by_id(found, route.id)
        if not profiles and any(one is not None for one in found):
            raise Malformed(f"no profile has an id at `{route.id}`")
        return {self.usual_id(account): one for account, one in profiles.items()}

    def profile(self, account: str, found: Any, wanted: Sequence[str]) -> Profile:
        assert self.description.profile
        if self.hidden_among([account], [found]):
            return Profile.blank(account, wanted, hidden=True)
        return Profile(
            id=account,
            size=largest_count(found, self.description.profile.counts),
            counts=counts_at(found, self._profile_counts or self._entry_counts),
            attributes={name: self.profile_attribute(found, name) for name in wanted},
            name=self._name(found),
        )

    def profile_attribute(self, found: Any, name: str) -> str | None:
        return self._text_at(found, self._profile_places()[name])

    def posts_url(self, account: str) -> httpx.URL:
        return self.url(self.posts_path, id=account)

    def posts_in(self, reply: Reply, account: str) -> Posts:
        entries = array_at(reply.body, self.posts_place)
        language = commonest_language(self.language_tags(entry, account) for entry in entries)
        return Posts(attributes={LANGUAGE: language}, is_empty=not entries)

    def language_tags(self, entry: Any, account: str) -> Any:
        """An entry's tag or tags, or None unless it is the account's own public post."""
        return pick(entry, LANGUAGE)

    def ties_url(self, account: str, others: Sequence[str]) -> httpx.URL:
        route = self.description.ties
        assert route
        if route.repeat:
            return self.url(route.path, id=account).copy_merge_params({route.repeat: list(others)})
        return self.url(route.path.replace("{ids}", ",".join(map(escaped, others))), id=account)

    def ties_in(self, reply: Reply) -> dict[str, int]:
        """The direction bits by the other account's id. An entry with no id names no account."""
        route = self.description.ties
        assert route
        found = by_id(array_at(reply.body, route.entries), route.id)
        return {self.usual_id(account): self.directions(one) for account, one in found.items()}

    def directions(self, entry: Any) -> int:
        route = self.description.ties
        assert route
        follows, followed = pick(entry, route.follows), pick(entry, route.followed or route.follows)
        return FOLLOWS * bool(follows) | FOLLOWED * bool(followed)

    def index_request(self, base: httpx.URL, after: int) -> Request:
        assert self.description.index and self.description.index.path
        path = self.description.index.path.replace("{after}", str(after))
        return Request(httpx.URL(str(base).rstrip("/") + path))

    def index_entries(self, reply: Reply) -> list[IndexEntry]:
        route = self.description.index
        assert route
        id_place = self.description.entry.id if route.id is None else route.id
        found = []
        for entry in array_at(reply.body, route.entries):
            account = self.usual_id(id_at(entry, id_place))
            place = account if route.place is None else id_of(pick(entry, route.place))
            if not place or not re.fullmatch("[0-9]{1,30}", place):
                raise Malformed(f"an entry has no whole number at `{route.place or id_place}`")
            found.append(IndexEntry(int(place), account))
        return found

    def lookup_request(self, name: str) -> Request:
        return Request(self.lookup_url(name))

    def lookup_url(self, name: str) -> httpx.URL:
        assert self.description.lookup
        return self.url(self.description.lookup.path, name=name)

    def looked_up(self, reply: Reply, wanted: Sequence[str]) -> Profile | None:
        """None if the reply names no account, as some do in place of a 404."""
        assert self.description.lookup
        account = id_of(pick(reply.body, self.description.lookup.id))
        return Profile(id=self.usual_id(account)) if account else None

    def _lists_in_words(self) -> str:
        """Released directories hold this very text, so it must not change."""
        routes = " and ".join(
            f"{route.path}{f' {route.body}' if route.body else ''} ({route.entries or 'top level'})"
            for route in self._lists.values()
        )
        entry, places = self.description.entry, map(self._id_place, self._lists.values())
        words = f"{routes} with ids at `{'` and `'.join(dict.fromkeys(places))}`"
        words += f" less {entry.prefix!r}" * bool(entry.prefix)
        return words + " in any case" * entry.ignore_case

    def _text_at(self, found: Any, place: str) -> str | None:
        """A count that no list can have is unknown as an attribute too."""
        value, profile = pick(found, place), self.description.profile
        counts = (*self.description.entry.counts, *(profile.counts if profile else ()))
        is_count = place in counts or place.endswith(("_count", "Count"))
        is_impossible = is_count and type(value) is int and as_count(value) is None
        return None if is_impossible else as_text(value)

    def _name(self, found: Any) -> str:
        return (self.name_field and as_text(pick(found, self.name_field))) or ""

    def url(self, path: str, **values: str) -> httpx.URL:
        filled = re.sub(r"\{(\w+)\}", lambda found: escaped(values[found[1]]), path)
        return httpx.URL(str(self.base).rstrip("/") + filled)

    def _profile_places(self) -> dict[str, str]:
        profile = self.description.profile
        return self.description.entry.attributes | (profile.attributes if profile else {})

    def _id_place(self, route: ListRoute) -> str:
        return self.description.entry.id if route.id is None else route.id

    def _has_entries(self, reply: Reply) -> bool:
        found = (pick(reply.body, route.entries) for route in self._lists.values())
        return any(isinstance(entries, list) and entries for entries in found)


def _matches(matcher: ResponseMatcher, reply: Reply) -> bool:
    if matcher.status != reply.status or matcher.contains.lower() not in reply.text.lower():
        return False
    if not matcher.field:
        return True
    found = pick(reply.body, matcher.field)
    return bool(found) if matcher.equals is None else as_text(found) == as_text(matcher.equals)
