"""Reading a table's body into columns: by Arrow if it is regular, else row by row."""

import io
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from walkcount._base.words import counted
from walkcount._graphs.files.source import Source, quoted
from walkcount._graphs.files.tables.rows import (
    SAMPLE_ROWS,
    SEPARATOR_NAMES,
    SPACES,
    Dialect,
    Row,
    sniff,
)
from walkcount._graphs.files.texts import Column, column_of, flags

_BLOCK_BYTES = 4 << 20
_BATCH_ROWS = 1 << 16
_MARKED_LINE = re.compile(rb"\n[#%].*")


class Head:
    """The first rows of a table, from which its layout is judged."""

    def __init__(self, source: Source) -> None:
        self.source, self.dialect = source, sniff(source)
        self.comments: list[Row] = []
        self.rows = list(islice(self.dialect.rows(source, comments=self.comments), SAMPLE_ROWS))
        if not self.rows:
            raise source.error("the file holds only comments and empty rows")

    @property
    def separator_name(self) -> str:
        return SEPARATOR_NAMES[self.dialect.separator]

    def below(self, line: int) -> list[Row]:
        return [row for row in self.rows if row.line > line]

    def comment_above(self, row: Row) -> Row | None:
        """The comment that ends just above the row and is as wide: perhaps the column names."""
        above = (comment for comment in self.comments if comment.line == row.line - 1)
        return next((comment for comment in above if len(comment.cells) == len(row.cells)), None)

    def is_quoted(self, row: Row) -> bool:
        return next(islice(io.BytesIO(self.source.data), row.line - 1, None)).startswith(b'"')

    def is_set_apart(self, row: Row) -> bool:
        """Whether a blank line follows the row."""
        return all(other.line != row.line + 1 for other in self.rows + self.comments)

    def drop_above(self, line: int, header: Row | None) -> None:
        """Note all that comes before the body, which begins at `line`."""
        named = header.line if header else None
        if titles := [row for row in self.rows if row.line < line and row.line != named]:
            text = quoted(" ".join(filter(None, titles[0].cells)))
            self.source.drop(len(titles), "line", f"above the table, from {text}")
        if any(row.line == named for row in self.rows):
            self.source.dropped.append(f"the header on line {named}")


