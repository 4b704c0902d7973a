"""Parsers for the options. Each takes a Python value or a flag's text, and raises ValueError.

A complaint completes the sentence "--flag ..., not VALUE".
"""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

Parser = Callable[[Any], Any]

_SECONDS = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_THOUSANDS = re.compile(r"\s*[1-9][0-9]{0,2}(?:[, '][0-9]{3})+\s*")
_POINTED_THOUSANDS = re.compile(r"\s*[1-9][0-9]{0,2}\.[0-9]{3}\s*")


def whole(least: float = -math.inf, most: float = math.inf) -> Parser:
    def parse(given: Any) -> int:
        if isinstance(given, str) and _POINTED_THOUSANDS.fullmatch(given):
            # It is 75 to some and 75,000 to others.
            raise ValueError("must be a whole number with no point, as in 1000 or 1,000")
        if isinstance(given, str) and _THOUSANDS.fullmatch(given):
            given = re.sub("[^0-9]", "", given)
        try:
            number = int(given) if isinstance(given, Integral | str) else _number(given)
        except ValueError:
            number = _number(given)
        if not isinstance(number, int) and not number.is_integer():
            raise ValueError("must be a whole number, as in 1000")
        if not least <= number <= most:
            limits = (
                f"must be at least {least}" if most == math.inf else f"is from {least} to {most}"
            )
            raise ValueError(limits)
        return int(number)

    return parse


def share(example: str, *, may_be_zero: bool = False) -> Parser:
    def parse(given: Any) -> float:
        written = given.strip().removeprefix("±") if isinstance(given, str) else given
        is_percentage = isinstance(written, str) and written.endswith("%")
        # Moving the exponent gives the very float that 0.07 does, which dividing may not.
        number = _number(f"{written[:-1].strip()}e-2" if is_percentage else written)
        if not (0 < number < 1 or (may_be_zero and number == 0)):
            raise ValueError(f"is a share below 1, as in {example}")
        return number

    return parse


def seconds(given: Any) -> float:
    timed = re.fullmatch(r"\s*([0-9.]+)\s*(s|m|min|h|d)\s*", str(given).lower())
    number = _number(timed[1]) * _SECONDS[timed[2]] if timed else _number(given)
    if not 0 < number < math.inf:
        raise ValueError("is a number of seconds above 0, or a time such as 90m or 6h")
    return number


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


def path(given: Any) -> str:
    if not isinstance(given, str | os.PathLike):
        raise ValueError("must be a name or a path")
    try:
        return os.fsdecode(given) if os.fsdecode(given)[:1] != "~" else _from_home(given)
    except RuntimeError:
        raise ValueError("must name a user after ~, or be written ~/name or ./~name") from None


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


def _number(given: Any) -> float:
    try:
        return float(given)
    except (TypeError, ValueError):
        return math.nan
