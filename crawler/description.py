"""How a JSON API is described: by a user in TOML, and by us for the built-in services."""

import re
import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictInt,
    model_validator,
)

from .errors import BadSettings
from .rates import Rate
from .records import ONE_LIST, TWO_LISTS


def _template(*names: str) -> AfterValidator:
    """A path with no placeholder but `names`, and with the first of them."""

    def check(path: str) -> str:
        if not path.startswith("/") or not path.isprintable():
            raise ValueError("must start with / (the host belongs in `url`), on one line")
        found = re.findall(r"\{([^{}]*)\}", path)
        if names[0] not in found or not set(found) <= set(names):
            raise ValueError(f"must hold {{{names[0]}}} and no other placeholder")
        return path

    return AfterValidator(check)


def _rate(text: str) -> str:
    try:
        Rate.parse(text, "a rate limit")
    except BadSettings as error:
        raise ValueError(str(error)) from None
    return text


def _matching(pattern: str, complaint: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(complaint)
        return text

    return AfterValidator(check)


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _matchers(value: Any) -> Any:
    return [{"status": sign} if isinstance(sign, int) else sign for sign in _listed(value)]


_Count = Annotated[StrictInt, Field(ge=1)]
_HeaderName = Annotated[str, _matching(r"[A-Za-z0-9_-]+", "is not a header name")]
_HeaderValue = Annotated[str, _matching(r"[ -~]*", "must be ASCII, on one line")]
_Name = Annotated[
    str,
    AfterValidator(lambda name: unicodedata.normalize("NFC", name)),
    _matching(r".{1,80}", "must be 1 to 80 characters on one line, as in my-service"),
]
_Places = Annotated[list[str], BeforeValidator(_listed)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)


class Auth(_Table):
    header: _HeaderName = "Authorization"
    value: Annotated[_HeaderValue, _matching(r".*\{token\}.*", "must hold {token}")] = (
        "Bearer {token}"
    )


class ListRoute(_Table):
    """`count` is the place of this list's length in a profile."""

    path: Annotated[str, _template("id")]
    entries: str = ""
    count: str = ""


class Entry(_Table):
    """Where things sit within one entry of a list. An empty `id` means the entry is the id."""

    id: str = ""
    counts: _Places = []
    attributes: dict[str, str] = {}


class Paging(_Table):
    style: Literal["none", "cursor", "url", "link", "page", "offset"] = "none"
    parameter: str = ""
    next: str = ""
    first: Annotated[StrictInt, Field(ge=0)] | None = None
    size: _Count | None = None

    @model_validator(mode="after")
    def _fits_style(self) -> Self:
        needed, optional = {
            "cursor": ({"parameter", "next"}, set()),
            "url": ({"next"}, set()),
            "page": ({"parameter"}, {"first", "size"}),
            "offset": ({"parameter"}, {"first", "size"}),
        }.get(self.style, (set[str](), set[str]()))
        if missing := sorted(key for key in needed if not getattr(self, key)):
            raise ValueError(f'style "{self.style}" needs the key `{missing[0]}`')
        if unused := sorted(self.model_fields_set - needed - optional - {"style"}):
            raise ValueError(f'style "{self.style}" does not use the key `{unused[0]}`')
        return self


class Batch(_Table):
    """Several profiles in one call: the ids joined by commas, or each as a `repeat` parameter."""

    path: Annotated[str, _matching(r"/[^{}]*(\{ids\})?[^{}]*", "must be a /path, with {ids} only")]
    size: _Count
    repeat: str = ""
    entries: str = ""

    @model_validator(mode="after")
    def _takes_ids(self) -> Self:
        if ("{ids}" in self.path) == bool(self.repeat):
            raise ValueError("needs either {ids} in `path` or the key `repeat`")
        return self


class ProfileRoute(_Table):
    path: Annotated[str, _template("id")] | None = None
    root: str = ""
    id: str = "id"
    counts: _Places = []
    attributes: dict[str, str] = {}
    batch: Batch | None = None

    @model_validator(mode="after")
    def _has_route(self) -> Self:
        if not self.path and not self.batch:
            raise ValueError("needs the key `path` or a [profile.batch] table")
        return self


class TieRoute(_Table):
    """One account against `size` others. `follows` and `followed` are set where that holds."""

    path: Annotated[str, _matching(r"/.*\{id\}.*", "must be a /path that holds {id}")]
    size: _Count
    repeat: str = ""
    entries: str = ""
    id: str = "id"
    follows: str
    followed: str = ""

    @model_validator(mode="after")
    def _takes_ids(self) -> Self:
        if set(re.findall(r"\{([^{}]*)\}", self.path)) != {"id", *["ids"] * (not self.repeat)}:
            raise ValueError("needs {id}, and either {ids} in `path` or the key `repeat`")
        return self


class Lookup(_Table):
    path: Annotated[str, _template("name")]
    id: str = "id"


class ResponseMatcher(_Table):
    """A reply with this status, whose text `contains` something or whose `field` `equals` it."""

    status: Annotated[StrictInt, Field(ge=200, le=599)]
    contains: str = ""
    field: str = ""
    equals: str | StrictInt | bool | None = None

    @model_validator(mode="after")
    def _is_narrow(self) -> Self:
        if self.equals is not None and not self.field:
            raise ValueError("`equals` needs the key `field`")
        if self.status < 300 and not self.field:
            raise ValueError("a successful status needs `field`, or every list would match")
        return self


_Matchers = Annotated[list[ResponseMatcher], BeforeValidator(_matchers)]


class Replies(_Table):
    limited: _Matchers = []
    unauthorized: _Matchers = []
    hidden: _Matchers = []
    gone: _Matchers = [ResponseMatcher(status=404), ResponseMatcher(status=410)]


class Description(_Table):
    name: _Name
    url: str | None = None
    rate_limit: Annotated[str, AfterValidator(_rate)] | None = None
    concurrency: Annotated[_Count, Field(le=16)] = 2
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
    replies: Replies = Replies()

    @property
    def lists(self) -> dict[str, ListRoute]:
        routes = {name: getattr(self, name) for name in ONE_LIST + TWO_LISTS}
        return {name: route for name, route in routes.items() if route}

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
        return self
