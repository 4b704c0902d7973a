"""Slow and obvious pieces of the papers' formulas, on networkx graphs."""

from functools import cache
from itertools import combinations
from statistics import fmean

import networkx as nx


def as_networkx(graph):
    network = nx.Graph(graph.arcs.edges().tolist())
    nx.set_node_attributes(network, dict(enumerate(graph.attributes.get("colour", ()))), "colour")
    return network


def is_tie(network, first, second):
    return {network.nodes[end]["colour"] for end in (first, second)} == {"red", "blue"}


def far_pairs(count):
    """The pairs of steps at least 2.5% of the walk apart."""
    return [(i, j) for i, j in combinations(range(count), 2) if j - i >= round(0.025 * count)]


def far_slice_pairs(count):
    """The pairs of steps from sixtieths of the walk that do not touch."""
    pairs = combinations(range(count), 2)
    return [(i, j) for i, j in pairs if j * 60 // count - i * 60 // count > 1]


@cache
def collision(network, first, second):
    common = network[first].keys() & network[second].keys()
    return len(common) / (network.degree[first] * network.degree[second])


def edge_count(network, path, pairs):
    """Wu 2017, equation 8."""
    rate = fmean(collision(network, path[i], path[j]) for i, j in pairs)
    return fmean(network.degree[node] for node in path) / (2 * rate)


def degree_spread(network, path, pairs):
    """Hardiman and Katzir's Ψ."""
    degrees = [network.degree[node] for node in path]
    return fmean((degrees[i] / degrees[j] + degrees[j] / degrees[i]) / 2 for i, j in pairs)


def relationship_graph(network, size):
    """Wu 2017's graph of connected subgraphs, built in full."""
    states = [
        frozenset(nodes)
        for nodes in combinations(network, size)
        if sum(network.has_edge(*pair) for pair in combinations(nodes, 2)) >= size - 1
    ]
    return nx.Graph((a, b) for a, b in combinations(states, 2) if len(a & b) == size - 1)
