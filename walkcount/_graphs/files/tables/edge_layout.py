"""Finding an edge table's header and its two columns of ids, from the first rows.

The ends are named by the user, the header or a banner; or they are the only two columns; or numbers
alone follow them. Any other table is refused.
"""

import re
from dataclasses import dataclass
from itertools import takewhile
from statistics import mode

from walkcount._base.errors import WalkcountError
from walkcount._graphs.files.source import listed, quoted
from walkcount._graphs.files.tables.cells import is_number, kind_of
from walkcount._graphs.files.tables.column_names import Ends, is_about_nodes, may_be_end, pairs_of
from walkcount._graphs.files.tables.dialect import SPACES
from walkcount._graphs.files.tables.table import MAX_TITLE_ROWS, Row, Table


@dataclass(frozen=True)
class Layout:
    """`rows` are the first of the body."""

    header: Row | None
    rows: list[Row]

    @property
    def width(self) -> int:
        return len(self.names) or _usual_width(self.rows)

    @property
    def names(self) -> list[str]:
        return self.header.cells if self.header else []

    def column(self, place: int) -> list[str]:
        return _column(self.rows, place)

    def describe(self, place: int) -> str:
        return quoted(self.names[place]) if self.names and self.names[place] else str(place + 1)


def find_layout(table: Table, columns: tuple[str, str] | None) -> Layout:
    rows, width = table.rows, _usual_width(table.rows)
    top = list(takewhile(lambda row: not _is_edge(row, rows), rows[:MAX_TITLE_ROWS]))
    # Numbered edges may also follow a list of their nodes.
    words = takewhile(lambda row: not all(map(is_number, row.cells[:2])), rows[:MAX_TITLE_ROWS])
    heads = [*top, *(row for row in words if _has_words_above_numbers(row, table.below(row.line)))]
    wanted = {name.strip().casefold() for name in columns or () if not name.strip().isdecimal()}
    for row in [*(rows[:MAX_TITLE_ROWS] if wanted else heads), *table.commented_header()]:
        names = set(map(str.casefold, row.cells))
        if wanted <= names if wanted else _names_ends(table, row, width):
            return _headed(table, row)
    if all(len(row.cells) < 2 for row in rows):
        advice = "an edge needs two ids, separated by a comma, semicolon, tab, bar or space"
        raise table.source.error(
            f"{listed(rows[0].cells)} is one field, but {advice}", rows[0].line
        )
    titles = [row.line for row in top if _is_title(table, row, width)]
    first, *rest = table.below(max(titles, default=0))
    return _headed(table, first) if _is_header(first, rest) else Layout(None, [first, *rest])


def unnamed_ends(table: Table, layout: Layout, has_banner: bool) -> Ends:
    """The only two columns, or the first two before numbers alone. Weights and the like aside."""
    names = layout.names
    places = [place for place in range(layout.width) if not names or may_be_end(names[place])]
    if len(places) < 2:
        raise _doubt(table, layout, f"{listed(names)} are not two columns of ids")
    first, second, *others = (kind_of(layout.column(place)) for place in places)
    if "truth" in (first, second) or (first != second and {first, second} & {"fraction", "date"}):
        raise _doubt(table, layout, "a column of dates, fractions or truth values holds no ids")
    is_plain = "text" not in others and (not names or first == "text")
    if (others and not is_plain and not has_banner) or (layout.width > 2 and first != second):
        raise _doubt(table, layout, "cannot tell which two columns are the ends of edges")
    if others and not names and _may_be_index(layout.rows):
        raise _doubt(
            table, layout, "the first column counts the rows, as an index or adjacency list"
        )
    return places[0], places[1]


def _doubt(table: Table, layout: Layout, cause: str) -> WalkcountError:
    rows = [row for row in (layout.header, *layout.rows[:2]) if row]
    shown = ", ".join(quoted(table.separator.join(row.cells), 120) for row in rows)
    advice = "if it has one edge a row, give the ends' names or numbers with --columns A,B"
    return table.source.error(f"{cause}. The table begins {shown}; {advice}", rows[0].line)


