"""Where answers come from: a service over HTTP, or a user's own functions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from ..http.messages import Refusal
from ..pacing.budget import CallBudget
from ..storage.records import IndexPage, Page, Posts, Profile, Server
from .derived import Derived


@dataclass(frozen=True)
class Context:
    """What a source works with.

    Only the `wanted` attributes may be kept. `saw_names` is told the attribute names of each
    whole profile that comes by, and `saw_network` what a server says that it serves. A run
    that `guesses_ids` draws them from a range or a list, so that some may be nobody's.
    `last_index_page` gives the last page that the index is known to reach. Some of the wanted
    attributes are `derived`, and the rest `given` by the source itself.
    """

    budget: CallBudget
    wanted: Sequence[str]
    saw_names: Callable[[Iterable[str]], None]
    has_answered: bool
    saw_network: Callable[[str], None] = lambda _: None
    guesses_ids: bool = False
    last_index_page: Callable[[], int | None] = lambda: None
    derived: Derived = field(default_factory=Derived)

    @property
    def given(self) -> list[str]:
        return [name for name in self.wanted if name not in self.derived.functions]


@dataclass(frozen=True)
class ListPaging:
    """How one list's pages end.

    Its pages may be `numbered`, not led to by cursors. `ignored` words the likely cause of a second
    page that repeats the first.
    """

    numbered: bool = False
    trusts_counts: bool = False
    ignored: str = ""


class Source(Protocol):
    """A failing request is tried for `patience` seconds. The property is the user's limit."""

    @property
    def patience(self) -> float: ...

    @property
    def is_fallible(self) -> bool:
        """Whether asking again could give another answer."""

    @property
    def has_token(self) -> bool: ...

    @property
    def has_filtered_lists(self) -> bool:
        """Whether lists leave out whom the token's owner blocks."""

    @property
    def was_cached(self) -> bool:
        """Whether the last answer that this task was given may have come from a cache."""

    def paging(self, name: str) -> ListPaging: ...

    @property
    def lists_together(self) -> bool:
        """Whether an account's second list may be asked for before the first has come."""

    async def page(self, account: str, name: str, cursor: str | None, patience: float) -> Page: ...

    async def profiles(self, accounts: Sequence[str], patience: float) -> list[Profile]:
        """Those of the accounts' profiles that exist, for at most one batch. Raises `NoBatches`."""

    async def posts(self, account: str, patience: float) -> Posts: ...

    async def tie_checks(
        self, account: str, others: Sequence[str], patience: float
    ) -> dict[str, int]:
        """The directions of the account's ties to at most one batch of others, by their ids."""

    async def index_page(self, number: int) -> IndexPage: ...

    async def look_up(self, name: str) -> Profile | Refusal: ...

    async def about_server(self) -> Server: ...

    async def close(self) -> None: ...
