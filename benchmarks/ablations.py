"""What each optional part of the default method is worth, on graphs that it was not chosen on."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.pages import table
from benchmarks.runs import Change, Runs
from benchmarks.service import BLUESKY, LANGUAGES
from benchmarks.suite import load, load_follows
from walkcount._estimators.arrays import Adjacency
from walkcount._graphs.generate import follows, service, triangle_closing
from walkcount._graphs.graph import Graph

RUNS, SHORT, LONG = 30, 2000, 10_000


class _Case(NamedTuple):
    label: str
    graph: Graph
    conditions: dict[str, Any]
    parts: list[str]
    starts: int = 1
    budgets: tuple[int, ...] = (SHORT,)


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
    "Hubs' own readable share": _without(
        "sampling.designs.neighbourhoods._sample_readable", _nothing_found
    ),
    "Mutual ties among hubs": _without(
        "sampling.weighing.hubs.HubRows._beyond_usual_mutual", lambda *_: {}
    ),
}


def measure(data: Path) -> str:
    rows = (row for case in _cases(data) for row in _rows(case))
    return table(("Part left out", "Graph", "Calls", "Error ÷ shipped", "At most"), rows) + (
        f"\n\n{RUNS} runs, on the same seeds. The error is the geometric mean of the five NRMSEs, "
        "where a run with no estimate is 100% off."
    )


def _rows(case: _Case) -> Iterator[list[str]]:
    runs = Runs(case.graph, **case.conditions)
    for calls in case.budgets:
        shipped = runs.errors(runs.snapshots(RUNS, calls, case.starts))
        for part in case.parts:
            changed = runs.errors(runs.snapshots(RUNS, calls, case.starts, _PARTS[part]))
            ratios = {key: error / shipped[key] for key, error in changed.items()}
            most, mean = max(ratios, key=ratios.__getitem__), geometric_mean(ratios.values())
            yield [part, case.label, f"{calls:,}", f"{mean:.2f}", f"{ratios[most]:.2f} (`{most}`)"]


def _cases(data: Path) -> Iterator[_Case]:
    """A part that does nothing on its first graph or budget is also shown on one that it is for."""
    controls, remainder, paths, lag, rates, references, *others = _PARTS
    small, counted, pages, named, known, readable, mutual = others
    indexed, both = BLUESKY | {"index": "service"}, (SHORT, LONG)
    yield _Case("digg-friends", load(data, "digg-friends"), {}, [controls, remainder])
    yield _Case("ego-twitter", load(data, "ego-twitter"), {}, [lag, paths])
    yield _Case("Closed triangles, 1,000,000", triangle_closing(1_000_000, 7), {}, [paths])
    divided, languages = service(400_000, 7), follows(500_000, 7, LANGUAGES)
    yield _Case("Service, 400,000, 12 starts", divided, BLUESKY, [references, rates], 12, both)
    yield _Case("Languages, 500,000, 12 starts", languages, BLUESKY, [rates], 12, both)
    yield _Case("Follows, 500,000", follows(500_000, 7), BLUESKY, [small, counted])
    loners = _with_loners(follows(60_000, 7))
    yield _Case("Follows, 100,000, of which 40% follow only a hub", loners, BLUESKY, [pages])
    label = "Follows, 10,000, `--hub-degree 200`"
    yield _Case(label, follows(10_000, 7), BLUESKY | {"hub_degree": 200}, [mutual])
    yield _Case("digg-friends, index", load(data, "digg-friends"), indexed, [named, known], 1, both)
    twitter = load_follows(data, "ego-twitter")
    yield _Case("ego-twitter, directed, index", twitter, indexed, [known], 1, both)
    hiding = indexed | {"hidden": 0.2, "hide_by": "low-degree"}
    label = "Service, 400,000, index, 20% hidden by low degree"
    yield _Case(label, divided, hiding, [readable], 1, (LONG,))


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
