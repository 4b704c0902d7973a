"""Groups of accounts, and the questions asked about them.

An account's **label** is an integer with one bit for each group that it belongs to.
"""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, combinations_with_replacement

import numpy as np

from . import spellings
from .arrays import Ints
from .errors import SettingsError

DEGREE = "degree"
# The name of the group that holds everybody, which no user's group can have.
EVERYONE = ""
MAX_GROUPS = 30
# Set in the label of an account that lacks an attribute which some group needs.
UNKNOWN_BIT = 1 << MAX_GROUPS
# Mixed triangles and wedges grow as groups³, so beyond this only pairs that are named get them.
_MOST_GROUPS_TO_MIX = 4

_SPEC = re.compile(r"(?P<name>[^:,\[\]=]+):(?P<attribute>[^=]+)=(?P<values>.+)", re.DOTALL)
_CONTAINS = re.compile(r"(?P<name>[^:,\[\]=]+):(?P<attribute>[^=~]+)~(?P<text>.+)", re.DOTALL)
_AUDIENCE = re.compile(r"(?P<name>[^:,\[\]=]+):(?P<accounts>.+)", re.DOTALL)
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"(?P<low>{_NUMBER})?\.\.(?P<high>{_NUMBER})?")
_PERIOD = re.compile(rf"[0-9]{{4}}|{spellings.DATE}")
_DATE_RANGE = re.compile(rf"(?P<low>{_PERIOD.pattern})?Z?\.\.(?P<high>{_PERIOD.pattern})?Z?")


@dataclass(frozen=True)
class Group:
    """Accounts whose attribute is one of `values`, or a number within `bounds`, ends included.

    `dates` are the ends of a range of dates, each as exact as it was given. With `text`, a value
    must contain that. An **audience** has no attribute: it is whoever follows any of `accounts`.
    """

    name: str
    attribute: str
    values: frozenset[str] = frozenset()
    bounds: tuple[float, float] | None = None
    dates: tuple[str, str] | None = None
    text: str | None = None
    accounts: tuple[str, ...] = ()

    @classmethod
    def parse_audience(cls, spec: str) -> "Group":
        match = _AUDIENCE.fullmatch(spec)
        accounts = [part.strip() for part in match["accounts"].split(",")] if match else []
        if not match or not match["name"].strip() or not all(accounts):
            raise SettingsError(
                f"audience {spec!r} is not NAME:ACCOUNT[,ACCOUNT], as in fans:@ann.bsky.social"
            )
        return cls(match["name"].strip(), "", accounts=tuple(dict.fromkeys(accounts)))

    @classmethod
    def parse(cls, spec: str) -> "Group":
        """Read `NAME:ATTR=VALUE`, `NAME:ATTR=V1,V2`, `NAME:ATTR=LOW..HIGH` or `NAME:ATTR~TEXT`."""
        if (words := _CONTAINS.fullmatch(spec)) and all(part.strip() for part in words.groups()):
            if words["attribute"].strip() == DEGREE:
                raise SettingsError(f"group {spec!r} needs a range, as in big:degree=100..")
            return cls(words["name"].strip(), words["attribute"].strip(), text=words["text"])
        match = _SPEC.fullmatch(spec)
        if not match or not all(part.strip() for part in match.groups()):
            raise SettingsError(f"group {spec!r} is not NAME:ATTR=VALUE, as in spain:country=ES")
        name, attribute, text = (part.strip() for part in match.groups())
        if (span := _RANGE.fullmatch(text)) and text != "..":
            low, high = float(span["low"] or "-inf"), float(span["high"] or "inf")
            if low > high:
                raise SettingsError(f"group {spec!r} has an empty range: put the low end first")
            return cls(name, attribute, bounds=(low, high))
        if (span := _DATE_RANGE.fullmatch(text)) and text != ".." and attribute != DEGREE:
            first, last = ((span[end] or "").replace(" ", "T") for end in ("low", "high"))
            if first[: len(last)] > last:
                raise SettingsError(f"group {spec!r} has an empty range: put the early end first")
            return cls(name, attribute, frozenset([text]), dates=(first, last))
        parts = re.split(r"(?<!\\),", text)
        values = frozenset(part.strip().replace("\\,", ",") for part in parts) - {""}
        if not values:
            raise SettingsError(f"group {spec!r} names no value")
        if attribute == DEGREE and not all(value.isdecimal() for value in values):
            raise SettingsError(f"group {spec!r} needs degrees or a range, as in big:degree=100..")
        return cls(name, attribute, values)

    @cached_property
    def periods(self) -> tuple[str, ...]:
        """Those of the values that name a year, a month, a day or a time."""
        named = (value.removesuffix("Z") for value in self.values)
        return tuple(value.replace(" ", "T") for value in named if _PERIOD.fullmatch(value))

    def holds(self, value: str) -> bool:
        """Whether the value, or any member of an array, is one of the group's however spelt."""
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
        """The values as numbers, and as truths. Only the words true and false match yes and no."""
        words = [value for value in self.values if value.isalpha()]
        return (
            {spellings.number(value) for value in self.values} - {None},
            {spellings.truth(value) for value in self.values} - {None},
            {spellings.truth(word) for word in words} - {None},
        )


