"""How a JSON API is described: by a user in TOML, and by us for the built-in services."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictInt, model_validator

from walkcount._base.errors import UsageError
from walkcount._base.units import rate

from ..storage.records import ONE_LIST, TWO_LISTS
from . import bodies
from .routes import (
    Count,
    IndexRoute,
    ListRoute,
    Lookup,
    Paging,
    Places,
    ProfileRoute,
    Table,
    TieRoute,
    listed,
    matching,
)


def _rate(text: str) -> str:
    rate(text)
    return text


def _matchers(value: Any) -> Any:
    return [{"status": sign} if isinstance(sign, int) else sign for sign in listed(value)]


_HEADER_NAME, _HEADER_VALUE = r"[A-Za-z0-9_-]+", r"[ -~]*"
_HeaderName = Annotated[str, matching(_HEADER_NAME, "is not a header name")]
_HeaderValue = Annotated[str, matching(_HEADER_VALUE, "must be ASCII, on one line")]
_Name = Annotated[
    str,
    AfterValidator(lambda name: unicodedata.normalize("NFC", name)),
    matching(r".{1,80}", "must be 1 to 80 characters on one line, as in my-service"),
]


def checked_headers(given: Mapping[str, Any]) -> dict[str, str]:
    for name, value in given.items():
        if not re.fullmatch(_HEADER_NAME, name) or not re.fullmatch(_HEADER_VALUE, str(value)):
            raise UsageError("--header takes a header's NAME=VALUE, in ASCII on one line")
    return {name: str(value).strip() for name, value in given.items()}


class Renewal(Table):
    """OAuth's client credentials grant: where to POST, and the place of the token in the reply."""

    path: Annotated[str, matching(r"/[^{}]*", "must be a /path with no placeholder")]
    token: str = "access_token"


class Auth(Table):
    header: _HeaderName = "Authorization"
    value: Annotated[_HeaderValue, matching(r".*\{token\}.*", "must hold {token}")] = (
        "Bearer {token}"
    )
    parameter: str = ""
    renew: Renewal | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.parameter and self.model_fields_set & {"header", "value"}:
            raise ValueError("takes either `parameter`, or `header` and `value`")
        return self


class Entry(Table):
    """Where things sit within one entry of a list. An empty `id` means the entry is the id.

    Ids lose any `prefix`, and with `ignore_case` their capitals.
    """

    id: str = ""
    prefix: str = ""
    ignore_case: bool = False
    counts: Places = []
    attributes: dict[str, str] = {}


class ResponseMatcher(Table):
    """A reply with this status, whose text `contains` something or whose `field` `equals` it."""

    status: Annotated[StrictInt, Field(ge=200, le=599)]
    contains: str = ""
    field: str = ""
    equals: str | StrictInt | bool | None = None

    @model_validator(mode="after")
    def _is_narrow(self) -> Self:
        if self.equals is not None and not self.field:
            raise ValueError("`equals` needs the key `field`")
        if self.status < 300 and not self.field and not self.contains:
            raise ValueError("a successful status needs `field` or `contains`")
        return self


_Matchers = Annotated[list[ResponseMatcher], BeforeValidator(_matchers)]


class Replies(Table):
    limited: _Matchers = []
    unauthorized: _Matchers = []
    hidden: _Matchers = []
    gone: _Matchers = [ResponseMatcher(status=404), ResponseMatcher(status=410)]


class Description(Table):
    name: _Name
    url: str | None = None
    rate_limit: Annotated[str, AfterValidator(_rate)] | None = None
    concurrency: Annotated[Count, Field(le=16)] = 2
    auth: Auth = Auth()
    headers: dict[_HeaderName, _HeaderValue] = {}
    neighbors: ListRoute | None = None
    following: ListRoute | None = None
    followers: ListRoute | None = None
    entry: Entry = Entry()
    paging: Paging = Paging()
    profile: ProfileRoute | None = None
    ties: TieRoute | None = None
    lookup: Lookup | None = None
    index: IndexRoute | None = None
    replies: Replies = Replies()

    @property
    def lists(self) -> dict[str, ListRoute]:
        routes = {name: getattr(self, name) for name in ONE_LIST + TWO_LISTS}
        return {name: route for name, route in routes.items() if route}

    @property
    def templates(self) -> list[str]:
        """Every route's path and body."""
        batch = self.profile and self.profile.batch
        routes = (*self.lists.values(), self.profile, batch, self.ties, self.lookup, self.index)
        return [getattr(route, part, None) or "" for route in routes for part in ("path", "body")]

    def count_places(self, places: list[str]) -> list[str]:
        """The place of each list's length among `places`, in order; none if that is unclear."""
        if all(route.count for route in self.lists.values()):
            return [route.count for route in self.lists.values()]
        if len(places) != len(self.lists):
            return []
        named = [place for place in places if "follower" in place.lower()]
        if len(places) == 1:
            return places
        return sorted(places, key=named.__contains__) if len(named) == 1 else []

    @model_validator(mode="after")
    def _has_lists(self) -> Self:
        if tuple(self.lists) not in (ONE_LIST, TWO_LISTS):
            raise ValueError("needs either [neighbors], or both [following] and [followers]")
        if self.ties and len(self.lists) > 1 and not self.ties.followed:
            raise ValueError("[ties] needs the key `followed` where follows have a direction")
        for route in self.lists.values():
            paging = route.paging or self.paging
            is_placed = paging.parameter or (route.body and bodies.uses(route.body, "cursor"))
            if paging.style in ("cursor", "page", "offset") and not is_placed:
                raise ValueError(f'`paging`: style "{paging.style}" needs the key `parameter`')
        return self
