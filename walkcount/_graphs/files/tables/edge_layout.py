"""Finding an edge table's header, first row and two columns of ids, from its first rows."""

import re
from collections import Counter
from dataclasses import dataclass

from walkcount._graphs.files.source import listed
from walkcount._graphs.files.tables.column_names import is_about_nodes, may_be_end, named_ends
from walkcount._graphs.files.tables.rows import SPACES, Row, is_number
from walkcount._graphs.files.tables.table import Head

NAME_THE_COLUMNS = "put a header above the edges that names two columns source and target"
_MAX_TITLE_ROWS = 30


@dataclass(frozen=True)
class Layout:
    """`rows` are the first of the body. `named` says that the header tells which are the ends."""

    header: Row | None
    rows: list[Row]
    ends: tuple[int, int] = (0, 1)
    named: bool = False

    @property
    def width(self) -> int:
        return len(self.names) or max(2, usual_width(self.rows))

    @property
    def names(self) -> list[str]:
        return self.header.cells[: self.header.filled] if self.header else []

    def describe(self, place: int) -> str:
        return listed([self.names[place]]) if self.names and self.names[place] else str(place + 1)


def find_layout(head: Head) -> Layout:
    header = _header_that_names_ends(head)
    if header is None:
        rows = _below_titles(head)
        if _is_header(head, rows[0], rows[1:]):
            header = rows[0]
        else:
            return Layout(None, rows)
    rows = head.below(header.line)
    if not rows:
        raise head.source.error("there are no edges below the header", header.line)
    header = _with_row_names(header, rows) if head.is_quoted(header) else header
    ends = named_ends(header.cells)
    return Layout(header, rows, ends or _unnamed_ends(head, header), ends is not None)


def usual_width(rows: list[Row]) -> int:
    return Counter(row.filled for row in rows).most_common(1)[0][0]


def counts_rows(rows: list[Row]) -> bool:
    """Whether the first column is 0, 1, 2, ... or 1, 2, 3, ..."""
    firsts = [row.cells[0] for row in rows]
    return any(firsts == [str(n) for n in range(start, start + len(rows))] for start in (0, 1))


def _header_that_names_ends(head: Head) -> Row | None:
    for row in head.rows[:_MAX_TITLE_ROWS]:
        if all(map(is_number, row.cells[:2])):
            break
        ends, below = named_ends(row.cells), head.below(row.line)
        if ends and not _fits_in(row, ends, head.rows) and not _is_prose(head, row, below):
            return row
        if row.filled > 1 and _recurs(row, below):
            break
    comment = head.comment_above(head.rows[0])
    return comment if comment and named_ends(comment.cells) and _is_bare(head, comment) else None


def _is_prose(head: Head, row: Row, below: list[Row]) -> bool:
    """A title such as "Calls from staff to clients", where spaces separate cells."""
    return head.dialect.separator == SPACES and bool(below) and row.filled > usual_width(below)


def _is_bare(head: Head, comment: Row) -> bool:
    """Whether a comment could only be column names, unlike "# from A to B" above four columns."""
    ends = named_ends(comment.cells)
    return head.dialect.separator != SPACES or (ends is not None and ends[1] == ends[0] + 1)


