"""Groups that Python gives as a mapping, in which a group may be a function of the attributes.

A function's truth becomes a **derived** attribute, and its group the text `NAME:DERIVED=true`. So
what is stored, replayed or sent to a worker holds no code.
"""

import inspect
import re
import secrets
from collections.abc import Callable, Mapping
from typing import Any, Self

from walkcount._options import parsers
from walkcount._options.fingerprint import Opaque, fingerprint
from walkcount._terminal import warn

GroupFunction = Callable[[Mapping[str, Any]], object]

_HASH_DIGITS = 16
_DERIVED = re.compile(rf"python_\w+_[0-9a-f]{{{_HASH_DIGITS}}}")
_NAME = re.compile(r"[^:,\[\]=]+")


class FunctionGroup(str):
    """A group's text, with the function that gives its attribute."""

    name: str
    attribute: str
    function: GroupFunction

    def __new__(cls, name: str, function: GroupFunction) -> Self:
        attribute = "_".join(["python", re.sub(r"\W", "_", name), _hash(name, function)])
        group = super().__new__(cls, f"{name}:{attribute}=true")
        group.name, group.attribute, group.function = name, attribute, function
        return group

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def named_groups(given: Any) -> tuple[str, ...]:
    """`NAME:RULE` texts, from those or from a mapping of names to rules and functions."""
    if isinstance(given, Mapping):
        return tuple(_group(name, rule) for name, rule in given.items())
    if any(map(callable, listed := parsers.several(lambda one: one)(given))):
        raise ValueError("takes a function under a name, as in {'tv': function}")
    return tuple(map(parsers.text, listed))


def is_derived(attribute: str) -> bool:
    return bool(_DERIVED.fullmatch(attribute))


def _group(name: object, rule: Any) -> str:
    if not isinstance(name, str) or not _NAME.fullmatch(name.strip()):
        raise ValueError("takes names that are text without any of : , [ ] =")
    if isinstance(rule, str):
        return f"{name}:{rule}"
    # What these return is always true.
    is_lazy = inspect.iscoroutinefunction(rule) or inspect.isgeneratorfunction(rule)
    if is_lazy or not callable(rule):
        raise ValueError("takes text or a plain function for each name")
    return FunctionGroup(name.strip(), rule)


def _hash(name: str, function: GroupFunction) -> str:
    try:
        return fingerprint(function)[:_HASH_DIGITS]
    except Opaque as value:
        warn(
            f"the function of group {name!r} uses {value}, in which a change cannot be seen, so "
            "another call will fetch its profiles again"
        )
        return secrets.token_hex(_HASH_DIGITS // 2)
