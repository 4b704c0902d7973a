"""Edge lists and tables: SNAP, KONECT, Network Repository, CSV, TSV and Gephi."""

import re
from dataclasses import replace

from walkcount._base.words import counted
from walkcount._estimators.arrays import Bools
from walkcount._graphs.files.links import Links
from walkcount._graphs.files.source import Source
from walkcount._graphs.files.tables.column_names import named_ends
from walkcount._graphs.files.tables.edge_layout import Layout, find_layout
from walkcount._graphs.files.tables.edge_rows import EdgeRows
from walkcount._graphs.files.tables.lookalikes import refuse_lookalikes
from walkcount._graphs.files.tables.rows import SPACES
from walkcount._graphs.files.tables.shapes import (
    ONE_EDGE_A_ROW,
    refuse_adjacency_list,
    refuse_divided_sections,
    refuse_node_section,
)
from walkcount._graphs.files.tables.size_line import drop_size_line, set_aside
from walkcount._graphs.files.tables.table import Head, Table
from walkcount._graphs.files.tables.two_columns import as_two_sides, reconciled
from walkcount._graphs.files.texts import Column, matching

_GLANCE = 1 << 16
_KONECT = re.compile(rb"\s*[%#] *(sym|asym|bip)[ \t\n]")
_SNAP = re.compile(rb"(?im)^[#%] *(un)?directed\b")
_ANNOUNCED = re.compile(rb"(?im)^# *Nodes: *\d+\s+Edges: *(\d{1,18})|^% *(\d{1,18}) \d+ \d+ *$")
# networkx ends each line with a dict of the edge's data.
_EDGE_DATA = re.compile(rb"""(?m)[ \t,;]\{(?:['"].*)?\} *$""")
_END_COMMENT = re.compile(rb"(?m)^([^\s#%\"]+[ \t]+[^\s#\"][^\n#\"]*?)[ \t]+# .*")


def read_edge_list(source: Source) -> Links:
    konect = _KONECT.match(source.data)
    head = _head(source)
    if not konect and not named_ends(head.rows[0].cells):
        refuse_divided_sections(source)
        refuse_adjacency_list(source, head.rows)
    layout = find_layout(head)
    layout, size_line = (replace(layout, named=True), None) if konect else set_aside(layout)
    refuse_lookalikes(source, layout)
    head.drop_above((size_line or layout.rows[0]).line, layout.header)
    table = _table(head, layout, ragged=bool(konect))
    direction = _direction_column(layout)
    first, second, *types = table.columns([*layout.ends, *direction])
    _drop_other_columns(source, layout, [*layout.ends, *direction])
    if konect and konect[1] == b"bip":
        first, second = as_two_sides(source, first, second)
    else:
        first, second = reconciled(source, layout, first, second)
    rows = EdgeRows.of(table, first, second)
    if not (layout.header or konect):
        drop_size_line(rows, layout, size_line)
    rows.clean_rows(layout)
    if not layout.named:
        refuse_node_section(rows)
    _check_announced(source, len(rows.kept))
    mutual = _mutual_rows(types[0])[rows.kept] if types else _declared_mutual(source)
    columns = " and ".join(map(layout.describe, layout.ends))
    format = (
        f"{'KONECT ' * bool(konect)}edge list, columns {columns}, split at {head.separator_name}"
    )
    return Links(format, rows.ids, rows.sources[rows.kept], rows.targets[rows.kept], mutual)


def _head(source: Source) -> Head:
    if _EDGE_DATA.search(source.data, 0, _GLANCE):
        source.data = _EDGE_DATA.sub(b"", source.data)
        source.dropped.append("the edges' data in braces")
    head = Head(source)
    if head.dialect.separator == SPACES and any("#" in row.cells[2:] for row in head.rows):
        source.data, count = _END_COMMENT.subn(rb"\1", source.data)
        source.drop(count, "comment", "after an edge")
        return Head(source)
    return head


def _table(head: Head, layout: Layout, ragged: bool) -> Table:
    start, width, needed = layout.rows[0].line, layout.width, max(layout.ends) + 1
    if ragged:  # KONECT leaves out the weight of some edges.
        return Table(head, start, needed, needed, None)
    if layout.header:
        fix = "give each column a name, and quote ids that contain the separator"
        return Table(head, start, width, needed, fix)
    fix = f"mend the row or add a header, and if this is an adjacency list, {ONE_EDGE_A_ROW}"
    return Table(head, start, width, width, fix)


def _drop_other_columns(source: Source, layout: Layout, used: list[int]) -> None:
    others = [layout.describe(place) for place in range(layout.width) if place not in used]
    if others:
        more = f" and {len(others) - 6:,} more" * (len(others) > 6)
        source.dropped.append(f"column{'s' * (len(others) > 1)} {', '.join(others[:6])}{more}")


def _direction_column(layout: Layout) -> list[int]:
    """Gephi's Type column, if there is one."""
    return [
        place
        for place, name in enumerate(layout.names)
        if name.lower() == "type"
        and "".join(layout.rows[0].cells[place : place + 1]).lower() in ("directed", "undirected")
    ][:1]


def _mutual_rows(types: Column) -> Bools:
    return matching(types, "(?i:undirected|mutual)")


def _declared_mutual(source: Source) -> bool | None:
    if konect := _KONECT.match(source.data):
        return konect[1] != b"asym"
    snap = _SNAP.search(source.data, 0, _GLANCE)
    return bool(snap[1]) if snap else None


def _check_announced(source: Source, rows: int) -> None:
    announced = _ANNOUNCED.search(source.data, 0, _GLANCE)
    if announced and (count := int(announced[1] or announced[2])) > rows:
        source.remarks.append(
            f"a comment announces {counted(count, 'edge')}, but the file has "
            f"{counted(rows, 'row')}; it may be cut short"
        )
