"""What is crawled: a service, a user's function or a graph, each behind one interface."""

import hashlib
import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from crawler.facts import ONE_LIST, TWO_LISTS, Identity, Layout
from crawler.function_source import Function, FunctionSource
from crawler.http_source import HttpSource
from crawler.limits import DEFAULT_PATIENCE, DEFAULT_TIMEOUT
from crawler.meter import Pace
from crawler.rates import Rate
from crawler.services import find_service
from crawler.source import Context, Source
from estimators.arrays import Adjacency
from walkcount._crawling.request import Request
from walkcount._errors import UsageError
from walkcount._graph import Graph

_ASYNC_CONCURRENCY = 8


@dataclass(frozen=True)
class Target:
    """`attribute_names` is None where only the answers can tell which attributes exist."""

    identity: Identity
    layout: Layout
    start: str
    pace: Pace
    open_source: Callable[[Context], Source]
    attribute_names: list[str] | None = None
    default_max_degree: int | None = None


def target_of(request: Request) -> Target:
    source = request.source
    limit = None if request.rate_limit is None else Rate.parse(request.rate_limit)
    is_service = source is None or isinstance(source, str)
    is_graph = isinstance(source, Graph) or hasattr(source, "is_directed")
    if request.api is not None and not is_service:
        raise UsageError("api= describes a service at a URL, not a function or a graph")
    if request.attributes is not None and (is_service or is_graph):
        raise UsageError("attributes= goes with a neighbour function")
    if is_service:
        return _service(request, limit)
    if is_graph:
        return _graph(request, limit)
    if callable(source):
        return _function(request, limit)
    raise UsageError(
        "the source is a URL, a neighbour function, or a networkx or igraph graph, "
        f"not {type(source).__name__}"
    )


def _start_text(start: Any) -> str:
    if not isinstance(start, str | Integral) or not str(start).strip():
        raise UsageError("give the account to start from with --start")
    if str(start).encode(errors="replace").decode() != str(start):
        raise UsageError("--start is not valid text in this terminal's encoding")
    return str(start)


def _service(request: Request, limit: Rate | None) -> Target:
    start = _start_text(request.start)
    service = find_service(os.fspath(request.api or "plain"), request.source, start.strip())
    token = os.environ.get("WALKCOUNT_TOKEN", "") if request.token is None else request.token
    token = token.strip()
    timeout, patience = request.timeout or DEFAULT_TIMEOUT, request.patience or DEFAULT_PATIENCE
    return Target(
        service.identity,
        service.layout,
        service.start_name(start.strip()) if service.layout.looks_up else start,
        service.pace(limit, bool(token)),
        partial(HttpSource, service, token, timeout, patience),
        service.attribute_names,
        service.default_max_degree,
    )


def _function(request: Request, limit: Rate | None) -> Target:
    function, attributes = request.source, request.attributes
    name = getattr(function, "__name__", type(function).__name__)
    id_type = int if isinstance(request.start, Integral) else str
    is_async = inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function)
    return Target(
        Identity(api=f"the function {name}"),
        Layout(profile_batch=int(attributes is not None), accounts=f"the accounts of {name}()"),
        _start_text(request.start),
        Pace(limit, concurrency=_ASYNC_CONCURRENCY if is_async else 1),
        partial(FunctionSource, {ONE_LIST[0]: function}, attributes, id_type),
        None if attributes else [],
    )


def _graph(request: Request, limit: Rate | None) -> Target:
    from walkcount._files import from_library

    graph = request.source if isinstance(request.source, Graph) else from_library(request.source)
    numbers = {account: number for number, account in enumerate(graph.ids)}
    start = _default_start(graph, request.ties) if request.start is None else str(request.start)
    if start not in numbers:
        raise UsageError(f"the graph has no node {start!r}")
    lists = _list_functions(graph, numbers)

    def attributes(account: str) -> dict[str, str | None]:
        return {name: values[numbers[account]] for name, values in graph.attributes.items()}

    return Target(
        Identity(api="a graph in memory", detail=f"the graph {_fingerprint(graph)}"),
        Layout(lists=tuple(lists), accounts="the nodes of the graph"),
        start,
        Pace(limit),
        partial(FunctionSource, lists, attributes, str),
        list(graph.attributes),
    )


def _list_functions(graph: Graph, numbers: Mapping[str, int]) -> dict[str, Function]:
    def listed(arcs: Adjacency, account: str) -> list[str]:
        return [graph.ids[node] for node in arcs.neighbours(numbers[account]).tolist()]

    arcs = graph.arcs
    if not graph.directed:
        return {ONE_LIST[0]: partial(listed, arcs)}
    reverse = Adjacency.from_arcs(arcs.size, arcs.targets, arcs.sources)
    return {TWO_LISTS[0]: partial(listed, arcs), TWO_LISTS[1]: partial(listed, reverse)}


def _default_start(graph: Graph, ties: str | None) -> str:
    """The first node of the largest component."""
    from walkcount._simulation import largest_component, tie_graph

    if not len(graph.arcs.targets):
        raise UsageError("the graph has no edges, so there is nothing to walk")
    everyone = np.ones(graph.arcs.size, dtype=np.bool_)
    return graph.ids[int(largest_component(tie_graph(graph, ties or "any"), everyone).argmax())]


def _fingerprint(graph: Graph) -> str:
    digest = hashlib.sha256("\n".join(graph.ids).encode(errors="replace"))
    for array in (graph.arcs.offsets, graph.arcs.targets):
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()[:12]
