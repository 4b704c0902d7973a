"""A graph with the attributes that groups' functions derive from its own."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from walkcount._base.errors import UsageError
from walkcount._crawler.sources.derived import ProfileTexts
from walkcount._graphs.graph import Graph
from walkcount._run.membership import Membership


def with_derived(graph: Graph, functions: Mapping[str, Membership]) -> Graph:
    @cache
    def column(name: str) -> Sequence[str | None]:
        return list(graph.attributes.get(name, ()))

    def text(node: int, name: str) -> str | None:
        return values[node] if (values := column(name)) else None

    names, derived = list(graph.attributes), dict[str, Sequence[str | None]]()
    for attribute, function in functions.items():
        profiles = (ProfileTexts(names, partial(text, node)) for node in range(len(graph.ids)))
        derived[attribute] = list(map(function, profiles))
        unknown = sorted(name for name in function.lacked if name not in graph.attributes)
        if unknown and "true" not in derived[attribute]:
            raise UsageError(
                f"the function of group {function.name!r} reads the attribute {unknown[0]!r}, "
                f"which no account has (there are: {', '.join(names) or 'none'})"
            )
    # The graph's own columns may answer to any letter case, which a dict would not.
    given: Any = graph.attributes
    return replace(graph, attributes=ChainMap(derived, given)) if derived else graph
