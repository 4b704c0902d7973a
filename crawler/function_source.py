"""Pages and profiles from a user's own functions. Each call of one counts as a call."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from walkcount._base.errors import UsageError

from .budget import Kind
from .quota import Quota
from .records import Page, Profile
from .source import Context, ListPaging
from .values import as_text, id_of, plain_names

Function = Callable[[Any], Any]


class FunctionSource:
    """`lists` has a function for each list's name. Ids are handed to them as `id_type`."""

    lists_together = False
    patience = 0.0

    def __init__(
        self,
        lists: Mapping[str, Function],
        attributes: Function | None,
        id_type: type[int] | type[str],
        context: Context,
        *,
        is_fallible: bool = True,
    ) -> None:
        self.is_fallible = is_fallible
        self._lists, self._attributes = lists, attributes
        self._id_type, self._context = id_type, context

    def paging(self, name: str) -> ListPaging:
        return ListPaging()

    async def page(self, account: str, name: str, cursor: str | None, patience: float) -> Page:
        found = await self._call(self._lists[name], account, "lists")
        if found is None:
            return Page(state="hidden")
        if isinstance(found, str | bytes) or not isinstance(found, Iterable):
            raise UsageError(
                f"the neighbour function must return ids or None, not {type(found).__name__}"
            )
        return Page(ids=[self._text_of(neighbour) for neighbour in found])

    async def profiles(self, accounts: Sequence[str], patience: float) -> list[Profile]:
        assert self._attributes
        (account,) = accounts
        found = await self._call(self._attributes, account, "profiles")
        if found is None:
            return []
        if not isinstance(found, Mapping):
            raise UsageError(
                f"the attributes function must return a dict or None, not {type(found).__name__}"
            )
        self._context.saw_names(plain_names(found))
        values = {name: as_text(found.get(name)) for name in self._context.wanted}
        return [Profile(id=account, attributes=values)]

    async def tie_checks(
        self, account: str, others: Sequence[str], patience: float
    ) -> dict[str, int]:
        raise UsageError("a neighbour function offers no tie check")

    async def look_up(self, name: str) -> Profile:
        return Profile(id=name)

    async def close(self) -> None:
        pass

    async def _call(self, function: Function, account: str, kind: Kind) -> Any:
        budget = self._context.budget
        async with budget.call() as outcome:
            found = function(self._id_type(account))
            if inspect.isawaitable(found):
                found = await found
            elif inspect.isasyncgen(found):
                found = [neighbour async for neighbour in found]
            outcome.quota = Quota()
        budget.answered(kind)
        return found

    def _text_of(self, neighbour: object) -> str:
        if isinstance(neighbour, Integral):
            return str(int(neighbour))
        if isinstance(neighbour, float) and (whole := id_of(float(neighbour))):
            return whole
        if isinstance(neighbour, str) and self._id_type is str:
            return neighbour
        kind = "whole numbers" if self._id_type is int else "strings"
        raise UsageError(f"ids must be {kind}, as the start is, not {neighbour!r}")
