"""An account's ties as its counts predict them.

Every account of the pool gives a row of predictions. One that is measured gives two more: what was
found, and its prediction again with a negative weight. That is a difference estimator, which is
unbiased however poor the predictions are.
"""

from dataclasses import replace

import numpy as np

from ...answers.needs import HIDDEN
from ...arrays import Floats, Ints
from ...quantities.table import HIDING
from ..draws import Weighted
from ..frame import ListFrame
from ..rows import DRAWN, HUBS, KNOWN, SAMPLED, WALKED, Rows
from .measured import Measured
from .view import Rates, View

Values = dict[str, Floats]


def predicted(
    frame: ListFrame, nodes: Ints, rates: Rates, returned: Floats | None = None
) -> Values:
    """From counts alone, or with the share of each account's shorter list that was `returned`."""
    fetched, counts = frame.fetched, frame.counts
    both = np.maximum(counts.counts[nodes], 0) * ~fetched.is_unreadable[nodes, None]
    shorter, states = both.min(axis=1), fetched.states[nodes]
    mutual = shorter * (rates.mutual if returned is None else returned * rates.listed)
    if rates.hub_mutual is not None:
        mutual = np.where(counts.is_hub[nodes], shorter * rates.hub_mutual * rates.listed, mutual)
    if frame.prices.lists == 1:
        mutual = shorter * rates.listed
    follows = mutual if counts.is_mutual else both[:, 0] * rates.listed
    listed = mutual if counts.is_mutual else both.sum(axis=1) * rates.listed - mutual
    tries, chance = (shorter, min(rates.mutual, 1)) if counts.is_mutual else (both.max(axis=1), 1)
    readable = rates.readable_at(nodes)
    degree, is_node = listed * readable, 1 - (1 - chance * readable) ** tries
    one_way = (both * rates.listed - mutual[:, None]) * (not counts.is_mutual)
    ties = np.column_stack([one_way.clip(0), mutual]) * readable[:, None]
    # Outsiders that follow a hub say nothing of whom it follows.
    kept = rates.readable if frame.has_index and frame.prices.lists > 1 else readable
    if not frame.has_index:
        # On a walk, a hub has half of each of its ties.
        follows = (listed + mutual) / 2
    return {
        "registered": 1.0 * fetched.are_registered(nodes),
        HIDING: 1.0 * (states == HIDDEN),
        "nodes": is_node.copy(),
        SAMPLED: is_node,
        HUBS: is_node * counts.is_hub[nodes],
        "length": np.maximum(listed, tries > 0),
        # These are of an account that is a node.
        "ties": ties / np.where(is_node > 0, is_node, 1)[:, None],
        "wedges": np.maximum(degree * (degree - readable) / 2, 0),
        "edges": (follows - mutual / 2) * kept,
        "follows": follows * kept,
    }


def predicted_rows(frame: ListFrame, among: Weighted, stratum: int, rates: Rates) -> Rows:
    values = predicted(frame, among.accounts, rates)
    degrees, ties = values.pop("length")[:, None], values.pop("ties")
    accounts = among.accounts[:, None]
    return Rows("nodes", accounts, among.weights, stratum, degrees, values, ties, predicted=True)


def pool_rows(view: View) -> list[Rows]:
    """With an index: the pool's hubs, and the accounts that proved unreadable when measured.

    Hubs go by the round's own rates, since no list will correct them.
    """
    (nodes, weights), fetched = view.draws.pool, view.fetched
    is_hub = fetched.counts.is_hub[nodes] & ~fetched.is_unreadable[nodes]
    unreadable = [(o.node, o.weight) for o in view.draws.found if o.node in fetched.unreadable]
    tables = Weighted(nodes[is_hub], weights[is_hub]), Weighted.of(unreadable)
    return [predicted_rows(view.frame, among, DRAWN, view.rates) for among in tables]


def counted_rows(view: View, measured: Measured) -> list[Rows]:
    """On a walk: the hubs known, those newly met as entries, and the other counted entries."""
    frame, lists, known = view.frame, view.lists, view.known
    weights = (view.weights * (view.strata == WALKED))[lists.places]
    at = np.flatnonzero(measured.hubs * ~known.is_hub[lists.accounts])
    exits = view.blocked[~view.fetched.is_unreadable[view.blocked]]
    new = np.append(lists.accounts[at], exits)
    degrees = predicted(frame, new, view.rates)["length"] * view.rates.readable_at(new)
    each = np.append((weights * measured.hubs)[at], np.ones(len(exits))) / np.maximum(degrees, 1)
    hubs = np.flatnonzero(known.is_hub)
    rows = [
        predicted_rows(frame, Weighted(hubs, np.ones(len(hubs))), KNOWN, view.rates),
        predicted_rows(frame, Weighted(new, each), WALKED, view.rates),
    ]
    # The core names some of the new hubs, which are nodes already.
    rows[1].values["nodes"][known.named[new] > 0] = 0
    at = np.flatnonzero(measured.pool)
    nodes = np.append(lists.accounts[at], lists.owners) if view.draws.has_pool else at
    each = np.append((weights * measured.pool)[at], -view.weights * measured.pool_shares)
    pool = predicted_rows(frame, Weighted(nodes, each[: len(nodes)]), WALKED, view.usual)
    return [*rows, replace(pool, values={SAMPLED: np.ones(len(nodes))})]
