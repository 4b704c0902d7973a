"""What a cell holds, and what a spreadsheet, R or a data frame may have done to it."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

import pyarrow.compute as pc

from walkcount._estimators.grouping.spellings import TRUTHS
from walkcount._graphs.files.texts import Column, column_of, matching

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
WHOLE = r"-?[0-9]+"
FLOATED = r"-?[0-9]+\.0+|-?[0-9]+,00?|-?[0-9](?:\.[0-9]+[eE]\+?|[eE]\+)[0-9]{1,3}"
MISSING = r"(?i:nan|n/a|null|<na>|\\N)"
SPREADSHEET_ERROR = r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|NV|N/D|WERT!|BEZUG!)"
ROUNDED = r"[0-9][.,][0-9]{1,14}E\+(?:1[1-9]|[2-9][0-9])"
ZEROED = "[1-9][0-9]{14}0+"
DATE = r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4})(?:[ T].*)?"

_KINDS = {
    "whole": f"{WHOLE}|{FLOATED}",
    "fraction": f"{NUMBER}|-?[0-9]+,[0-9]+",
    "date": DATE,
    "truth": f"(?i:yes|no|{'|'.join(TRUTHS)})",
    "text": "(?s:.*)",
}
# Spreadsheets round to an exponent from twelve digits up; a double holds whole numbers to 2**53.
_EXACT_WITH_EXPONENT = 10**11
_EXACT_IN_FULL = 2**53


def is_number(cell: str) -> bool:
    return re.fullmatch(NUMBER, cell) is not None


def kind_of(cells: Iterable[str]) -> str | None:
    """What most of the known cells hold: whole, fraction, date, truth or text."""
    known = (cell for cell in cells if not re.fullmatch(f"|NA|{MISSING}", cell))
    kinds = Counter(next(k for k in _KINDS if re.fullmatch(_KINDS[k], cell)) for cell in known)
    return max(kinds, key=kinds.__getitem__, default=None)


def _whole_number(text: str) -> str | None:
    """`12` for `12.0` or `1.2e+01`; None if it is not whole or may have lost digits."""
    value = Decimal(text.replace(",", "."))
    spelt_out = int(value.as_tuple().exponent) <= 0
    limit = _EXACT_IN_FULL if spelt_out else _EXACT_WITH_EXPONENT
    return str(int(value)) if abs(value) < limit and value == int(value) else None


def unfloated(column: Column) -> Column:
    """The column with floats as whole numbers, and null where one cannot be restored."""
    floated = matching(column, FLOATED)
    if not floated.any():
        return column
    whole = column.combine_chunks() if hasattr(column, "chunks") else column
    restored = [_whole_number(text) for text in whole.filter(floated).to_pylist()]
    return pc.replace_with_mask(whole, floated, column_of(restored))
