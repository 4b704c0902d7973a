"""`check_method`: what every method must do, for one from outside the package."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx

from walkcount._base.errors import WalkcountError
from walkcount._estimators.custom import Guarded, Method, entry_of
from walkcount._estimators.quantities.table import quantity_of
from walkcount._estimators.registry import resolve_options
from walkcount._estimators.results.estimates import Estimate
from walkcount._evaluation.api import exact
from walkcount._run.own_methods import own_class

_READ_AT = (1, 2, 3, 7, 20, 39, 40, 61, 200, 500)
_TOLERANCE, _OF_A_CORRELATION = 0.1, 0.03


def check_method(
    method: str | type[Method], *, steps: int = 50_000, options: Mapping[str, Any] | None = None
) -> None:
    """Raise `AssertionError`, with the cause, unless the method passes what ours must.

    It repeats with its seed, and only with it. Reading its estimates changes nothing, and they are
    possible values at any step, on a star, a path, a clique and a single edge too. After so many
    `steps` on small graphs it is within a tenth of the truth, and within twice its own margin.
    """
    kind, name = own_class(method)
    resolved = resolve_options(entry_of(kind, name, ""), options or {})

    def run(graph: nx.Graph, read_at: Sequence[int], seed: int = 0) -> _Run:
        return _Run(Guarded(kind, name, resolved, seed), graph, read_at)

    try:
        large = _irregular(1000, 3)
        read, once, other = run(large, _READ_AT), run(large, _READ_AT[-1:]), run(large, (500,), 1)
        again = run(large, _READ_AT[-1:])
        _require(once.found == again.found, "one seed gives two results; draw only from `random`")
        _require(once.found[0] != other.found[0], "two seeds give the same walk")
        _require(read.found == once.found, "reading estimates() changes the walk or its estimates")
        for odd in (nx.path_graph(2), nx.star_graph(39), nx.path_graph(40), nx.complete_graph(40)):
            run(odd, _READ_AT)
        for graph in (_irregular(40, 2), _irregular(70, 4)):
            _check_near(run(graph, (steps,)).found[1], exact(graph))
    except WalkcountError as error:
        raise AssertionError(str(error)) from error


class _Run:
    """A walk to the last of `read_at`, which never switches to counting the graph exactly."""

    def __init__(self, own: Guarded, graph: nx.Graph, read_at: Sequence[int]) -> None:
        lists = [tuple(sorted(graph[node])) for node in range(len(graph))]
        path, neighbours = list[int](), None
        for step in range(1, read_at[-1] + 1):
            path.append(account := own.next_account(neighbours, len(lists)))
            own.update((account, neighbours := lists[account]))
            if step in read_at:
                self.found = path, own.estimate().estimates
                for key, one in self.found[1].items():
                    is_possible = one.value is None or one.value >= quantity_of(key).low
                    _require(is_possible, f"{key} cannot be {one.value}, as it is at step {step}")


def _irregular(nodes: int, ties: int) -> nx.Graph:
    """With hubs, leaves and triangles, so that a wrong weight shows."""
    graph = nx.powerlaw_cluster_graph(nodes * 3 // 4, ties, 0.6, seed=nodes)
    graph.add_edges_from((leaf, leaf % 7) for leaf in range(len(graph), nodes))
    return graph


def _check_near(estimates: Mapping[str, Estimate], truth: Mapping[str, float]) -> None:
    for key in (key for key in estimates if key in truth):
        one, true = estimates[key], truth[key]
        near = _OF_A_CORRELATION if quantity_of(key).low < 0 else _TOLERANCE * true
        if one.low is not None and one.high is not None:
            near = min(near, max(one.high - one.low, 1e-6 * abs(true)))
        is_near = one.value is not None and abs(one.value - true) <= near
        _require(is_near, f"{key} does not converge: it is {true:.4g}, and the method gave {one}")


def _require(is_met: bool, fault: str) -> None:
    if not is_met:
        raise AssertionError(fault)
