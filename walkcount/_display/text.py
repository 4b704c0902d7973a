"""A result as lines of text."""

import sys
import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TextIO

from rich.cells import cell_len, chop_cells
from rich.console import Console
from rich.text import Text

from walkcount._display.numbers import exact_text, formatted
from walkcount._display.outline import LARGEST, WHOLE, Section, brief_sections, facts, largest_rows
from walkcount._estimators.estimates import Estimate
from walkcount._run.findings import Findings
from walkcount._terminal import printable

WIDTH = 80
_GAP = "  "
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
    yield from table_lines(brief_sections(result), truth)
    if result.largest:
        yield from (Line(), Line(LARGEST, "bold"))
        rows = largest_rows(result)
        yield from column_lines([[f"  {row[0]}", *row[1:]] for row in rows], left=(0,))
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
    heading = ["estimate", "95% interval", *(["truth", "error"] if truth else [""])]
    tables = [_rows(section, truth) for section in sections]
    rows = [row for table in tables for row in table.values()]
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    room = max(0, WIDTH - sum(widths) - len(_GAP) * len(widths))
    labels = [label for table in tables for label in table] + [s.title for s in sections[:1]]
    label_width = max((size for size in map(cell_len, labels) if size <= room), default=0)
    for position, (section, table) in enumerate(zip(sections, tables, strict=True)):
        if position:
            yield from (Line(), Line(section.title, "bold"))
        else:
            yield from _row_lines(section.title, label_width, _joined(heading, widths), "bold")
        for label, cells in table.items():
            yield from _row_lines(label, label_width, _joined(cells, widths))
        if section.omitted:
            yield Line(f"  and {section.omitted:,} more, none larger; the JSON has them all", "dim")


def column_lines(rows: Sequence[Sequence[str]], left: Collection[int]) -> Iterator[Line]:
    """Rows in columns, under the first as a heading. Those not in `left` align to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    room = max(0, WIDTH - sum(widths[1:]) - len(_GAP) * (len(widths) - 1))
    label_width = max((size for row in cells if (size := cell_len(row[0])) <= room), default=0)
    for position, (label, *rest) in enumerate(cells):
        padded = (
            cell.ljust(widths[at]) if at in left else cell.rjust(widths[at])
            for at, cell in enumerate(rest, 1)
        )
        style = "" if position else "bold"
        yield from _row_lines(label, label_width, _GAP.join(padded).rstrip(), style)


def _rows(section: Section, truth: Mapping[str, float] | None) -> dict[str, list[str]]:
    rows = {}
    for key, estimate in section.estimates.items():
        shown = formatted(key, estimate)
        last = [shown.margin]
        if truth:
            # The whole network's keys repeat those of the readable part, whose truth this is.
            known = key in truth and section.title != WHOLE
            last = (
                [exact_text(key, truth[key]), _error(estimate, truth[key])] if known else [""] * 2
            )
        rows[f"  {printable(key)}"] = [shown.value, shown.interval, *last]
    return rows


def _error(estimate: Estimate, truth: float) -> str:
    if not estimate.value or not truth:
        return ""
    error = estimate.value / truth - 1
    return f"{error:+.1%}" if abs(error) < 1 else f"{error:+,.0%}"


def _joined(cells: Sequence[str], widths: Sequence[int]) -> str:
    padded = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
    padded[1] = cells[1].ljust(widths[1])
    return _GAP.join(padded).rstrip()


def _row_lines(label: str, width: int, cells: str, style: str = "") -> Iterator[Line]:
    """A label that is too long for its column takes the blank before its figures, or goes above."""
    figures = cells.lstrip()
    room = width + len(cells) - len(figures)
    if cell_len(label) > room:
        yield from (Line(part, style) for part in chop_cells(label, WIDTH))
        label = ""
    yield Line(label + " " * (room - cell_len(label)) + _GAP + figures, style)


def paragraph(label: str, text: str, style: str = "") -> Iterator[Line]:
    width = WIDTH - _FACT_INDENT
    for line in textwrap.wrap(printable(text), width, break_on_hyphens=False):
        for part in chop_cells(line, width):
            yield Line(label.ljust(_FACT_INDENT) + part, style)
            label = ""
