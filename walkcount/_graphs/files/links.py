"""What every reader hands over, and how it becomes a graph."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from walkcount._base.words import counted
from walkcount._estimators.arrays import Adjacency, Bools, Ints
from walkcount._graphs.files.numbering import number_ids
from walkcount._graphs.files.source import Source, listed
from walkcount._graphs.files.texts import Column, column_of

# A file can declare nodes without listing them, so a few bytes could ask for any memory.
MAX_DECLARED_NODES = 100_000_000


@dataclass
class Links:
    """Edges as a file lists them, loops and repeats too, between nodes in natural order.

    `mutual` says whether the file declares its edges, or each one, undirected; None if it is mute.
    """

    format: str
    ids: Column
    sources: Ints
    targets: Ints
    mutual: bool | Bools | None = None
    attributes: dict[str, Column] = field(default_factory=dict)

    @classmethod
    def among(
        cls,
        format: str,
        ids: Sequence[str],
        pairs: Sequence[tuple[int, int]],
        mutual: bool | Bools,
        attributes: Mapping[str, Sequence[str | None]],
    ) -> "Links":
        """From distinct ids in any order, and pairs of positions in that order."""
        ordered, (number,) = number_ids(column_of(ids))
        ends = number[np.array(pairs, dtype=np.int64).reshape(-1, 2)]
        order = np.argsort(number)
        columns = {name: column_of(values).take(order) for name, values in attributes.items()}
        known = {name: values for name, values in columns.items() if values.null_count < len(ids)}
        return cls(format, ordered, ends[:, 0], ends[:, 1], mutual, known)

    def adjacency(self, directed: bool) -> Adjacency:
        size, sources, targets = len(self.ids), self.sources, self.targets
        if not directed:
            return Adjacency.from_edges(size, sources, targets)
        back = self._mutual_flags()
        return Adjacency.from_arcs(
            size, np.append(sources, targets[back]), np.append(targets, sources[back])
        )

    def account_for(self, source: Source, arcs: Adjacency, directed: bool) -> str:
        """Note what building `arcs` dropped or changed, and return a summary."""
        proper = self.sources != self.targets
        mutual = self._mutual_flags()
        kept = len(arcs.targets) if directed else len(arcs.targets) // 2
        offered = int(proper.sum()) + (int((proper & mutual).sum()) if directed else 0)
        source.drop(int((~proper).sum()), "loop")
        source.drop(offered - kept, "repeated follow" if directed else "repeated or reversed edge")
        if directed and mutual.any():
            source.remarks.append(
                f"the file declares {counted(int(mutual.sum()), 'edge')} undirected, "
                "so each was read as a follow in both directions"
            )
        elif not directed and self.mutual is not None and not mutual.all():
            source.remarks.append(
                "the file declares directed edges, which were read as undirected; "
                "--directed keeps their directions"
            )
        edges = counted(kept, "follow" if directed else "edge")
        return f"read {counted(arcs.size, 'node')} and {edges} ({self.format})"

    def _mutual_flags(self) -> Bools:
        return np.broadcast_to(False if self.mutual is None else self.mutual, len(self.sources))


def check_declared_nodes(source: Source, count: int, line: int) -> None:
    if count > MAX_DECLARED_NODES:
        raise source.error(f"{count:,} nodes pass the limit of {MAX_DECLARED_NODES:,}", line)


def two_sides(source: Source, left: Column, right: Column) -> tuple[Column, list[Ints]]:
    """Number the sides of a bipartite graph, with prefixes that keep their ids apart."""
    source.remarks.append(
        "the graph is bipartite, so ids of the first side now begin with L, of the second with R"
    )
    join = pc.binary_join_element_wise
    return number_ids(join("L", left, ""), join("R", right, ""))


def drop_edge_attributes(source: Source, names: list[str]) -> None:
    if names and (text := f"the edges' {listed(names)}") not in source.dropped:
        source.dropped.append(text)
