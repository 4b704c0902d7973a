"""What a pseudonymous copy keeps of attributes: no more than its runs' estimates need."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np

from walkcount._base.errors import WalkcountError
from walkcount._estimators.grouping.group import Group
from walkcount._estimators.grouping.groups import Groups, split_key
from walkcount._estimators.grouping.measures import as_number, names_accounts
from walkcount._stored.record import StoredRun

_NO_MATCH = ("(withheld)", "-", "?")
_TRUTHS = ("true", "false", "t", "f")
_EARLIEST = "0000-01-01T00:00:00"
# Where a date's year, month, day, minute and second end.
_UNIT_ENDS = (4, 7, 10, 16, 19)


class AttributeFilter:
    """Replaces each value by one that belongs to the same groups.

    Only the numbers of a mean and the values that a `--by` table shows stay. The rest are made from
    the groups' definitions alone, so that they tell nothing but membership.
    """

    def __init__(
        self, asked: Sequence[Groups], keys: Iterable[str], runs: Sequence[StoredRun]
    ) -> None:
        in_turn = (name for run in runs for name in run.attributes_in_turn or ())
        self.names = {name for groups in asked for name in groups.attributes} | {*in_turn}
        members = dict.fromkeys(group for groups in asked for group in groups.conditions)
        self._groups = {name: [g for g in members if g.attribute == name] for name in self.names}
        self._means = {name for groups in asked for name in groups.means}
        self._by = {name for groups in asked for name in groups.by}
        self._shown = {name for key in keys for name in split_key(key)[1] if "=" in name}
        # A pooled value must lose every tie for a place among those shown, as it did before.
        is_ascii = all(name.partition("=")[2] < "~" for name in self._shown)
        self._rare_prefix = "~" if is_ascii else "\U0010ffff"
        self._rare = 0
        self.value, self._stand_ins = cache(self._value), cache(self._members)
        for name in filter(names_accounts, self.names):
            if name in self._means | self._by or any(g.values for g in self._groups[name]):
                raise WalkcountError(
                    f"a run's figures need the values of `{name}`, which name accounts; repeat its "
                    "command without that question, and then copy it"
                )

    def of(self, attributes: Mapping[str, str | None]) -> dict[str, str | None]:
        return {name: self.value(name, v) for name, v in attributes.items() if name in self.names}

    def _value(self, name: str, value: str | None) -> str | None:
        if not value or f"{name}={value}" in self._shown:
            return value
        if name in self._means and _is_number(value):
            return value
        held = self._held(name, value)
        members = self._stand_ins(name, held)
        candidates = [*members, _array(members)] if held else [*_NO_MATCH]
        if name in self._by:
            # Each pooled value stays distinct, or together they would outrank one that is shown.
            self._rare += 1
            parts = [f"{self._rare_prefix}{self._rare}", *members]
            candidates = [" ".join(parts), _array(parts)]
        for candidate in candidates:
            is_counted = name in self._means and _is_number(candidate)
            if self._held(name, candidate) == held and not is_counted:
                return candidate
        raise WalkcountError(
            f"the groups on `{name}` overlap in a way that only their true values reproduce, "
            "so no pseudonymous copy was written"
        )

    def _held(self, name: str, value: str) -> frozenset[Group]:
        return frozenset(group for group in self._groups[name] if group.holds(value))

    def _members(self, name: str, held: frozenset[Group]) -> list[str]:
        """A value in just these groups, or else values that together are."""
        found: dict[frozenset[Group], str] = {}
        for value in (value for group in self._groups[name] for value in _landmarks(group)):
            if (groups := self._held(name, value)) and groups <= held:
                found.setdefault(groups, value)
        return [found[held]] if held in found else list(found.values())


def _is_number(value: str) -> bool:
    return not math.isnan(as_number(value))


def _array(values: Iterable[str]) -> str:
    """In braces, which sort after letters and digits, as a pooled value must."""
    return "{" + ", ".join(map(repr, values)) + "}"


def _landmarks(group: Group) -> Iterator[str]:
    """Values at and beside the group's edges, so that any overlap of groups holds one."""
    ends = [end for end in group.bounds or () if math.isfinite(end)]
    yield from [group.text, f"~{group.text}"] if group.text else ()
    yield from group.words
    yield from [] if group.dates else sorted(group.values)
    for end in ends:
        beside = (end + 1, end - 1, math.nextafter(end, math.inf), math.nextafter(end, -math.inf))
        yield from (repr(number).removesuffix(".0") for number in (end, *beside))
    years = (str(int(end)) for end in ends if 1000 <= end <= 9999)
    periods = filter(None, [*(group.dates or ()), *sorted(group.periods), *years])
    for period, step, length in product(periods, (0, 1, -1), reversed(_UNIT_ENDS)):
        # A range may end on a day that does not exist, and then its month serves.
        with suppress(ValueError):
            moment = str(np.datetime64(period[:length]) + step)
            yield moment + _EARLIEST[len(moment) :]
    yield from _TRUTHS
