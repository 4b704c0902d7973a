"""Account names for the services that have them, which unlike their ids can change."""

import re

from .faults import Faults
from .network import Network
from .stats import Stats

_FITS_EVERY_SERVICE = re.compile(r"[a-z0-9]{1,23}")
_NUMBERED = re.compile(r"(?:node|renamed)([0-9]{1,10})")
_CHANGE_MOMENTS = range(2, 201)


class Names:
    """`user` and the graph's id where every service would allow that, else `node` and a number."""

    def __init__(self, network: Network, faults: Faults, stats: Stats) -> None:
        self._network, self._faults, self._stats = network, faults, stats

    def of(self, node: int) -> str:
        node = self._swapped(node)
        if self._has_struck("renames", node):
            return f"renamed{node}"
        graph_id = self._network.ids[node]
        return f"user{graph_id}" if _FITS_EVERY_SERVICE.fullmatch(graph_id) else f"node{node}"

    def find(self, name: str) -> int | None:
        """Whoever has the name now, in any letter case."""
        name = name.lower()
        numbered = _NUMBERED.fullmatch(name)
        node = int(numbered[1]) if numbered else self._network.find(name.removeprefix("user"))
        if node is None or node >= self._network.size:
            return None
        node = self._swapped(node)
        return node if self.of(node) == name else None

    def _swapped(self, node: int) -> int:
        partner = node ^ 1
        swapped = partner < self._network.size and self._has_struck("swapped-names", node // 2)
        return partner if swapped else node

    def _has_struck(self, fault: str, key: int) -> bool:
        if not self._faults.strikes(fault, key):
            return False
        return self._stats.requests >= self._faults.choose(_CHANGE_MOMENTS, fault, key)
