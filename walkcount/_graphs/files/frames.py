"""DataFrames of edges and of attributes. pandas is not imported: the caller has done that."""

from collections import Counter
from dataclasses import replace
from typing import Any

from walkcount._base.errors import UsageError
from walkcount._base.words import counted
from walkcount._graphs.files.library import as_texts
from walkcount._graphs.files.links import Links
from walkcount._graphs.files.numbering import number_ids
from walkcount._graphs.files.source import listed, quoted
from walkcount._graphs.files.tables.column_names import given_ends, named_ends, named_id
from walkcount._graphs.files.tables.dialect import SAMPLE_ROWS
from walkcount._graphs.files.tables.labels import find_nodes, spreadsheet_damage
from walkcount._graphs.files.texts import Attributes, column_of
from walkcount._graphs.graph import Graph

# Above these, a float of so many bytes is no longer the id that was meant.
_WHOLE_IN_A_FLOAT = {2: 2**11, 4: 2**24, 8: 2**53}


def frame_links(frame: Any, columns: tuple[str, str] | None) -> Links:
    """The ends are the columns given, those that their names point to, or else the only two."""
    names = [str(name) for name in frame.columns]
    rows = [list(map(str, row)) for row in frame.head(SAMPLE_ROWS).itertuples(index=False)]
    ends = given_ends(names, len(names), columns) if columns else named_ends(names, rows)
    if ends is None and len(names) != 2:
        raise UsageError(
            f"cannot tell which of the DataFrame's columns {listed(names, 12)} are an edge's ends "
            f"in {listed(map(','.join, rows), 2)}; name them source and target, or give columns="
        )
    sides = (_ids(frame.iloc[:, end], f"column {quoted(names[end])}") for end in ends or (0, 1))
    ids, (sources, targets) = number_ids(*map(column_of, sides))
    if (sources == targets).all():
        raise UsageError("the DataFrame holds no edge between two different nodes")
    return Links("DataFrame", ids, sources, targets)


def with_labels(graph: Graph, frame: Any) -> tuple[Graph, list[str]]:
    """The graph with a DataFrame's columns as attributes, and notes on what did not match."""
    names = [str(name) for name in frame.columns]
    is_default_index = type(frame.index).__name__ == "RangeIndex" and frame.index.name is None
    place = named_id(names) if frame.index.name is None else None
    if place is None and is_default_index:
        raise UsageError(
            f"cannot tell which of the labels' columns {listed(names)} has the ids; name it id, "
            "or use set_index"
        )
    ids = _ids(frame.index if place is None else frame.iloc[:, place], "id column")
    cells, known = column_of(ids), column_of(list(graph.ids))
    nodes, cause = find_nodes(cells, known).tolist(), spreadsheet_damage(cells, known)
    because = f"; {cause}" if cause else ""
    if twice := [account for account, count in Counter(ids).items() if count > 1]:
        raise UsageError(f"the labels have several rows for the id {quoted(twice[0])}{because}")
    row_of = {node: row for row, node in enumerate(nodes)}
    rows = [row_of.get(node) for node in range(len(known))]
    if (lacking := rows.count(None)) == len(rows):
        raise UsageError(
            f"none of the labels' ids, such as {listed(ids, 3)}, is in the graph{because}"
        )
    columns = {name: column_of(list(values)) for name, values in graph.attributes.items()}
    for at, name in enumerate(names):
        if at != place:
            values = as_texts(frame.iloc[:, at].array)
            columns[name] = column_of([None if row is None else values[row] for row in rows])
    notes = [f"The labels have no row for {counted(lacking, 'node')}{because}."] if lacking else []
    return replace(graph, attributes=Attributes(columns), kept_as=None), notes


def _ids(column: Any, where: str) -> list[str]:
    ids = as_texts(column.array)
    if None in ids:
        raise UsageError(
            f"the DataFrame's {where} has no id in row {ids.index(None)}, counting from 0; "
            "use dropna()"
        )
    is_float = column.dtype.kind == "f"
    if is_float and any(abs(column.array) >= _WHOLE_IN_A_FLOAT.get(column.dtype.itemsize, 2**53)):
        raise UsageError(
            f"the DataFrame's {where} holds floats too long to be exact ids; read it with dtype=str"
        )
    return [account for account in ids if account]
