"""What a service answered, in the form in which it is stored.

These models are the run directory's format: a later release may add fields with defaults, and
must read the ones here as they are. `at` is the time of the answer, in seconds since 1970.
"""

from typing import Literal

from pydantic import BaseModel

State = Literal["open", "hidden", "gone", "broken"]

ONE_LIST = ("neighbors",)
TWO_LISTS = ("following", "followers")


class Page(BaseModel):
    """One page of one list.

    `dropped` counts entries that lie outside the network measured. `at_least` is a length that
    the paging proves for the whole list. `sizes` (the longer of an entry's own lists), `hidden`
    and `attributes` (a column for each name) hold what the page says about its entries.
    """

    state: State = "open"
    ids: list[str] = []
    next: str | None = None
    dropped: int = 0
    at_least: int = 0
    sizes: dict[str, int] = {}
    hidden: list[str] = []
    attributes: dict[str, list[str | None]] = {}
    at: int = 0


class Profile(BaseModel):
    """One account. An attribute that was asked for and is absent has the value None."""

    id: str
    size: int | None = None
    hidden: bool = False
    attributes: dict[str, str | None] = {}
    at: int = 0


class SeenAttributes(BaseModel):
    """The attribute names that whole profiles have shown, and how many profiles showed them."""

    names: set[str] = set()
    profiles: int = 0


class Layout(BaseModel):
    """What a reader of the records must know about their service.

    `profile_batch` is how many profiles one call gives, and 0 where there are none. With
    `probes`, a long list is checked against its owner's profile before more pages are paid for.
    """

    lists: tuple[str, ...] = ONE_LIST
    profile_batch: int = 1
    probes: bool = False
    looks_up: bool = False
    accounts: str = "the accounts"


class Identity(BaseModel):
    """Which network a directory's records are about. `detail` tells apart two of one name."""

    api: str
    url: str = ""
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.api} at {self.url}" if self.url else self.api
