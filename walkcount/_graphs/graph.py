"""A graph in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from walkcount._estimators.arrays import Adjacency


def natural_order(account: str) -> tuple[int, str]:
    """Sort key for ids: shorter first, then by character, which sorts plain numbers by value."""
    return len(account), account


@dataclass(frozen=True)
class Graph:
    """Nodes are numbered in the natural order of their `ids`.

    `arcs` holds whom each node follows when `directed`, and else both directions of each edge.
    `attributes` has one value per node for each name, None where it is unknown. `kept_as`
    names a generated graph that is kept on disk.
    """

    ids: Sequence[str]
    arcs: Adjacency
    directed: bool = False
    attributes: Mapping[str, Sequence[str | None]] = field(default_factory=dict)
    kept_as: str | None = None
