"""Cleaning a column of attribute values, and pointing out those that a group would miss."""

import pyarrow.compute as pc

from walkcount._base.words import counted
from walkcount._estimators.arrays import Bools, Ints
from walkcount._graphs.files.source import Source, quoted
from walkcount._graphs.files.tables.cells import (
    FLOATED,
    MISSING,
    NUMBER,
    SPREADSHEET_ERROR,
    WHOLE,
    unfloated,
)
from walkcount._graphs.files.texts import Column, blanked, flags, folded_spelling, matching

_GAP = r"' \x{a0}\x{202f}"
# The decimal mark, the marks between thousands, and the convention in words.
_CONVENTIONS = ((r"\.", f",{_GAP}", "a decimal point"), (",", f".{_GAP}", "a decimal comma"))
_FORMATTED_NUMBER = rf"[-+]?[0-9]+([.,{_GAP}][0-9]+)+"
_POINTED = r"-?[0-9]*\.[0-9]+"
_MAYBE_THOUSANDS = r"-?[1-9][0-9]{0,2}\.[0-9]{3}"
# With more distinct values than this, a column is free text and not a set of categories.
_MOST_CATEGORIES = 1000


def clean_values(source: Source, name: str, cells: Column, lines: Ints) -> Column:
    """Null where unknown, and whole numbers without a point."""

    def remark(marked: Bools, what: str) -> None:
        if marked.any():
            row = int(marked.argmax())
            source.remarks.append(
                f"{quoted(name)} has {counted(int(marked.sum()), 'value')} such as "
                f"{quoted(cells[row].as_py())} on line {lines[row]}, {what}"
            )

    empty, numbers = matching(cells, ""), matching(cells, NUMBER)
    unknown = matching(cells, f"{MISSING}|{SPREADSHEET_ERROR}")
    # NA is also Namibia and North America.
    if numbers.any() and (empty | unknown | numbers | (na := matching(cells, "NA"))).all():
        unknown |= na
    remark(unknown, "read as unknown")
    known = ~(empty | unknown)
    values = blanked(cells, ~known)
    if (known & ~numbers).any() and (plain := _plain_numbers(values, known)):
        remark(known & ~numbers, f"read as numbers with {plain[1]}")
        return plain[0]
    # Any other value with a point, such as 2.5, shows that points are decimal.
    if ((dotted := matching(cells, _MAYBE_THOUSANDS)) == matching(cells, _POINTED)).all():
        remark(dotted, "where the point counts as a decimal point; remove it if it marks thousands")
    floated = matching(cells, FLOATED)
    if floated.any() and (matching(whole := unfloated(values), WHOLE) == known).all():
        remark(floated, "read without the decimal point or exponent")
        return whole
    if 2 * (numbers | matching(cells, _FORMATTED_NUMBER)).sum() > known.sum():
        remark(known & ~numbers, "which no numeric range will match; write numbers as 1234.5")
    elif twin := _second_spelling(values):
        remark(flags(pc.equal(cells, twin[1])), f"kept apart from {quoted(twin[0])}")
    return values


def _plain_numbers(values: Column, known: Bools) -> tuple[Column, str] | None:
    """The column as 1234.5, if all the conventions that fit every value agree on what it means."""
    readings = []
    for point, gaps, name in _CONVENTIONS:
        whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{gaps}][0-9]{{3}})+"
        if (matching(values, rf"[-+]?({whole})({point}[0-9]+)?") == known).all():
            joined = pc.replace_substring_regex(values, f"[{gaps}]", "")
            readings.append((pc.replace_substring_regex(joined, point, "."), name))
    is_clear = readings and readings[0][0].equals(readings[-1][0])
    return readings[0] if is_clear and not readings[0][0].equals(values) else None


def _second_spelling(values: Column) -> tuple[str, str] | None:
    """Two values that are probably one category."""
    distinct = pc.unique(values).drop_null()
    if len(distinct) > _MOST_CATEGORIES:
        return None
    seen: dict[str, str] = {}
    for value, key in zip(distinct.to_pylist(), folded_spelling(distinct).to_pylist(), strict=True):
        first = seen.setdefault(key, value)
        if first != value:
            return first, value
    return None
