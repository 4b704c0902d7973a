"""Graph files and other libraries' graphs."""

import csv
import gzip
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from estimators.arrays import Adjacency
from walkcount._errors import WalkcountError
from walkcount._graph import Graph, natural_order


def read_graph(
    path: str | Path,
    labels: str | Path | None = None,
    *,
    directed: bool = False,
    encoding: str | None = None,
    on_progress: Callable[[str, int, int | None], None] | None = None,
) -> tuple[Graph, list[str]]:
    """Read a graph, and say in plain words what was read and dropped."""
    rows = [line.replace(",", " ").split()[:2] for line in _lines(Path(path), encoding)]
    if rows and rows[-1][0].isdigit() and not rows[0][0].isdigit():
        del rows[0]
    if not rows:
        raise WalkcountError(f"{path}: the file holds no edges")
    columns: dict[str, dict[str, str]] = {}
    if labels is not None:
        header, *table = csv.reader(_lines(Path(labels), encoding))
        columns = {n: {row[0]: row[i] for row in table} for i, n in enumerate(header) if i}
    graph = _build(list({end for row in rows for end in row}), rows, directed, columns)
    return graph, [f"Read {len(graph.ids):,} nodes from {len(rows):,} rows."]


def from_library(obj: Any) -> Graph:
    """Convert a networkx or igraph graph, with its node attributes."""
    if hasattr(obj, "vs"):
        named = "name" in obj.vs.attributes()
        ids = [str(vertex["name"] if named else vertex.index) for vertex in obj.vs]
        nodes = {ids[vertex.index]: vertex.attributes() for vertex in obj.vs}
        rows = [[ids[a], ids[b]] for a, b in obj.get_edgelist()]
    else:
        nodes = {str(node): data for node, data in obj.nodes(data=True)}
        rows = [[str(a), str(b)] for a, b in obj.edges()]
    columns: dict[str, dict[str, str]] = {}
    for node, data in nodes.items():
        for name, value in data.items():
            columns.setdefault(str(name), {})[node] = "" if value is None else str(value)
    return _build(list(nodes), rows, obj.is_directed(), columns)


def _lines(path: Path, encoding: str | None) -> list[str]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise WalkcountError(f"{path}: {error.strerror}") from error
    text = (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode(encoding or "utf-8")
    return [line for line in text.splitlines() if line.strip() and line[0] not in "#%"]


def _build(
    ids: list[str], rows: list[list[str]], directed: bool, columns: dict[str, dict[str, str]]
) -> Graph:
    ids.sort(key=natural_order)
    numbers = {account: number for number, account in enumerate(ids)}
    ends = np.array([numbers[end] for row in rows for end in row], dtype=np.int64)
    build = Adjacency.from_arcs if directed else Adjacency.from_edges
    attributes = {name: [values.get(i) or None for i in ids] for name, values in columns.items()}
    return Graph(ids, build(len(ids), ends[::2], ends[1::2]), directed, attributes)