def _fits_in(row: Row, places: tuple[int, int], rows: list[Row]) -> bool:
    """Whether the cells could be ids like the others: `user1,user2` above `user7,user3`."""
    own = [row.cells[place] for place in places]
    others = [other.cells for other in rows if other.cells != row.cells]
    shapes = {_shape(cells[place]) for cells in others for place in places if place < len(cells)}
    if [cell.lower() for cell in own] == ["source", "target"]:
        return False
    return any(_shape(cell) in shapes for cell in own)


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _below_titles(head: Head) -> list[Row]:
    rows = head.rows
    width = usual_width(rows[len(rows) // 2 :])
    if width < 2:
        row = next(row for row in rows if row.filled < 2)
        raise head.source.error(
            f"{listed(row.cells[:1])} is one field, but an edge needs two ids, separated by "
            "a comma, semicolon, tab, bar or space",
            row.line,
        )
    first = 0
    for place, row in enumerate(rows[: min(_MAX_TITLE_ROWS, len(rows) - 1)]):
        if _is_title(head, row, rows[place + 1 :], width, place == first):
            first = place + 1
        elif row.filled > 1 and _fits_in(row, (0, 1), rows[place + 1 :]):
            break
    return rows[first:]


def _is_title(head: Head, row: Row, below: list[Row], width: int, is_top: bool) -> bool:
    if row.filled < 2:
        return is_top
    if all(map(is_number, row.cells[:2])) or _recurs(row, below):
        return False
    if row.filled != width:
        is_short_header = row.filled == width - 1 and counts_rows(below)
        return not is_short_header and (head.is_set_apart(row) or _has_numeric_ids(below))
    if head.is_set_apart(row) and not head.is_set_apart(below[0]) and len(below) > 1:
        return not (_is_header(head, row, below) or _fits_in(row, (0, 1), below))
    # As wide as the table and not set apart: a title only if the real header is still to come.
    return _names_numbers(below[0], below[1:]) and _names_numbers(row, below[1:])


def _recurs(row: Row, below: list[Row]) -> bool:
    ids = {cell for other in below if other.cells != row.cells for cell in other.cells[:2]}
    return any(cell in ids for cell in row.cells[:2] if cell and not is_number(cell))


def _has_numeric_ids(rows: list[Row]) -> bool:
    return all(is_number(cell) for row in rows[len(rows) // 2 :] for cell in row.cells[:2])


def _names_numbers(row: Row, below: list[Row]) -> bool:
    """Whether the row has words where the rows below have numbers."""
    if any(map(is_number, row.cells[:2])):
        return False
    others = [other.cells for other in below if other.cells != row.cells]
    for place, cell in enumerate(row.cells):
        column = [cells[place] for cells in others if place < len(cells) and cells[place]]
        is_word = any(map(str.isalpha, cell)) and cell.lower() not in ("na", "nan", "null", "n/a")
        if is_word and not is_number(cell) and 2 * sum(map(is_number, column)) > len(column):
            return True
    return False


def _is_header(head: Head, row: Row, below: list[Row]) -> bool:
    """For a first row that does not name the ends."""
    if not below or row.filled < 2:
        return False
    counting = [str(place) for place in range(row.filled)]
    if not row.cells[0]:
        return counts_rows(below) or row.cells[1] == below[0].cells[0]
    if row.cells[: row.filled] == counting:  # What pandas calls columns that have no names.
        return not any(is_number(cell) for other in below for cell in other.cells[:2])
    if _recurs(row, below):
        return False
    if _names_numbers(row, below):
        return True
    return not _fits_in(row, (0, 1), below) and any(
        (is_about_nodes(cell) or (cell and not may_be_end(cell)))
        and all(other.cells[place : place + 1] != [cell] for other in below)
        for place, cell in enumerate(row.cells)
    )


def _with_row_names(header: Row, rows: list[Row]) -> Row:
    """R quotes its names and writes none, not even an empty one, above its row numbers."""
    if usual_width(rows) == header.filled + 1 and counts_rows(rows) and len(rows) > 1:
        return Row(header.line, ["", *header.cells])
    return header


def _unnamed_ends(head: Head, header: Row) -> tuple[int, int]:
    names = header.cells[: header.filled]
    possible = [place for place, name in enumerate(names) if may_be_end(name)]
    if len(possible) > 2:  # Beside two others, an id is the edge's own.
        possible = [place for place in possible if names[place].lower() != "id"]
    if len(possible) < 2:
        raise head.source.error(
            f"{listed(names)} are not two columns of ids; {NAME_THE_COLUMNS}", header.line
        )
    return possible[0], possible[1]
