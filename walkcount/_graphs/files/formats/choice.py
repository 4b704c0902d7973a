"""Telling a file's format from its text. Its name is no guide: any of them may end in .txt."""

import re

from walkcount._base.errors import UsageError
from walkcount._graphs.files.links import Links
from walkcount._graphs.files.source import Source
from walkcount._graphs.files.tables.edge_list import read_edge_list

_GLANCE = 1 << 16
_CONVERT = "export it as a CSV edge list or GraphML"
_COMMENTS = rb"(?:\s|[#%].*\n)*+"
_UNREADABLE = {
    rb"(?is)\s*<(?:.*<)?gexf[\s>]": f"this is GEXF; {_CONVERT}",
    rb"(?is)\s*<(?:!doctype html|(?:.*<)?html[\s>])": "this is a web page; download the raw file",
    rb"\s*<\?xml": "this is XML but not GraphML; export it as CSV",
    rb"\{\\rtf": "this is rich text; save it as plain text",
    rb'\s*(?:\{\s*["}]|\[\s*[\[{"\]])': "this is JSON; export it as CSV",
    rb"\s*(?:\[-?\d+, *-?\d|\((?:\d+|'[^'\n]*'), *['\d])": (
        "the rows are in brackets, as Python prints them; export them as CSV"
    ),
    rb"(?i)(?:\s|(?://|#).*\n|/\*(?s:.*?)\*/)*+(?:strict\s+)?(?:di)?graph\b[^\n,{]*\s*\{": (
        f"this is DOT; {_CONVERT}"
    ),
    rb"(?i)\s*dl[\s,]+n *=": f"this is UCINET DL; {_CONVERT}",
    rb"(?i)\s*\*(?:node|tie) +(?:data|properties)\b": f"this is NetDraw VNA; {_CONVERT}",
    rb"(?i)\s*\*nodes\b": f"this is Network Workbench's NWB; {_CONVERT}",
    rb"(?i)\s*nodedef>": f"this is GDF; {_CONVERT}",
    rb"(?:c\b.*\n)*+p \w+ \d+ \d+\s": f"this is DIMACS; {_CONVERT}",
    rb"version https://git-lfs": "this is a Git LFS pointer; fetch the file with git lfs pull",
}
_GML_FIELD = rb'\w++[ \t]++(?:"[^"]*"|[\d.]++)'
_FORMATS = {
    "GraphML": rb"(?s)\A\s*<(?:.*<)?(?:\w+:)?graphml[\s>/]",
    "Matrix Market": rb"(?i)\A\s*%+ *MatrixMarket",
    "GML": rb"\A%s(?:%s%s)*?graph\s*\[\s*[\w\]#]" % (_COMMENTS, _GML_FIELD, _COMMENTS),
    "Pajek": rb"(?im)^[ \t]*\*(?:vertices|arcs|edges)(?:list)?(?:[ \t]+[\d:].*|[ \t]*)$",
}


def read_links(source: Source, columns: tuple[str, str] | None) -> Links:
    """networkx, igraph and scipy load slowly, so each is imported only for its own formats."""
    top = source.data[:_GLANCE]
    format = next((name for name, mark in _FORMATS.items() if re.search(mark, top)), None)
    if format is None:
        refuse_other_formats(source)
        return read_edge_list(source, columns)
    if columns:
        raise UsageError(f"--columns is for a table of edges, but the file is {format}")
    if format == "GraphML":
        from walkcount._graphs.files.formats.graphml import read_graphml

        return read_graphml(source)
    if format == "Matrix Market":
        from walkcount._graphs.files.formats.matrix_market import read_matrix_market

        return read_matrix_market(source)
    from walkcount._graphs.files.formats.igraph_formats import read_gml, read_pajek

    return read_gml(source) if format == "GML" else read_pajek(source)


def refuse_other_formats(source: Source) -> None:
    """Name the formats that would otherwise be read as a table of nonsense."""
    for signature, message in _UNREADABLE.items():
        if re.match(signature, source.data[:_GLANCE]):
            raise source.error(message)
