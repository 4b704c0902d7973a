"""A result as a table for a paper, in words and rounded to its intervals."""

from collections.abc import Sequence

from walkcount._base.errors import UsageError
from walkcount._display.numbers import formatted
from walkcount._display.outline import TRIANGLES, WEDGES, WHOLE, sections
from walkcount._estimators.quantities.table import plain_name
from walkcount._run.findings import Findings


def paper_rows(result: Findings, quantities: Sequence[str] = ()) -> list[list[str]]:
    """These quantities, or else all but the groups' triangles and paths."""
    if unknown := [key for key in quantities if key not in result.estimates]:
        raise UsageError(f"the result has no quantity {unknown[0]!r}; its `estimates` names them")
    chosen = [(key, result.estimates[key], "") for key in quantities] or [
        (key, estimate, ", had nobody hidden" * (section.title == WHOLE))
        for section in sections(result)
        if section.title not in (TRIANGLES, WEDGES)
        for key, estimate in section.estimates.items()
    ]
    rows = [["Quantity", "Estimate", "95% interval"]]
    for key, estimate, scope in chosen:
        shown = formatted(key, estimate)
        rows.append([capitalised(plain_name(key)) + scope, shown.value, shown.interval])
    return rows


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names inside alone."""
    return text[:1].upper() + text[1:]
