"""Groups whose definition cannot fit the values that their attribute has."""

from collections.abc import Collection, Mapping

from . import spellings
from .estimates import ResultWarning
from .groups import DEGREE, Group, Groups


def type_warnings(groups: Groups, seen: Mapping[str, Collection[str]]) -> list[ResultWarning]:
    """`seen` has some distinct values of each attribute that any account was asked about."""
    asked = [g for g in groups.members if g.attribute != DEGREE and g.attribute in seen]
    causes = ((group, _mismatch(group, seen[group.attribute])) for group in asked)
    return [
        ResultWarning("group_mismatch", f"The group {group.name!r} {cause}.")
        for group, cause in causes
        if cause
    ]


def _mismatch(group: Group, seen: Collection[str]) -> str | None:
    name = group.attribute
    values = sorted({one[:60] for value in seen for one in spellings.elements(value)})
    if not values:
        return f"holds nobody, as no account so far has a plain value or an array for `{name}`"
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
    if any(map(group.holds, seen)):
        return None
    return _misspelt(group, values)


def _misspelt(group: Group, values: list[str]) -> str | None:
    name, wanted = group.attribute, sorted(group.values)
    lowered = {value.casefold() for value in wanted}
    if near := [value for value in values if value.casefold() in lowered]:
        return f"matches nobody, but `{name}` has the value {near[0]!r}; letter case counts"
    lead = f"asks for the text {','.join(wanted)!r}, but `{name}` holds"
    if all(value.lower() in ("true", "false") for value in values):
        is_truth = any(spellings.truth(value) is not None for value in wanted)
        return None if is_truth else f"{lead} true or false"
    if all(spellings.number(value) is not None for value in values):
        is_number = all(spellings.number(value) is not None for value in wanted)
        form = f"write a range as {name}=1000..5000, {name}=1000.. or {name}=..5000"
        return None if is_number else f"{lead} numbers; {form}"
    if all(map(spellings.moment, values)) and not group.periods:
        return f"{lead} dates; write {name}=2024-01-31, {name}=2024-01 or {name}=2024-01..2024-06"
    parts = {part.strip() for value in values for part in _separated(value)}
    if parts & group.values:
        return f'{lead} several values in one text; write them as a JSON array, as in ["a", "b"]'
    return None


def _separated(value: str) -> list[str]:
    return value.strip("[]{}").replace(";", ",").replace("|", ",").split(",")
