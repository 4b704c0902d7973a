"""GraphML, parsed by networkx. igraph turns long integers into floats and gaps into false."""

import re
import warnings
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx

from walkcount._graphs.files.library import library_links
from walkcount._graphs.files.links import Links, drop_edge_attributes
from walkcount._graphs.files.source import Source

# What networkx would expand, or read as a node called None.
_UNSAFE = {
    rb"<!ENTITY": "XML entities cannot be declared; write their text in place",
    rb"<node\b(?![^<]*\sid\s*=\s*.[^\"'])": "a node has no 'id'; give it one",
    rb"<edge\b(?![^<]*\ssource\s*=\s*.[^\"'])": "an edge has no 'source'; give it one",
    rb"<edge\b(?![^<]*\starget\s*=\s*.[^\"'])": "an edge has no 'target'; give it one",
}
# Without a type, a value stays as written.
_TYPE = re.compile(r"""\sattr\.type=["'](?!boolean)\w*["']""")
# networkx applies the default of such a key to nothing.
_KEY_FOR_ALL = re.compile(r"""<key\b(?:([^>]*)\sfor=["']all["']|(?![^>]*\sfor\s*=))""")
_NAMESPACE = re.compile(r"""(<graphml\b)(?:([^>]*?)\sxmlns=["'][^"']*["'])?""")


def read_graphml(source: Source) -> Links:
    for pattern, message in _UNSAFE.items():
        if found := re.search(pattern, source.data):
            raise source.error(message, source.line_at(found.start()))
    # networkx skips every graph after the first, but for yEd's groups.
    graphs = [found.start() for found in re.finditer(rb"<(\w+:)?graph[\s/>]", source.data)]
    if len(graphs) > 1 + source.data.count(b'yfiles.foldertype="group"'):
        message = "a second graph begins here; keep one graph in each file, with none nested"
        raise source.error(message, source.line_at(graphs[1]))
    graph = _parse(source)
    for _, values in graph.nodes(data=True):
        for name, value in (graph.graph["node_default"] | values).items():
            values[name] = value.strip() if isinstance(value, str) else value
    names = {name: None for *_, values in graph.edges(data=True) for name in values}
    drop_edge_attributes(source, list(names))
    return replace(library_links(graph), format="GraphML")


def _parse(source: Source) -> Any:
    source.progress("parsing", 0, None)
    text = _TYPE.sub("", source.data.decode().lstrip())
    text = _NAMESPACE.sub(rf'\1\2 xmlns="{nx.GraphMLReader.NS_GRAPHML}"', text, count=1)
    text = _KEY_FOR_ALL.sub(r'<key for="node"\1', text)
    try:
        with warnings.catch_warnings(action="ignore"):
            return nx.parse_graphml(text, force_multigraph=True)
    except ParseError as error:
        message = f"not valid XML ({error}); the file may be cut short, so export it again"
        raise source.error(message, error.position[0]) from error
    except (nx.NetworkXError, KeyError, AttributeError) as error:
        raise source.error(f"cannot read this GraphML ({error}); export a CSV edge list") from error
