"""Where answers come from: a service over HTTP, or a user's own functions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from .budget import CallBudget
from .records import Page, Profile


@dataclass(frozen=True)
class Context:
    """What a source works with.

    Only the `wanted` attributes may be kept. `saw_names` is told the attribute names of each
    whole profile that comes by.
    """

    budget: CallBudget
    wanted: Sequence[str]
    saw_names: Callable[[Iterable[str]], None]
    has_answered: bool


class Source(Protocol):
    @property
    def lists_together(self) -> bool:
        """Whether an account's second list may be asked for before the first has come."""

    async def page(self, account: str, name: str, cursor: str | None) -> Page: ...

    async def profiles(self, accounts: Sequence[str]) -> list[Profile]:
        """Those of the accounts' profiles that exist, for at most one batch of accounts."""

    async def tie_checks(self, account: str, others: Sequence[str]) -> dict[str, int]:
        """The directions of the account's ties to at most one batch of others, by their ids."""

    async def look_up(self, name: str) -> Profile | None: ...

    async def close(self) -> None: ...
