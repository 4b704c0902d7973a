"""Audiences' sizes and overlaps, where their own accounts' counts or lists sharpen the sample's."""

import math

from ..answers.fetched import FetchedGraph
from ..grouping.groups import both, group_key
from ..results.estimates import Estimate
from ..results.intervals import (
    UNSEEN_HITS,
    log_interval,
    product,
    quotient,
    share_interval,
    t_quantile,
)
from . import columns as c
from .account_estimates import AccountEstimates
from .account_sample import AccountSample
from .totals import Totals

# One account's followers may have more closed or hidden accounts among them than others have.
_UNLIKE_OTHERS = 0.5


def audience_estimates(
    fetched: FetchedGraph, sample: AccountSample, accounts: AccountEstimates, totals: Totals
) -> dict[str, Estimate]:
    if not (told := fetched.audiences):
        return {}
    columns, sizes = sample.columns.groups, dict[str, Estimate]()
    counts = told.counts if fetched.counts.prices.counts_local else {}
    for name, count in {**counts, **told.lists}.items():
        size = _readable(count, totals, is_count=name not in told.lists)
        sampled = product(accounts.share([columns[name]]), accounts.nodes)
        # Far fewer in the sample mean that the account lies outside the component.
        if (size.value or 0) <= 2 * (sampled.high or math.inf):
            sizes[name] = size
    found = {group_key("nodes", name): size for name, size in sizes.items()}
    found |= {group_key("share", name): quotient(n, accounts.nodes, 1) for name, n in sizes.items()}
    for pair in fetched.groups.pairs:
        name, known = both(*pair), sorted(sizes.keys() & pair, key=lambda n: (sizes[n].value, n))
        if not known or pair[0] == pair[1]:
            continue
        overlap = told.overlaps.get(name)
        if overlap and overlap.of in sizes:
            is_whole = overlap.checked == told.lists[overlap.of]
            value = overlap.found / max(overlap.checked, 1)
            within, share = (
                overlap.of,
                share_interval(value, math.inf if is_whole else overlap.checked),
            )
        else:
            within, share = known[0], accounts.share([columns[name]], columns[known[0]])
        found[group_key("nodes", name)] = product(share, sizes[within])
    return found


def _readable(count: int, totals: Totals, *, is_count: bool) -> Estimate:
    """How many of a list's entries, or of its count, are readable accounts."""
    entries, hubs = totals.entries, totals.hubs
    share = hubs.readable if hubs else (entries[c.HIDDEN_ENTRIES] / entries[c.VOLUME] - 1) * -1
    share *= hubs.freshness if hubs and is_count else 1
    left_out = min(max(1 - share.value, 0.0), 1.0)
    variance = totals.variances.of(share) + left_out * (1 - left_out) / max(count, 1)
    margin = math.hypot(
        t_quantile(totals.variances.blocks - 1) * math.sqrt(variance),
        _UNLIKE_OTHERS * left_out,
        UNSEEN_HITS / totals.pool.total_time / totals.leaves_per_step,
    )
    return log_interval(count * (1 - left_out), count * margin, 0, count)
