"""Telling a file's format from its text. Its name is no guide: any of them may end in .txt."""

import re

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
_GRAPHML = rb"(?s)\s*<(?:.*<)?(?:\w+:)?graphml[\s>/]"
_MATRIX_MARKET = rb"(?i)\s*%+ *MatrixMarket"
_PAJEK = rb"(?im)^[ \t]*\*(?:vertices|arcs|edges)(?:list)?(?:[ \t]+[\d:].*|[ \t]*)$"
_GML = _COMMENTS + rb'(?:\w++[ \t]++(?:"[^"]*"|[\d.]++)' + _COMMENTS + rb")*?graph\s*\[\s*[\w\]#]"


def read_links(source: Source) -> Links:
    """igraph and scipy are imported only for the formats that need them: they load slowly."""
    top = source.data[:_GLANCE]
    if re.match(_GRAPHML, top):
        from walkcount._graphs.files.formats.graphml import read_graphml

        return read_graphml(source)
    if re.match(_MATRIX_MARKET, top):
        from walkcount._graphs.files.formats.matrix_market import read_matrix_market

        return read_matrix_market(source)
    if (is_gml := bool(re.match(_GML, top))) or re.search(_PAJEK, top):
        from walkcount._graphs.files.formats.igraph_formats import read_gml, read_pajek

        return read_gml(source) if is_gml else read_pajek(source)
    refuse_other_formats(source)
    return read_edge_list(source)


def refuse_other_formats(source: Source) -> None:
    """Name the formats that would otherwise be read as a table of nonsense."""
    for signature, message in _UNREADABLE.items():
        if re.match(signature, source.data[:_GLANCE]):
            raise source.error(message)
