"""Neighbour lists as sets."""

from collections.abc import KeysView

from estimators.atlas import Atlas


class NeighbourSets:
    """The atlas's lists as sets that keep their order, each made when it is first wanted."""

    def __init__(self, atlas: Atlas) -> None:
        self._lists = atlas.lists
        self._sets: dict[int, KeysView[int]] = {}

    def __getitem__(self, node: int) -> KeysView[int]:
        if node not in self._sets:
            self._sets[node] = dict.fromkeys(self._lists[node].tolist()).keys()
        return self._sets[node]
