"""Groups whose definition cannot fit the values that their attribute has."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from ..grouping import spellings
from ..grouping.group import DEGREE, USE_DEFINE, Group, leaves
from ..grouping.groups import Groups
from ..grouping.words import folded
from . import damage
from .estimates import ResultWarning

# With a currency, a per cent sign, a decimal comma or marks between thousands.
_FORMATTED = re.compile(r"(?=.*[^-+.0-9])[^\w]*[0-9][0-9.,' \xa0\u202f]*[^\w]*")
_EXPRESSION = re.compile(r"^\s*(?:!|not )|\||&.*[=~]|&&|\s(?:and|or|has)\s", re.IGNORECASE)


def type_warnings(groups: Groups, seen: Mapping[str, Collection[str]]) -> list[ResultWarning]:
    """`seen` has some distinct values of each attribute that any account was asked about."""
    asked = (
        (group, one)
        for group in groups.with_community.members
        for one in dict.fromkeys(leaves(group))
        if one.attribute != DEGREE and one.attribute in seen
    )
    causes = (
        (
            group.name,
            one.attribute,
            _mismatch(one, seen[one.attribute], may_be_expression=one is group),
        )
        for group, one in asked
    )
    return [
        ResultWarning(
            "group_mismatch",
            f"The group {name!r} {cause}.",
            general=f"The group {name!r} does not fit the values of `{attribute}`.",
        )
        for name, attribute, cause in causes
        if cause
    ]


def column_warnings(
    groups: Groups, columns: Mapping[str, Iterable[str | None]]
) -> list[ResultWarning]:
    """The same for a graph at hand, whose attributes are whole columns."""
    names = [name for name in groups.with_community.attributes if name in columns]
    return type_warnings(groups, {name: set(filter(None, columns[name])) for name in names})


def _mismatch(group: Group, seen: Collection[str], *, may_be_expression: bool) -> str | None:
    name = group.attribute
    values = sorted({one[:60] for value in seen for one in spellings.elements(value)})
    if not values:
        return f"holds nobody, as no account so far has a plain value or an array for `{name}`"
    if may_be_expression and (cause := _as_expression(group, seen)):
        return cause
    if group.text is not None or group.words:
        return None
    if cause := damage.by_spreadsheet(group, values):
        return cause
    if group.bounds or group.dates:
        kind = "number" if group.bounds else "date in the order year, month, day"
        unranged = [value for value in values if not group.can_range(value)]
        if len(unranged) == len(values):
            return (
                f"is a range, but `{name}` holds values such as {values[0]!r}, which is no {kind}"
            )
        odd = [value for value in unranged if any(map(str.isdigit, value))]
        return (
            f"leaves out values of `{name}` such as {odd[0]!r}, which is no {kind}" if odd else None
        )
    # The values of `1,000..` are 1 and `000..`, and the first may well match.
    if any(map(group.holds, seen)) and not any(".." in value for value in group.values):
        return None
    return _misspelt(group, values)


def _as_expression(group: Group, seen: Collection[str]) -> str | None:
    """For a text that nothing matches, and that would mean something else to `--define`."""
    for text in [group.text] if group.text else sorted(group.values):
        one = replace(group, values=frozenset() if group.text else frozenset([text]))
        if _EXPRESSION.search(text) or (group.text and "," in text):
            if not any(map(one.holds, seen)):
                return f"asks for the very text {text!r}, which no account so far has; {USE_DEFINE}"
        elif (
            group.text
            and not any(map(group.holds, seen))
            and any(folded(text) in folded(v) for v in seen)
        ):
            return f"misses {text!r} for its accents; use --define with `{group.attribute} has`"
    return None


def _misspelt(group: Group, values: list[str]) -> str | None:
    name, wanted = group.attribute, sorted(group.values)
    plain = {_folded(value) for value in wanted}
    near = [v for v in values if _folded(v) in plain and v not in group.values]
    if near:
        return (
            f"matches nobody, but `{name}` has the value {near[0]!r}; "
            "letter case counts, as do accents and stops"
        )
    lead = f"asks for the text {','.join(wanted)!r}, but `{name}` holds"
    truths = [spellings.truth(value, is_loose=True) is not None for value in values]
    if {"true", "false"} & plain:
        # Access writes true as -1.
        if any(truths) and "-1" not in values:
            return None
        cause = f"asks for true or false, but `{name}` holds values such as {values[0]!r}"
        return f"{cause}; name the value that you mean"
    is_number = all(spellings.number(value) is not None for value in wanted)
    if all(value.lower() in spellings.TRUTHS for value in values):
        # Where only FALSCH has been seen so far, WAHR is merely rare.
        unseen = {True, False} - set(map(spellings.truth, values))
        is_truth = any(spellings.truth(value) in unseen for value in wanted)
        return None if is_truth else f"{lead} true or false, as {values[0]!r}; write {name}=true"
    if all(spellings.number(value) is not None for value in values):
        form = f"write a range as {name}=1000..5000, {name}=1000.. or {name}=..5000"
        return None if is_number or all(map(str.isdecimal, wanted)) else f"{lead} numbers; {form}"
    if all(map(spellings.moment, values)) and not group.periods:
        return f"{lead} dates; write {name}=2024-01-31, {name}=2024-01 or {name}=2024-01..2024-06"
    if is_number and all(map(_FORMATTED.fullmatch, values)):
        return f"asks for a number, but `{name}` holds {values[0]!r}; write numbers as 1234.5"
    if plain <= {"0", "1"} and all(truths):
        return f"asks for a number, but `{name}` holds {values[0]!r}; write {name}=true"
    parts = {part.strip() for value in values for part in _separated(value)}
    if parts & group.values - set(values):
        return f'{lead} several values in one text; write them as a JSON array, as in ["a", "b"]'
    return None


def _folded(text: str) -> str:
    return folded(text).strip(" .")


def _separated(value: str) -> list[str]:
    return value.strip("[]{}").replace(";", ",").replace("|", ",").split(",")