@dataclass(frozen=True)
class Groups:
    """A run's groups, the pairs whose ties are wanted, and the attributes to `--mean` or `--by`."""

    members: tuple[Group, ...] = ()
    pairs: tuple[tuple[str, str], ...] = ()
    mixes_corners: bool = True
    means: tuple[str, ...] = ()
    by: tuple[str, ...] = ()

    @classmethod
    def parse(
        cls,
        groups: Sequence[str] = (),
        between: Sequence[str] = (),
        audiences: Sequence[str] = (),
        means: Sequence[str] = (),
        by: Sequence[str] = (),
    ) -> "Groups":
        """Read group specs and `A,B` pairs. With no pair given, every pair is wanted."""
        members = (*map(Group.parse, groups), *map(Group.parse_audience, audiences))
        names = [group.name for group in members]
        if len(names) > MAX_GROUPS:
            raise SettingsError(f"at most {MAX_GROUPS} groups fit one run, not {len(names)}")
        if twice := [name for name in names if names.count(name) > 1]:
            raise SettingsError(f"group {twice[0]!r} is defined twice")
        pairs = dict.fromkeys(_pair(spec, names) for spec in between)
        mixes_corners = bool(pairs) or len(names) <= _MOST_GROUPS_TO_MIX
        measured = _attributes("--mean", means), _attributes("--by", by)
        return cls(members, tuple(pairs or combinations(names, 2)), mixes_corners, *measured)

    def __bool__(self) -> bool:
        return bool(self.members)

    @property
    def names(self) -> list[str]:
        return [group.name for group in self.members]

    @cached_property
    def attributes(self) -> tuple[str, ...]:
        """The profile attributes that the run needs."""
        return tuple(dict.fromkeys([*self.label_attributes, *self.measured]))

    @cached_property
    def label_attributes(self) -> tuple[str, ...]:
        named = (group.attribute for group in self.members)
        return tuple(dict.fromkeys(name for name in named if name and name != DEGREE))

    @cached_property
    def measured(self) -> tuple[str, ...]:
        """The attributes whose values are wanted, beyond any label."""
        return tuple(dict.fromkeys([*self.means, *self.by]))

    @cached_property
    def audiences(self) -> tuple[Group, ...]:
        return tuple(group for group in self.members if group.accounts)

    @cached_property
    def needs_list(self) -> bool:
        """Whether a label depends on the account's own lists."""
        return self.uses_degree or bool(self.audiences)

    @cached_property
    def masks(self) -> dict[str, int]:
        """The bits that a label must have, by group, by overlap of a pair, and for everyone."""
        overlaps = {both(a, b): self.bit(a) | self.bit(b) for a, b in self.pairs}
        return {EVERYONE: 0} | overlaps | {name: self.bit(name) for name in self.names}

    @cached_property
    def uses_degree(self) -> bool:
        return any(group.attribute == DEGREE for group in self.members)

    def bit(self, name: str) -> int:
        return 1 << self.names.index(name)

    def attribute_label(self, attributes: Mapping[str, str | None]) -> int:
        """The part of a label that a profile decides. A missing value joins no group."""
        label = 0
        for position, group in enumerate(self.members):
            if group.attribute == DEGREE or group.accounts:
                continue
            if not (value := attributes.get(group.attribute)):
                label |= UNKNOWN_BIT
            elif group.holds(value):
                label |= 1 << position
        return label

    def degree_labels(self, degrees: Ints) -> Ints:
        """The part of each label that the length of the account's list decides."""
        labels = np.zeros(len(degrees), dtype=np.int64)
        for position, group in enumerate(self.members):
            if group.attribute != DEGREE:
                continue
            if group.bounds is None:
                inside = np.isin(degrees, [int(value) for value in group.values])
            else:
                inside = (group.bounds[0] <= degrees) & (degrees <= group.bounds[1])
            labels[inside] |= 1 << position
        return labels

    def is_tie(self, pair: tuple[str, str], labels: Ints | int, others: Ints | int) -> Ints:
        """1 where an edge between accounts with these labels joins the pair's groups, else 0."""
        first, second = (self.bit(name) for name in pair)
        forward = (labels & first != 0) & (others & second != 0)
        backward = (labels & second != 0) & (others & first != 0)
        return np.asarray(forward | backward, dtype=np.int64)

    def edge_patterns(self) -> list[tuple[str, ...]]:
        return list(dict.fromkeys([*((name, name) for name in self.names), *self.pairs]))

    def triangle_patterns(self) -> list[tuple[str, ...]]:
        """Corner groups for which every side is a wanted pair or lies within a group."""
        if not self.mixes_corners:
            return [(name,) * 3 for name in self.names]
        wanted = {frozenset(pattern) for pattern in self.edge_patterns()}
        return [
            corners
            for corners in combinations_with_replacement(self.names, 3)
            if all(frozenset(side) in wanted for side in combinations(corners, 2))
        ]

    def wedge_patterns(self) -> list[tuple[str, ...]]:
        """(end, centre, end) for each way to open a wanted triangle."""
        opened = (
            pattern
            for a, b, c in self.triangle_patterns()
            for pattern in ((b, a, c), (a, b, c), (a, c, b))
        )
        return list(dict.fromkeys(opened))


