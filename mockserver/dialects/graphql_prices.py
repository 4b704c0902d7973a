"""GitHub's published arithmetic for a GraphQL query: its points, and its nodes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    OperationDefinitionNode,
    value_from_ast_untyped,
)

_CONNECTIONS = ("followers", "following")


class Size(NamedTuple):
    """`connections` and `nodes` are as if every page were full. `fields` are those at the top."""

    connections: int = 0
    nodes: int = 0
    fields: int = 0

    @property
    def points(self) -> int:
        return max(1, (self.connections + 50) // 100)


def size_of(document: DocumentNode, variables: Mapping[str, Any]) -> Size:
    """Of a query that is valid, and so has no fragment that spreads itself."""
    fragments = {
        one.name.value: one
        for one in document.definitions
        if isinstance(one, FragmentDefinitionNode)
    }

    def below(part: Any, parents: int) -> tuple[int, int]:
        connections = nodes = 0
        if isinstance(part, FragmentSpreadNode):
            part = fragments[part.name.value]
        if isinstance(part, FieldNode):
            given = {
                one.name.value: value_from_ast_untyped(one.value, dict(variables))
                for one in part.arguments or ()
            }
            if part.name.value in _CONNECTIONS:
                first = given.get("first")
                connections, parents = parents, parents * (first if isinstance(first, int) else 0)
                nodes = parents
            elif isinstance(ids := given.get("ids"), list):
                parents *= len(ids)
        for inner in part.selection_set.selections if part.selection_set else ():
            more = below(inner, parents)
            connections, nodes = connections + more[0], nodes + more[1]
        return connections, nodes

    query = next(one for one in document.definitions if isinstance(one, OperationDefinitionNode))
    names = [getattr(one, "name", None) for one in query.selection_set.selections]
    return Size(*below(query, 1), sum(not name or name.value != "rateLimit" for name in names))
