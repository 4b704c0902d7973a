"""Handing a graph to the mock server."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.grouping.groups import Groups
from walkcount._graphs.federation import server_name, servers_of
from walkcount._graphs.graph import Graph
from walkcount._graphs.places import directory_entries
from walkcount._graphs.simulation import (
    Conditions,
    Simulation,
    hidden_accounts,
    stale_entries,
    tie_graph,
)
from walkcount._mockserver import server
from walkcount._mockserver.dialects import find_dialect
from walkcount._mockserver.faults import parse_faults
from walkcount._mockserver.network import Network
from walkcount._mockserver.server import bind
from walkcount._mockserver.settings import Settings
from walkcount._options.fields import ServeOptions
from walkcount._options.parsing import Options

# Well tied, so probably in the largest component, but far from being a hub.
_LONGEST_EXAMPLE_LIST = 200


def mock_settings(options: Options) -> Settings:
    find_dialect(options["api"])
    if options["remote"] and options["api"] != "mastodon":
        raise UsageError("--remote needs --api mastodon")
    as_given = ("api", "page_size", "rate_limit", "latency", "embed_attributes", "seed")
    return Settings(
        **{name: options[name] for name in as_given},
        faults=parse_faults(options["faults"], options["api"]),
        tokens=frozenset(options["tokens"]),
    )


@dataclass(frozen=True)
class Served:
    """Where a mock listens, and the name of an account that a crawl can start from."""

    url: str
    example_start: str


@contextmanager
def background_server(graph: Graph, **serve_options: Any) -> Iterator[str]:
    """Serve on a free loopback port and yield the base URL. The options are `ServeOptions`'."""
    options = Options(ServeOptions, serve_options)
    with bind(server.LOOPBACK, 0) as listener, serving(graph, options, listener) as served:
        yield served.url


@contextmanager
def serving(graph: Graph, options: Options, listener: socket.socket) -> Iterator[Served]:
    network, example = network_of(graph, options)
    with server.running(network, mock_settings(options), listener) as running:
        yield Served(running.url, running.dialect.handle(example))


def network_of(graph: Graph, options: Options) -> tuple[Network, int]:
    """What the mock serves, and an account that a crawl can start from."""
    conditions = Conditions.of(options)
    following, followers = _lists(graph, conditions)
    hidden = hidden_accounts(graph, conditions)
    servers = servers_of(graph, conditions.remote, conditions.seed) if conditions.remote else None
    lengths = np.column_stack([following.degrees, followers.degrees])
    columns: list[Any] = [*graph.attributes.values(), *([] if servers is None else [servers])]
    network = Network(
        graph.ids,
        following,
        followers,
        hidden,
        graph.attributes,
        partial(_truth, graph, conditions),
        stale_entries(lengths, conditions) if conditions.stale_counts else None,
        graph.fingerprint(following.targets, hidden, *columns),
        partial(directory_entries, graph),
        lambda node: server_name(servers[node]) if servers is not None and servers[node] else "",
    )
    degrees, is_open = lengths.max(axis=1), ~hidden & (True if servers is None else servers == 0)
    return network, int(np.argmax(is_open * np.where(degrees > _LONGEST_EXAMPLE_LIST, 1, degrees)))


def _lists(graph: Graph, conditions: Conditions) -> tuple[Adjacency, Adjacency]:
    """Whom each account follows, and who follows it."""
    arcs = graph.arcs
    if graph.directed and conditions.api != "plain":
        return arcs, Adjacency.from_arcs(arcs.size, arcs.targets, arcs.sources)
    ties = tie_graph(graph, conditions.ties)
    return ties, ties


def _truth(graph: Graph, conditions: Conditions, whole: bool) -> dict[str, float]:
    try:
        conditions = replace(conditions, index=tuple(graph.ids) if whole else "none")
        return Simulation(graph, conditions, Groups()).truth()
    except WalkcountError as error:
        raise ValueError(str(error)) from error
