"""Cleaning a column of attribute values, and pointing out those that a group would miss."""

from collections.abc import Callable

import pyarrow.compute as pc

from walkcount._base.words import counted
from walkcount._estimators.arrays import Bools
from walkcount._graphs.files.source import Source, quoted
from walkcount._graphs.files.tables.floats import FLOATED, MISSING, WHOLE, unfloated
from walkcount._graphs.files.tables.rows import NUMBER, SPREADSHEET_ERROR
from walkcount._graphs.files.tables.separators import plain_numbers
from walkcount._graphs.files.texts import Column, blanked, flags, folded_spelling, matching

_FORMATTED_NUMBER = r"[-+]?[0-9]+([.,' \x{a0}\x{202f}][0-9]+)+"
_MAYBE_THOUSANDS = r"-?[1-9][0-9]{0,2}\.[0-9]{3}"
# With more distinct values than this, a column is free text and not a set of categories.
_MOST_CATEGORIES = 1000


def clean_values(source: Source, name: str, cells: Column, line: Callable[[int], int]) -> Column:
    """Null where unknown, and whole numbers without a point. `line` finds a cell's line."""

    def remark(marked: Bools, what: str) -> None:
        if marked.any():
            row = int(marked.argmax())
            source.remarks.append(
                f"{quoted(name)} has {counted(int(marked.sum()), 'value')} such as "
                f"{quoted(cells[row].as_py())} on line {line(row)}, {what}"
            )

    empty, numbers = matching(cells, ""), matching(cells, NUMBER)
    unknown = matching(cells, f"{MISSING}|{SPREADSHEET_ERROR}")
    # NA is also Namibia and North America.
    if numbers.any() and (empty | unknown | numbers | (na := matching(cells, "NA"))).all():
        unknown |= na
    remark(unknown, "read as unknown")
    known = ~(empty | unknown)
    values = blanked(cells, ~known)
    if (known & ~numbers).any() and (plain := plain_numbers(values, known)):
        remark(known & ~numbers, f"read as numbers with {plain[1]}")
        return plain[0]
    if (doubtful := matching(cells, _MAYBE_THOUSANDS)).any() and _no_other_points(cells, doubtful):
        remark(
            doubtful, "where the point counts as a decimal point; remove it if it marks thousands"
        )
    if (floated := matching(cells, FLOATED)).any() and _are_whole(values, known):
        remark(floated, "read without the decimal point or exponent")
        return unfloated(values)
    if 2 * (numbers | matching(cells, _FORMATTED_NUMBER)).sum() > known.sum():
        remark(known & ~numbers, "which no numeric range will match; write numbers as 1234.5")
    elif twin := _second_spelling(values):
        remark(flags(pc.equal(cells, twin[1])), f"kept apart from {quoted(twin[0])}")
    return values


def _no_other_points(cells: Column, doubtful: Bools) -> bool:
    """Whether nothing else in the column, such as 2.5, shows that points are decimal."""
    return not (matching(cells, r"-?[0-9]*\.[0-9]+") & ~doubtful).any()


def _are_whole(values: Column, known: Bools) -> bool:
    return bool((matching(unfloated(values), WHOLE) == known).all())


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
