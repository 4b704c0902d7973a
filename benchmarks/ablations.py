"""What each optional part of the default method is worth, mostly on graphs it was not chosen on."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.pages import table
from benchmarks.runs import Change, Runs
from benchmarks.service import BLUESKY, LANGUAGES
from benchmarks.suite import load
from walkcount._estimators.arrays import Adjacency
from walkcount._graphs.files import read_graph
from walkcount._graphs.generate import follows, service, triangle_closing
from walkcount._graphs.graph import Graph

RUNS, CALLS = 30, 2000


@contextmanager
def _replacing(*changes: tuple[str, object]) -> Iterator[None]:
    with ExitStack() as stack:
        for name, value in changes:
            stack.enter_context(
                patch(f"walkcount._estimators.{name}", value, create=name.endswith("held_back"))
            )
        yield


def _without(name: str, value: object) -> Change:
    return partial(_replacing, (name, value))


def _nothing_found(*_: object) -> Any:
    yield from ()
    return []


def _even_references(view: Any) -> Any:
    known = view.known
    return 1.0 * ((known.sizes > 0) & (known.named > 0) & ~known.in_core & ~known.is_unreadable)


_PARTS: dict[str, Change] = {
    "Control variates": _without("estimation.scale.corrections", lambda _: {}),
    "Weights by the remainder": _without("estimation.scale._precisions", np.ones_like),
    "Neighbour collisions": _without("constants.PATH_WEIGHT", 0),
    "The lag": partial(
        _replacing,
        ("sampling.designs.tours.Walker.held_back", property(lambda _: [], lambda *_: None)),
    ),
    "Local sampling rates": _without("constants.LARGE_SIZE", np.inf),
    "Lower weights for often named references": _without(
        "sampling.weighing.view.View._reference_weights", _even_references
    ),
    "The sample of small accounts": partial(
        _replacing,
        ("constants.SMALL_SHARE", 0),
        ("sampling.designs.small_accounts.SmallAccounts.sample", _nothing_found),
    ),
    "Counted entries as a sample of accounts": _without(
        "sampling.weighing.measured.Measured._over_predicted",
        lambda _, nodes, __: np.zeros(len(nodes)),
    ),
    "Hubs' pages": _without("sampling.designs.hub_pages.HubPages.sample", _nothing_found),
    "Counting the most named": _without("constants.MOST_NAMED_SHARE", 0),
    "The known part, with an index": _without("sampling.rounds.Rounds._admit", lambda *_: None),
}


def measure(data: Path) -> str:
    rows = []
    for label, graph, conditions, starts, parts in _cases(data):
        runs = Runs(graph, **conditions)
        shipped = runs.snapshots(RUNS, CALLS, starts)
        for part in parts:
            changed = runs.snapshots(RUNS, CALLS, starts, _PARTS[part])
            ratios = {
                key: error / runs.errors(shipped)[key]
                for key, error in runs.errors(changed).items()
            }
            most = max(ratios, key=ratios.__getitem__)
            mean = runs.mean_error(changed) / runs.mean_error(shipped)
            rows.append([part, label, f"{mean:.2f}", f"{ratios[most]:.2f} (`{most}`)"])
    return table(("Part left out", "Graph", "Error ÷ shipped", "At most"), rows) + (
        f"\n\n{RUNS} runs of {CALLS:,} calls, on the same seeds. The error is the geometric "
        "mean of the five NRMSEs, where a run with no estimate is 100% off."
    )


def _cases(data: Path) -> Iterator[tuple[str, Graph, dict[str, Any], int, list[str]]]:
    """A part that does nothing on its first graph is also shown on a kind that it is for."""
    controls, remainder, paths, lag, rates, references, small, counted, pages, named, known = _PARTS
    indexed = BLUESKY | {"index": "service"}
    yield "digg-friends", load(data, "digg-friends"), {}, 1, [controls, remainder]
    yield "ego-twitter", load(data, "ego-twitter"), {}, 1, [lag, paths]
    for size in (100_000, 1_000_000):
        yield f"Closed triangles, {size:,}", triangle_closing(size, 7), {}, 1, [paths]
    yield "Service, 400,000, 12 starts", service(400_000, 7), BLUESKY, 12, [references, rates]
    yield "Languages, 500,000, 12 starts", follows(500_000, 7, LANGUAGES), BLUESKY, 12, [rates]
    yield "Service, 600,000, 12 starts (chosen on)", service(600_000, 1), BLUESKY, 12, [rates]
    yield "Follows, 500,000", follows(500_000, 7), BLUESKY, 1, [small, counted]
    loners = _with_loners(follows(60_000, 7))
    yield "Follows, 100,000, of which 40% follow only a hub", loners, BLUESKY, 1, [pages]
    yield "digg-friends, index", load(data, "digg-friends"), indexed, 1, [named, known]
    for name, note in (("ego-twitter", ""), ("nostr-iris", " (chosen on)")):
        graph = read_graph(data / f"{name}.directed.txt.gz", directed=True)[0]
        yield f"{name}, directed, index{note}", graph, indexed, 1, [known]


def _with_loners(graph: Graph) -> Graph:
    """Numbered at random, so that a list's first pages are like the rest."""
    arcs, source = graph.arcs, np.random.default_rng(0)
    size, hubs = arcs.size * 5 // 3, np.argsort(np.bincount(arcs.targets))[-3:]
    loners, numbers = np.arange(arcs.size, size), source.permutation(size)
    ends = (
        np.append(arcs.sources, loners),
        np.append(arcs.targets, source.choice(hubs, len(loners))),
    )
    joined = Adjacency.from_arcs(size, numbers[ends[0]], numbers[ends[1]])
    return Graph([str(node) for node in range(size)], joined, directed=True)
