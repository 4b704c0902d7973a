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

from walkcount._base.errors import UsageError
from walkcount._base.units import Rate
from walkcount._crawler.budget import Pace
from walkcount._crawler.description import checked_headers
from walkcount._crawler.function_source import Function, FunctionSource
from walkcount._crawler.http_source import HttpSource
from walkcount._crawler.records import ONE_LIST, TWO_LISTS, Identity, Layout
from walkcount._crawler.services import find_service
from walkcount._crawler.source import Context, Source
from walkcount._estimators.arrays import Adjacency
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import largest_component, tie_graph
from walkcount._options.models import CrawlOptions
from walkcount._options.parsers import is_frame
from walkcount._run.loop import parsed_groups

_ASYNC_CONCURRENCY = 8


@dataclass(frozen=True)
class Target:
    """What a crawl must know of its source.

    `attribute_names` is None where only the answers can tell which attributes exist.
    """

    identity: Identity
    layout: Layout
    start: str
    pace: Pace
    open_source: Callable[[Context], Source]
    attribute_names: list[str] | None = None
    default_hub_degree: int | None = None
    usual_name: Callable[[str], str] = str


def target_of(options: CrawlOptions) -> Target:
    source = options.source
    limit = options.rate_limit
    is_service = source is None or isinstance(source, str)
    is_graph = isinstance(source, Graph) or hasattr(source, "is_directed") or is_frame(source)
    if options.api is not None and not is_service:
        raise UsageError("api= describes a service at a URL, not a function or a graph")
    if options.attributes is not None and (is_service or is_graph):
        raise UsageError("attributes= goes with a neighbour function")
    if is_service:
        return _service(options, limit)
    if is_graph:
        return _graph(options, limit)
    if callable(source):
        return _function(options, limit)
    raise UsageError(
        "the source is a URL, a neighbour function, a networkx or igraph graph or a DataFrame, "
        f"not {type(source).__name__}"
    )


def _start_text(start: Any) -> str:
    if not isinstance(start, str | Integral) or not str(start).strip():
        raise UsageError("give the account to start from with --start")
    if str(start).encode(errors="replace").decode() != str(start):
        raise UsageError("--start is not valid text in this terminal's encoding")
    return str(start)


def _service(options: CrawlOptions, limit: Rate | None) -> Target:
    start = _start_text(options.start)
    service = find_service(os.fspath(options.api or "plain"), options.source, start.strip())
    token = os.environ.get("WALKCOUNT_TOKEN", "") if options.token is None else options.token
    service.authorize(token, checked_headers(options.headers))
    return Target(
        service.identity,
        service.layout,
        service.start_name(start.strip()) if service.layout.looks_up else start,
        service.pace(limit),
        partial(HttpSource, service, options.timeout, options.patience),
        service.attribute_names,
        service.default_hub_degree,
        service.start_name if service.layout.looks_up else str,
    )


def _function(options: CrawlOptions, limit: Rate | None) -> Target:
    function, attributes = options.source, options.attributes
    name = getattr(function, "__name__", type(function).__name__)
    id_type = int if isinstance(options.start, Integral) else str
    is_async = inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function)
    return Target(
        Identity(api=f"the function {name}"),
        Layout(profile_batch=int(attributes is not None), accounts=f"the accounts of {name}()"),
        _start_text(options.start),
        Pace(limit, concurrency=_ASYNC_CONCURRENCY if is_async else 1),
        partial(FunctionSource, {ONE_LIST[0]: function}, attributes, id_type),
        None if attributes else [],
    )


def _graph(options: CrawlOptions, limit: Rate | None) -> Target:
    from walkcount._graphs.files import from_frame, from_library

    source = from_frame(options.source)[0] if is_frame(options.source) else options.source
    graph = source if isinstance(source, Graph) else from_library(source)
    numbers = {account: number for number, account in enumerate(graph.ids)}
    start = _default_start(graph, options.ties) if options.start is None else str(options.start)
    if start not in numbers:
        raise UsageError(f"the graph has no node {start!r}")
    for name in (name for group in parsed_groups(options).audiences for name in group.accounts):
        if name not in numbers:
            raise UsageError(f"--audience: the graph has no node {name!r}")
    lists = _list_functions(graph, numbers)

    def attributes(account: str) -> dict[str, str | None]:
        return {name: values[numbers[account]] for name, values in graph.attributes.items()}

    return Target(
        Identity(api="a graph in memory", detail=f"the graph {_fingerprint(graph)}"),
        Layout(lists=tuple(lists), accounts="the nodes of the graph"),
        start,
        Pace(limit),
        partial(FunctionSource, lists, attributes, str, is_fallible=False),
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


def _default_start(graph: Graph, ties: str) -> str:
    """The first node of the largest component."""
    if not len(graph.arcs.targets):
        raise UsageError("the graph has no edges, so there is nothing to walk")
    everyone = np.ones(graph.arcs.size, dtype=np.bool_)
    return graph.ids[int(largest_component(tie_graph(graph, ties), everyone).argmax())]


def _fingerprint(graph: Graph) -> str:
    digest = hashlib.sha256("\n".join(graph.ids).encode(errors="replace"))
    for array in (graph.arcs.offsets, graph.arcs.targets):
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()[:12]
