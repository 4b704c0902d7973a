"""Where a simulated service's index lists each account."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from walkcount._base.errors import UsageError
from walkcount._estimators.arrays import Ints
from walkcount._graphs.files.id_lists import read_ids
from walkcount._graphs.graph import Graph

GONE, NOBODY = -1, -2
_WIDTH, _NARROW_WIDTH = 1000, 100
_MOST_PLACES = 200_000_000


def directory_entries(graph: Graph) -> Ints:
    """What stands at each place, from the first: a node, an identity that is `GONE`, or `NOBODY`.

    Ids that count up with few gaps are taken as the order of signing up. Half of the gaps are then
    identities with no account, and the rest are entries of another kind.
    """
    ids, size = graph.ids, graph.arcs.size
    is_numbered = all(one.isascii() and one.isdecimal() and len(one) < 12 for one in ids)
    numbers = np.array(ids if is_numbered else (), dtype=np.int64)
    if not is_numbered or numbers[-1] - numbers[0] >= 2 * size or (np.diff(numbers) < 1).any():
        return np.arange(size)
    entries = np.where(np.arange(numbers[-1] - numbers[0] + 1) % 2, GONE, NOBODY)
    entries[numbers - numbers[0]] = np.arange(size)
    return entries


class SimulatedIndex(NamedTuple):
    """`entries` has a node, `GONE` or `NOBODY` at each place. A page has `width` places."""

    entries: Ints
    width: int
    is_free: bool

    def page(self, number: int) -> tuple[Ints, bool]:
        """The places of a page's accounts, and whether there are further places."""
        first = number * self.width
        listed = self.entries[first : first + self.width]
        # A service's full page does not show that it is the last.
        has_more = first + self.width < len(self.entries) + (not self.is_free)
        return first + np.flatnonzero(listed != NOBODY), has_more


def simulated_index(graph: Graph, api: str, given: object) -> SimulatedIndex | None:
    """The service's own index, as the mock serves it, or one that is a list of the graph's ids."""
    if given == "none":
        return None
    if given == "service":
        if api == "mastodon":
            raise UsageError("Mastodon has no index of its own; give FIRST..LAST or a file of ids")
        if api == "bluesky":
            return SimulatedIndex(directory_entries(graph), _WIDTH, False)
        return SimulatedIndex(np.arange(graph.arcs.size), _NARROW_WIDTH, False)
    if isinstance(given, str) and "://" in given:
        raise UsageError("a graph at hand has no --index at a URL; give service, a range or a file")
    ids = dict.fromkeys(read_ids(Path(given))) if isinstance(given, str) else given
    assert isinstance(ids, Collection)
    if len(ids) > _MOST_PLACES:
        raise UsageError(f"an --index of over {_MOST_PLACES:,} ids cannot be simulated")
    numbers = {account: number for number, account in enumerate(graph.ids)}
    entries = np.fromiter((numbers.pop(str(one), GONE) for one in ids), np.int64, len(ids))
    if numbers:
        raise UsageError(
            f"--index lacks {len(numbers):,} of the graph's ids, such as {next(iter(numbers))!r}"
        )
    return SimulatedIndex(entries, _WIDTH, True)
