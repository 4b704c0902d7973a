"""Whole numbers that a spreadsheet, R or a data frame has rewritten as floats."""

from decimal import Decimal

import pyarrow.compute as pc

from walkcount._graphs.files.texts import Column, column_of, matching

WHOLE = r"-?[0-9]+"
FLOATED = r"-?[0-9]+\.0+|-?[0-9](?:\.[0-9]+[eE]\+?|[eE]\+)[0-9]{1,3}"
MISSING = r"(?i:nan|n/a|null|<na>|\\N)"

# Spreadsheets round to an exponent from twelve digits up; a double holds whole numbers to 2**53.
_EXACT_WITH_EXPONENT = 10**11
_EXACT_IN_FULL = 2**53


def whole_number(text: str) -> str | None:
    """`12` for `12.0` or `1.2e+01`; None if it is not whole or may have lost digits."""
    value = Decimal(text)
    spelt_out = int(value.as_tuple().exponent) <= 0
    limit = _EXACT_IN_FULL if spelt_out else _EXACT_WITH_EXPONENT
    return str(int(value)) if abs(value) < limit and value == int(value) else None


def unfloated(column: Column) -> Column:
    """The column with floats as whole numbers, and null where one cannot be restored."""
    floated = matching(column, FLOATED)
    if not floated.any():
        return column
    whole = column.combine_chunks() if hasattr(column, "chunks") else column
    restored = [whole_number(text) for text in whole.filter(floated).to_pylist()]
    return pc.replace_with_mask(whole, floated, column_of(restored))
