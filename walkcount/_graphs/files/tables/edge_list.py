"""Edge lists and tables: SNAP, KONECT, Network Repository, CSV, TSV and Gephi."""

import re

import numpy as np

from walkcount._base.words import counted
from walkcount._estimators.arrays import Ints
from walkcount._graphs.files.links import Links, two_sides
from walkcount._graphs.files.source import Source
from walkcount._graphs.files.tables import lookalikes
from walkcount._graphs.files.tables.cells import WHOLE
from walkcount._graphs.files.tables.column_names import Ends, given_ends, kinds_of_node, named_ends
from walkcount._graphs.files.tables.edge_layout import Layout, find_layout, unnamed_ends
from walkcount._graphs.files.tables.edge_rows import EdgeRows, declared_sizes
from walkcount._graphs.files.tables.table import Table
from walkcount._graphs.files.texts import Column, folded_spelling, matching

_GLANCE = 1 << 16
_KONECT = re.compile(rb"\s*[%#] *(sym|asym|bip)[ \t\n]")
_SNAP = re.compile(rb"(?im)^[#%] *(un)?directed\b")
_ANNOUNCED = re.compile(rb"(?im)^# *Nodes: *\d+\s+Edges: *(\d{1,18})|^% *(\d{1,18}) \d+ \d+ *$")
# networkx ends each line with a dict of the edge's data.
_EDGE_DATA = re.compile(rb"""(?m)[ \t,;]\{(?:['"].*)?\} *$""")
_END_COMMENT = re.compile(rb"(?m)^([^\s#%\",;|]+[ \t]+[^\s#\",;|][^\n#\",;|]*?)[ \t]+# .*")
_DIRECTION = re.compile(r"(?im)^(un)?directed$")
_MOST_KONECT_COLUMNS = 8


def read_edge_list(source: Source, columns: tuple[str, str] | None) -> Links:
    _drop_line_ends(source)
    konect, snap = _KONECT.match(source.data), _SNAP.search(source.data, 0, _GLANCE)
    table = Table(source)
    layout = find_layout(table, columns)
    named = named_ends(layout.names, [row.cells for row in layout.rows])
    ends = given_ends(layout.names, layout.width, columns) if columns else named
    if is_unnamed := not (ends or konect):
        lookalikes.refuse_other_shapes(source, table.rows, layout)
        ends = unnamed_ends(table, layout, has_banner=bool(snap) and not layout.header)
    ends = ends or (0, 1)
    lookalikes.refuse_lists_in_cells(source, layout.rows, ends)
    lines, (first, second, *types) = _read_body(table, layout, ends, bool(konect))
    rows, used = EdgeRows(source, lines, first, second), " and ".join(map(layout.describe, ends))
    if not (layout.header or konect):
        rows.drop_size_line(layout.rows[0].cells, layout.width)
    rows.clean(names := [layout.names[end] for end in ends if layout.header])
    if is_unnamed:
        lookalikes.check_for_nodes(rows, used, bool(names))
    ids, nodes = rows.ids, [rows.sources, rows.targets]
    if (konect and konect[1] == b"bip") or (ends != named and _are_two_kinds(rows, names, used)):
        ids, nodes = two_sides(source, *map(ids.take, nodes))
    _check_announced(source, len(lines))
    declared = konect[1] != b"asym" if konect else bool(snap[1]) if snap else None
    kinds = [folded_spelling(column.filter(np.isin(lines, rows.lines))) for column in types]
    mutual = matching(kinds[0], "undirected|mutual") if kinds else declared
    format = f"{'KONECT ' * bool(konect)}edge list, columns {used}, split at {table.separator_name}"
    return Links(format, ids, nodes[0], nodes[1], mutual)


def _drop_line_ends(source: Source) -> None:
    if _EDGE_DATA.search(source.data, 0, _GLANCE):
        source.data = _EDGE_DATA.sub(b"", source.data)
        source.dropped.append("the edges' data in braces")
    if _END_COMMENT.search(source.data, 0, _GLANCE):
        source.data, count = _END_COMMENT.subn(rb"\1", source.data)
        source.drop(count, "comment", "after an edge")


def _read_body(table: Table, layout: Layout, ends: Ends, konect: bool) -> tuple[Ints, list[Column]]:
    """Each row's line and ends, and its direction if there is Gephi's Type column."""
    start, top = layout.rows[0]
    types = [place for place, name in enumerate(layout.names) if name.lower() == "type"]
    places = [*ends, *(p for p in types if _DIRECTION.search("\n".join(layout.column(p))))]
    table.drop_above(start, layout.header)
    if others := [layout.describe(place) for place in range(layout.width) if place not in places]:
        more = f" and {len(others) - 6:,} more" * (len(others) > 6)
        plural = "s" * (len(others) > 1)
        table.source.dropped.append(f"column{plural} {', '.join(others[:6])}{more}")
    if konect:  # It leaves out the weight of some edges.
        widths = range(max(ends) + 1, max(layout.width, _MOST_KONECT_COLUMNS) + 1)
        return table.columns(start, places, widths, "complete or remove the row")
    if layout.header:
        fix = "give each column a name, and quote ids that contain the separator"
        return table.columns(start, places, range(max(ends) + 1, layout.width + 1), fix)
    fix = f"mend it or add a header, and if this is an adjacency list, {lookalikes.ONE_EDGE_A_ROW}"
    widths = range(layout.width, layout.width + 1)
    return table.columns(start, places, widths, fix, start if declared_sizes(top) else 0)


def _are_two_kinds(rows: EdgeRows, names: list[str], used: str) -> bool:
    """Columns such as `user_id` and `item_id` use one number for different nodes."""
    kinds = kinds_of_node(*names) if names and matching(rows.ids, WHOLE).all() else "one"
    if kinds == "one" or not rows.marked(rows.sources)[rows.targets].any():
        return False
    rows.source.remarks.append(
        f"columns {used} name two kinds of node; call them source and target if they do not"
        if kinds == "two"
        else f"a number in both columns {used} was taken for one node; if they are two kinds of "
        "node, put the line % bip in place of the header"
    )
    return kinds == "two"


def _check_announced(source: Source, rows: int) -> None:
    announced = _ANNOUNCED.search(source.data, 0, _GLANCE)
    if announced and (count := int(announced[1] or announced[2])) > rows:
        source.remarks.append(
            f"a comment announces {counted(count, 'edge')}, but the file has "
            f"{counted(rows, 'row')}; it may be cut short"
        )
