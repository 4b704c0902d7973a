"""What is crawled: a service, a user's function or a graph, each behind one interface."""

import inspect
import os
from asyncio import AbstractEventLoop
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from walkcount._base.errors import UsageError
from walkcount._crawl.attribute_names import check_declared
from walkcount._crawl.indexes import Index, local_index, service_index
from walkcount._crawl.starts import (
    NO_START,
    comma_advice,
    given_starts,
    naming_the_server,
    refuse_commas,
)
from walkcount._crawler.describing.description import checked_headers
from walkcount._crawler.fetching.outdated import Asking
from walkcount._crawler.pacing.budget import Pace
from walkcount._crawler.pacing.caller import Caller
from walkcount._crawler.services import find_service
from walkcount._crawler.services.github import GitHub
from walkcount._crawler.services.mastodon import DIRECTORY_STARTS
from walkcount._crawler.services.profile_urls import without_outer_marks
from walkcount._crawler.sources.derived import Derived
from walkcount._crawler.sources.fediverse_source import FediverseSource
from walkcount._crawler.sources.function_source import Function, FunctionSource, check_function
from walkcount._crawler.sources.github_source import GitHubSource
from walkcount._crawler.sources.http_source import HttpSource
from walkcount._crawler.sources.source import Context, Source
from walkcount._crawler.storage.identity import GRAPH
from walkcount._crawler.storage.records import ONE_LIST, TWO_LISTS, Identity, Layout
from walkcount._crawler.storage.store import Store
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.registry import DEFAULT_METHOD
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import largest_component, tie_graph
from walkcount._options.function_groups import is_derived
from walkcount._options.parsers import is_frame
from walkcount._options.parsing import Options
from walkcount._run.budget import in_calls
from walkcount._run.membership import Membership, memberships
from walkcount._run.own_methods import method_name
from walkcount._run.spec import RunSpec, groups_of, prices_of, resolve

_ASYNC_CONCURRENCY = 8


class _LibraryGraph(Protocol):
    def is_directed(self) -> bool: ...


class _Frame(Protocol):
    @property
    def iloc(self) -> Any: ...


Network = str | Function | _LibraryGraph | _Frame | Graph | None


async def _no_check(store: Store) -> None:
    pass


@dataclass(frozen=True)
class Target:
    """What a crawl must know of its source, and the run that is asked of it.

    `attribute_names` is None where only the answers can tell which attributes exist, and only the
    `wanted` ones are kept. Answers that are not `is_live` cost nothing and never grow old.
    `check_answers` refuses a directory whose answers the source no longer gives. With an `index`,
    `starts` may be empty. `functions` derive some of the wanted attributes as profiles come.
    """

    identity: Identity
    layout: Layout
    spec: RunSpec
    starts: tuple[str, ...]
    wanted: tuple[str, ...]
    pace: Pace
    open_source: Callable[[Context], Source]
    attribute_names: list[str] | None = None
    identity_parts: Mapping[str, str] = field(default_factory=dict)
    usual_name: Callable[[str], str] = str
    asking: Asking = field(default_factory=Asking)
    is_live: bool = True
    check_answers: Callable[[Store], Awaitable[None]] = _no_check
    index: Index = field(default_factory=Index)
    functions: Mapping[str, Membership] = field(default_factory=dict)
    tip: str = ""
    names_typed: Mapping[str, str] = field(default_factory=dict)

    @property
    def typed(self) -> dict[str, str]:
        """Each of the starts as the user gave it."""
        return {name: self.names_typed.get(name, name) for name in self.starts}

    def prepare(self, store: Store) -> None:
        """Put into a directory that has been bound what the index needs there."""
        self.index.prepare(store)


def target_of(
    source: Any, start: object, options: Options, loop: AbstractEventLoop | None = None
) -> Target:
    """`loop` is the caller's, if the crawl runs on another."""
    is_service = source is None or isinstance(source, str)
    is_graph = isinstance(source, Graph) or hasattr(source, "is_directed") or is_frame(source)
    if "api" in options and not is_service:
        raise UsageError("api= describes a service at a URL, not a function or a graph")
    if "client" in options and not is_service:
        raise UsageError("client= is for a service at a URL, not a function or a graph")
    if "attributes" in options and (is_service or is_graph):
        raise UsageError("attributes= goes with a neighbour function")
    if not (is_service or is_graph or callable(source)):
        raise UsageError(
            "the source is a URL, a neighbour function, a networkx or igraph graph or a "
            f"DataFrame, not {type(source).__name__}"
        )
    if "method" in options:
        options["method"] = method_name(options["method"])
    wanted = tuple(dict.fromkeys([*groups_of(options).with_community.attributes, *options["keep"]]))
    if not is_service:
        options = in_calls(options, Pace(options["rate_limit"]))
    caller = Caller(options["client"], options.get("limiter", nullcontext()), loop)
    if is_graph:
        target = _graph(source, start, wanted, options)
    else:
        target = (_service if is_service else _function)(source, start, wanted, options, caller)
    _check_functions(target, options)
    if target.attribute_names is not None:
        check_declared([name for name in wanted if not is_derived(name)], target.attribute_names)
    return target


