"""Splitting a table into cells with Arrow. Every row keeps the number of its line."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from walkcount._base.words import counted
from walkcount._estimators.arrays import Ints
from walkcount._graphs.files.source import Source, quoted
from walkcount._graphs.files.tables.dialect import SAMPLE_ROWS, SEPARATOR_NAMES, SPACES, sniff
from walkcount._graphs.files.texts import Column

MAX_TITLE_ROWS = 30
_BLOCK_BYTES = 4 << 20
_SAMPLE = re.compile(rb"(?:\n*+.+\n){0,%d}" % SAMPLE_ROWS)
# A quoted cell, unless it is so plain that nothing in it could be taken for anything else.
_QUOTED = r'(?<![^\n{0}])(?!"[^"\n{0}]*+"(?!")) *+"(?:[^"]++|"")*+"?'


class Row(NamedTuple):
    """Its cells are trimmed, and the last is not empty."""

    line: int
    cells: list[str]


class Table:
    """`rows` are the first that are not blank, from which the layout is judged."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.separator, comment = sniff(source.data)
        self.separator_name = SEPARATOR_NAMES[self.separator]
        self._comments: set[int] = set()
        self._run_on: list[int] = []
        self._text = self._tidied(comment)
        sample = _SAMPLE.match(self._text)
        rows = self._rows(sample[0] if sample else b"")
        self.rows = [Row(line, cells[: _filled(cells)]) for line, cells in rows]
        if not self.rows:
            raise source.error("the file holds only comments and empty rows")
        self._usual_width = len(rows[len(rows) // 2].cells)

    def below(self, line: int) -> list[Row]:
        return [row for row in self.rows if row.line > line]

    def text(self, line: int) -> str:
        return next(islice(io.BytesIO(self.source.data), line - 1, None)).decode().strip()

    def commented_header(self) -> list[Row]:
        """The comment just above the first row, if it is as wide: perhaps the columns' names."""
        line, first = self.rows[0].line - 1, self.rows[0].cells
        text = self.text(line).lstrip("#%/ ") if line in self._comments else ""
        cells = [cell.strip(' "') for cell in text.split(self.separator.strip(SPACES) or None)]
        return [Row(line, cells[: len(first)])] if _filled(cells) == len(first) else []

    def is_set_apart(self, row: Row) -> bool:
        """Whether a blank line follows the row."""
        return row.line + 1 not in self._comments.union(other.line for other in self.rows)

    def drop_above(self, line: int, header: Row | None) -> None:
        """Note all that comes before the body, which begins at `line`."""
        named = header.line if header else 0
        if titles := [row for row in self.rows if row.line < line and row.line != named]:
            text = quoted(" ".join(filter(None, titles[0].cells)))
            self.source.drop(len(titles), "line", f"above the table, from {text}")
        if header and named not in self._comments:
            self.source.dropped.append(f"the header on line {named}")
        self.source.drop(len(self._comments), "comment line")

    def columns(
        self, start: int, places: list[int], widths: range, fix: str, unchecked: int = 0
    ) -> tuple[Ints, list[Column]]:
        """The lines of the rows from line `start` on, and their cells, empty where there is none.

        Every row but that on line `unchecked` must have one of `widths`, or `fix` is advised.
        """
        self.source.progress("parsing", 0, None)
        parts, misfits = [], []
        for lines, cells in self._split(self._text, self._usual_width):
            has_text = [np.asarray(pc.not_equal(column, "")) for column in cells]
            is_row = np.any(has_text, axis=0) & (lines >= start)
            is_odd = np.any(has_text[widths[-1] :], axis=0) | (len(cells) < widths[0])
            for row in np.flatnonzero(is_row & is_odd & (lines != unchecked))[:1]:
                misfits.append(Row(int(lines[row]), [column[row].as_py() for column in cells]))
            cells += [pa.repeat("", len(lines)) for _ in range(len(cells), max(places) + 1)]
            wanted = {str(place): cells[place] for place in places}
            parts.append(pa.table({"line": lines, **wanted}).filter(is_row))
            if len(misfits) > 1:
                break
        if misfits:
            line, found = min(misfits)
            raise self.source.error(
                f"{quoted(self.separator.join(found))} has {counted(len(found), 'field')} where "
                f"the table has {widths[-1]}, split at {self.separator_name}; {fix}",
                line,
            )
        parts = [part for part in parts if len(part)]
        body = parts[0] if len(parts) == 1 else pa.concat_tables(parts).sort_by("line")
        return body["line"].to_numpy(), [body[str(place)] for place in places]

    def _rows(self, text: bytes) -> list[Row]:
        rows = (
            Row(int(line), cells)
            for lines, columns in (self._split(text, 1) if text else ())
            for line, *cells in zip(lines, *(cells.to_pylist() for cells in columns), strict=True)
        )
        return sorted(row for row in rows if any(row.cells))

    def _tidied(self, comment: str) -> bytes:
        """The text with blank lines for comments, and without the spaces that Arrow would keep."""
        gaps = " \t" if self.separator == SPACES else self.separator
        pattern = rf"\n[ \t]*+(?:{comment}).*"
        if b'"' in self.source.data:
            pattern += f"|{_QUOTED.format(gaps)}"
        parts, line = re.split(f"({pattern})".encode(), b"\n" + self.source.data), 0
        for place in range(1, len(parts), 2):
            part, line = parts[place], line + parts[place - 1].count(b"\n")
            breaks = part.count(b"\n")
            if part.startswith(b"\n"):
                self._comments.add(line + 1)
                parts[place] = b"\n"
            else:
                # A stray quote swallows the rows below it, so a cell with breaks must end well.
                ends_well = re.match(rf" *([{gaps}\n]|\Z)".encode(), parts[place + 1])
                if breaks and (part.count(b'"') % 2 or not ends_well):
                    raise self.source.error("a quote is never closed; close or remove it", line)
                self._run_on += range(line, line + breaks)
                # No text has a NUL, so it can stand in for the spaces that must stay.
                parts[place] = part.lstrip(b" ").replace(b" ", b"\0")
            line += breaks
        text = b"".join(parts)
        return (_single_spaced(text) if self.separator == SPACES else text).replace(b"\0", b" ")[1:]

    def _split(
        self, text: bytes, width: int, lines: Ints | None = None
    ) -> Iterator[tuple[Ints, list[Column]]]:
        """The rows of each width in turn, as their lines and columns. Arrow reads one at a time."""
        if lines is None:
            lines = np.arange(1, self._text.count(b"\n") + 1, dtype=np.uint32)
            lines = np.delete(lines, self._run_on)
        others: dict[int, dict[int, str]] = defaultdict(dict)

        def set_aside(row: csv.InvalidRow) -> str:
            others[row.actual_columns][row.number - 1] = f"{row.text}\n"
            return "skip"

        names = [str(place) for place in range(width)]
        try:
            table = csv.read_csv(
                _arrow_copy(text),
                csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES, use_threads=False),
                csv.ParseOptions(
                    delimiter=self.separator,
                    newlines_in_values=bool(self._run_on),
                    ignore_empty_lines=False,
                    invalid_row_handler=set_aside,
                ),
                csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid as error:
            raise self.source.error("a row is over 4 MiB long, so this is no table") from error
        own = np.delete(lines, [place for rows in others.values() for place in rows])
        yield own[: len(table)], [pc.utf8_trim_whitespace(column) for column in table.columns]
        for other, rows in others.items():
            yield from self._split("".join(rows.values()).encode(), other, lines[list(rows)])


def _filled(cells: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def _single_spaced(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b" \n", b"\n").replace(b"\n ", b"\n")


def _arrow_copy(text: bytes) -> pa.BufferReader:
    """Arrow lets go of its input on another thread, which aborts an exiting Python that owns it."""
    buffer = pa.allocate_buffer(len(text))
    pa.FixedSizeBufferWriter(buffer).write(text)
    return pa.BufferReader(buffer)
