"""Handing a graph to the mock server."""

import socket
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from estimators.arrays import Adjacency
from estimators.groups import Groups
from mockserver import server
from mockserver.faults import parse_faults
from mockserver.network import Network
from mockserver.settings import Settings, SettingsError, parse_latency, parse_rate
from walkcount._errors import UsageError, WalkcountError
from walkcount._graph import Graph
from walkcount._simulation import Conditions, Simulation, hidden_accounts, tie_graph

# Well tied, so probably in the largest component, but far from any service's --max-degree.
_LONGEST_EXAMPLE_LIST = 200


@dataclass(frozen=True)
class ServeOptions:
    """The flags of `walkcount serve`, as users write them. `tokens` are those let in."""

    api: str = "plain"
    page_size: int | None = None
    rate_limit: str | None = None
    latency: str | None = None
    hidden: float = 0.0
    hide_by: str = "random"
    ties: str = "any"
    embed_attributes: bool = False
    faults: Mapping[str, str | float] = field(default_factory=dict)
    seed: int = 0
    tokens: Sequence[str] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        # Mistakes are reported before a large file is read.
        self.conditions()
        self.settings()

    def conditions(self) -> Conditions:
        return Conditions(
            ties=self.ties,
            hidden=self.hidden,
            hide_by=self.hide_by,
            seed=self.seed,
            page_size=self.page_size,
        )

    def settings(self) -> Settings:
        with _own_errors():
            return Settings(
                api=self.api,
                page_size=self.page_size,
                rate_limit=None if self.rate_limit is None else parse_rate(self.rate_limit),
                latency=0.0 if self.latency is None else parse_latency(self.latency),
                embed_attributes=self.embed_attributes,
                faults=parse_faults(self.faults, self.api),
                seed=self.seed,
                tokens=frozenset(self.tokens),
            )


@dataclass(frozen=True)
class Served:
    """Where a mock listens, and the name of an account that a crawl can start from."""

    url: str
    example_start: str


@contextmanager
def background_server(graph: Graph, **serve_options: Any) -> Iterator[str]:
    """Serve on a free loopback port and yield the base URL. The options are `ServeOptions`'."""
    options = ServeOptions(**serve_options)
    with bind(server.LOOPBACK, 0) as listener, serving(graph, options, listener) as served:
        yield served.url


def bind(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise UsageError(f"--port is from 0 to 65535, not {port}")
    with _own_errors():
        return server.bind(host, port)


@contextmanager
def serving(graph: Graph, options: ServeOptions, listener: socket.socket) -> Iterator[Served]:
    following, followers = _lists(graph, options)
    conditions = options.conditions()
    hidden = hidden_accounts(graph, conditions)
    network = Network(
        graph.ids, following, followers, hidden, graph.attributes, lambda: _truth(graph, conditions)
    )
    degrees = np.maximum(following.degrees, followers.degrees)
    example = int(np.argmax(~hidden * np.where(degrees > _LONGEST_EXAMPLE_LIST, 1, degrees)))
    with _own_errors(), server.running(network, options.settings(), listener) as running:
        yield Served(running.url, running.dialect.handle(example))


def _lists(graph: Graph, options: ServeOptions) -> tuple[Adjacency, Adjacency]:
    """Whom each account follows, and who follows it."""
    arcs = graph.arcs
    if graph.directed and options.api != "plain":
        return arcs, Adjacency.from_arcs(arcs.size, arcs.targets, arcs.sources)
    ties = tie_graph(graph, options.ties)
    return ties, ties


def _truth(graph: Graph, conditions: Conditions) -> dict[str, float]:
    try:
        return Simulation(graph, conditions, Groups()).truth()
    except WalkcountError as error:
        raise ValueError(str(error)) from error


@contextmanager
def _own_errors() -> Iterator[None]:
    try:
        yield
    except SettingsError as error:
        raise UsageError(str(error)) from error
    except server.ListenError as error:
        raise WalkcountError(f"{error}; choose another --port or --host") from error
