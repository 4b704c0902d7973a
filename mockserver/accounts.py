"""The accounts as the service shows them: the network, with its lasting faults applied."""

import math
from typing import Literal

import numpy as np

from .faults import Faults
from .network import Network, Nodes
from .stats import Stats

Side = Literal["following", "followers"]
SIDES: tuple[Side, ...] = ("following", "followers")

_INFLATION = 1.035
_LISTED_OF_REMOTE = 3
_REMOTE_HOST = "remote.invalid"


class Accounts:
    """While the service `is_empty`, no account has any tie."""

    def __init__(self, network: Network, faults: Faults, stats: Stats) -> None:
        self._network, self._faults, self._stats = network, faults, stats
        self.is_empty = False
        self._island = min(faults.number("island"), network.size)
        self._hidden = network.hidden.copy()
        walled_in = min(faults.number("walled-in"), network.size)
        for node in range(walled_in):
            for side in SIDES:
                around = self._ties(node, side)
                self._hidden[around[around >= walled_in]] = True

    def is_hidden(self, node: int) -> bool:
        return bool(self._hidden[node])

    def is_gone(self, node: int) -> bool:
        return self._faults.strikes("gone", node) or self._faults.strikes("deactivated", node)

    def blocker(self, node: int, other: int) -> int | None:
        """Which of two tied accounts blocks the other, if either does."""
        pair, faults = (min(node, other), max(node, other)), self._faults
        is_blocked = faults.strikes("blocks", *pair) and any(map(self.follows, pair, pair[::-1]))
        return faults.choose(pair, "blocks", *pair) if is_blocked else None

    def is_shown(self, node: int, entry: int, has_token: bool) -> bool:
        """Whether an entry of the account's list survives the filter on each page."""
        if self._faults.strikes("deactivated", entry) or self.blocker(node, entry) is not None:
            return False
        return not (has_token and self._faults.strikes("owner-blocks", entry))

    def is_remote(self, node: int) -> bool:
        return bool(self.server_of(node))

    def server_of(self, node: int) -> str:
        """Empty for a local account."""
        is_struck = self._faults.strikes("remote-accounts", node)
        return self._network.server_of(node) or _REMOTE_HOST * is_struck

    def listed(self, node: int, side: Side) -> Nodes:
        """The entries of one list, in rising order."""
        entries = self._ties(node, side)
        if self._faults.strikes("empty-lists", node):
            return entries[:0]
        if self._faults.share("one-sided"):
            entries = entries[[not self._omits(node, other) for other in entries.tolist()]]
        if self.is_remote(node):
            local = entries[[not self.is_remote(other) for other in entries.tolist()]]
            return local[:_LISTED_OF_REMOTE]
        return entries[-self._faults.number("capped-lists") :]

    def follows(self, node: int, other: int) -> bool:
        entries = self._ties(node, "following")
        place = int(np.searchsorted(entries, other))
        return place < len(entries) and bool(entries[place] == other)

    def count(self, node: int, side: Side) -> int:
        """What the profile says of the list's length."""
        faults = self._faults
        if self.is_empty or faults.strikes("zero-counts", node):
            return 0
        if side == "followers" and faults.strikes("negative-counts", node):
            return -1
        count, excess = len(self._ties(node, side)), self._network.excess
        count += 0 if excess is None else int(excess[node, SIDES.index(side)])
        count *= 1 + (side == "followers" and node + 1 == faults.number("doubled-count"))
        inflated = self._faults.strikes("inflated-counts", node)
        return math.floor(count * _INFLATION) + 1 if inflated else count

    def _ties(self, node: int, side: Side) -> Nodes:
        if self.is_empty:
            return np.arange(0)
        if node < self._island:
            return np.delete(np.arange(self._island), node)
        lists = self._network.following if side == "following" else self._network.followers
        entries = lists.neighbours(node)
        if 0 < self._faults.number("change") <= self._stats.requests:
            entries = entries[(entries + node) % 5 != 0]
        return entries[entries >= self._island] if self._island else entries

    def _omits(self, node: int, other: int) -> bool:
        pair = min(node, other), max(node, other)
        faults = self._faults
        return (
            faults.strikes("one-sided", *pair) and faults.choose(pair, "one-sided", *pair) == node
        )
