"""The tables of a description that say how one kind of request is made."""

import re
from itertools import accumulate
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictInt,
    model_validator,
)

from ..limits import MAX_COUNT
from . import bodies

_LONGEST_TEXT, _DEEPEST_BODY = 32_768, 100


def template(name: str, *, is_needed: bool = True) -> AfterValidator:
    """A path with no placeholder but `name`."""

    def check(path: str) -> str:
        if not path.startswith("/") or not path.isprintable():
            raise ValueError("must start with / (the host belongs in `url`), on one line")
        found = set(re.findall(r"\{([^{}]*)\}", path))
        if "token" in found:
            raise ValueError("cannot hold {token}; name the query parameter in `auth.parameter`")
        if found - {name} or (is_needed and not found):
            raise ValueError(f"must hold {{{name}}} and no other placeholder")
        return path

    return AfterValidator(check)


def matching(pattern: str, complaint: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(complaint)
        return text

    return AfterValidator(check)


def listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _json(body: str) -> str:
    marks = re.findall(r"[][{}]", body)
    if max(accumulate(1 if mark in "[{" else -1 for mark in marks), default=0) > _DEEPEST_BODY:
        raise ValueError(f"is nested over {_DEEPEST_BODY} levels deep")
    try:
        bodies.parsed(body)
    except ValueError as error:
        raise ValueError(f"is not JSON: {error}") from None
    return body


Count = Annotated[StrictInt, Field(ge=1)]
_BatchSize = Annotated[Count, Field(le=MAX_COUNT)]
Places = Annotated[list[str], BeforeValidator(listed)]
_Method = Annotated[Literal["GET", "POST"], BeforeValidator(lambda name: str(name).upper())]


class Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, str_strip_whitespace=True, str_max_length=_LONGEST_TEXT
    )


class Route(Table):
    """A GET, or a POST with a JSON `body`."""

    placeholder: ClassVar[str] = "id"
    method: _Method = "GET"
    body: Annotated[str, AfterValidator(_json)] | None = None

    def takes_id(self, path: str) -> bool:
        in_body = self.body is not None and bodies.uses(self.body, self.placeholder)
        return in_body or f"{{{self.placeholder}}}" in path

    @model_validator(mode="after")
    def _body_fits_method(self) -> Self:
        if (self.body is None) != (self.method == "GET"):
            raise ValueError('`body` and method = "POST" go together')
        return self


class Paging(Table):
    """`more` is the place of a flag that is false on the last page. `end` is a second parameter."""

    style: Literal["none", "cursor", "url", "link", "page", "offset"] = "none"
    parameter: str = ""
    next: str = ""
    more: str = ""
    end: str = ""
    empty_ends: bool = False
    first: Annotated[StrictInt, Field(ge=0)] | None = None
    size: Count | None = None

    @model_validator(mode="after")
    def _fits_style(self) -> Self:
        needed, optional = {
            "cursor": ({"next"}, {"parameter", "more"}),
            "url": ({"next"}, {"more"}),
            "page": (set[str](), {"parameter", "first", "size", "more"}),
            "offset": (set[str](), {"parameter", "first", "size", "more", "end"}),
        }.get(self.style, (set[str](), set[str]()))
        if missing := sorted(key for key in needed if not getattr(self, key)):
            raise ValueError(f'style "{self.style}" needs the key `{missing[0]}`')
        if unused := sorted(self.model_fields_set - needed - optional - {"style", "empty_ends"}):
            raise ValueError(f'style "{self.style}" does not use the key `{unused[0]}`')
        if self.end and not self.size:
            raise ValueError("`end` needs the key `size`")
        return self


class ListRoute(Route):
    """`count` is the place of this list's length in a profile.

    `id` and `paging` take the place of the description's own, for this list.
    """

    path: Annotated[str, template("id", is_needed=False)]
    entries: str = ""
    count: str = ""
    id: str | None = None
    paging: Paging | None = None

    @model_validator(mode="after")
    def _has_id(self) -> Self:
        if not self.takes_id(self.path):
            raise ValueError("`path` or `body` must hold {id}")
        return self


class Batch(Route):
    """Several profiles in one call: the ids joined by commas, or each as a `repeat` parameter."""

    placeholder: ClassVar[str] = "ids"
    path: Annotated[str, matching(r"/[^{}]*(\{ids\})?[^{}]*", "must be a /path, with {ids} only")]
    size: _BatchSize
    repeat: str = ""
    entries: str = ""

    @model_validator(mode="after")
    def _takes_ids(self) -> Self:
        if self.takes_id(self.path) == bool(self.repeat):
            raise ValueError("needs either {ids} in `path` or `body`, or the key `repeat`")
        return self


class ProfileRoute(Route):
    path: Annotated[str, template("id", is_needed=False)] | None = None
    root: str = ""
    id: str = "id"
    counts: Places = []
    attributes: dict[str, str] = {}
    batch: Batch | None = None

    @model_validator(mode="after")
    def _has_route(self) -> Self:
        if not self.path and not self.batch:
            raise ValueError("needs the key `path` or a [profile.batch] table")
        if self.path and not self.takes_id(self.path):
            raise ValueError("`path` or `body` must hold {id}")
        return self


class TieRoute(Table):
    """One account against `size` others. `follows` and `followed` are set where that holds."""

    path: Annotated[str, matching(r"/.*\{id\}.*", "must be a /path that holds {id}")]
    size: _BatchSize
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


class IndexRoute(Table):
    """The ids from `first` to `last`, or a `path` that lists up to `size` entries after a place.

    An entry's place is its id, unless that is at `place`.
    """

    first: Annotated[StrictInt, Field(ge=0)] | None = None
    last: StrictInt | None = None
    path: Annotated[str, template("after")] | None = None
    entries: str = ""
    id: str | None = None
    place: str | None = None
    size: Count = 100

    @property
    def ids(self) -> range | None:
        return None if self.first is None or self.last is None else range(self.first, self.last + 1)

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        ends = self.model_fields_set & {"first", "last"}
        if ends if self.path else self.model_fields_set != {"first", "last"}:
            raise ValueError("needs either `first` and `last` alone, or the key `path`")
        if not self.path and not self.ids:
            raise ValueError("`first` must not be above `last`")
        return self


class Lookup(Table):
    path: Annotated[str, template("name")]
    id: str = "id"
