"""Numbers with a decimal comma, or with marks between thousands."""

import pyarrow.compute as pc

from walkcount._estimators.arrays import Bools
from walkcount._graphs.files.texts import Column, matching

_GAP = r"' \x{a0}\x{202f}"
# The decimal mark, the marks between thousands, and the convention in words.
_CONVENTIONS = ((r"\.", f",{_GAP}", "a decimal point"), (",", f".{_GAP}", "a decimal comma"))


def plain_numbers(values: Column, known: Bools) -> tuple[Column, str] | None:
    """The column as 1234.5, if all the conventions that fit every value agree on what it means."""
    readings = []
    for point, gaps, name in _CONVENTIONS:
        whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{gaps}][0-9]{{3}})+"
        if (matching(values, rf"[-+]?({whole})({point}[0-9]+)?") == known).all():
            joined = pc.replace_substring_regex(values, f"[{gaps}]", "")
            readings.append((pc.replace_substring_regex(joined, point, "."), name))
    is_clear = readings and readings[0][0].equals(readings[-1][0])
    return readings[0] if is_clear and not readings[0][0].equals(values) else None
