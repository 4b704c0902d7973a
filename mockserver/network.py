"""The graph that is served, in the caller's own arrays."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Nodes = NDArray[np.integer[Any]]
GONE, NOBODY = -1, -2


class Lists(Protocol):
    def neighbours(self, node: int) -> Nodes:
        """One node's list, in rising order."""


@dataclass(frozen=True)
class Network:
    """Nodes are numbered in the order of their `ids`: shorter first, then by character.

    `truth` is called only when somebody asks, and raises ValueError if there is none. It is of the
    whole service if it is given True, and else of one component. `excess` is by how much each
    account's counts exceed its lists, with a column for each side. `directory` has what stands at
    each place of a directory of identities: a node, an identity that is `GONE`, or `NOBODY`.
    Every reply carries the `fingerprint`, since one address serves many graphs in turn. `server_of`
    names the other server that an account lives on, if any.
    """

    ids: Sequence[str]
    following: Lists
    followers: Lists
    hidden: NDArray[np.bool_]
    attributes: Mapping[str, Sequence[str | None]]
    truth: Callable[[bool], Mapping[str, float]]
    excess: Nodes | None = None
    fingerprint: str = ""
    directory: Callable[[], Nodes] | None = None
    server_of: Callable[[int], str] = lambda _: ""

    @property
    def size(self) -> int:
        return len(self.hidden)

    def find(self, graph_id: str) -> int | None:
        # A search, because an index of millions of ids would cost seconds and gigabytes.
        node = bisect_left(self.ids, _order(graph_id), key=_order)
        return node if node < self.size and self.ids[node] == graph_id else None

    def known_attributes(self, node: int) -> dict[str, str]:
        values = ((name, column[node]) for name, column in self.attributes.items())
        return {name: value for name, value in values if value is not None}


def _order(graph_id: str) -> tuple[int, str]:
    return len(graph_id), graph_id
