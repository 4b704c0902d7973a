"""Values that a group misses because a spreadsheet has rewritten them."""

import re
from decimal import Decimal

from ..grouping import spellings
from ..grouping.group import Group

_MONTH = r"[^\W\d_]{3,9}\.?"
_RESPELT_DATE = re.compile(
    rf"(?:\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?|\d\d?[-/. ]+{_MONTH}[-/. ]+\d\d(?:\d\d)?)(?:[ T,].*)?"
    rf"|{_MONTH}[-/. ]+(?:\d\d?,? )?\d\d(?:\d\d)?"
)
_MONTHS = "(?:jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
# What a spreadsheet takes for a date, as 10-19 or MARCH1, and what it makes of that.
_TAKEN_FOR_DATE = re.compile(rf"(?i)\d\d?[-/]\d\d?|{_MONTHS}[a-z]{{0,2}}-?\d\d?")
_MADE_A_DATE = re.compile(
    rf"(?i)\d\d?[-. ]+{_MONTHS}|{_MONTHS}[-. ]+\d\d|\d{{1,4}}[-/.]\d\d?[-/.]\d{{2,4}}"
)
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]{1,14})?[eE]\+[1-9][0-9]")
# Spreadsheets count days from 1900. These are the years 1970 to 2039.
_DAY_NUMBERS, _YEARS = range(25569, 51136), range(1970, 2040)
_AS_TEXT = "export the column again as text"


def by_spreadsheet(group: Group, values: list[str]) -> str | None:
    """The cause, to follow the group's name. `values` are some of its attribute's."""
    name = group.attribute
    if _asks_for_time(group) and all(map(_is_day_number, values)) and _is_at_odds(group, values):
        cause = f"`{name}` holds numbers such as {values[0]!r}, as a spreadsheet counts days"
        return f"asks for dates, but {cause}; export dates as 2024-01-31"
    if group.bounds or group.dates:
        return None
    missed = [value for value in values if not group.holds(value)]
    unread = (value for value in missed if _RESPELT_DATE.fullmatch(value))
    if group.periods and (odd := next((v for v in unread if not spellings.moment(v)), None)):
        cause = "which is no date in the order year, month, day"
        return f"leaves out values of `{name}` such as {odd!r}, {cause}; export them as 2024-01-31"
    for wanted in sorted(group.values.difference(values)):
        for value in missed:
            if what := _change(wanted, value):
                cause = f"a spreadsheet seems to have {what}"
                return f"asks for {wanted!r}, but `{name}` holds {value!r}: {cause}; {_AS_TEXT}"
    return None


def _asks_for_time(group: Group) -> bool:
    ends = [end for end in group.bounds or () if abs(end) != float("inf")]
    return bool(group.dates or group.periods or (ends and all(end in _YEARS for end in ends)))


def _is_at_odds(group: Group, values: list[str]) -> bool:
    """A year is also a number, so it takes several values to tell that they are days."""
    is_year = group.bounds or all(map(str.isdecimal, group.values))
    return not is_year or (len(values) > 2 and all(int(v[:4]) in _YEARS for v in group.periods))


def _is_day_number(value: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?", value)) and int(value[:5]) in _DAY_NUMBERS


def _change(wanted: str, value: str) -> str | None:
    """What would have turned the one into the other."""
    if _TAKEN_FOR_DATE.fullmatch(wanted) and _MADE_A_DATE.fullmatch(value):
        return "turned such values into dates"
    if not re.fullmatch(r"\+?[0-9]+", wanted):
        return None
    if wanted.lstrip("+0") == value.removesuffix(".0").lstrip("0"):
        return "dropped leading zeros"
    if _ROUNDED.fullmatch(value) or re.fullmatch("[0-9]{16,}", value):
        rounded = Decimal(value.replace(",", ".")).normalize()
        step = Decimal(10) ** int(rounded.as_tuple().exponent)
        is_near = abs(rounded - Decimal(wanted)) < step and len(wanted) > 11
        if is_near and len(rounded.as_tuple().digits) <= 15:
            return "rounded long numbers"
    return None
