"""A table of attributes, one row a node."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from walkcount._base.words import counted
from walkcount._estimators.arrays import Ints
from walkcount._graphs.files.source import Source, listed, quoted
from walkcount._graphs.files.tables.cells import DATE, ZEROED, is_number, unfloated
from walkcount._graphs.files.tables.column_names import is_about_nodes, named_id
from walkcount._graphs.files.tables.dialect import SPACES
from walkcount._graphs.files.tables.table import MAX_TITLE_ROWS, Row, Table
from walkcount._graphs.files.tables.values import clean_values
from walkcount._graphs.files.texts import Column, Texts, column_of, flags, matching

_SHORT_DATE = r"\d\d?[-/. ]+\pL{3,4}\.?(?:[-/. ]\d+)?|\pL{3,4}[-/. ]+\d\d"
_REWRITTEN = {
    rf"[0-9][0-9.,]*[eE]\+?[0-9]+|{ZEROED}": "rounded long ids",
    f"{DATE}|{_SHORT_DATE}": "turned ids into dates",
    r"[1-9]\d{0,2}(?:[.,' \x{a0}\x{202f}]\d{3})+": "put marks between thousands",
}


def read_labels(source: Source, ids: Column) -> tuple[dict[str, Column], str]:
    """A column for each attribute, in the order of `ids`, and a summary."""
    table = Table(source)
    header, rows = _find_header(table, ids)
    if not rows:
        raise source.error("there are no rows below the header")
    table.drop_above(rows[0].line, header)
    names = _names(source, header, rows)
    widths = range(len(names) if table.separator == SPACES else 2, len(names) + 1)
    fix = "give each row one value a column, and quote values that contain the separator"
    lines, columns = table.columns(rows[0].line, list(range(len(names))), widths, fix)
    key, nodes = _id_column(source, names, columns, ids, header is not None)
    row_of = _rows_of_nodes(source, lines, columns, key, nodes, len(ids))
    if cause := spreadsheet_damage(columns[key], ids):
        source.remarks.append(cause)
    source.drop(names.count("") - (not names[key]), "column", "without a name")
    attributes = {
        name: clean_values(source, name, pc.if_else(nodes >= 0, columns[place], ""), lines)
        for place, name in enumerate(names)
        if name and place != key
    }
    if not attributes:
        raise source.error("no column has a name but that of the ids; name the attributes")
    picks = pa.array(row_of, mask=row_of < 0)
    summary = (
        f"read {listed(attributes, 12)} for {int((row_of >= 0).sum()):,} of "
        f"{counted(len(ids), 'node')} (ids in column {quoted(names[key]) if header else 1})"
    )
    return {name: values.take(picks) for name, values in attributes.items()}, summary


def spreadsheet_damage(cells: Column, ids: Column) -> str | None:
    """Why some labels match no node, if a spreadsheet seems to have rewritten either side's ids."""
    nodes = find_nodes(cells, ids)
    if (nodes >= 0).all():
        return None
    strays, lacking = cells.filter(nodes < 0), ids.filter(~np.isin(np.arange(len(ids)), nodes))
    advice = "so some labels match no node; export the ids again as text, or read with dtype=str"
    for own, other in ((strays, lacking), (lacking, strays)):
        marks = {"dropped leading zeros": flags(pc.is_in(own, pc.utf8_ltrim(other, "0+")))}
        # Where both sides have ids of a form, the form is their own.
        forms = (form for form in _REWRITTEN if not matching(other, form).all())
        marks |= {_REWRITTEN[form]: matching(own, form) for form in forms}
        for what, marked in marks.items():
            if marked.any():
                example = quoted(own[int(marked.argmax())].as_py())
                return f"a spreadsheet seems to have {what}, as in {example}, {advice}"
    return None


def _find_header(table: Table, ids: Column) -> tuple[Row | None, list[Row]]:
    """The header is above the first row about a node, and its names do not recur as values."""
    rows = [row for row in table.rows if len(row.cells) > 1]
    if not rows:
        raise table.source.error(
            "there is only one column; a labels file needs ids and at least one attribute, "
            "separated by commas, semicolons, tabs, bars or spaces",
            table.rows[0].line,
        )
    top = rows[:MAX_TITLE_ROWS]
    is_node = flags(pc.is_in(column_of([row.cells[0] for row in top]), ids))
    above = top[: int(is_node.argmax())] if is_node.any() else top
    possible = [row for row in above if _could_name(row, table.below(row.line))]
    comments = [row for row in table.commented_header() if named_id(row.cells) is not None]
    is_header = rows[0] in possible or any(named_id(row.cells) is not None for row in possible)
    header = max(possible if is_header else comments, key=partial(_rank, table), default=None)
    return header, table.below(header.line if header else rows[0].line - 1)