def _usual_width(rows: list[Row]) -> int:
    return max(2, mode(len(row.cells) for row in rows[len(rows) // 2 :]))


def _column(rows: list[Row], place: int) -> list[str]:
    return [row.cells[place] for row in rows if place < len(row.cells)]


def _counts_rows(rows: list[Row]) -> bool:
    counts = [str(count) for count in range(len(rows) + 1)]
    return _column(rows, 0) in (counts[:-1], counts[1:])


def _may_be_index(rows: list[Row]) -> bool:
    first, second, third = (_column(rows, place) for place in range(3))
    is_path = first[1:] == second[:-1]
    share_ids = len(set(third)) > 1 and not set(second).isdisjoint(third)
    return len(rows) > 3 and _counts_rows(rows) and share_ids and not is_path


def _headed(table: Table, header: Row) -> Layout:
    if not (rows := table.below(header.line)):
        raise table.source.error("there are no edges below the header", header.line)
    names = ["", *header.cells] if _is_from_r(table, header) else header.cells
    return Layout(Row(header.line, names), rows)


def _is_from_r(table: Table, header: Row) -> bool:
    """R quotes its names and writes none, not even an empty one, above its row numbers."""
    rows = table.below(header.line)
    is_short = len(rows) > 1 and _usual_width(rows) == len(header.cells) + 1
    return is_short and _counts_rows(rows) and table.text(header.line).startswith('"')


def _is_edge(row: Row, rows: list[Row]) -> bool:
    """Whether it begins with numbers, or with an id like another row's: `user1` as `user7`."""
    if len(row.cells) < 2 or {cell.lower() for cell in row.cells[:2]} == {"source", "target"}:
        return False
    others = [cell for other in rows if other.cells != row.cells for cell in other.cells[:2]]
    shapes = {re.sub(r"\d+", "0", cell) for cell in others if cell and not is_number(cell)}
    is_known = any(re.sub(r"\d+", "0", cell) in shapes for cell in row.cells[:2])
    return is_known or all(map(is_number, row.cells[:2]))


def _names_ends(table: Table, row: Row, width: int) -> bool:
    """Where spaces separate cells, "Calls from staff to clients" is a title."""
    is_prose = len(row.cells) > width or re.search(r"(?i)\bfrom \S+ to\b", " ".join(row.cells))
    is_pair = bool(pairs_of(row.cells)) and not (is_prose and table.separator == SPACES)
    return is_pair or _is_from_r(table, row)


def _is_title(table: Table, row: Row, width: int) -> bool:
    """For a row above the first sure edge."""
    if len(below := table.below(row.line)) < 1 + (len(row.cells) == width):
        return False
    if len(row.cells) < 2:
        return all(len(other.cells) < 2 for other in table.rows if other.line < row.line)
    if len(row.cells) != width:
        return table.is_set_apart(row) or kind_of(_column(below, 0)) == "whole"
    if _is_header(row, below):
        return _has_words_above_numbers(below[0], below[1:])
    return table.is_set_apart(row) and not table.is_set_apart(below[0])


def _has_words_above_numbers(row: Row, below: list[Row]) -> bool:
    return not any(map(is_number, row.cells[:2])) and any(
        kind_of([cell]) == "text" and kind_of(_column(below, place)) not in ("text", None)
        for place, cell in enumerate(row.cells)
        if any(map(str.isalpha, cell))
    )


def _is_header(row: Row, below: list[Row]) -> bool:
    """For a first row that does not name the ends."""
    if not below or len(row.cells) < 2:
        return False
    if not row.cells[0]:
        return _counts_rows(below) or row.cells[1] == below[0].cells[0]
    if row.cells[:2] == ["0", "1"]:  # As pandas names columns.
        return not any(map(is_number, _column(below, 0) + _column(below, 1)))
    has_known_name = any(
        (is_about_nodes(cell) or not may_be_end(cell)) and cell not in ("", *_column(below, place))
        for place, cell in enumerate(row.cells)
    )
    return not _is_edge(row, below) and (has_known_name or _has_words_above_numbers(row, below))
