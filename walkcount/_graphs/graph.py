"""A graph in memory."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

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

    def fingerprint(self, *columns: NDArray[Any] | Sequence[str | None]) -> str:
        """A hash of the ids, the arcs and these columns. Released directories hold it."""
        digest = hashlib.sha256("\n".join(self.ids).encode(errors="replace"))
        for column in (self.arcs.offsets, self.arcs.targets, *columns):
            is_array = isinstance(column, np.ndarray) and column.dtype != object
            digest.update(np.asarray(column, "<i8").data if is_array else ascii([*column]).encode())
        return digest.hexdigest()[:12]
