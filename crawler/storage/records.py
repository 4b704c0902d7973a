"""What a service answered, in the form in which it is stored.

These models are the run directory's format: a later release may add fields with defaults, and
must read the ones here as they are. `at` is the time of the answer, in seconds since 1970.
"""

from collections.abc import Iterable
from functools import partial
from itertools import compress
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, Field, model_validator

from ..http.redaction import masked
from ..limits import MAX_COUNT

State = Literal["open", "hidden", "gone", "broken"]

LAST_TIME = 2**35 - 1
_Time = Annotated[int, Field(ge=0, le=LAST_TIME)]
# One of walkcount's own counts, which only damage puts out of range.
Tally = Annotated[int, Field(ge=0, le=MAX_COUNT)]
# A release may have stored any number.
_Count = Annotated[int, AfterValidator(lambda count: min(count, MAX_COUNT))]
ONE_LIST = ("neighbors",)
TWO_LISTS = ("following", "followers")
FOLLOWS, FOLLOWED = 1, 2


def reversed_directions(bits: int) -> int:
    return FOLLOWS * bool(bits & FOLLOWED) | FOLLOWED * bool(bits & FOLLOWS)


class Page(BaseModel):
    """One page of one list.

    `dropped` counts entries that lie outside the network measured. `at_least` is a length that
    the paging proves for the whole list. `sizes` (the longer of an entry's own lists), `counts`
    (each of them, in the layout's order), `hidden` and `attributes` (a column for each name) hold
    what the page says about its entries.

    The rest is evidence on whether the list is whole. `unnamed` counts those of `dropped` that had
    no id. `claimed` is the list's length by the service's count. `flaw` says why a list is broken,
    or what shows that it goes on. A page that `repeats` an earlier one is stored empty. `moved_to`
    is the id that a redirect gave the owner, and `as_viewer` is set where a token filters lists.
    A broken list `never_began` if its very first page failed. `organisations` are among the `ids`,
    and `servers` counts the entries that were dropped for living on each other server.

    `form` and `summary` describe a reply without entries, and are not stored. Nor are `names`.
    """

    state: State = "open"
    ids: list[str] = []
    next: str | None = None
    dropped: int = 0
    at_least: int = 0
    sizes: dict[str, int] = {}
    counts: dict[str, list[_Count]] = {}
    hidden: list[str] = []
    attributes: dict[str, list[str | None]] = {}
    at: _Time = 0
    unnamed: int = 0
    claimed: int | None = None
    flaw: Annotated[str, AfterValidator(partial(masked, guess=False))] = ""
    repeats: bool = False
    never_began: bool = False
    moved_to: str = ""
    as_viewer: bool = False
    organisations: list[str] = []
    servers: dict[str, _Count] = {}
    form: str = Field(default="", exclude=True)
    summary: str = Field(default="", exclude=True)
    names: dict[str, str] = Field(default={}, exclude=True)

    @model_validator(mode="after")
    def _has_whole_columns(self) -> Self:
        if any(len(column) != len(self.ids) for column in self.attributes.values()):
            raise ValueError("an attribute lacks a value for some entry")
        return self

    def of_people(self) -> "Page":
        """With the organisations among those `dropped`."""
        if not self.organisations:
            return self
        kept = [account not in self.organisations for account in self.ids]
        columns = {name: [*compress(column, kept)] for name, column in self.attributes.items()}
        ids, dropped = [*compress(self.ids, kept)], self.dropped + kept.count(False)
        return self.model_copy(update={"ids": ids, "attributes": columns, "dropped": dropped})

    @property
    def length(self) -> int:
        return len(self.ids) + self.dropped


class Profile(BaseModel):
    """One account. An attribute that was asked for and is absent has the value None.

    `counts` are its lists' claimed lengths, in the layout's order. They are empty where the service
    gave none, and None in a profile that an early release stored. One that is `absent` was asked
    for, and the service has no such account. `name` is not stored here. Nor is `is_withheld`, which
    marks a blank in place of a profile that may exist but was not given.
    """

    id: str
    size: int | None = None
    counts: list[_Count] | None = None
    hidden: bool = False
    absent: bool = False
    is_organisation: bool = False
    attributes: dict[str, str | None] = {}
    at: _Time = 0
    name: str = Field(default="", exclude=True)
    is_withheld: bool = Field(default=False, exclude=True)

    @classmethod
    def blank(cls, account: str, wanted: Iterable[str], **flags: Any) -> Self:
        return cls(id=account, counts=[], attributes=dict.fromkeys(wanted), **flags)


class Posts(BaseModel):
    """What an account's latest posts say of it: the attributes that `Layout.apart` names.

    `is_empty` marks a reply with no post, and is not stored.
    """

    attributes: dict[str, str | None] = {}
    at: _Time = 0
    is_empty: bool = Field(default=False, exclude=True)


class TieChecks(BaseModel):
    """What tie checks have said of one account and others, as `FOLLOWS` and `FOLLOWED` bits."""

    directions: dict[str, Annotated[int, Field(ge=0, le=3)]] = {}
    at: _Time = 0


class IndexPage(BaseModel):
    """The accounts at one page of an index's places, in its order, and whether it goes further."""

    ids: list[str] = []
    has_more: bool = False
    at: _Time = 0


class Server(BaseModel):
    """What a server says of itself: its `users`, and whether its robots.txt bars our routes."""

    users: _Count | None = None
    bars_robots: bool = False


class SeenAttributes(BaseModel):
    """The attribute names that whole profiles have shown, and how many profiles showed them."""

    names: set[str] = set()
    profiles: int = 0


class Layout(BaseModel):
    """What a reader of the records must know about their service.

    `profile_batch` is how many profiles one call gives, and 0 where there are none. With
    `probes`, a long list is checked against its owner's profile before more pages are paid for.

    The rest says what else the service offers, and at what price. `page_size` is the entries of a
    full page, or None if one reply holds a whole list. `counts` is where lists' lengths can be had.
    They are `counts_local` if they count only the accounts of the network measured. `tie_batch` is
    how many accounts one call checks against another, and 0 where that takes lists. Where it
    `marks_hidden`, entries and profiles show who hides. The attributes that are `apart` are in no
    profile, and take a call for each account's posts.

    `index` names the index that a run draws from, if any, and `index_is_free` if its pages take no
    call. A call carries up to `requests_a_call` pages or batches. With `has_numbered_pages`, any
    page of a list can be asked for. A run that `has_people_only` leaves organisations out. The
    lists of a service that `is_federated` also name accounts on other servers.
    """

    lists: Annotated[tuple[str, ...], Field(min_length=1, max_length=2)] = ONE_LIST
    profile_batch: Tally = 1
    probes: bool = False
    looks_up: bool = False
    accounts: str = "the accounts"
    page_size: int | None = None
    counts: Literal["nowhere", "profiles", "entries"] = "nowhere"
    counts_local: bool = True
    tie_batch: Tally = 0
    marks_hidden: bool = False
    apart: tuple[str, ...] = ()
    index: str = ""
    index_is_free: bool = False
    requests_a_call: Annotated[int, Field(ge=1, le=100)] = 1
    has_numbered_pages: bool = False
    has_people_only: bool = False
    is_federated: bool = False


class Identity(BaseModel):
    """Which network a directory's records are about. Only releases wrote a `detail`.

    Keys are masked on reading too, so a directory that was stored with them still matches.
    """

    api: str
    url: Annotated[str, AfterValidator(masked)] = ""
    detail: Annotated[str, AfterValidator(masked)] = ""

    def __str__(self) -> str:
        return f"{self.api} at {self.url}" if self.url else self.api
