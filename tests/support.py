"""Graphs and runs that tests in several packages use."""

import importlib.util
import random
from itertools import combinations
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest

from walkcount._estimators.arrays import Adjacency
from walkcount._evaluation.memory import MemoryRun, simulated_spec
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions, Simulation

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


def graph_of(edges, attributes=None):
    """A graph on the nodes 0, 1, ... up to the largest one named."""
    ends = np.array(edges)
    size = int(ends.max()) + 1
    arcs = Adjacency.from_edges(size, ends[:, 0], ends[:, 1])
    return Graph([str(node) for node in range(size)], arcs, attributes=attributes or {})


def irregular_graph(size, seed=0, ties=4):
    """A connected graph with hubs, leaves and triangles, and a `colour` shared along ties."""
    source = random.Random(seed)
    edges, ends, colours = [(0, 1)], [0, 1], ["red", "blue"]
    around = [[1], [0]]
    for node in range(2, size):
        first = source.choice(ends)
        more = range(source.randrange(ties))
        chosen = {first, *(source.choice(source.choice([ends, around[first]])) for _ in more)}
        around.append(sorted(chosen))
        for other in around[node]:
            edges.append((node, other))
            ends += [node, other]
            around[other].append(node)
        colours.append(source.choice([colours[first], "red", "blue", "green", None]))
    return graph_of(edges, {"colour": colours})


def caves(count, links, size=20):
    """Cliques, with some ties at random between them."""
    pairs = list(combinations(range(size), 2))
    cliques = [(size * at + a, size * at + b) for at in range(count) for a, b in pairs]
    ends = np.random.default_rng(0).integers(0, size * count, (links, 2))
    return graph_of(cliques + ends.tolist())


def celebrity_graph(size=7000):
    """A follow graph in which nearly everybody follows accounts 1 and 2."""
    base, source = irregular_graph(size), random.Random(1)
    follows = [(b, a) for a, b in base.arcs.edges().tolist()]
    follows += [(a, b) for b, a in follows if source.random() < 0.3]
    follows += [(fan, star) for star in (1, 2) for fan in range(size) if source.random() < 0.85]
    arcs = Adjacency.from_arcs(size, *np.array(follows).T)
    return Graph(base.ids, arcs, directed=True, attributes=base.attributes)


def as_igraph(adjacency):
    return igraph.Graph(n=adjacency.size, edges=adjacency.edges().tolist())


def counted_by_hand(graph, groups=None):
    """The quantities by networkx and plain loops, which share no code with the product."""
    network = nx.Graph(graph.edges().tolist())
    nodes, edges = len(network), network.number_of_edges()
    values = {
        "nodes": nodes,
        "edges": edges,
        "triangles": sum(nx.triangles(network).values()) // 3,
        "avg_clustering": nx.average_clustering(network),
        "global_clustering": nx.transitivity(network),
        "wedges": sum(degree * (degree - 1) // 2 for _, degree in network.degree),
        "mean_degree": 2 * edges / nodes,
        "assortativity": 0
        if nx.is_regular(network)
        else nx.degree_assortativity_coefficient(network),
    }
    for name, members in (groups or {}).items():
        values[f"nodes[{name}]"], values[f"share[{name}]"] = len(members), len(members) / nodes
        values[f"edges[{name},{name}]"] = network.subgraph(members).number_of_edges()
    return values


def memory_run(graph, conditions=None, **question):
    """A run that has not begun, from the first node of the component, and its simulation."""
    conditions = conditions or Conditions()
    asked = simulated_spec(conditions, graph.directed, question)
    simulation = Simulation(graph, conditions, asked.groups)
    start = int(np.flatnonzero(simulation.component)[0])
    return MemoryRun(simulation, asked, start), simulation


def finished(graph, conditions=None, **question):
    """The runner of a run that has ended, and its simulation."""
    run, simulation = memory_run(graph, conditions, **question)
    run.run()
    return run.runner, simulation


def example(name):
    path = EXAMPLES / f"{name}.py"
    module = importlib.util.module_from_spec(
        spec := importlib.util.spec_from_file_location(name, path)
    )
    spec.loader.exec_module(module)
    return module
