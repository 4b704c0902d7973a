"""A first row that gives the numbers of nodes and edges, and looks just like an edge."""

import re
from dataclasses import replace

from walkcount._base.words import counted
from walkcount._graphs.files.tables.edge_layout import Layout
from walkcount._graphs.files.tables.edge_rows import EdgeRows
from walkcount._graphs.files.tables.rows import Row

_COUNT = re.compile("[0-9]{1,18}")


def set_aside(layout: Layout) -> tuple[Layout, Row | None]:
    """Take off a first row that looks like sizes and is not as wide as all the others."""
    first, *rest = layout.rows
    widths = {row.filled for row in rest}
    if layout.header or not _sizes(first) or len(widths) != 1 or first.filled in widths:
        return layout, None
    return replace(layout, rows=rest), first


def drop_size_line(rows: EdgeRows, layout: Layout, aside: Row | None) -> None:
    """A row gives sizes only if they are right for the rows below it."""
    row = aside or layout.rows[0]
    if not (sizes := _sizes(row)):
        return
    first = 0 if aside else 1
    nodes, edges = sizes
    count = len(rows.kept) - first
    largest = _largest_id(rows, first) if count and count in (edges, 2 * edges) else None
    if largest is None or largest > nodes:
        if aside:
            raise rows.source.error(
                "this row is not as wide as the others, nor a size line for the "
                f"{counted(count, 'edge')} below; mend it, or check that the file is whole",
                row.line,
            )
    elif aside:
        rows.source.dropped.append(f"1 size line (line {row.line})")
    elif row.filled == 3 or max(sizes) > largest:
        rows.drop(rows.only(0), "size line")
    else:
        rows.source.remarks.append(
            f"line {row.line} was read as an edge; if it gives the numbers of nodes and edges, "
            "remove it"
        )


def _sizes(row: Row) -> tuple[int, int] | None:
    """Nodes and edges, if the row has the form `nodes edges` or `nodes nodes edges`."""
    cells = row.cells[: row.filled]
    fits = len(cells) == 2 or (len(cells) == 3 and cells[0] == cells[1])
    return (int(cells[0]), int(cells[-1])) if fits and all(map(_COUNT.fullmatch, cells)) else None


def _largest_id(rows: EdgeRows, first: int) -> int | None:
    last = rows.ids[int(max(rows.sources[first:].max(), rows.targets[first:].max()))].as_py()
    return int(last) if _COUNT.fullmatch(last) else None
