"""The shape of an edge table, and the shapes of other tables that split into the same cells.

In an edge table every row is of one kind, just two columns draw on the nodes' ids, and neither is
mostly zeros. Each check here finds one of these broken, whatever program wrote the file.
"""

import numpy as np

from walkcount._graphs.files.source import Source
from walkcount._graphs.files.tables.edge_layout import Layout
from walkcount._graphs.files.tables.edge_rows import EdgeRows
from walkcount._graphs.files.tables.rows import Row, is_number

ONE_EDGE_A_ROW = "write one edge a row, as source,target"
_FEWEST_ROWS = 4
_GLANCE = 4096
_MOSTLY = 0.8
_SPARSE = 0.3
_AS_NUMBERS = {"": "0", "na": "0", "-": "0", "false": "0", "true": "1", "x": "1"}
_NODES_FIRST = (
    "the rows above look like a list of nodes, as in TGF or VNA, and not edges; export the edges "
    "alone, or put source,target above the table if every row is an edge"
)


def refuse_adjacency_list(source: Source, rows: list[Row]) -> None:
    """Each node has one row, and more than two columns hold the same ids."""
    owners = {row.cells[0] for row in rows}
    further = [cell for row in rows for cell in row.cells[2:] if cell]
    if len(rows) < _FEWEST_ROWS or len(owners) < len(rows) or len(set(further)) < _FEWEST_ROWS:
        return
    widths = {row.filled for row in rows}
    # In three columns of numbers, the last may well be small weights.
    is_plausible = max(widths) > 3 or not any(map(is_number, further))
    if is_plausible and sum(cell in owners for cell in further) >= _MOSTLY * len(further):
        raise source.error(f"this looks like an adjacency list; {ONE_EDGE_A_ROW}", rows[0].line)


def is_sparse_matrix(layout: Layout) -> bool:
    """Whether the second end is just one of several columns of numbers that are often zero."""
    if layout.width < _FEWEST_ROWS or len(layout.rows) < _FEWEST_ROWS:
        return False
    # The first row may be the columns' names, where nothing showed it to be a header.
    padded = [[*row.cells, *[""] * layout.width][: layout.width] for row in layout.rows[1:]]
    values = [[_AS_NUMBERS.get(cell.lower(), cell) for cell in cells[1:]] for cells in padded]
    if not all(is_number(cell) for cells in values for cell in cells):
        return False
    shares = np.mean([[float(cell) == 0 for cell in cells] for cells in values], axis=0)
    return bool(min(shares[max(layout.ends) - 1], shares.mean()) >= _SPARSE)


def refuse_divided_sections(source: Source) -> None:
    """A row for each node, a line with # alone, and edges among those nodes, all of any width."""
    if (divider := source.data.find(b"\n#\n")) < 0 or source.data.startswith((b"#", b"%")):
        return
    nodes = [line.split()[0] for line in source.data[:divider].splitlines() if line.strip()]
    below = source.data[divider + 3 : divider + _GLANCE].splitlines()[:_FEWEST_ROWS]
    ends = {end for line in below for end in line.split()[:2]}
    if len(set(nodes)) == len(nodes) > 2 and ends and ends <= set(nodes):
        raise source.error(_NODES_FIRST, source.line_at(divider + 1))


def refuse_node_section(rows: EdgeRows) -> None:
    """Rows that name each node once and give it a label, and below them edges among those nodes."""
    sources, targets = rows.sources[rows.kept], rows.targets[rows.kept]
    is_source = np.zeros(len(rows.ids), dtype=np.bool_)
    is_source[sources] = True
    size = int(is_source.sum())
    if not 3 <= size < len(sources) - 1 or is_source[targets[0]]:
        return
    # A row of column names, as in "from to", may stand between the two parts.
    for heading in (0, 1):
        end = size - heading
        is_listed = np.zeros(len(rows.ids), dtype=np.bool_)
        is_listed[sources[:end]] = True
        below = is_listed[sources[size:]].all() and is_listed[targets[size:]].all()
        if below and is_listed.sum() == end and not is_listed[targets[:end]].any():
            line = rows.table.line(int(np.flatnonzero(rows.kept)[end]))
            raise rows.source.error(_NODES_FIRST, line)
