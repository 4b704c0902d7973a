"""Splitting text into rows of cells, one line at a time, and finding out how to split it.

This is the definition of a table. `table.py` takes a faster way where that gives the same cells.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, takewhile
from typing import NamedTuple

from walkcount._graphs.files.source import Source
from walkcount._graphs.files.tables.column_names import named_ends

SPACES = " "
SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
SAMPLE_ROWS = 200
SPREADSHEET_ERROR = r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)"

_MARKS = ("#", "%", "//", "```", "sep=")
_SURE_COMMENT = re.compile(r"[#%]([\s#%]|$)|//(\s|$)|```|sep=.?$")
_SEPARATOR_LINE = re.compile(rb'"?sep=([\t;|,])"?\n')
_NUMBERS_APART = re.compile(rf"{NUMBER}( +{NUMBER})+")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        """The width without empty cells at the end."""
        return max((place + 1 for place, cell in enumerate(self.cells) if cell), default=0)


def is_number(cell: str) -> bool:
    return re.fullmatch(NUMBER, cell) is not None


@dataclass(frozen=True)
class Dialect:
    """A line such as `#ai,#ml` is a row if it has `tag_width` cells and is not in `preamble`."""

    separator: str
    tag_width: int | None = None
    preamble: frozenset[str] = frozenset()

    def rows(
        self, source: Source, start: int = 1, comments: list[Row] | None = None
    ) -> Iterator[Row]:
        """The rows from line `start` on that are not blank, with trimmed cells."""
        lines = islice(enumerate(map(bytes.decode, io.BytesIO(source.data)), 1), start - 1, None)
        for number, line in lines:
            if line.lstrip().startswith(_MARKS) and self.is_comment(line.strip()):
                if comments is not None:
                    comments.append(Row(number, self.split(line.strip().lstrip("#%/ "))))
                continue
            cells = self._quoted(source, number, line, lines) if '"' in line else self.split(line)
            if any(cells):
                yield Row(number, cells)

    def split(self, line: str) -> list[str]:
        """The cells of a line taken alone."""
        if '"' in line:
            try:
                return self._record(iter([line]))
            except csv.Error:
                pass
        if self.separator == SPACES:
            return [cell.strip() for cell in line.replace("\t", " ").split(" ") if cell.strip()]
        return [cell.strip() for cell in line.split(self.separator)]

    def is_comment(self, line: str) -> bool:
        """For a line that begins with a comment's mark."""
        if re.match(SPREADSHEET_ERROR, line):
            return False
        is_sure = bool(_SURE_COMMENT.match(line)) or line in self.preamble
        return is_sure or len(self.split(line)) != self.tag_width

    def _quoted(
        self, source: Source, number: int, line: str, lines: Iterator[tuple[int, str]]
    ) -> list[str]:
        taken = [line]

        def further() -> Iterator[str]:
            for _, text in lines:
                taken.append(text)
                yield text

        try:
            cells = self._record(chain([line], further()))
            # A stray quote swallows the rows below it, so a row of several lines must be flawless.
            return self._record(iter(taken), strict=True) if len(taken) > 1 else cells
        except csv.Error as error:
            raise source.error("a quote is never closed; close or remove it", number) from error

    def _record(self, lines: Iterator[str], strict: bool = False) -> list[str]:
        if self.separator == SPACES:
            lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)
        return [cell.strip() for cell in next(reader)]


def sniff(source: Source) -> Dialect:
    """Judge the separator, and what a leading # means, from the first lines."""
    texts = (line.decode().strip("\n ") for line in io.BytesIO(source.data))
    useful = (text for text in texts if text.strip() and not _SURE_COMMENT.match(text))
    lines = list(islice(useful, SAMPLE_ROWS))
    unmarked = [line for line in lines if not line.startswith(_MARKS)]
    declared = _SEPARATOR_LINE.match(source.data)
    plain = Dialect(declared[1].decode() if declared else _separator(unmarked or lines))
    later = [plain.split(line) for line in unmarked[len(unmarked) // 2 :]]
    if not lines or (later and all(is_number(cells[0]) for cells in later if cells[0])):
        return plain
    widths = [len(plain.split(line)) for line in lines]
    return Dialect(plain.separator, max(set(widths), key=widths.count), _preamble(plain, lines))


def _preamble(dialect: Dialect, lines: list[str]) -> frozenset[str]:
    """The marked lines at the top, unless ids further down bear such marks too."""
    top = list(takewhile(lambda line: line.startswith(_MARKS), lines))
    below = [cell for line in lines[len(top) :] for cell in dialect.split(line)[:2]]
    has_tags = not below or any(cell.startswith(_MARKS) for cell in below)
    return frozenset(() if has_tags else map(str.strip, top))


def _separator(lines: list[str]) -> str:
    """The sign that splits most lines. Commas rank last, since they also occur within cells."""
    if _is_headed_by_spaces(lines):
        return SPACES
    splits = {
        sign: [cells for line in lines if len(cells := Dialect(sign).split(line)) > 1]
        for sign in SEPARATOR_NAMES
        if sign != SPACES
    }
    sign = max(splits, key=lambda sign: len(splits[sign]))
    rows = splits[sign]
    if not rows or (2 * len(rows) < len(lines) and sign not in lines[-1]):
        return SPACES
    if 2 * sum(bool(_NUMBERS_APART.fullmatch(cells[0])) for cells in rows) > len(rows):
        return SPACES
    return SPACES if sign == "\t" and _tabs_are_padding(lines, rows) else sign


def _is_headed_by_spaces(lines: list[str]) -> bool:
    """Whether `source target` tops an even table, so that any commas are part of the ids."""
    rows = [Dialect(SPACES).split(line) for line in lines]
    if len(set(map(len, rows))) != 1 or re.search("[\t;|,]", lines[0]):
        return False
    return named_ends(rows[0]) is not None


def _tabs_are_padding(lines: list[str], rows: list[list[str]]) -> bool:
    """Whether tabs only line columns up or alternate with spaces, and mark no empty cells."""
    if any(" " in cell for cells in rows for cell in cells):
        return False
    first = next(place for place, line in enumerate(lines) if "\t" in line)
    uneven = any("\t" not in line or "\t\t" in line or line[0] == "\t" for line in lines[first:])
    return uneven and len({len(line.split()) for line in lines[first:]}) == 1
