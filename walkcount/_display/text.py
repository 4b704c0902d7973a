"""A result as lines of text."""

import sys
import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TextIO

from rich.cells import chop_cells
from rich.console import Console
from rich.padding import Padding
from rich.style import Style
from rich.table import Table
from rich.text import Text

from walkcount._display.numbers import exact_text, formatted
from walkcount._display.outline import (
    DISTRIBUTIONS,
    TRIADS,
    WHOLE,
    Section,
    brief_sections,
    facts,
    largest_tables,
)
from walkcount._estimators.results.estimates import Estimate
from walkcount._run.findings import Findings
from walkcount._terminal import printable

WIDTH = 80
_FACT_INDENT = 10


class Line(NamedTuple):
    """Text that is safe on a terminal, with a Rich style."""

    text: str = ""
    style: str = ""


def print_result(result: Findings, truth: Mapping[str, float] | None = None) -> None:
    """Print a result for people. `truth` adds the true values and each estimate's error."""
    print_lines(result_lines(result, truth))


def print_lines(lines: Iterable[Line]) -> None:
    console = console_on(sys.stdout)
    console.print(styled(lines, console), soft_wrap=True)


def print_line(text: str) -> None:
    print(encodable(printable(text), sys.stdout.encoding or "utf-8"), flush=True)


def result_text(result: Findings) -> str:
    return "\n".join(line.text for line in result_lines(result))


def result_lines(result: Findings, truth: Mapping[str, float] | None = None) -> Iterator[Line]:
    # Beside the truth, a screen has room for the main figures only.
    shown = [
        s for s in brief_sections(result) if not truth or s.title not in (DISTRIBUTIONS, TRIADS)
    ]
    yield from table_lines(shown, truth)
    for title, rows in largest_tables(result).items():
        yield from (Line(), Line(printable(title), "bold"))
        yield from column_lines([[f"  {name}", *counts] for name, *counts in rows])
    yield Line()
    for label, text in facts(result).items():
        yield from paragraph(label, text)
    for warning in result.warnings:
        yield from paragraph("Warning", warning.message, "yellow")


def console_on(stream: TextIO) -> Console:
    return Console(file=stream, markup=False, emoji=False, highlight=False, force_jupyter=False)


def styled(lines: Iterable[Line], console: Console) -> Text:
    return Text("\n").join(Text(encodable(text, console.encoding), style) for text, style in lines)


def encodable(text: str, encoding: str) -> str:
    """A stream that cannot carry a name must not cost the user a result."""
    if not "±".encode(encoding, "ignore"):
        text = text.replace("±", "+-")
    return text.encode(encoding, "backslashreplace").decode(encoding)


def table_lines(
    sections: Sequence[Section], truth: Mapping[str, float] | None = None
) -> Iterator[Line]:
    """One table in aligned columns, with a title above each section."""
    rows: list[Sequence[str]] = []
    heading = ["estimate", "95% interval", *(["truth", "error"] if truth else [])]
    for section in sections:
        rows += [Line(), Line(section.title, "bold")] if rows else [[section.title, *heading]]
        rows += (_row(section, key, truth) for key in section.estimates)
        if more := section.omitted:
            rows.append(Line(f"  and {more:,} more, none larger; the JSON has them all", "dim"))
    return column_lines(rows, left=(0, 2))


def column_lines(
    rows: Sequence[Sequence[str]], left: Collection[int] = (0,), *, has_heading: bool = True
) -> Iterator[Line]:
    """Rows in columns that wrap to fit. Those not in `left` align to the right.

    A label's leading spaces indent each of its lines, and a `Line` runs across all columns.
    """
    table = Table.grid(padding=(0, 2, 0, 0))
    for at in range(max(map(len, rows), default=0)):
        table.add_column(justify="left" if at in left else "right", overflow="fold")
    for at, row in enumerate(rows):
        label, *cells = [""] if isinstance(row, Line) else map(printable, row)
        indented = Padding.indent(label.lstrip(), len(label) - len(label.lstrip()))
        # Rich has no cell that spans columns, so each line is traced back to its row.
        table.add_row(indented, *cells, style=Style(meta={"row": at}))
    console = console_on(sys.stdout)
    for parts in console.render_lines(table, console.options.update_width(WIDTH)) if rows else ():
        row = rows[at := (parts[0].style or Style()).meta["row"]]
        text = "".join(part.text for part in parts).rstrip()
        yield row if isinstance(row, Line) else Line(text, "bold" * (has_heading and not at))


def _row(section: Section, key: str, truth: Mapping[str, float] | None) -> list[str]:
    shown = formatted(key, estimate := section.estimates[key])
    row = [f"  {key}", shown.value, shown.interval]
    if not truth:
        return [*row, shown.margin]
    # The whole network's keys repeat those of the readable part, whose truth this is.
    if key in truth and section.title != WHOLE:
        row += [exact_text(key, truth[key]), _error(estimate, truth[key])]
    return row


def _error(estimate: Estimate, truth: float) -> str:
    if not estimate.value or not truth:
        return ""
    error = estimate.value / truth - 1
    return f"{error:+.1%}" if abs(error) < 1 else f"{error:+,.0%}"


def paragraph(label: str, text: str, style: str = "") -> Iterator[Line]:
    width = WIDTH - _FACT_INDENT
    for line in textwrap.wrap(printable(text), width, break_on_hyphens=False):
        for part in chop_cells(line, width):
            yield Line(label.ljust(_FACT_INDENT) + part, style)
            label = ""
