"""The exact values of a run that has every list in hand."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from walkcount._base.errors import WalkError

from ..answers.fetched import FetchedGraph
from ..answers.needs import FOLLOWED, FOLLOWS, NO_LABEL
from ..arrays import Adjacency, Bools, Ints
from ..grouping.measures import exact_measures
from ..method import Method, Settings
from ..quantities.census import Census
from ..quantities.exact import (
    degree_bands,
    directed_ties,
    exact_values,
    tied_accounts,
)
from ..quantities.remote import exact_remote_shares
from ..quantities.table import BEHIND_HUBS, REMOTE_SHARE
from ..results.estimates import DegreeBand, Estimate, Snapshot, exactly
from ..results.exact_curves import exact_curves
from ..sampling.entries import Entries


def measured_accounts(fetched: FetchedGraph, starts: int) -> Bools:
    """Every account with a tie if there is an index, and else the starts' components."""
    readable = (fetched.degrees > 0) & ~fetched.is_unreadable[: fetched.size]
    readable = tied_accounts(graph := fetched.adjacency(), readable)
    if fetched.counts.prices.index:
        return readable
    # With mutual ties, a hub's pages also lead to accounts that are not tied to the start's.
    _, part = connected_components(graph.among(readable).matrix(), directed=False)
    readable[readable] = np.isin(part, part[: np.count_nonzero(readable[:starts])])
    return readable


def exact_snapshot(
    fetched: FetchedGraph, estimated: Snapshot, method: Method, settings: Settings
) -> Snapshot:
    """Replace what was estimated by exact values, once every list of the component is in hand."""
    if not (readable := measured_accounts(fetched, settings.starts)).any():
        if within := fetched.groups.within:
            raise WalkError(
                f"no two members of {within.names[0]!r} that the run could reach are tied; check "
                "the group's definition" + ", or pick other starts" * (not settings.prices.index)
            )
        raise WalkError(
            "no two readable accounts of the index are tied; check its ids, or give --start and "
            "--index none"
            if settings.prices.index
            else "every neighbour of the starts is hidden; pick other starts"
        )
    graph = fetched.adjacency().among(readable)
    labels = fetched.labels(np.flatnonzero(readable))
    census = Census(graph, None, _directions(fetched, readable) if settings.has_follows else None)
    is_labelled, entries = NO_LABEL not in labels, int(fetched.degrees[readable].sum())
    values = exact_values(census, labels if is_labelled else None, fetched.groups, entries)
    estimates = estimated.estimates
    if is_labelled and fetched.groups.measured:
        estimates = {key: one for key, one in estimates.items() if "=" not in key}
        measures = exact_measures(fetched.groups, fetched.values[: fetched.size][readable].tolist())
        estimates |= dict.fromkeys(measures, Estimate())
        values |= measures
    if REMOTE_SHARE in estimates:
        remote = exact_remote_shares(fetched.remote.values())
        estimates = {key: one for key, one in estimates.items() if not key.startswith(REMOTE_SHARE)}
        estimates |= dict.fromkeys(remote, Estimate())
        values |= remote
    is_hub = fetched.counts.is_hub[: fetched.size][readable]
    values[BEHIND_HUBS] = _behind_hubs(graph, is_hub)
    values["registered"] = int(np.count_nonzero(fetched.are_registered(slice(fetched.size))))
    values["hidden_share"] = float(fetched.is_hiding.sum() / max(1, values["registered"]))
    if method.extra_truth:
        values |= method.extra_truth(graph, labels, settings)
    degrees = graph.degrees if fetched.groups.within else fetched.degrees[readable]
    shares, curves = np.bincount(degree_bands(degrees)) / graph.size, exact_curves(census)
    return replace(
        estimated,
        estimates={
            key: exactly(values[key]) if key in values else estimate
            for key, estimate in estimates.items()
        },
        warnings=[],
        intervals={},
        starts=[],
        whole_network={} if fetched.groups.within else _whole_network(fetched, values),
        distributions=curves.distributions,
        clustering_by_degree=curves.clustering_by_degree,
        degree_distribution=[
            DegreeBand(2**band, 2 ** (band + 1) - 1, exactly(share))
            for band, share in enumerate(shares)
            if share
        ],
    )


def _directions(fetched: FetchedGraph, readable: Bools) -> Ints:
    """Those of each entry of the measured graph. A follow counts if either end lists it."""
    lists = Entries.of(fetched, np.flatnonzero(readable))
    owners, others, bits = lists.owners[lists.places], lists.accounts, lists.directions(fetched)
    forth, back = bits & FOLLOWS != 0, bits & FOLLOWED != 0
    ends = np.append(owners[forth], others[back]), np.append(others[forth], owners[back])
    return directed_ties(Adjacency.from_arcs(fetched.size, *ends).among(readable))[1]


def _behind_hubs(graph: Adjacency, is_hub: Bools) -> int:
    """The accounts outside the largest part that holds together without hubs."""
    if not is_hub.any() or is_hub.all():
        return 0
    _, part = connected_components(graph.among(~is_hub).matrix(), directed=False)
    return len(part) - int(np.bincount(part).max())


def _whole_network(fetched: FetchedGraph, readable: dict[str, float]) -> dict[str, Estimate]:
    if not (readable["hidden_share"] if fetched.counts.prices.index else fetched.unreadable):
        return {}
    listed = np.bincount(np.concatenate(list(fetched.lists.values())), minlength=fetched.size)
    to_hidden = listed[list(fetched.unreadable - fetched.oversized)].sum()
    share = float(1 - to_hidden / (listed.sum() - listed[list(fetched.oversized)].sum()))
    return {
        "nodes": Estimate(readable["nodes"] / share),
        "edges": Estimate(readable["edges"] / share**2),
    }
