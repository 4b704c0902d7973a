"""Keeping text from users and services harmless in a spreadsheet."""

import re
from typing import Any

from walkcount._estimators.grouping.spellings import number

# In some locales a spreadsheet also starts a cell after a semicolon. A negative number is harmless.
FORMULA = re.compile(r"(?:^|[;\t\r\n])\s*(?:[=+@]|-(?!\d+\Z))")


def csv_cell(value: Any) -> Any:
    """An apostrophe before each would-be formula keeps it text in a spreadsheet."""
    if not isinstance(value, str) or number(value) is not None:
        return value
    return FORMULA.sub(lambda found: f"{found[0][:-1]}'{found[0][-1]}", value)
