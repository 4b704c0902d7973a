"""What the core's lists settle. An unsettled entry counts by its chance of being readable."""

from typing import Any

import numpy as np

from ...quantities.table import LOCAL_CLUSTERING
from ..rows import ENTRIES, HITS, KNOWN, Rows, measured_values
from .view import View


def core_rows(view: View) -> Rows:
    lists = view.known.lists
    ones, degrees = np.ones(len(lists.owners)), 1.0 * lists.lengths
    nodes, wedges = ones, degrees * (degrees - 1) / 2
    ties = view.core.ties[: len(ones)]
    if view.fetched.unreadable and len(ones):
        readable = view.guessed[lists.accounts]
        ties = lists.ties(view.core.directions[: len(readable)], readable)
        nodes, wedges = lists.any(readable), lists.pairs(readable)
    values = measured_values(nodes, wedges)
    return Rows("nodes", lists.owners[:, None], ones, KNOWN, degrees[:, None], values, ties)


def known_totals(view: View) -> dict[str, Any]:
    """Sums over the accounts that the core names. For hits, it is minus their expected total."""
    known, readable = view.known, view.readable
    totals: dict[str, Any] = {
        "triangles": known.triangles + (view.guessed * ~known.in_core) @ known.closed,
        LOCAL_CLUSTERING: known.clustering,
    }
    if not view.is_walk:
        follows = readable @ known.followed
        return totals | {"follows": follows, "edges": follows - readable @ known.mutual / 2}
    shares, entries = readable / (1 + (known.in_core | known.is_hub)), view.named_entries
    is_exit = known.exits > 0
    hits: dict[str, Any] = {HITS: 0.0}
    for name, weights in view.references.items():
        at = np.flatnonzero(weights)
        ties = known.sizes[at] * view.rates.listed * view.rates.readable_at(at)
        hits[name] = weights[at] @ (entries[at] - ties)
    hits[HITS] -= entries @ is_exit
    sums = {"edges": shares @ known.named, "follows": shares @ entries, ENTRIES: entries.sum()}
    return totals | sums | hits | {"nodes": view.guessed @ is_exit}
