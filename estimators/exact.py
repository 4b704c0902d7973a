"""Exact values of a graph that is wholly at hand."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from estimators.arrays import Adjacency, Floats, Ints
from estimators.atlas import Atlas
from estimators.groups import Groups, group_key
from estimators.method import Method, Settings
from estimators.patterns import UNKNOWN_NODES, group_views
from estimators.reading import DegreeBand, Estimate, Reading, exactly


def exact_values(graph: Adjacency) -> dict[str, float]:
    """The core quantities, wedges and mean degree. Below degree 2, local clustering is 0."""
    import igraph  # Slow to load, and most crawls never get here.

    degrees = graph.degrees.astype(np.int64)
    pairs = degrees * (degrees - 1) // 2
    network = igraph.Graph(n=graph.size, edges=graph.edges())
    local = np.array(network.transitivity_local_undirected(mode="zero"))
    triangles, wedges = int(np.rint(local * pairs).sum()) // 3, int(pairs.sum())
    return {
        "nodes": graph.size,
        "edges": len(graph.targets) // 2,
        "triangles": triangles,
        "avg_clustering": float(local.mean()),
        "global_clustering": 3 * triangles / wedges if wedges else 0.0,
        "wedges": wedges,
        "mean_degree": len(graph.targets) / graph.size,
    }


def exact_group_values(graph: Adjacency, labels: Ints, groups: Groups) -> dict[str, float]:
    """Every group figure, given each node's label."""
    if not groups:
        return {}
    values: dict[str, float] = {}
    for view in group_views(groups, labels):
        counts = _counts_by_kind(graph, view.kinds, view.count)
        for shape, kernels in view.kernels.items():
            values |= {key: round(float((k * counts[shape]).sum())) for key, k in kernels.items()}
    unknown = values.pop(UNKNOWN_NODES)
    for name in groups.names:
        values[group_key("share", name)] = values[group_key("nodes", name)] / graph.size
    return values | {"unknown_share": unknown / graph.size} if groups.attributes else values


def degree_bands(degrees: Ints) -> Ints:
    """Band 0 is degree 1, band 1 degrees 2 and 3, band 2 degrees 4 to 7, and so on."""
    return np.asarray(np.frexp(degrees)[1] - 1)


def exact_reading(atlas: Atlas, estimated: Reading, method: Method, settings: Settings) -> Reading:
    """Replace what was estimated by exact values, once every list of the component is in hand."""
    readable = atlas.degrees > 0
    graph = atlas.adjacency().among(readable)
    labels = atlas.labels(np.flatnonzero(readable))
    values = exact_values(graph) | exact_group_values(graph, labels, atlas.groups)
    if method.extra_truth:
        values |= method.extra_truth(graph, labels, settings)
    shares = np.bincount(degree_bands(atlas.degrees[readable])) / graph.size
    return replace(
        estimated,
        estimates={
            key: exactly(values[key]) if key in values else estimate
            for key, estimate in estimated.estimates.items()
        },
        warnings=[],
        whole_network=_whole_network(atlas, values),
        degree_distribution=[
            DegreeBand(2**band, 2 ** (band + 1) - 1, exactly(share))
            for band, share in enumerate(shares)
            if share
        ],
    )


def _whole_network(atlas: Atlas, readable: dict[str, float]) -> dict[str, Estimate]:
    if not atlas.unreadable:
        return {}
    listed = np.bincount(np.concatenate(list(atlas.lists.values())), minlength=atlas.size)
    to_hidden = listed[list(atlas.unreadable - atlas.oversized)].sum()
    share = float(1 - to_hidden / (listed.sum() - listed[list(atlas.oversized)].sum()))
    return {
        "nodes": Estimate(readable["nodes"] / share),
        "edges": Estimate(readable["edges"] / share**2),
    }


def _counts_by_kind(graph: Adjacency, kinds: Ints, count: int) -> dict[str, Floats]:
    """Each shape's count by its corners' kinds, spread evenly over the corners' orders."""
    ties = sparse.csr_array((np.ones(len(graph.targets)), graph.targets, graph.offsets))
    ties.resize(graph.size, graph.size)
    member = np.eye(count)[kinds]
    around = ties @ member
    edges = member.T @ around
    wedges = np.einsum("va,vb,vc->abc", around, member, around, optimize=True)
    wedges[np.arange(count), :, np.arange(count)] -= edges
    return {
        "nodes": member.sum(axis=0),
        "edges": edges / 2,
        "wedges": wedges / 2,
        "triangles": _triangles_by_kind(graph, member),
    }


def _triangles_by_kind(graph: Adjacency, member: Floats) -> Floats:
    # Pointing each edge at its better-connected end finds a triangle once and keeps hubs cheap.
    rank = np.argsort(np.argsort(graph.degrees, kind="stable"))
    sources = graph.sources
    up = rank[sources] < rank[graph.targets]
    shape = (graph.size, graph.size)
    arcs = sparse.csr_array((np.ones(int(up.sum())), (sources[up], graph.targets[up])), shape)
    closed = (arcs.multiply((arcs * middle) @ arcs) for middle in member.T)
    return np.stack([member.T @ (paths @ member) for paths in closed], axis=1)
