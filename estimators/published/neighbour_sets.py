"""Neighbour lists as sets."""

from collections.abc import Callable, Set
from functools import cache

from ..answers.fetched import FetchedGraph

Neighbours = Callable[[int], Set[int]]


def neighbour_sets(fetched: FetchedGraph) -> Neighbours:
    """The fetched lists as sets that keep their order, each made when it is first wanted."""
    return cache(lambda node: dict.fromkeys(fetched.lists[node].tolist()).keys())
