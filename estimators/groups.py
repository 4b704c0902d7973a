"""Groups of accounts, and the questions asked about them.

An account's **label** is an integer with one bit for each group that it belongs to.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, combinations_with_replacement

import numpy as np

from .arrays import Ints
from .errors import SettingsError

DEGREE = "degree"
MAX_GROUPS = 30
# Set in the label of an account that lacks an attribute which some group needs.
UNKNOWN_BIT = 1 << MAX_GROUPS
# Mixed triangles and wedges grow as groups³, so beyond this only pairs that are named get them.
_MOST_GROUPS_TO_MIX = 4

_SPEC = re.compile(r"(?P<name>[^:,\[\]=]+):(?P<attribute>[^=]+)=(?P<values>.+)", re.DOTALL)
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"(?P<low>{_NUMBER})?\.\.(?P<high>{_NUMBER})?")


@dataclass(frozen=True)
class Group:
    """Accounts whose attribute is one of `values`, or a number within `bounds`, ends included."""

    name: str
    attribute: str
    values: frozenset[str] = frozenset()
    bounds: tuple[float, float] | None = None

    @classmethod
    def parse(cls, spec: str) -> "Group":
        """Read `NAME:ATTR=VALUE`, `NAME:ATTR=V1,V2` or `NAME:ATTR=LOW..HIGH`."""
        match = _SPEC.fullmatch(spec)
        if not match or not all(part.strip() for part in match.groups()):
            raise SettingsError(f"group {spec!r} is not NAME:ATTR=VALUE, as in spain:country=ES")
        name, attribute, text = (part.strip() for part in match.groups())
        if (span := _RANGE.fullmatch(text)) and text != "..":
            low, high = float(span["low"] or "-inf"), float(span["high"] or "inf")
            if low > high:
                raise SettingsError(f"group {spec!r} has an empty range: put the low end first")
            return cls(name, attribute, bounds=(low, high))
        parts = re.split(r"(?<!\\),", text)
        values = frozenset(part.strip().replace("\\,", ",") for part in parts) - {""}
        if not values:
            raise SettingsError(f"group {spec!r} names no value")
        if attribute == DEGREE and not all(value.isdecimal() for value in values):
            raise SettingsError(f"group {spec!r} needs degrees or a range, as in big:degree=100..")
        return cls(name, attribute, values)

    def holds(self, value: str) -> bool:
        if self.bounds is None:
            return value in self.values
        try:
            number = float(value)
        except ValueError:
            return False
        return math.isfinite(number) and self.bounds[0] <= number <= self.bounds[1]


@dataclass(frozen=True)
class Groups:
    """The groups of a run, and the pairs whose ties are wanted."""

    members: tuple[Group, ...] = ()
    pairs: tuple[tuple[str, str], ...] = ()
    mixes_corners: bool = True

    @classmethod
    def parse(cls, groups: Sequence[str] = (), between: Sequence[str] = ()) -> "Groups":
        """Read group specs and `A,B` pairs. With no pair given, every pair is wanted."""
        members = tuple(Group.parse(spec) for spec in groups)
        names = [group.name for group in members]
        if len(names) > MAX_GROUPS:
            raise SettingsError(f"at most {MAX_GROUPS} groups fit one run, not {len(names)}")
        if twice := [name for name in names if names.count(name) > 1]:
            raise SettingsError(f"group {twice[0]!r} is defined twice")
        pairs = dict.fromkeys(_pair(spec, names) for spec in between)
        mixes_corners = bool(pairs) or len(names) <= _MOST_GROUPS_TO_MIX
        return cls(members, tuple(pairs or combinations(names, 2)), mixes_corners)

    def __bool__(self) -> bool:
        return bool(self.members)

    @property
    def names(self) -> list[str]:
        return [group.name for group in self.members]

    @cached_property
    def attributes(self) -> tuple[str, ...]:
        """The profile attributes that a label depends on."""
        return tuple(dict.fromkeys(g.attribute for g in self.members if g.attribute != DEGREE))

    @cached_property
    def uses_degree(self) -> bool:
        return any(group.attribute == DEGREE for group in self.members)

    def bit(self, name: str) -> int:
        return 1 << self.names.index(name)

    def attribute_label(self, attributes: Mapping[str, str | None]) -> int:
        """The part of a label that a profile decides. A missing value joins no group."""
        label = 0
        for position, group in enumerate(self.members):
            if group.attribute == DEGREE:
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


def group_key(quantity: str, *names: str) -> str:
    """The result key of a quantity restricted to groups, such as `edges[A,B]`."""
    return f"{quantity}[{','.join(names)}]"


def split_key(key: str) -> tuple[str, list[str]]:
    """`edges[A,B]` as its quantity and its groups, whose names hold no comma or bracket."""
    quantity, _, names = key.partition("[")
    return quantity, names.removesuffix("]").split(",") if names else []


def _pair(spec: str, names: list[str]) -> tuple[str, str]:
    parts = [part.strip() for part in spec.split(",")]
    if len(parts) != 2:
        raise SettingsError(f"--between takes two group names, as in A,B, not {spec!r}")
    for part in parts:
        if part not in names:
            defined = ", ".join(names) or "none; add --group NAME:ATTR=VALUE"
            raise SettingsError(f"--between names no group {part!r} (defined: {defined})")
    return parts[0], parts[1]
