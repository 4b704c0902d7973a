"""One group of accounts: how it is written, and which values it holds."""

import math
import re
import unicodedata
from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from functools import cached_property

from walkcount._base.errors import UsageError

from . import spellings, words

DEGREE = "degree"
USE_DEFINE = "for and, or, not or a list of words, use --define"

_SPEC = re.compile(r"(?P<name>[^:,\[\]=]+):(?P<attribute>[^=]+)=(?P<values>.+)", re.DOTALL)
_CONTAINS = re.compile(r"(?P<name>[^:,\[\]=]+):(?P<attribute>[^=~]+)~(?P<text>.+)", re.DOTALL)
_AUDIENCE = re.compile(r"(?P<name>[^:,\[\]=]+):(?P<accounts>.+)", re.DOTALL)
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"(?P<low>{_NUMBER})?\.\.(?P<high>{_NUMBER})?")
_PERIOD = re.compile(rf"[0-9]{{4}}|{spellings.DATE}")
_DATE_RANGE = re.compile(rf"(?P<low>{_PERIOD.pattern})?Z?\.\.(?P<high>{_PERIOD.pattern})?Z?")


@dataclass(frozen=True)
class Expression:
    """Its `operator` is and, or or not."""

    operator: str
    terms: tuple["Expression | Group", ...]


def leaves(term: "Expression | Group") -> Iterator["Group"]:
    """The conditions that it rests on."""
    if isinstance(term, Group) and not term.expression:
        yield term
    else:
        for one in term.terms if isinstance(term, Expression) else filter(None, [term.expression]):
            yield from leaves(one)


def rule_of(term: "Expression | Group") -> list[object]:
    """What decides membership, as plain values. Stored runs hold its hash."""
    if isinstance(term, Expression):
        return [term.operator, *map(rule_of, term.terms)]
    if term.expression:
        return rule_of(term.expression)
    lists = map(sorted, (term.values, term.words, term.accounts))
    return [term.attribute, term.bounds, term.dates, term.text, *lists]