def _could_name(row: Row, below: list[Row]) -> bool:
    if is_number(row.cells[0]):
        return False
    others = [other.cells for other in below if other.cells != row.cells]
    pairs = (pair for cells in others for pair in zip(row.cells, cells, strict=False))
    return named_id(row.cells[:1]) == 0 or not any(name == cell != "" for name, cell in pairs)


def _rank(table: Table, row: Row) -> tuple[int, ...]:
    """Prefer a row that names ids, is as wide as the table, directly above another, and filled."""
    fits = len(row.cells) == max(len(last.cells) for last in table.rows[len(table.rows) // 2 :])
    names_ids = named_id(row.cells) is not None
    return names_ids, fits, not table.is_set_apart(row), sum(map(bool, row.cells))


def _names(source: Source, header: Row | None, rows: list[Row]) -> list[str]:
    if header is None:
        width = max(len(row.cells) for row in rows)
        names = ["label"] if width == 2 else [f"column{place + 1}" for place in range(1, width)]
        source.remarks.append(f"there is no header, so the attributes are called {listed(names)}")
        return ["id", *names]
    names = header.cells
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise source.error(f"two columns are called {quoted(twice[0])}; rename one", header.line)
    return names


def find_nodes(cells: Column, ids: Column) -> Ints:
    """The node that each cell names, or -1."""
    found = pc.index_in(cells, ids)
    if found.null_count:
        found = pc.coalesce(found, pc.index_in(unfloated(cells), ids))
    return np.asarray(pc.fill_null(found, -1))


def _id_column(
    source: Source, names: list[str], columns: list[Column], ids: Column, has_header: bool
) -> tuple[int, Ints]:
    """The column named as ids, else the first, unless another one plainly holds the nodes' ids."""
    key = named_id(names) or 0
    is_named = is_about_nodes(names[key]) or named_id(names) is not None
    nodes = find_nodes(columns[key], ids)
    for place, name in enumerate(names if has_header else ()):
        best = _distinct(nodes) - (not names[key])  # A nameless column is an index: it loses ties.
        if place == key or best == len(nodes) or (is_named and not is_about_nodes(name)):
            continue
        other = find_nodes(columns[place], ids)
        # Ages and counts match some numeric ids too, but with repeats.
        if (other >= 0).sum() == _distinct(other) > max(best, len(other) // 2):
            key, nodes = place, other
    if (nodes < 0).all():
        advice = spreadsheet_damage(columns[key], ids) or "put its ids in a column called id"
        raise source.error(
            f"no row matches a node: column {quoted(names[key])} has "
            f"{listed(Texts[str](columns[key]), 3)} where the graph has "
            f"{listed(Texts[str](ids), 3)}; {advice}"
        )
    return key, nodes


def _distinct(nodes: Ints) -> int:
    return int(np.count_nonzero(np.bincount(nodes[nodes >= 0])))


def _rows_of_nodes(
    source: Source, lines: Ints, columns: list[Column], key: int, nodes: Ints, size: int
) -> Ints:
    """Each node's row, or -1. Several rows for one node must agree."""
    matched = np.flatnonzero(nodes >= 0)
    row_of = np.full(size, -1, dtype=np.int64)
    found, first = np.unique(nodes[matched], return_index=True)
    row_of[found] = matched[first]
    repeats = matched[row_of[nodes[matched]] != matched]
    for column in columns[:key] + columns[key + 1 :]:
        differs = flags(pc.not_equal(column.take(repeats), column.take(row_of[nodes[repeats]])))
        if differs.any():
            row = int(repeats[differs.argmax()])
            raise source.error(
                f"{quoted(columns[key][row].as_py())} has other values on line "
                f"{lines[row_of[nodes[row]]]}; keep one row for each node",
                int(lines[row]),
            )
    source.drop(len(repeats), "repeated row")
    if strays := len(nodes) - len(matched):
        row = int(nodes.argmin())
        example = f"{quoted(columns[key][row].as_py())} on line {lines[row]}"
        source.drop(strays, "row", f"matching no node, such as {example}")
    return row_of
