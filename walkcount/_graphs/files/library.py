"""Graphs of networkx and igraph. Neither library is imported: the caller has done that."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from walkcount._base.errors import UsageError
from walkcount._crawler.describing.values import as_text
from walkcount._graphs.files.links import Links
from walkcount._graphs.files.source import quoted


def library_links(graph: Any) -> Links:
    if hasattr(graph, "vs") and hasattr(graph, "get_edgelist"):
        attributes = {name: graph.vs[name] for name in graph.vs.attributes()}
        nodes, pairs = attributes.pop("name", range(graph.vcount())), graph.get_edgelist()
    elif hasattr(graph, "adj") and hasattr(graph, "is_directed"):
        nodes, data = list(graph), [values for _, values in graph.nodes(data=True)]
        places = {node: place for place, node in enumerate(nodes)}
        pairs = [(places[one], places[other]) for one, other in graph.edges()]
        names = dict.fromkeys(name for values in data for name in values)
        attributes = {str(name): [values.get(name) for values in data] for name in names}
    else:
        raise UsageError(f"expected a networkx or igraph graph, not {type(graph).__name__}")
    ids = [str(node) for node in nodes]
    if twice := [account for account, count in Counter(ids).items() if count > 1]:
        raise UsageError(f"two nodes have the id {quoted(twice[0])} as text; rename one")
    columns = {name: as_texts(values) for name, values in attributes.items()}
    return Links.among("library", ids, pairs, not graph.is_directed(), columns)


def as_texts(values: Iterable[object]) -> list[str | None]:
    return [_as_text(value) for value in values]


def _as_text(value: object) -> str | None:
    """As a JSON API would spell it. igraph holds whole numbers as floats, and gaps as NaN."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    # A float32 is shortest in its own spelling.
    is_single = isinstance(value, np.float32) and not np.isnan(value)
    return str(value) if is_single else as_text(value) or None
