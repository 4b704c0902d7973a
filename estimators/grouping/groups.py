"""A run's groups together, and the questions asked about them.

An account's **label** is an integer with one bit for each group that it belongs to. Profiles,
lists and audiences each give some bits, those of conditions within expressions too, and
`Groups.completed` turns them into the label.
"""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, combinations_with_replacement

import numpy as np

from walkcount._base.errors import UsageError

from ..arrays import Bools, Ints
from .expressions import parse_definitions
from .group import DEGREE, Expression, Group, leaves, rule_of

# The name of the group that holds everybody, which no user's group can have.
EVERYONE = ""
MAX_GROUPS = 30
# Set in the label of an account that lacks an attribute which some group needs.
UNKNOWN_BIT = 1 << MAX_GROUPS
_MOST_CONDITIONS = 32
# Mixed triangles and wedges grow as groups³, so beyond this only pairs that are named get them.
_MOST_GROUPS_TO_MIX = 4


@dataclass(frozen=True)
class Groups:
    """A run's groups, the pairs whose ties are wanted, and the attributes to `--mean` or `--by`.

    `within` has as its one member the community that the run is confined to.
    """

    members: tuple[Group, ...] = ()
    pairs: tuple[tuple[str, str], ...] = ()
    mixes_corners: bool = True
    means: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    within: "Groups | None" = None

    @classmethod
    def parse(
        cls,
        groups: Sequence[str] = (),
        between: Sequence[str] = (),
        audiences: Sequence[str] = (),
        means: Sequence[str] = (),
        by: Sequence[str] = (),
        define: Sequence[str] = (),
        within: str | None = None,
    ) -> "Groups":
        """Read group specs and `A,B` pairs. With no pair given, every pair is wanted."""
        members = [*map(Group.parse, groups), *map(Group.parse_audience, audiences)]
        if (count := len(members) + len(define)) > MAX_GROUPS:
            raise UsageError(f"at most {MAX_GROUPS} groups fit one run, not {count}")
        names = [group.name for group in members]
        if twice := [name for name in names if names.count(name) > 1]:
            raise UsageError(f"group {twice[0]!r} is defined twice")
        members += parse_definitions(list(define), dict(zip(names, members, strict=True)))
        pairs = dict.fromkeys(_pair(spec, [group.name for group in members]) for spec in between)
        community = cls((_community(within.strip(), members),)) if within else None
        if community and not any(community.names[0] in pair for pair in pairs):
            # Its figures are the network's.
            members.remove(community.members[0])
        names = [group.name for group in members]
        mixes_corners = bool(pairs) or len(names) <= _MOST_GROUPS_TO_MIX
        measured = _attributes("--mean", means), _attributes("--by", by)
        wanted = tuple(pairs or combinations(names, 2))
        found = cls(tuple(members), wanted, mixes_corners, *measured, community)
        if any(one and max(one._bits.values(), default=0) >> 63 for one in (found, community)):
            raise UsageError(
                f"at most {_MOST_CONDITIONS} conditions fit a run's expressions; join values or "
                "words in one condition with commas"
            )
        return found

    def __bool__(self) -> bool:
        return bool(self.members)

    @property
    def names(self) -> list[str]:
        return [group.name for group in self.members]

    @cached_property
    def conditions(self) -> tuple[Group, ...]:
        """What the members rest on: themselves, or the terms of their expressions."""
        return tuple(dict.fromkeys(one for group in self.members for one in leaves(group)))

    @cached_property
    def with_community(self) -> "Groups":
        """These and the community together, whose attributes and audiences a run must look up."""
        members = dict.fromkeys([*self.members, *(self.within.members if self.within else ())])
        return Groups(tuple(members), means=self.means, by=self.by)

    @cached_property
    def fingerprint(self) -> str:
        rules = json.dumps([rule_of(group) for group in self.members])
        return hashlib.sha256(rules.encode()).hexdigest()[:16]

    @cached_property
    def attributes(self) -> tuple[str, ...]:
        """The profile attributes that the run needs."""
        return tuple(dict.fromkeys([*self.label_attributes, *self.measured]))

    @cached_property
    def label_attributes(self) -> tuple[str, ...]:
        named = (group.attribute for group in self.conditions)
        return tuple(dict.fromkeys(name for name in named if name and name != DEGREE))

    @cached_property
    def measured(self) -> tuple[str, ...]:
        """The attributes whose values are wanted, beyond any label."""
        return tuple(dict.fromkeys([*self.means, *self.by]))

    @cached_property
    def audiences(self) -> tuple[Group, ...]:
        return tuple(group for group in self.conditions if group.accounts)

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
        return any(group.attribute == DEGREE for group in self.conditions)

    def bit(self, name: str) -> int:
        return self._bits[name]

    @cached_property
    def _bits(self) -> dict[str, int]:
        others = (group.name for group in self.conditions if group not in self.members)
        bits = {name: 1 << at for at, name in enumerate(self.names)}
        return bits | {name: UNKNOWN_BIT << at for at, name in enumerate(others, 1)}

    def completed(self, labels: Ints) -> Ints:
        """With the bits of the groups that have expressions, and without those of their terms."""
        if not (defined := [group for group in self.members if group.expression]):
            return labels
        found = labels & 2 * UNKNOWN_BIT - 1
        for group in defined:
            found |= self._holds(group, labels) * self.bit(group.name)
        return np.where(labels < 0, labels, found)

    def are_members(self, labels: Ints) -> Bools:
        """Whether these bits put each account in the first group."""
        return self._holds(self.members[0], labels)

    def _holds(self, term: Expression | Group, labels: Ints) -> Bools:
        if isinstance(term, Group):
            own = term.expression
            return (
                self._holds(own, labels) if own else np.asarray(labels & self.bit(term.name) != 0)
            )
        terms = [self._holds(one, labels) for one in term.terms]
        is_met = (np.all if term.operator == "and" else np.any)(terms, axis=0)
        return np.asarray(is_met ^ (term.operator == "not"))

    def attribute_label(self, attributes: Mapping[str, str | None]) -> int:
        """The part of a label that a profile decides. A missing value joins no group."""
        label = 0
        for group in self.conditions:
            if group.attribute == DEGREE or group.accounts:
                continue
            if not (value := attributes.get(group.attribute)):
                label |= UNKNOWN_BIT
            elif group.holds(value):
                label |= self.bit(group.name)
        return label

    def degree_labels(self, degrees: Ints) -> Ints:
        """The part of each label that the length of the account's list decides."""
        labels = np.zeros(len(degrees), dtype=np.int64)
        for group in self.conditions:
            if group.attribute != DEGREE:
                continue
            if group.bounds is None:
                inside = np.isin(degrees, [int(value) for value in group.values])
            else:
                inside = (group.bounds[0] <= degrees) & (degrees <= group.bounds[1])
            labels[inside] |= self.bit(group.name)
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


def _community(name: str, members: Sequence[Group]) -> Group:
    if not (found := next((group for group in members if group.name == name), None)):
        defined = ", ".join(group.name for group in members) or "none; add --group or --define"
        raise UsageError(f"--within names no group {name!r} (defined: {defined})")
    if any(one.attribute == DEGREE for one in leaves(found)):
        raise UsageError(
            f"--within cannot go by degree, which takes the lists that it is to spare; define "
            f"{name!r} by a profile's attribute, such as its count of followers"
        )
    return found


def _pair(spec: str, names: list[str]) -> tuple[str, str]:
    parts = [part.strip() for part in spec.split(",")]
    if len(parts) != 2:
        raise UsageError(f"--between takes two group names, as in A,B, not {spec!r}")
    for part in parts:
        if part not in names:
            defined = ", ".join(names) or "none; add --group NAME:ATTR=VALUE"
            raise UsageError(f"--between names no group {part!r} (defined: {defined})")
    return parts[0], parts[1]
