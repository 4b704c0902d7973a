"""The public `Comparison`, and its text."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from walkcount._base.version import VERSION
from walkcount._display.frames import estimates_frame
from walkcount._display.numbers import formatted, formatted_difference, shortened
from walkcount._display.outline import (
    TRIANGLES,
    WEDGES,
    WHOLE,
    brief_sections,
    cost_sentence,
    fetch_dates,
)
from walkcount._display.result import Result
from walkcount._display.text import Line, column_lines, paragraph
from walkcount._estimators.results.estimates import Estimate, ResultWarning
from walkcount._run.differences import excludes_zero

_UNSHOWN = (WHOLE, TRIANGLES, WEDGES)
_READING = (
    "Each difference is the second run less the first. A * marks one whose interval excludes 0; "
    "where nothing has changed, up to 1 row in 20 gets one by chance."
)


@dataclass(frozen=True, repr=False)
class Comparison:
    """What changed between two runs. `differences` are the `second` less the `first`."""

    differences: dict[str, Estimate]
    warnings: list[ResultWarning]
    first: Result
    second: Result
    version: str = VERSION

    def to_dict(self) -> dict[str, Any]:
        """The comparison as plain values, exactly as `compare --json` prints it."""
        return {
            "differences": {key: asdict(one) for key, one in self.differences.items()},
            "warnings": [warning.to_dict() for warning in self.warnings],
            "first": self.first.to_dict(),
            "second": self.second.to_dict(),
            "version": self.version,
        }

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each difference: `value`, `low` and `high`."""
        return estimates_frame(self.differences)

    def __repr__(self) -> str:
        return "\n".join(line.text for line in comparison_lines(self))


def comparison_lines(comparison: Comparison) -> Iterator[Line]:
    differences = comparison.differences
    sections = [
        section for section in brief_sections(comparison.first) if section.title not in _UNSHOWN
    ]
    keys = [key for section in sections for key in section.estimates if key in differences]
    heading = ["", "first", "second", "difference", "95% interval", ""]
    yield from column_lines([heading, *(_row(comparison, key) for key in keys)], left=(0, 4))
    if omitted := len(differences) - len(keys):
        yield Line(f"and {omitted:,} more; the JSON has them all", "dim")
    yield Line()
    yield from paragraph("Reading", _READING)
    for label, result in (("First", comparison.first), ("Second", comparison.second)):
        dates = fetch_dates(result)
        yield from paragraph(label, cost_sentence(result) + (f" Fetched {dates}." if dates else ""))
    yield from paragraph("Version", f"walkcount {comparison.version}")
    for warning in comparison.warnings:
        yield from paragraph("Warning", warning.message, "yellow")


def _row(comparison: Comparison, key: str) -> list[str]:
    difference = comparison.differences[key]
    shown = formatted_difference(key, difference)
    values = (formatted(key, r.estimates[key]).value for r in (comparison.first, comparison.second))
    figures = map(shortened, (*values, shown.value, shown.interval))
    return [key, *figures, "*" * excludes_zero(difference)]
