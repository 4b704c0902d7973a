"""Reading a graph file for a command, with progress and notes on standard error."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from walkcount._terminal import printable

if TYPE_CHECKING:
    from walkcount._graph import Graph


def load_graph(
    path: Path, labels: Path | None = None, directed: bool = False, encoding: str | None = None
) -> "Graph":
    from walkcount._files import read_graph

    graph, notes = read_graph(path, labels, directed=directed, encoding=encoding)
    for note in notes:
        print(printable(note), file=sys.stderr)
    return graph
