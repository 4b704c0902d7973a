"""Neighbour lists as sets."""

from collections.abc import KeysView

from ..graph import FetchedGraph


class NeighbourSets:
    """The fetched lists as sets that keep their order, each made when it is first wanted."""

    def __init__(self, fetched: FetchedGraph) -> None:
        self._lists = fetched.lists
        self._sets: dict[int, KeysView[int]] = {}

    def __getitem__(self, node: int) -> KeysView[int]:
        if node not in self._sets:
            self._sets[node] = dict.fromkeys(self._lists[node].tolist()).keys()
        return self._sets[node]
