"""An audience's own count or list says more of its size than the sample does."""

import math
from collections.abc import Mapping

import numpy as np

from ..answers.fetched import FetchedGraph
from ..grouping.groups import both, group_key
from ..results.estimates import Estimate
from ..results.intervals import UNSEEN_HITS, log_interval, product, quotient, share_interval
from .variance import Replicates


def audience_estimates(
    totals: Replicates, fetched: FetchedGraph, sampled: Mapping[str, Estimate]
) -> dict[str, Estimate]:
    if not (told := fetched.audiences):
        return {}
    prices, sizes = fetched.counts.prices, dict[str, Estimate]()
    readable, listed = (
        np.nan_to_num(totals[name] / totals[f"{name} of"], nan=1) for name in ("readable", "listed")
    )
    for name, length in {**(told.counts if prices.counts_local else {}), **told.lists}.items():
        kept = readable * (1 if name in told.lists else listed)
        share = min(kept[0], 1.0)
        own = 1.96 * math.sqrt(share * (1 - share) / max(length, 1))
        unseen = UNSEEN_HITS / max(1, totals.sum("draws"))
        margin = length * math.hypot(totals.margin(kept), own, unseen)
        # Far fewer in a walk's sample mean that the account lies outside its component.
        most = sampled[group_key("nodes", name)].high or math.inf
        if prices.index or length * share <= 2 * most:
            sizes[name] = log_interval(length * share, margin, 0, length)
    found = {group_key("nodes", name): size for name, size in sizes.items()}
    for name, size in sizes.items():
        found[group_key("share", name)] = quotient(size, sampled["nodes"], 1)
    for pair in fetched.groups.pairs:
        overlap = told.overlaps.get(both(*pair))
        if overlap and overlap.of in sizes:
            trials = math.inf if overlap.checked == told.lists[overlap.of] else overlap.checked
            within = share_interval(overlap.found / max(overlap.checked, 1), trials)
            found[group_key("nodes", both(*pair))] = product(within, sizes[overlap.of])
    return found
