"""Calling a group's function on an account's attributes.

Every source gives the text that `--group` matches, and the function gets what that text spells. So
it gets the same values from all of them.
"""

import inspect
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from walkcount._base.errors import UsageError
from walkcount._crawler.sources.derived import ProfileTexts
from walkcount._estimators.grouping import spellings
from walkcount._options.fields import GroupOptions
from walkcount._options.function_groups import FunctionGroup
from walkcount._options.parsing import declared

_OF_A_WRONG_VALUE = (KeyError, TypeError, AttributeError)


class Membership:
    """One group's function. It cannot be given the attributes that are `apart`.

    `lacked` has each name whose absence alone has left an account unknown.
    """

    def __init__(self, group: FunctionGroup, apart: Collection[str]) -> None:
        self.name, self._function, self._apart = group.name, group.function, apart
        self.lacked: set[str] = set()
        code = getattr(inspect.unwrap(group.function), "__code__", None)
        self._named = (*code.co_consts, *code.co_varnames) if code else ()

    def __call__(self, profile: ProfileTexts) -> str | None:
        """`true` or `false`, or None for an account that lacks what the function needs."""
        given = _Attributes(profile)
        outcome = self._outcome(given)
        lacked = {name for name, text in given.read.items() if not text}
        for name in given.read:
            # A name or a bio may happen to spell a number.
            if name not in lacked and _took_for_text(outcome, given[name]):
                again = self._outcome(_Attributes(profile, name))
                outcome = again if isinstance(again, bool) else outcome
        has_read_nothing = outcome is False and len(lacked) == len(given.read)
        if lacked and (has_read_nothing or isinstance(outcome, _OF_A_WRONG_VALUE)):
            self.lacked.update(lacked if len(lacked) == 1 else ())
            return None
        if isinstance(outcome, Exception):
            said = " ".join(f"{type(outcome).__name__}: {outcome}".split())[:200]
            raise UsageError(f"the function of group {self.name!r} raised {said}") from outcome
        return str(outcome).lower()

    def _outcome(self, given: "_Attributes") -> bool | Exception:
        try:
            outcome: bool | Exception = bool(self._function(given))
        except Exception as error:
            outcome = error
        for name in self._apart:
            # What a function reads from a copy cannot be seen, so there its code must tell.
            if name in given.read or (given.is_listed and name in self._named):
                raise UsageError(
                    f"the function of group {self.name!r} reads {name!r}, which is in no profile "
                    f"of this service; give such a group as text, as in '{name}=pt'"
                )
        return outcome


def memberships(options: Mapping[str, Any], apart: Collection[str] = ()) -> dict[str, Membership]:
    """The functions among the groups of these options, by their derived attributes."""
    groups = (one for name in declared(GroupOptions) for one in options.get(name) or ())
    return {g.attribute: Membership(g, apart) for g in groups if isinstance(g, FunctionGroup)}


class _Attributes(Mapping[str, Any]):
    """What a function is given. It notes what is `read`, and leaves one attribute `as_text`."""

    def __init__(self, profile: ProfileTexts, as_text: str = "") -> None:
        self._profile, self._as_text = profile, as_text
        self.read: dict[str, str | None] = {}
        self.is_listed = False

    def __getitem__(self, name: str) -> Any:
        if not (text := self.read.setdefault(name, self._profile.text(name))):
            raise KeyError(name)
        if name == self._as_text:
            return text
        members = spellings.elements(text)
        return _value(text) if members == [text] else [_value(one) for one in members]

    def __iter__(self) -> Iterator[str]:
        self.is_listed = True
        return filter(self._profile.text, self._profile.names)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return repr(dict(self))


def _took_for_text(outcome: object, value: object) -> bool:
    """Whether this error is about the value's type, and not about a gap or a comparison."""
    if isinstance(value, str) or not isinstance(outcome, TypeError | AttributeError):
        return False
    words = set(re.findall(r"\w+", str(outcome)))
    return type(value).__name__ in words and words.isdisjoint(("NoneType", "between"))


def _value(text: str) -> str | float:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if (number := spellings.number(text)) is None:
        return text
    return int(number) if text.lstrip("+-").isdecimal() else float(number)
