"""Edge lists and tables: SNAP, KONECT, Network Repository, CSV, TSV and Gephi."""

import re

import pyarrow.compute as pc

from walkcount._base.words import counted
from walkcount._estimators.arrays import Ints
from walkcount._graphs.files.links import Links, two_sides
from walkcount._graphs.files.source import Source
from walkcount._graphs.files.tables import lookalikes
from walkcount._graphs.files.tables.cells import MISSING, is_number, unfloated
from walkcount._graphs.files.tables.column_names import Ends, given_ends, kinds_of_node, named_ends
from walkcount._graphs.files.tables.edge_layout import Layout, find_layout, unnamed_ends
from walkcount._graphs.files.tables.edge_rows import EdgeRows, declared_sizes
from walkcount._graphs.files.tables.table import Table
from walkcount._graphs.files.texts import Column, flags, matching

_GLANCE = 1 << 16
_KONECT = re.compile(rb"\s*[%#] *(sym|asym|bip)[ \t\n]")
_SNAP = re.compile(rb"(?im)^[#%] *(un)?directed\b")
_ANNOUNCED = re.compile(rb"(?im)^# *Nodes: *\d+\s+Edges: *(\d{1,18})|^% *(\d{1,18}) \d+ \d+ *$")
# networkx ends each line with a dict of the edge's data.
_EDGE_DATA = re.compile(rb"""(?m)[ \t,;]\{(?:['"].*)?\} *$""")
_END_COMMENT = re.compile(rb"(?m)^([^\s#%\",;|]+[ \t]+[^\s#\",;|][^\n#\",;|]*?)[ \t]+# .*")
_MOST_KONECT_COLUMNS = 8


def read_edge_list(source: Source, columns: tuple[str, str] | None) -> Links:
    _drop_line_ends(source)
    konect, snap = _KONECT.match(source.data), _SNAP.search(source.data, 0, _GLANCE)
    table = Table(source)
    layout = find_layout(table, columns)
    named = named_ends(layout.names) or ((0, 1) if konect else None)
    ends = given_ends(layout.names, layout.width, columns) if columns else named
    if ends is None:
        lookalikes.refuse_other_shapes(source, table.rows, layout)
        ends = unnamed_ends(table, layout, has_banner=bool(snap) and not layout.header)
    lookalikes.refuse_lists_in_cells(source, layout.rows, ends)
    lines, (first, second, *types) = _read_body(table, layout, ends, bool(konect))
    if konect and konect[1] == b"bip":
        first, second = _as_two_sides(source, first, second)
    elif layout.header and ends != named:
        first, second = _kinds_apart(source, layout, ends, first, second)
    rows = EdgeRows.of(source, lines, *_with_one_spelling(source, layout, ends, first, second))
    if not (layout.header or konect):
        rows.drop_size_line(layout)
    rows.clean(layout, ends)
    if not (columns or named):
        rows.remark_on_separate_columns(layout, ends)
        lookalikes.refuse_node_section(rows)
    _check_announced(source, len(lines))
    declared = konect[1] != b"asym" if konect else bool(snap[1]) if snap else None
    mutual = matching(types[0], "(?i:undirected|mutual)")[rows.kept] if types else declared
    used = " and ".join(map(layout.describe, ends))
    format = f"{'KONECT ' * bool(konect)}edge list, columns {used}, split at {table.separator_name}"
    return Links(format, rows.ids, rows.sources[rows.kept], rows.targets[rows.kept], mutual)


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
    places = [*ends] + [
        place
        for place, (name, cell) in enumerate(zip(layout.names, top, strict=False))
        if name.lower() == "type" and cell.lower() in ("directed", "undirected")
    ]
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


def _as_two_sides(source: Source, *columns: Column) -> list[Column]:
    """A missing id gets no prefix, so that its row is still dropped."""
    return [
        pc.if_else(matching(ids, f"|{MISSING}|NA"), "", pc.binary_join_element_wise(side, ids, ""))
        for side, ids in zip(two_sides(source), columns, strict=True)
    ]


def _kinds_apart(source: Source, layout: Layout, ends: Ends, *columns: Column) -> list[Column]:
    """Columns such as `user_id` and `item_id` use one number for different nodes."""
    kinds = kinds_of_node(*(layout.names[end] for end in ends))
    if kinds == "one" or not all(is_number(column[0].as_py()) for column in columns):
        return list(columns)
    left, right = map(unfloated, columns)
    if left.null_count or right.null_count or not flags(pc.is_in(right, left)).any():
        return list(columns)
    names = " and ".join(map(layout.describe, ends))
    if kinds == "two":
        source.remarks.append(
            f"columns {names} name two kinds of node; call them source and target if they do not"
        )
        return _as_two_sides(source, left, right)
    source.remarks.append(
        f"a number in both columns {names} was taken for one node; if they are two kinds of "
        "node, put the line % bip in place of the header"
    )
    return list(columns)


def _with_one_spelling(
    source: Source, layout: Layout, ends: Ends, *columns: Column
) -> list[Column]:
    """Without the @ that begins every id of one column and none of the other."""
    for end, marked, other in zip(ends, columns, columns[::-1], strict=True):
        if matching(marked[: len(layout.rows)], "|@.*").all() and not matching(other, "@.*").any():
            bare = [pc.utf8_ltrim(column, "@") for column in columns]
            if flags(pc.starts_with(marked, "@")).any() and flags(pc.is_in(*bare)).any():
                name = layout.describe(end)
                source.remarks.append(
                    f"only the ids in column {name} begin with @, so it was dropped"
                )
                return bare
    return list(columns)


def _check_announced(source: Source, rows: int) -> None:
    announced = _ANNOUNCED.search(source.data, 0, _GLANCE)
    if announced and (count := int(announced[1] or announced[2])) > rows:
        source.remarks.append(
            f"a comment announces {counted(count, 'edge')}, but the file has "
            f"{counted(rows, 'row')}; it may be cut short"
        )
