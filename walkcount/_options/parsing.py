"""How an option is declared, and the one place where given values are parsed."""

import difflib
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from walkcount._base.errors import UsageError
from walkcount._options.parsers import Parser

_SECRET = ("token", "headers")


@dataclass(frozen=True)
class Option:
    """An option with no `help` is for Python alone. One with no `metavar` is a switch.

    Its `flag` is its name with `-` for `_`, unless given.
    """

    parse: Parser
    metavar: str | None = None
    help: str = ""
    default: Any = None
    flag: str = ""


class Options(dict[str, Any]):
    """Parsed values. The keys are those that were given, and any other reads as its default."""

    def __init__(self, fields: type, given: Mapping[str, Any]) -> None:
        self._declared = declared(fields)
        for name, value in given.items():
            if name not in self._declared:
                close = difflib.get_close_matches(name, self._declared, n=1)
                names = ", ".join(self._declared)
                hint = f"did you mean {close[0]!r}?" if close else f"there are: {names}"
                raise UsageError(f"there is no option {name!r}; {hint}")
            if value is not None:
                option = self._declared[name]
                self[name] = parsed(option.flag, option.parse, value, is_secret=name in _SECRET)

    def __missing__(self, name: str) -> Any:
        return self._declared[name].default

    def __repr__(self) -> str:
        return f"Options({', '.join(self)})"


@cache
def declared(fields: type) -> dict[str, Option]:
    """The options of one of the TypedDicts in `fields`, by name."""
    found = {name: hint.__metadata__[0] for name, hint in fields.__annotations__.items()}
    flags = {n: f"--{n.replace('_', '-')}" if one.help else f"{n}=" for n, one in found.items()}
    return {name: replace(one, flag=one.flag or flags[name]) for name, one in found.items()}


def parsed(name: str, parse: Parser, value: Any, *, is_secret: bool = False) -> Any:
    try:
        return parse(value)
    except ValueError as error:
        shown = f"this {type(value).__name__}" if is_secret else repr(value)
        raise UsageError(f"{name} {error}, not {shown}") from None


def list_in_docstring(fields: type, *functions: Any) -> None:
    """`help` shows `**options` as one name, so the docstring gains the options themselves."""
    lines = (f"{name}: {one.help}".rstrip(": ") for name, one in declared(fields).items())
    wrapped = (textwrap.fill(line, 92, subsequent_indent="    ") for line in lines)
    listed = textwrap.indent("\n".join(wrapped), " " * 8)
    for function in functions:
        function.__doc__ = f"{function.__doc__}\n\n    Options:\n{listed}\n"
