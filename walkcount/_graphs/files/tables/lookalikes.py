"""Refusing tables that would read as an edge list, but as the wrong one."""

import re
from itertools import combinations

from walkcount._graphs.files.source import Source, quoted
from walkcount._graphs.files.tables.column_names import is_numbered_series
from walkcount._graphs.files.tables.edge_layout import NAME_THE_COLUMNS, Layout, counts_rows
from walkcount._graphs.files.tables.rows import SAMPLE_ROWS, is_number
from walkcount._graphs.files.tables.shapes import ONE_EDGE_A_ROW, is_sparse_matrix

_ID_LIST = re.compile(r"\[.*,.*\]|[0-9]+([ ,;|]+[0-9]+)+")
_FEWEST_TO_JUDGE = 4
_MOST_COLUMNS = 12


def refuse_lookalikes(source: Source, layout: Layout) -> None:
    _refuse_lists(source, layout)
    # V1 and V2 name the ends of an edge, unless they begin a longer series.
    if layout.named and not is_numbered_series(layout.names):
        return
    if _is_matrix(layout) or is_sparse_matrix(layout):
        raise source.error(
            f"this looks like an adjacency matrix; {ONE_EDGE_A_ROW}, or save it as Matrix Market",
            layout.rows[0].line,
        )
    if layout.width > 2 and not layout.named:
        _refuse_row_numbers(source, layout)
        _refuse_wrong_columns(source, layout)


def _column(layout: Layout, place: int) -> list[str]:
    return [row.cells[place] for row in layout.rows if place < row.filled]


def _refuse_lists(source: Source, layout: Layout) -> None:
    owners = set(_column(layout, layout.ends[0]))
    for row in layout.rows:
        if row.filled <= max(layout.ends):
            continue
        owner, other = (row.cells[place] for place in layout.ends)
        parts = {part.strip(" []'\"") for part in re.split("[,;|]", other)}
        is_list = (len(parts) > 1 and parts <= owners) or _ID_LIST.fullmatch(other)
        if (is_list and other not in owners) or (owner.endswith(":") and not layout.named):
            raise source.error(
                f"{quoted(f'{owner} {other}')} looks like an adjacency list or a formatted "
                f"number; {ONE_EDGE_A_ROW}, with plain ids",
                row.line,
            )


def _is_matrix(layout: Layout) -> bool:
    rows = [row.cells[: row.filled] for row in layout.rows]
    names = [cells[0] for cells in rows]
    if len(rows) > 1 and names in (layout.names[1 : len(rows) + 1], layout.names):
        return True
    return _is_square(rows) or _is_square([cells[1:] for cells in rows])


def _is_square(rows: list[list[str]]) -> bool:
    """Whether these are the first rows of a square of numbers that could be a graph's."""
    size = len(rows[0])
    if size < 3 or not min(size, SAMPLE_ROWS - 2) <= len(rows) <= size:
        return False
    corner = [cells[: len(rows)] for cells in rows]
    if any(len(cells) != size for cells in rows) or not all(
        is_number(cell) for cells in corner for cell in cells
    ):
        return False
    values = [tuple(map(float, cells)) for cells in corner]
    return (
        size > _MOST_COLUMNS
        or {value for row in values for value in row} <= {0, 1}
        or not any(row[place] for place, row in enumerate(values))
        or values == list(zip(*values, strict=True))
    )


def _refuse_row_numbers(source: Source, layout: Layout) -> None:
    if layout.ends[0] or len(layout.rows) < _FEWEST_TO_JUDGE or not counts_rows(layout.rows):
        return
    first, second, third = (_column(layout, place) for place in range(3))
    is_path = first[1:] == second[:-1]
    if not is_path and len(set(third)) > 1 and set(second) & set(third):
        raise source.error(
            "the first column counts the rows, so it may be an index, or the table an adjacency "
            f"list; {NAME_THE_COLUMNS}, one edge a row",
            layout.rows[0].line,
        )


def _refuse_wrong_columns(source: Source, layout: Layout) -> None:
    """The two ends of edges are drawn from the same ids, which a date or a weight is not."""
    columns = [set(_column(layout, place)) for place in range(min(layout.width, _MOST_COLUMNS))]
    if max(layout.ends) >= len(columns):
        return
    first, second = (columns[place] for place in layout.ends)
    if first & second or _kinds(first) == _kinds(second) == {"integer"}:
        return
    is_verb = len(second) == 1  # As in `a -> b`.
    for one, other in combinations(range(len(columns)), 2):
        shared = columns[one] & columns[other]
        alike = _kinds(columns[one]) == _kinds(columns[other])
        if alike and (len(shared) > 1 or (shared and is_verb) or _kinds(first) != _kinds(second)):
            raise source.error(
                f"columns {layout.describe(one)} and {layout.describe(other)} look more like the "
                f"ends of edges than {' and '.join(map(layout.describe, layout.ends))} do; "
                f"{NAME_THE_COLUMNS}",
                (layout.header or layout.rows[0]).line,
            )


def _kinds(cells: set[str]) -> set[str]:
    return {_kind(cell) for cell in cells}


def _kind(cell: str) -> str:
    if re.fullmatch(r"[0-9]+(\.0+)?", cell):
        return "integer"
    if is_number(cell):
        return "fraction"
    return "date" if re.match(r"\d+[-/.]\d+[-/.]\d+( |T|$)", cell) else "text"
