"""Pages and profiles from a user's own functions. Each call of one counts as a call."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any
from urllib.parse import unquote

from walkcount._base.errors import UsageError

from ..describing.values import as_text, id_of, plain_names
from ..http.quota import Quota
from ..pacing.budget import CallBudget, Kind, Pace
from ..storage.cache_reader import list_prefix, profile_key
from ..storage.identity import adopt, differing, refusal
from ..storage.records import ONE_LIST, IndexPage, Page, Posts, Profile, Server
from ..storage.store import Store
from .derived import Derived, ProfileTexts
from .source import Context, ListPaging

Function = Callable[[Any], Any]

_CODE = "the function's code"
_CHECKS_OF_NEW_CODE = 30
# A live account gains and loses some ties between two commands.
_USUAL_CHANGE = 0.05
_NO_SUCH_ACCOUNT = object()


class FunctionSource:
    """`lists` has a function for each list's name. Ids are handed to them as `id_type`."""

    lists_together = has_token = has_filtered_lists = was_cached = False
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
        if found is None or found is _NO_SUCH_ACCOUNT:
            return Page(state="hidden" if found is None else "gone")
        if isinstance(found, str | bytes) or not isinstance(found, Iterable):
            raise UsageError(
                f"the neighbour function must return ids or None, not {type(found).__name__}"
            )
        return Page(ids=[self._text_of(neighbour) for neighbour in found])

    async def profiles(self, accounts: Sequence[str], patience: float) -> list[Profile]:
        assert self._attributes
        (account,) = accounts
        found = await self._call(self._attributes, account, "profiles")
        if found is _NO_SUCH_ACCOUNT:
            return []
        if found is None:
            return [Profile.blank(account, self._context.wanted, is_withheld=True)]
        if not isinstance(found, Mapping):
            raise UsageError(
                f"the attributes function must return a dict or None, not {type(found).__name__}"
            )
        self._context.saw_names(plain_names(found))
        texts = ProfileTexts(plain_names(found), lambda name: as_text(found.get(name)))
        values = {name: texts.text(name) for name in self._context.given}
        return [Profile(id=account, attributes=values | self._context.derived.of(texts))]

    async def posts(self, account: str, patience: float) -> Posts:
        raise UsageError("a neighbour function offers no posts")

    async def tie_checks(
        self, account: str, others: Sequence[str], patience: float
    ) -> dict[str, int]:
        raise UsageError("a neighbour function offers no tie check")

    async def index_page(self, number: int) -> IndexPage:
        raise UsageError("a neighbour function has no index of its own")

    async def look_up(self, name: str) -> Profile:
        return Profile(id=name)

    async def about_server(self) -> Server:
        return Server()

    async def close(self) -> None:
        pass

    @property
    def code(self) -> str:
        """Text that changes with the functions' code and plain captured values."""
        functions = [f for f in (*self._lists.values(), self._attributes) if inspect.isfunction(f)]
        captured = (v for f in functions for v in inspect.getclosurevars(f).nonlocals.values())
        constants = (c for f in functions for c in f.__code__.co_consts)
        plain = [one for one in (*captured, *constants) if isinstance(one, str | int | float)]
        return repr([plain, [(f.__code__.co_code, f.__code__.co_names) for f in functions]])

    async def still_gives(self, store: Store, account: str, page: Page | None) -> bool:
        """Whether its stored list, but for a few entries, and attributes are what it gives now."""
        if page is None:
            return True
        if self._id_type is int and not account.lstrip("-").isdecimal():
            return False
        old, new = set(page.ids), set((await self.page(account, ONE_LIST[0], None, 0)).ids)
        if len(old ^ new) > _USUAL_CHANGE * len(old):
            return False
        stored = store.get(profile_key(account), Profile)
        if not (stored and self._attributes and self._context.wanted):
            return True
        now = [one.attributes for one in await self.profiles([account], 0)] or [{}]
        return all(stored.attributes.get(name, value) == value for name, value in now[0].items())

    async def _call(self, function: Function, account: str, kind: Kind) -> Any:
        async def ask() -> Any:
            found = function(self._id_type(account))
            if inspect.isawaitable(found):
                return await found
            if inspect.isasyncgen(found):
                return [neighbour async for neighbour in found]
            return list(found) if inspect.isgenerator(found) else found

        budget = self._context.budget
        async with budget.call() as call:
            try:
                found = await call.make(ask)
            except LookupError:
                # Where every id came from a list, this is the function's own fault.
                if not self._context.guesses_ids:
                    raise
                found = _NO_SUCH_ACCOUNT
            call.quota = Quota()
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
        raise UsageError(
            f"ids must be {kind}, as the start or the index has them, not {neighbour!r}"
        )


async def check_function(
    open_source: Callable[[Context], FunctionSource],
    start: str,
    wanted: Sequence[str],
    derived: Derived,
    pace: Pace,
    store: Store,
) -> None:
    """Refuse a directory if the function now answers otherwise, since a name proves nothing.

    It is asked about any start, and about the first and last of the other accounts: more of them if
    its code has changed. These calls belong to no run, and have the ledger numbered 0.
    """
    budget = CallBudget(store, 0, None, pace)
    # An earlier run may have drawn ids that are nobody's.
    context = Context(
        budget, wanted, lambda _: None, has_answered=True, guesses_ids=True, derived=derived
    )
    source = open_source(context)
    code = {_CODE: source.code}
    keys = sorted(store.keys("list/"), key=lambda key: (len(key), key))
    stride = len(keys) // (_CHECKS_OF_NEW_CODE if differing(store, code) else 1) or 1
    chosen = [list_prefix(start, ONE_LIST[0]) + "0"] * bool(start) + keys[::stride] + keys[-1:]
    for key in dict.fromkeys(chosen):
        if not await source.still_gives(store, unquote(key.split("/")[1]), store.get(key, Page)):
            raise refusal(store, "what the function answers")
    adopt(store, code, replace=True)
