"""Parsers for the options. Each takes a Python value or a flag's text, and raises ValueError.

A complaint completes the sentence "--flag ..., not VALUE".
"""

import inspect
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractAsyncContextManager, suppress
from datetime import timedelta
from functools import partial
from itertools import islice
from numbers import Integral
from pathlib import Path
from typing import Any

from walkcount._base import units

Parser = Callable[[Any], Any]

MOST_STARTS = 1000

_MILLIONS_OR_MINUTES = re.compile(r"[\s0-9.]*M\s*")
_RANGE = re.compile(r"\s*([0-9][0-9,_ ]*?)\s*\.\.\s*([0-9][0-9,_ ]*?)\s*")


def whole(least: float = -math.inf, most: float = math.inf) -> Parser:
    return partial(units.whole, least=least, most=most)


def share(example: str, *, may_be_zero: bool = False) -> Parser:
    def parse(given: Any) -> float:
        number = units.fraction(given)
        if not (0 < number < 1 or (may_be_zero and number == 0)):
            raise ValueError(f"is a share below 1, as in {example}")
        return number

    return parse


def up_to_half(given: Any) -> float:
    if not 1e-6 <= (number := units.fraction(given)) <= 0.5:
        raise ValueError("is a share from 0.000001 to 0.5, as in 0.1")
    return number


def delay(given: Any) -> float:
    # A bare 50 is more likely to mean milliseconds than the seconds that it means elsewhere.
    if isinstance(given, str) and units.number(given) > 0:
        raise ValueError("needs a unit, as in 50ms")
    return units.seconds(given, may_be_zero=True)


def calls_or_time(given: Any) -> int | timedelta:
    """A bare number is calls, where other options would take it for seconds."""
    if isinstance(given, str) and _MILLIONS_OR_MINUTES.fullmatch(given):
        raise ValueError("needs calls in full, as in 1,000,000, or minutes as in 90min")
    try:
        return units.whole(given, 1)
    except ValueError as error:
        if math.isnan(units.number(given)):
            with suppress(ValueError, OverflowError):
                return timedelta(seconds=units.seconds(given))
        raise ValueError(f"{error}, or be a time such as 90m or 1d") from None


def one_of(*choices: str) -> Parser:
    def parse(given: Any) -> str:
        if not isinstance(given, str) or given not in choices:
            raise ValueError(f"is one of {', '.join(choices)}")
        return given

    return parse


def text(given: Any) -> str:
    if not isinstance(given, str):
        raise ValueError("must be text")
    return given


def method(given: Any) -> str | type:
    if not isinstance(given, str | type):
        raise ValueError("must be a name, or a subclass of walkcount.Method and not an instance")
    return given


def contact(given: Any) -> str:
    # A bracket or a backslash would end the header's comment.
    if not re.fullmatch(r"(?=.*[@.])[!-'*-\[\]-~]{3,200}", text(given).strip()):
        raise ValueError("is a URL or an e-mail address, in ASCII")
    return str(given.strip())


def path(given: Any) -> str:
    if not isinstance(given, str | os.PathLike):
        raise ValueError("must be a name or a path")
    try:
        return os.fsdecode(given) if os.fsdecode(given)[:1] != "~" else _from_home(given)
    except RuntimeError:
        raise ValueError("must name a user after ~, or be written ~/name or ./~name") from None


def index(given: Any) -> str | range | tuple[str | int, ...]:
    """`service`, `none`, a URL or a path as text; a range of ids; or the ids themselves."""
    if isinstance(given, str) and given.strip().lower() in ("service", "none"):
        return given.strip().lower()
    if isinstance(given, str) and (ends := _RANGE.fullmatch(given)):
        given = range(units.whole(ends[1], 0), units.whole(ends[2], 0) + 1)
    if isinstance(given, str | os.PathLike):
        return path(given)
    if isinstance(given, range) and given.step == 1:
        if not given:
            raise ValueError("takes FIRST..LAST with the lower id first")
        return given
    ids = tuple(given) if isinstance(given, Iterable) else (None,)
    if not all(isinstance(one, str | Integral) for one in ids):
        raise ValueError("is service, none, a URL, FIRST..LAST, a file of ids or the ids")
    return tuple(one if isinstance(one, str) else int(one) for one in ids)


