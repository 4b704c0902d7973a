"""How an option is declared, and the parsed values and Python signatures that follow from that."""

import difflib
import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from functools import cache
from typing import Any, ClassVar, ParamSpec, Self, TypeVar

from walkcount._base.errors import UsageError
from walkcount._options.parsers import Parser

_Arguments = ParamSpec("_Arguments")
_Model = TypeVar("_Model", bound="Options")
_Returned = TypeVar("_Returned")


class Role(Enum):
    """What an option means to a stored run."""

    IDENTITY = auto()
    """Another value is another run. It is stored with its default resolved."""
    STOP = auto()
    """A stop rule. It may change within a run, and the latest value is stored."""
    QUESTION = auto()
    """What to estimate. It may change within a run, and the latest value is stored."""
    COMMAND = auto()
    """It concerns this command alone, and is never stored or shown in a report."""


@dataclass(frozen=True)
class Declaration:
    """An option with no `help` is for Python alone. One with no `metavar` is a switch."""

    parse: Parser
    default: Any
    role: Role
    metavar: str | None
    help: str | None
    flag: str | None

    @property
    def is_repeatable(self) -> bool:
        return isinstance(self.default, tuple | dict)


def option(
    parse: Parser,
    metavar: str | None = None,
    help: str | None = None,
    *,
    default: Any = None,
    role: Role = Role.COMMAND,
    flag: str | None = None,
) -> Any:
    """A field of an `Options` class. Its flag is its name with `-` for `_`, unless given."""
    declaration = Declaration(parse, default, role, metavar, help, flag)
    # Left out of the repr, since a token is an option too.
    return field(default=None, repr=False, metadata={"option": declaration})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Parsed options. None stands for the default, and `given` names those that were not None."""

    given: ClassVar[frozenset[str]]

    def __post_init__(self) -> None:
        given = set()
        for name, declared in self.declarations().items():
            if (value := getattr(self, name)) is not None:
                given.add(name)
            object.__setattr__(self, name, self._parsed(name, declared, value))
        object.__setattr__(self, "given", frozenset(given))

    @classmethod
    @cache
    def declarations(cls) -> dict[str, Declaration]:
        return {f.name: f.metadata["option"] for f in fields(cls) if "option" in f.metadata}

    @classmethod
    def flag(cls, name: str) -> str:
        declared = cls.declarations()[name]
        return (declared.flag or f"--{name.replace('_', '-')}") if declared.help else f"{name}="

    @classmethod
    def names(cls, *roles: Role) -> list[str]:
        return [name for name, declared in cls.declarations().items() if declared.role in roles]

    @classmethod
    def of(cls, *arguments: Any, **keywords: Any) -> Self:
        """Build from a call's arguments, with a `UsageError` for one that does not exist."""
        _check_names(keywords, [f.name for f in fields(cls)])
        return cls(*arguments, **keywords)

    def values(self, *roles: Role) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.names(*roles)}

    def changed(self, **changes: Any) -> Self:
        """A copy with these values, in which the other defaults still count as not given."""
        defaults = dict.fromkeys(self.declarations().keys() - self.given)
        return replace(self, **defaults | changes)

    def narrowed(self, model: type[_Model]) -> _Model:
        """The options that `model` shares with this one."""
        return model(**{name: getattr(self, name) for name in self.given & {*model.declarations()}})

    def _parsed(self, name: str, declared: Declaration, value: Any) -> Any:
        if value is None:
            return declared.default
        try:
            return declared.parse(value)
        except ValueError as error:
            shown = type(value).__name__ if name == "token" else repr(value)
            raise UsageError(f"{self.flag(name)} {error}, not {shown}") from None


def takes(
    model: Callable[_Arguments, Options],
) -> Callable[[Callable[..., _Returned]], Callable[_Arguments, _Returned]]:
    """Give a function of `*arguments, **keywords` the signature of an options class."""

    def decorate(function: Callable[..., _Returned]) -> Callable[_Arguments, _Returned]:
        declared: dict[str, Declaration] = model.declarations()  # type: ignore[attr-defined]
        parameters = [
            given.replace(default=declared[name].default) if name in declared else given
            for name, given in inspect.signature(model).parameters.items()
        ]
        returned = function.__annotations__["return"]
        signature = inspect.Signature(parameters, return_annotation=returned)
        function.__signature__ = signature  # type: ignore[attr-defined]
        return function

    return decorate


def parsed(name: str, parse: Parser, value: Any) -> Any:
    """An argument that belongs to no options class, with the same kind of complaint."""
    try:
        return parse(value)
    except ValueError as error:
        raise UsageError(f"{name} {error}, not {value!r}") from None


def _check_names(given: Collection[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are: {', '.join(known)}"
            raise UsageError(f"there is no option {name!r}; {hint}")
