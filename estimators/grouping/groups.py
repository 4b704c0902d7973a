"""A run's groups together, and the questions asked about them.

An account's **label** is an integer with one bit for each group that it belongs to.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, combinations_with_replacement

import numpy as np

from walkcount._base.errors import UsageError

from ..arrays import Ints
from .group import DEGREE, Group

# The name of the group that holds everybody, which no user's group can have.
EVERYONE = ""
MAX_GROUPS = 30
# Set in the label of an account that lacks an attribute which some group needs.
UNKNOWN_BIT = 1 << MAX_GROUPS
# Mixed triangles and wedges grow as groups³, so beyond this only pairs that are named get them.
_MOST_GROUPS_TO_MIX = 4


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
            raise UsageError(f"at most {MAX_GROUPS} groups fit one run, not {len(names)}")
        if twice := [name for name in names if names.count(name) > 1]:
            raise UsageError(f"group {twice[0]!r} is defined twice")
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


def _attributes(flag: str, specs: Sequence[str]) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(name.strip() for spec in specs for name in spec.split(",")))
    for name in names:
        if not name or re.search(r"[\[\]=]", name):
            raise UsageError(f"{flag} takes an attribute's name, as in {flag} age, not {name!r}")
        if name == DEGREE:
            raise UsageError(
                f"{flag} takes a profile's attribute; every run gives the mean degree and the "
                "degree distribution"
            )
    return names


def _pair(spec: str, names: list[str]) -> tuple[str, str]:
    parts = [part.strip() for part in spec.split(",")]
    if len(parts) != 2:
        raise UsageError(f"--between takes two group names, as in A,B, not {spec!r}")
    for part in parts:
        if part not in names:
            defined = ", ".join(names) or "none; add --group NAME:ATTR=VALUE"
            raise UsageError(f"--between names no group {part!r} (defined: {defined})")
    return parts[0], parts[1]
