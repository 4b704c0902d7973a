"""The follows that the servers hold, and their true values by networkx."""

import random
import time

import networkx as nx
import pytest


def _follows(accounts, seed):
    """Everybody follows the second account, and exactly 100 follow the third."""
    source = random.Random(seed)
    first, hub, hundred, *others = accounts
    follows = {tuple(source.sample([first, *others], 2)) for _ in range(4 * len(accounts))}
    follows |= {(b, a) for a, b in sorted(follows) if source.random() < 0.5}
    follows |= {(fan, hub) for fan in accounts if fan != hub}
    return follows | {(fan, hundred) for fan in others[:100]}


# Two components. Nothing happens to the first; the second gets blocks and closed accounts.
CALM, TROUBLED = range(1, 211), range(211, 331)
FOLLOWS, TROUBLED_FOLLOWS = _follows(CALM, 1), _follows(TROUBLED, 2)
DEACTIVATED, SUSPENDED, DELETED = (220, 221, 222), (230,), (240,)
CLOSED = {*DEACTIVATED, *SUSPENDED, *DELETED}
BLOCKS = sorted(pair for pair in TROUBLED_FOLLOWS if min(pair) > 250)[::40]
# The owner of a token. It is in neither component, and blocks these accounts of the first.
VIEWER, VIEWER_BLOCKS = 331, (10, 20, 30, 40)


def truth(follows, start, ties="any", without=()):
    graph = nx.DiGraph(sorted(follows)).to_undirected(reciprocal=ties == "mutual")
    graph.remove_nodes_from(without)
    graph = graph.subgraph(nx.node_connected_component(graph, start))
    return {
        "nodes": len(graph),
        "edges": graph.number_of_edges(),
        "triangles": sum(nx.triangles(graph).values()) // 3,
        "avg_clustering": pytest.approx(nx.average_clustering(graph)),
        "global_clustering": pytest.approx(nx.transitivity(graph)),
    }


def exact_values(result):
    """The values that a finished crawl calls exact."""
    assert result.stopped == "exhausted"
    names = ("nodes", "edges", "triangles", "avg_clustering", "global_clustering")
    estimates = {name: result.estimates[name] for name in names}
    return {name: one.value for name, one in estimates.items() if one.low == one.high == one.value}


def codes(result):
    return [warning.code for warning in result.warnings]


def wait_until(holds, seconds=180):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, "a server did not get ready"
        time.sleep(0.2)