def _check_functions(target: Target, options: Options) -> None:
    functions = memberships(options)
    for name in filter(is_derived, target.wanted):
        if name not in functions and not options["offline"]:
            raise UsageError(
                f"only a Python function gives the attribute {name!r}; give that function again, "
                "or read the stored values with --offline"
            )
    if target.functions and target.attribute_names == []:
        group = next(iter(target.functions.values())).name
        raise UsageError(f"group {group!r} is a function of attributes, and this source has none")


def _check_has_start(names: Sequence[str], index: Index) -> None:
    if not names and not index.name:
        raise UsageError(NO_START)


def _service(
    url: Any, given: object, wanted: tuple[str, ...], options: Options, caller: Caller
) -> Target:
    api, named = options["api"] or "plain", given_starts(given, options)
    refuse_commas(api, named)
    if url is None and caller.client:
        url = str(caller.client.base_url) or None
    service = find_service(api, url, naming_the_server(api, url, starts := named.names))
    token = options.get("token", os.environ.get("WALKCOUNT_TOKEN", ""))
    service.authorize(token, checked_headers(options["headers"]))
    if caller.client:
        service.note_client(caller.client)
    service.contact = options["contact"] or ""
    index = service_index(service, options, has_start=bool(starts))
    takes_several = options["method"] in (None, DEFAULT_METHOD)
    if service.is_federated and takes_several and not starts and not index.name:
        starts = DIRECTORY_STARTS
    _check_has_start(starts, index)
    layout = index.within(service.layout)
    usual_name = service.start_name if layout.looks_up else without_outer_marks
    typed = {usual_name(name.strip() if layout.looks_up else name): name for name in starts}
    starts = tuple(typed)
    options = in_calls(options, service.pace(options["rate_limit"]))
    source = FediverseSource if service.is_federated else HttpSource
    source = GitHubSource if isinstance(service, GitHub) else source
    in_entries = frozenset(() if layout.profile_batch else wanted)
    return Target(
        service.identity,
        layout,
        resolve(options, prices_of(layout), service.default_hub_degree, starts=len(starts)),
        starts,
        wanted,
        replace(service.pace(options["rate_limit"]), caller=caller),
        partial(source, service, options["timeout"], options["patience"], index_url=index.url),
        service.attribute_names,
        service.identity_parts(wanted),
        usual_name,
        Asking(service.paging_and_replies, service.has_token, in_entries),
        index=index,
        functions=memberships(options, layout.apart),
        names_typed=typed,
        tip=service.tip,
    )


def _function(
    function: Any, given: object, wanted: tuple[str, ...], options: Options, caller: Caller
) -> Target:
    name, attributes = getattr(function, "__name__", type(function).__name__), options["attributes"]
    is_async = inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function)
    layout = Layout(profile_batch=int(bool(attributes)), accounts=f"the accounts of {name}()")
    index, named = local_index(options), given_starts(given, options)
    _check_has_start(starts := named.names, index)
    layout, id_type = index.within(layout), named.id_type(index)
    pace = Pace(
        options["rate_limit"], concurrency=_ASYNC_CONCURRENCY if is_async else 1, caller=caller
    )
    open_source = partial(FunctionSource, {ONE_LIST[0]: function}, attributes, id_type)
    functions, first = memberships(options), starts[0] if starts else ""
    return Target(
        Identity(api=f"the function {name}"),
        layout,
        resolve(options, prices_of(layout), starts=len(starts)),
        starts,
        wanted,
        pace,
        open_source,
        None if attributes else [],
        check_answers=partial(check_function, open_source, first, wanted, Derived(functions), pace),
        index=index,
        functions=functions,
    )


def _graph(source: Any, given: object, wanted: tuple[str, ...], options: Options) -> Target:
    from walkcount._graphs.derived import with_derived
    from walkcount._graphs.loading import load_with_warnings

    # The run's own audit says which groups cannot match.
    graph = load_with_warnings(source, {"columns": options["columns"]}, depth=5)
    graph = with_derived(graph, memberships(options))
    numbers = {account: number for number, account in enumerate(graph.ids)}
    index, starts = local_index(options, graph.ids), given_starts(given, options, numbers).names
    if not starts and not index.name:
        starts = (_default_start(graph, options["ties"]),)
    for start in starts:
        if start not in numbers:
            raise UsageError(f"the graph has no node {start!r}{comma_advice(start)}")
    lists = _list_functions(graph, numbers)
    layout = index.within(Layout(lists=tuple(lists), accounts="the nodes of the graph"))
    spec = resolve(options, prices_of(layout), starts=len(starts))
    for name in (name for group in spec.groups.with_community.audiences for name in group.accounts):
        if name not in numbers:
            raise UsageError(f"--audience: the graph has no node {name!r}")

    def attributes(account: str) -> dict[str, str | None]:
        node = numbers[account]
        return {name: values[node] for name, values in graph.attributes.items()}

    columns = {
        f"the graph's attribute {name!r}": graph.fingerprint(graph.attributes.get(name, ()))
        for name in wanted
    }
    return Target(
        Identity(api="a graph in memory"),
        layout,
        spec,
        starts,
        wanted,
        Pace(options["rate_limit"]),
        partial(FunctionSource, lists, attributes, str, is_fallible=False),
        list(graph.attributes),
        {GRAPH: f"the graph {graph.fingerprint()}"} | columns,
        is_live=False,
        index=index,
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
