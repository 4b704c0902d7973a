"""Refusing by name the tables that split into cells as an edge list does, but are none."""

import re

import numpy as np

from walkcount._graphs.files.source import Source, quoted
from walkcount._graphs.files.tables.cells import is_number
from walkcount._graphs.files.tables.column_names import Ends
from walkcount._graphs.files.tables.dialect import SAMPLE_ROWS
from walkcount._graphs.files.tables.edge_layout import Layout
from walkcount._graphs.files.tables.edge_rows import EdgeRows
from walkcount._graphs.files.tables.table import Row

ONE_EDGE_A_ROW = "write one edge a row, as source,target"
_ID_LIST = re.compile(r"\[.*,.*\]|[0-9]+([ ,;|]+[0-9]+)+")
_FEWEST_ROWS, _FEWEST_NODES, _MOST_COLUMNS = 4, 10, 12
_MOSTLY, _SPARSE = 0.8, 0.3
_AS_NUMBERS = {"": "0", "na": "0", "-": "0", "false": "0", "true": "1", "x": "1"}
_NODES_FIRST = (
    "the rows above look like a list of nodes, as in TGF or VNA, and not edges; export the edges "
    "alone, or use --columns 1,2 if every row is an edge"
)


def refuse_other_shapes(source: Source, rows: list[Row], layout: Layout) -> None:
    """`rows` include those taken for titles."""
    _refuse_divided_sections(source)
    if _is_matrix(layout):
        message = f"an adjacency matrix; {ONE_EDGE_A_ROW}, or save it as Matrix Market"
        raise source.error(f"this looks like {message}", layout.rows[0].line)
    if _is_adjacency_list(rows) or all(row.cells[0].endswith(":") for row in layout.rows):
        raise source.error(f"this looks like an adjacency list; {ONE_EDGE_A_ROW}", rows[0].line)
    if layout.width == 2:
        refuse_lists_in_cells(source, layout.rows, (0, 1))


def refuse_lists_in_cells(source: Source, rows: list[Row], ends: Ends) -> None:
    pairs = {line: [cells[end] for end in ends] for line, cells in rows if len(cells) > max(ends)}
    owners = {owner for owner, _ in pairs.values()}
    for line, (owner, other) in pairs.items():
        parts = {part.strip(" []'\"") for part in re.split("[,;|]", other)}
        is_list = (len(parts) > 1 and parts <= owners) or _ID_LIST.fullmatch(other)
        if is_list and other not in owners:
            raise source.error(
                f"{quoted(f'{owner} {other}')} looks like an adjacency list or a formatted "
                f"number; {ONE_EDGE_A_ROW}, with plain ids",
                line,
            )


def check_for_nodes(rows: EdgeRows, used: str, has_header: bool) -> None:
    """Refuse a list of labelled nodes above their edges, and point out what may be only nodes."""
    sources, targets, remarks = rows.sources, rows.targets, rows.source.remarks
    is_source = rows.marked(sources)
    size, advice = int(is_source.sum()), "if the rows are edges, name their ends with --columns"
    # A row of column names, as in "from to", may stand between the two parts.
    for end in (size, size - 1) if 3 <= size < len(sources) - 1 else ():
        is_listed = rows.marked(sources[:end])
        below = is_listed[sources[size:]].all() and is_listed[targets[size:]].all()
        if below and is_listed.sum() == end and not is_listed[targets[:end]].any():
            raise rows.source.error(_NODES_FIRST, int(rows.lines[end]))
    if len(sources) > 2 and not is_source[targets].any():
        remarks.append(f"no id occurs in both columns {used}, as in a table of nodes; {advice}")
    elif has_header and size == len(sources) > _FEWEST_NODES:
        remarks.append(f"each id has one row, as in a table of nodes; {advice}")


def _refuse_divided_sections(source: Source) -> None:
    """A row for each node, a line with # alone, and edges among those nodes, all of any width."""
    divider = re.search(rb"\n#\n\s*(\S+)[ \t]+(\S+)", source.data)
    if divider and not source.data.startswith((b"#", b"%")):
        nodes = re.findall(rb"(?m)^ *(\S+)", source.data[: divider.start()])
        if len(set(nodes)) == len(nodes) > 2 and set(divider.groups()) <= set(nodes):
            raise source.error(_NODES_FIRST, source.line_at(divider.start() + 1))


def _is_adjacency_list(rows: list[Row]) -> bool:
    """Each node has one row, and more than two columns hold the same ids."""
    owners = {row.cells[0] for row in rows}
    further = [cell for row in rows for cell in row.cells[2:] if cell]
    if len(owners) < max(len(rows), _FEWEST_ROWS) or len(set(further)) < _FEWEST_ROWS:
        return False
    # In three columns of numbers, the last may well be small weights.
    is_plausible = any(len(row.cells) > 3 for row in rows) or not any(map(is_number, further))
    return is_plausible and sum(cell in owners for cell in further) >= _MOSTLY * len(further)


def _is_matrix(layout: Layout) -> bool:
    """Rows named as the columns are, a square of numbers, or several columns often zero."""
    firsts, width = [row.cells[0] for row in layout.rows], layout.width
    if len(firsts) > 1 and firsts in (layout.names[1 : len(firsts) + 1], layout.names):
        return True
    padded = ([*row.cells, *[""] * width][:width] for row in layout.rows)
    texts = [[_AS_NUMBERS.get(cell.lower(), cell) for cell in cells] for cells in padded]
    values = np.array([[float(t) if is_number(t) else np.nan for t in row] for row in texts])
    # The first row and column may hold names.
    inner = values[1:, 1:]
    is_sparse = min(values.shape) >= _FEWEST_ROWS and not np.isnan(inner).any()
    is_sparse = is_sparse and min((inner[:, 0] == 0).mean(), (inner == 0).mean()) >= _SPARSE
    return bool(is_sparse) or _is_square(values) or _is_square(values[:, 1:])


def _is_square(values: np.ndarray) -> bool:
    """Whether these are the first rows of a square of numbers that could be a graph's."""
    height, size = values.shape
    if size < 3 or not min(size, SAMPLE_ROWS - 2) <= height <= size or np.isnan(values).any():
        return False
    corner = values[:, :height]
    is_graph = np.isin(corner, (0, 1)).all() or (corner == corner.T).all()
    return bool(size > _MOST_COLUMNS or is_graph or not corner.diagonal().any())
