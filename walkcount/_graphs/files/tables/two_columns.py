"""Two columns of ids that spell one node differently, or use one id for different nodes."""

import pyarrow.compute as pc

from walkcount._graphs.files.links import two_sides
from walkcount._graphs.files.source import Source
from walkcount._graphs.files.tables.column_names import kinds_of_node
from walkcount._graphs.files.tables.edge_layout import Layout
from walkcount._graphs.files.tables.floats import MISSING, unfloated
from walkcount._graphs.files.tables.rows import is_number
from walkcount._graphs.files.texts import Column, flags, matching


def as_two_sides(source: Source, first: Column, second: Column) -> tuple[Column, Column]:
    """A missing id gets no prefix, so that its row is still dropped."""
    left, right = (
        pc.if_else(matching(ids, f"|{MISSING}|NA"), "", pc.binary_join_element_wise(side, ids, ""))
        for side, ids in zip(two_sides(source), (first, second), strict=True)
    )
    return left, right


def reconciled(
    source: Source, layout: Layout, first: Column, second: Column
) -> tuple[Column, Column]:
    """The two columns, with equal ids for one node and for no other."""
    marked = [_is_marked(layout, end) for end in layout.ends]
    if any(marked) and not flags(pc.starts_with(first if marked[1] else second, "@")).any():
        left, right = pc.utf8_ltrim(first, "@"), pc.utf8_ltrim(second, "@")
        if flags(pc.is_in(right, left)).any():
            column = layout.describe(layout.ends[marked[1]])
            source.remarks.append(
                f"only the ids in column {column} begin with @, so it was dropped"
            )
            return left, right
    if layout.named or not layout.header:
        return first, second
    kinds = kinds_of_node(*(layout.names[end] for end in layout.ends))
    top = layout.rows[0].cells
    is_numbered = all(end < len(top) and is_number(top[end]) for end in layout.ends)
    if kinds == "one" or not is_numbered:
        return first, second
    left, right = unfloated(first), unfloated(second)
    if left.null_count or right.null_count or not flags(pc.is_in(right, left)).any():
        return first, second
    columns = " and ".join(map(layout.describe, layout.ends))
    if kinds == "two":
        source.remarks.append(
            f"columns {columns} name two kinds of node; call them source and target if they do not"
        )
        return as_two_sides(source, left, right)
    source.remarks.append(
        f"a number in both columns {columns} was taken for one node; if they are two kinds of "
        "node, put the line % bip in place of the header"
    )
    return first, second


def _is_marked(layout: Layout, end: int) -> bool:
    """Whether the column's ids all begin with @. Some of them doing so counts as none."""
    return all(row.cells[end].startswith("@") for row in layout.rows if end < row.filled)