@dataclass
class Table:
    """The rows from line `start` on. A row has `width` cells; at least `fewest` are written out.

    `fix` tells the user what to do about a row of another width; None lets longer rows pass.
    """

    head: Head
    start: int
    width: int
    fewest: int
    fix: str | None
    _length: int = 0
    _comments: int = 0

    def columns(self, places: list[int]) -> list[Column]:
        """Trimmed cells, empty where a row has none."""
        columns = self.read_regular(places) or self.read_by_row(places)
        above = sum(comment.line < self.start for comment in self.head.comments)
        self._source.drop(above + self._comments, "comment line")
        self._length = len(columns[0])
        return columns

    def line(self, row: int) -> int:
        """The line on which a row of the columns begins."""
        if self._length == self._line_count:
            return self.start + row
        return next(islice(self._dialect.rows(self._source, self.start), row, None)).line

    def read_regular(self, places: list[int]) -> list[Column] | None:
        """None unless each line is a plain row of one width, for which Arrow gives our cells."""
        body = self._regular_body()
        if body is None:
            return None
        wanted = sorted({0, *places, *self._spare_places(body)})
        try:
            table = self._parse(body, wanted)
        except (pa.ArrowInvalid, pa.ArrowKeyError):
            return None
        cells = {place: pc.utf8_trim_whitespace(table[str(place)]) for place in wanted}
        return [cells[place] for place in places] if self._are_plain(body, cells) else None

    def read_by_row(self, places: list[int]) -> list[Column]:
        comments: list[Row] = []
        parts: list[list[Column]] = [[] for _ in places]
        rows = map(self._fitted, self._dialect.rows(self._source, self.start, comments))
        done = 0
        while batch := list(islice(rows, _BATCH_ROWS)):
            for part, place in zip(parts, places, strict=True):
                part.append(column_of([cells[place] for cells in batch]))
            done += len(batch)
            self._source.progress("parsing", done, self._line_count)
        self._comments = len(comments)
        return [pa.chunked_array(part, pa.string()) for part in parts]

    @property
    def _source(self) -> Source:
        return self.head.source

    @property
    def _dialect(self) -> Dialect:
        return self.head.dialect

    @cached_property
    def _line_count(self) -> int:
        return self._source.data.count(b"\n") - self.start + 1

    def _fitted(self, row: Row) -> list[str]:
        count = len(row.cells)
        if count == self.width:
            return row.cells
        if count < self.fewest or (self.fix and row.filled > self.width):
            text = quoted(self._dialect.separator.join(row.cells))
            raise self._source.error(
                f"{text} has {counted(count, 'field')} where the table has {self.width}, split at "
                f"{self.head.separator_name}; {self.fix or 'complete or remove the row'}",
                row.line,
            )
        return row.cells + [""] * (self.width - count)

    def _regular_body(self) -> bytes | None:
        stream = io.BytesIO(self._source.data)
        for _ in range(self.start - 1):
            stream.readline()
        body = stream.read()
        if b'"' not in body and (b"#" in body or b"%" in body):
            body = _MARKED_LINE.sub(self._unless_comment, body)
        if self._dialect.separator != SPACES:
            return body
        if b'"' in body:
            return None
        body = body.replace(b"\t", b" ")
        while b"  " in body:
            body = body.replace(b"  ", b" ")
        return body.replace(b" \n", b"\n").replace(b"\n ", b"\n").lstrip(b" ")

    def _unless_comment(self, line: re.Match[bytes]) -> bytes:
        is_comment = self._dialect.is_comment(line[0].decode().strip())
        self._comments += is_comment
        return b"" if is_comment else line[0]

    def _first_width(self, body: bytes) -> int:
        return len(self._dialect.split(body[: body.find(b"\n")].decode()))

    def _spare_places(self, body: bytes) -> range:
        """Columns beyond the table's width, as a separator at the end of each line makes."""
        return range(self.width, self._first_width(body) if self.fix else 0)

    def _parse(self, body: bytes, wanted: list[int]) -> pa.Table:
        names = [str(place) for place in range(max(self.fewest, self._first_width(body)))]
        types = {str(place): pa.string() for place in wanted}
        reader = csv.open_csv(
            _arrow_copy(body),
            csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES, use_threads=False),
            csv.ParseOptions(delimiter=self._dialect.separator),
            csv.ConvertOptions(column_types=types, include_columns=list(types), check_utf8=False),
        )
        batches, done = [], 0
        for batch in reader:
            batches.append(batch)
            done += len(batch)
            self._source.progress("parsing", done, self._line_count)
        return pa.Table.from_batches(batches, reader.schema)

    def _are_plain(self, body: bytes, cells: dict[int, Column]) -> bool:
        """Rule out what Arrow reads differently: comments, rows of empty cells, odd quotes."""
        first, spare = cells[0], [cells[place] for place in cells if place >= self.width]
        if flags(pc.equal(first, "")).any() or any(flags(pc.not_equal(c, "")).any() for c in spare):
            return False
        marks = (mark for mark in "#%/`" if mark.encode() in body)
        if any(flags(pc.starts_with(first, mark)).any() for mark in marks):
            return False
        return b'"' not in body or (b' "' not in body and len(first) == self._line_count)


def _arrow_copy(body: bytes) -> pa.BufferReader:
    """Arrow lets go of its input on another thread, which aborts an exiting Python that owns it."""
    buffer = pa.allocate_buffer(len(body))
    pa.FixedSizeBufferWriter(buffer).write(body)
    return pa.BufferReader(buffer)