def both(first: str, second: str) -> str:
    """The name of the accounts that are in both groups."""
    return first if first == second else f"{first}&{second}"


def group_key(quantity: str, *names: str) -> str:
    """The result key of a quantity restricted to groups, such as `edges[A,B]`."""
    return f"{quantity}[{','.join(names)}]"


def split_key(key: str) -> tuple[str, list[str]]:
    """`edges[A,B]` as its quantity and its groups, whose names hold no comma, bracket or `=`.

    A value of `--by` may hold anything, so `ATTR=VALUE` is one name.
    """
    quantity, _, names = key.partition("[")
    if "=" in names:
        return quantity, [names.removesuffix("]")]
    return quantity, names.removesuffix("]").split(",") if names else []


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _attributes(flag: str, specs: Sequence[str]) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(name.strip() for spec in specs for name in spec.split(",")))
    for name in names:
        if not name or re.search(r"[\[\]=]", name):
            raise SettingsError(f"{flag} takes an attribute's name, as in {flag} age, not {name!r}")
        if name == DEGREE:
            raise SettingsError(
                f"{flag} takes a profile's attribute; every run gives the mean degree and the "
                "degree distribution"
            )
    return names


def _pair(spec: str, names: list[str]) -> tuple[str, str]:
    parts = [part.strip() for part in spec.split(",")]
    if len(parts) != 2:
        raise SettingsError(f"--between takes two group names, as in A,B, not {spec!r}")
    for part in parts:
        if part not in names:
            defined = ", ".join(names) or "none; add --group NAME:ATTR=VALUE"
            raise SettingsError(f"--between names no group {part!r} (defined: {defined})")
    return parts[0], parts[1]
