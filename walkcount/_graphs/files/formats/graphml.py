"""GraphML, parsed by networkx. igraph turns long integers into floats and gaps into false."""

import warnings
from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx

from walkcount._graphs.files.library import library_links
from walkcount._graphs.files.links import Links, drop_edge_attributes
from walkcount._graphs.files.source import Source

_REQUIRED = {"node": ("id",), "edge": ("source", "target")}
_PARTS = ("node", "edge", "hyperedge")


def read_graphml(source: Source) -> Links:
    if (entity := source.data.find(b"<!ENTITY")) >= 0:
        message = "XML entities cannot be declared; write their text in place"
        raise source.error(message, source.line_at(entity))
    source.progress("parsing", 0, None)
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_graphml(_prepared(source), force_multigraph=True)
    except ElementTree.ParseError as error:
        message = f"not valid XML ({error}); the file may be cut short, so export it again"
        raise source.error(message, error.position[0]) from error
    except (nx.NetworkXError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise source.error(f"cannot read this GraphML ({error}); export a CSV edge list") from error
    for _, values in graph.nodes(data=True):
        values |= graph.graph["node_default"] | values
    names = {name: None for *_, values in graph.edges(data=True) for name in values}
    drop_edge_attributes(source, list(names))
    return replace(library_links(graph), format="GraphML")


def _prepared(source: Source) -> str:
    """One flat graph with all defaults spelt out, and values as text: networkx loses the rest."""
    root = ElementTree.fromstring(source.data.decode().lstrip())
    for part in root.iter():
        part.tag, part.text = part.tag.rpartition("}")[2], (part.text or "").strip()
        if lacking := [name for name in _REQUIRED.get(part.tag, ()) if not part.get(name)]:
            raise source.error(f"a node or edge has no {lacking[0]!r}; give it one")
    if len(root.findall("graph")) > 1:
        line = source.line_at(source.data.rfind(b"<graph"))
        raise source.error("a second graph begins here; keep one graph in each file", line)
    for key in root.findall("key"):
        key.attrib.setdefault("attr.name", key.get("id", ""))
        key.set("attr.type", "boolean" if key.get("attr.type") == "boolean" else "string")
        key.set("for", key.get("for", "all").replace("all", "node"))
        key[:] = [default for default in key if default.text]
    for graph in root.findall("graph"):
        graph.attrib.setdefault("edgedefault", "directed")
        graph[:] = [part for part in graph.iter() if part.tag in _PARTS]
        for part in graph:
            part.attrib.pop("yfiles.foldertype", None)
    root.set("xmlns", nx.GraphMLReader.NS_GRAPHML)
    return ElementTree.tostring(root, "unicode")
