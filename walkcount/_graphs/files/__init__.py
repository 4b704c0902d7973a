"""Graph files as people have them, and other libraries' graphs.

bytes → unpacking → decoding → a format's reader → `Links` → `Graph`. Whatever a reader drops,
changes or has to assume, it notes on the file's `Source`; what it cannot tell, it refuses.
"""

import re
from pathlib import Path
from typing import Any

import pyarrow as pa

from walkcount._graphs.files.bytes.decoding import check_encoding, decode
from walkcount._graphs.files.bytes.unpacking import unpack
from walkcount._graphs.files.formats.choice import read_links, refuse_other_formats
from walkcount._graphs.files.frames import frame_links
from walkcount._graphs.files.library import library_links
from walkcount._graphs.files.links import Links
from walkcount._graphs.files.source import OnProgress, Source, listed
from walkcount._graphs.files.tables.labels import read_labels
from walkcount._graphs.files.texts import Attributes, Texts
from walkcount._graphs.graph import Graph

__all__ = ["from_frame", "from_library", "is_routine", "read_graph"]

# Which file to take from an archive of several.
_GRAPH_NAME = re.compile(r"(?i)^out\.|edge|link|\.(mtx|graphml|gml|net|paj)$")
_LABELS_NAME = re.compile(r"(?i)label|node|target|attr")
_ROUTINE = re.compile(
    r": (read [0-9]|read .* for ([0-9,]+) of \2 node|the nodes have the attributes "
    r"|dropped the header on line [0-9]+\.$)"
)


def read_graph(
    path: str | Path,
    labels: str | Path | None = None,
    *,
    directed: bool = False,
    columns: tuple[str, str] | None = None,
    encoding: str | None = None,
    on_progress: OnProgress | None = None,
) -> tuple[Graph, list[str]]:
    """Read a graph file and its labels. The notes say what was read, dropped and assumed.

    `columns` are a table's source and target, each by its name or its number from 1.
    """
    check_encoding(encoding)
    source = Source(Path(path), on_progress)
    try:
        # Opened first, so that a mistyped name does not wait for a large graph.
        table = labels and _open(Source(Path(labels), on_progress), _LABELS_NAME, encoding)
        links = read_links(_open(source, _GRAPH_NAME, encoding), columns)
        _release(source)
        source.progress("building", 0, None)
        arcs = links.adjacency(directed)
        if not len(arcs.targets):
            dropped = f" (dropped {'; '.join(source.dropped)})" if source.dropped else ""
            raise source.error(f"the file holds no edge between two different nodes{dropped}")
        if links.attributes:
            source.remarks.append(f"the nodes have the attributes {listed(links.attributes, 12)}")
        notes = source.notes(links.account_for(source, arcs, directed))
        notes += _add_labels(table, links) if table else []
    except MemoryError as error:
        raise source.error("the graph does not fit in memory") from error
    return Graph(Texts[str](links.ids), arcs, directed, Attributes(links.attributes)), notes


def from_library(obj: Any) -> Graph:
    """Convert a networkx or igraph graph with its node attributes. Ids become text."""
    links, directed = library_links(obj), obj.is_directed()
    return Graph(
        Texts[str](links.ids), links.adjacency(directed), directed, Attributes(links.attributes)
    )


def from_frame(
    frame: Any, *, directed: bool = False, columns: tuple[str, str] | None = None
) -> tuple[Graph, list[str]]:
    """Convert a DataFrame with a row for each edge. `columns` and the notes are as for a file."""
    links, source = frame_links(frame, columns), Source(Path("DataFrame"))
    arcs = links.adjacency(directed)
    notes = source.notes(links.account_for(source, arcs, directed))
    return Graph(Texts[str](links.ids), arcs, directed), notes


def is_routine(note: str) -> bool:
    """Whether a note only says what was read, and not that anything was dropped or assumed."""
    return bool(_ROUTINE.search(note))


def _open(source: Source, wanted: re.Pattern[str], encoding: str | None) -> Source:
    source.data = decode(source, unpack(source, wanted), encoding)
    return source


def _release(source: Source) -> None:
    """Give back the text and the parsed cells before the neighbour lists need their memory."""
    source.data = b""
    pa.default_memory_pool().release_unused()


def _add_labels(source: Source, links: Links) -> list[str]:
    refuse_other_formats(source)
    attributes, summary = read_labels(source, links.ids)
    if replaced := [name for name in attributes if name in links.attributes]:
        source.remarks.append(f"replaced the graph file's own {listed(replaced)}")
    links.attributes |= attributes
    return source.notes(summary)
