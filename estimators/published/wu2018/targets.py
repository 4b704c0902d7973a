"""What the ten methods share: finding target edges, and scaling a share up to a count."""

from collections.abc import Callable, Mapping

import numpy as np

from ...answers.fetched import FetchedGraph
from ...answers.needs import NO_LABEL, Asking
from ...arrays import Floats
from ...grouping.groups import Groups, group_key
from ...method import Method, Option, Settings
from ...results.estimates import Estimate, Snapshot
from .. import Built
from ..jackknife import Blocks, ratio

# One count for each pair of groups asked about.
Counts = tuple[int, ...]
Build = Callable[[FetchedGraph, Settings], Built]


class Targets:
    """Counts the edges that join each pair of groups, buying no profile that cannot matter."""

    def __init__(self, fetched: FetchedGraph) -> None:
        self._fetched, self._groups = fetched, fetched.groups
        self._wanted = sum({self._groups.bit(n) for pair in self._groups.pairs for n in pair})
        self._around: dict[int, Counts] = {}
        self.none: Counts = (0,) * len(self._groups.pairs)

    def on_edge(self, old: int, new: int) -> Asking[Counts]:
        """The paper's I(e). The `new` end is asked about first, since the next edge has it too."""
        ends = np.array([new, old])
        known = self._fetched.labels(ends).tolist()
        if any(label != NO_LABEL and not label & self._wanted for label in known):
            return self.none
        for position in (0, 1):
            if known[position] == NO_LABEL:
                labels = yield from self._fetched.fetch_labels(ends[position : position + 1])
                known[position] = int(labels[0])
            if not known[position] & self._wanted:
                return self.none
        return tuple(int(self._groups.is_tie(pair, *known)) for pair in self._groups.pairs)

    def around(self, node: int) -> Asking[Counts]:
        """The paper's T(u). Neighbours' profiles are bought only if `node` is in a wanted group."""
        if node not in self._around:
            own = int((yield from self._fetched.fetch_labels(np.array([node])))[0])
            if not own & self._wanted:
                return self.none
            labels = yield from self._fetched.fetch_labels(self._fetched.lists[node])
            ties = (self._groups.is_tie(pair, own, labels) for pair in self._groups.pairs)
            self._around[node] = tuple(int(tie.sum()) for tie in ties)
        return self._around[node]


def edge_count(
    settings: Settings, blocks: Blocks, inverse: Floats, by_collisions: Callable[[], Floats]
) -> Floats:
    """|E|: as given, from a given |V| and the mean of 1/d (`inverse`), or else by collisions."""
    if settings.known_edges:
        return blocks.constant(settings.known_edges)
    if settings.known_nodes:
        return ratio(settings.known_nodes / 2, inverse)
    return by_collisions()


def tie_snapshot(settings: Settings, blocks: Blocks, ties: list[Floats], edges: Floats) -> Snapshot:
    """The snapshot, given replicates for each pair of groups and one for |E|."""
    estimates = (blocks.estimate(replicates, whole=edges) for replicates in ties)
    warnings = [] if settings.known_edges or settings.known_nodes else blocks.size_warnings(edges)
    return Snapshot(dict(zip(_keys(settings.groups), estimates, strict=True)), warnings)


def empty_snapshot(groups: Groups) -> Snapshot:
    return Snapshot(dict.fromkeys(_keys(groups), Estimate()))


def tie_method(
    name: str, how: str, build: Build, options: Mapping[str, Option], free_steps: int = 20
) -> Method:
    summary = f"edges between groups: {how}"
    return Method(
        name,
        summary,
        "Wu 2018",
        build,
        options,
        handles_groups=True,
        needs_pair=True,
        free_steps=free_steps,
    )


def _keys(groups: Groups) -> list[str]:
    return [group_key("edges", *pair) for pair in groups.pairs]