@dataclass(frozen=True)
class Group:
    """Accounts whose attribute is one of `values`, or a number within `bounds`, ends included.

    `dates` are the ends of a range of dates, each as exact as it was given. With `text`, a value
    must contain that, and with `words` any of those whole. An **audience** has no attribute: it is
    whoever follows any of `accounts`. Nor has a group with an `expression`, which was `written` so.
    """

    name: str
    attribute: str
    values: frozenset[str] = frozenset()
    bounds: tuple[float, float] | None = None
    dates: tuple[str, str] | None = None
    text: str | None = None
    accounts: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    expression: "Expression | Group | None" = None
    written: str = field(default="", compare=False)

    @classmethod
    def parse_audience(cls, spec: str) -> "Group":
        match = _AUDIENCE.fullmatch(spec)
        accounts = [part.strip() for part in match["accounts"].split(",")] if match else []
        if not match or not match["name"].strip() or not all(accounts):
            raise UsageError(
                f"audience {spec!r} is not NAME:ACCOUNT[,ACCOUNT], as in fans:@ann.bsky.social"
            )
        return cls(match["name"].strip(), "", accounts=tuple(dict.fromkeys(accounts)))

    @classmethod
    def parse(cls, spec: str) -> "Group":
        """Read `NAME:ATTR=VALUE`, `NAME:ATTR=V1,V2`, `NAME:ATTR=LOW..HIGH` or `NAME:ATTR~TEXT`."""
        if (found := _CONTAINS.fullmatch(spec)) and all(part.strip() for part in found.groups()):
            if found["attribute"].strip() == DEGREE:
                raise UsageError(f"group {spec!r} needs a range, as in big:degree=100..")
            return cls(found["name"].strip(), found["attribute"].strip(), text=found["text"])
        match = _SPEC.fullmatch(spec)
        if not match or not all(part.strip() for part in match.groups()):
            raise UsageError(
                f"group {spec!r} is not NAME:ATTR=VALUE, as in spain:country=ES; {USE_DEFINE}"
            )
        name, attribute, text = (part.strip() for part in match.groups())
        if attribute.endswith(("!", "<", ">")) or attribute.lower().startswith("not "):
            raise UsageError(
                f"group {spec!r} looks like an expression; write a range as age=30.., and "
                f"{USE_DEFINE}"
            )
        if (span := _RANGE.fullmatch(text)) and text != "..":
            low, high = float(span["low"] or "-inf"), float(span["high"] or "inf")
            if low > high:
                raise UsageError(f"group {spec!r} has an empty range: put the low end first")
            return cls(name, attribute, bounds=(low, high))
        if (span := _DATE_RANGE.fullmatch(text)) and text != ".." and attribute != DEGREE:
            first, last = ((span[end] or "").replace(" ", "T") for end in ("low", "high"))
            if first[: len(last)] > last:
                raise UsageError(f"group {spec!r} has an empty range: put the early end first")
            return cls(name, attribute, frozenset([text]), dates=(first, last))
        parts = re.split(r"(?<!\\),", text)
        values = frozenset(part.strip().replace("\\,", ",") for part in parts) - {""}
        if not values:
            raise UsageError(f"group {spec!r} names no value")
        if attribute == DEGREE and not all(value.isdecimal() for value in values):
            raise UsageError(f"group {spec!r} needs degrees or a range, as in big:degree=100..")
        return cls(name, attribute, values)

    @cached_property
    def periods(self) -> tuple[str, ...]:
        """Those of the values that name a year, a month, a day or a time."""
        named = (value.removesuffix("Z") for value in self.values)
        return tuple(value.replace(" ", "T") for value in named if _PERIOD.fullmatch(value))

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return words.pattern_for(self.words)

    def holds(self, value: str) -> bool:
        """Whether the value, or any member of an array, is one of the group's however spelt."""
        if self.words:
            return any(self._pattern.search(words.folded(one)) for one in spellings.elements(value))
        if self.text is not None:
            wanted = _folded(self.text)
            return any(wanted in _folded(one) for one in spellings.elements(value))
        return value in self.values or any(map(self._holds_one, spellings.elements(value)))

    def can_range(self, value: str) -> bool:
        """Whether the value is of the kind that the group's range is."""
        return bool(spellings.moment(value)) if self.dates else math.isfinite(self._position(value))

    def _holds_one(self, value: str) -> bool:
        if self.dates:
            low, high = self.dates
            moment = spellings.moment(value)
            return moment is not None and low <= moment and moment[: len(high)] <= high
        if self.bounds:
            position = self._position(value)
            return math.isfinite(position) and self.bounds[0] <= position <= self.bounds[1]
        numbers, strict, loose = self._meanings
        return (
            value in self.values
            or (bool(numbers) and spellings.number(value) in numbers)
            or (bool(strict) and spellings.truth(value) in strict)
            or (bool(loose) and spellings.truth(value, is_loose=True) in loose)
            or (bool(self.periods) and (spellings.moment(value) or "").startswith(self.periods))
        )

    def _position(self, value: str) -> float:
        """A number's value or, in a range of years, a date's year. Otherwise NaN."""
        try:
            return float(value)
        except ValueError:
            ends = [end for end in self.bounds or () if math.isfinite(end)]
            moment = spellings.moment(value) if all(1000 <= end <= 9999 for end in ends) else None
            return int(moment[:4]) if moment else math.nan

    @cached_property
    def _meanings(self) -> tuple[Set[object], ...]:
        """The values as numbers, and as truths. Only the words true and false match yes and no.

        Another language's word stays text, since `surface=sand` does not ask for Danish truth.
        """
        words = [value for value in self.values if value.lower() in ("true", "false")]
        numbers = {spellings.number(value) for value in self.values} - {None}
        loose = {spellings.truth(word) for word in words}
        return numbers, loose | (numbers & {0, 1}), loose


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