def accounts(given: Any) -> tuple[Any, ...]:
    """One account or several. Any more than prove that there are too many are left unread."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return (given,)
    first = tuple(islice(given, MOST_STARTS + 1))
    # A set's order changes from one process to the next, and a run's path must not.
    return tuple(sorted(first, key=str)) if isinstance(given, set | frozenset) else first


def starts(given: Any) -> str | tuple[Any, ...]:
    """A path as text, or the accounts themselves."""
    if isinstance(given, str | os.PathLike) and given != "":
        return path(given)
    if isinstance(given, str | bytes) or not isinstance(given, Iterable) or is_frame(given):
        raise ValueError("is a file of accounts, or in Python a list of them")
    return accounts(given)


def table(given: Any) -> Any:
    """A path, or a DataFrame."""
    return given if is_frame(given) else path(given)


def is_frame(given: Any) -> bool:
    """Whether this is a pandas DataFrame, without importing pandas."""
    return hasattr(given, "columns") and hasattr(given, "iloc")


def switch(given: Any) -> bool:
    if given not in (True, False):
        raise ValueError("must be True or False")
    return bool(given)


def function(given: Any) -> Any:
    if not callable(given):
        raise ValueError("must be a function")
    return given


def plain_function(given: Any) -> Any:
    if inspect.iscoroutinefunction(function(given)):
        raise ValueError("must be a plain function, since nothing here awaits it")
    return given


def client(given: Any) -> Any:
    import httpx

    if not isinstance(given, httpx.AsyncClient) or given.is_closed:
        raise ValueError("must be an open httpx.AsyncClient")
    return given


def limiter(given: Any) -> Any:
    # What `asynccontextmanager` gives can be entered only once.
    is_reusable = not inspect.isasyncgen(getattr(given, "gen", None))
    if not (isinstance(given, AbstractAsyncContextManager) and is_reusable):
        raise ValueError("must be an async context manager that can be entered many times")
    return given


def several(parse_one: Parser) -> Parser:
    """A repeatable option, for which one value stands for a list of one."""

    def parse(given: Any) -> tuple[Any, ...]:
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        return tuple(map(parse_one, [given] if is_one else given)) if given != "" else ()

    return parse


texts = several(text)


def names(given: Any) -> tuple[str, ...]:
    """Repeated names, or names with commas between them."""
    parts = (name.strip() for listed in texts(given) for name in listed.split(","))
    return tuple(dict.fromkeys(filter(None, parts)))


def change(given: Any) -> tuple[str, float]:
    """QUANTITY or QUANTITY:SHARE. A colon within a key's brackets belongs to the key."""
    key, colon, least = text(given).strip().rpartition(":")
    if not colon or "]" in least:
        return given.strip(), 0.0
    number = units.number(least.strip().removesuffix("%")) / (100 if "%" in least else 1)
    if not key or not 0 <= number < (math.inf if "%" in least else 1):
        raise ValueError("takes QUANTITY or QUANTITY:SHARE, as in edges:10%")
    return key.strip(), number


def two_columns(given: Any) -> tuple[str, ...]:
    ends = several(lambda end: str(end).strip())(given.split(",") if type(given) is str else given)
    if len(ends) != 2 or not all(ends):
        raise ValueError("takes two columns, as in source,target or 1,2")
    return tuple(ends)


def named_values(given: Any) -> dict[str, Any]:
    """A dict, or NAME=VALUE texts."""
    if isinstance(given, Mapping):
        return dict(given)
    parts = [pair.partition("=") for pair in texts(given)]
    if not all(name.strip() and equals for name, equals, _ in parts):
        raise ValueError("takes NAME=VALUE")
    return {name.strip(): value.strip() for name, _, value in parts}


def _from_home(given: str | os.PathLike[str]) -> str:
    return str(Path(os.fsdecode(given)).expanduser())
