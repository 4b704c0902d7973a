"""Error and coverage of a walk on whole services, hubs included, at those services' prices."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks.pages import table
from benchmarks.suite import load, load_follows
from walkcount import evaluate
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._graphs.follows import Recipe, Scope
from walkcount._graphs.generate import follows
from walkcount._graphs.graph import Graph

LARGE, TIGHT_NODES = 2_000_000, 500_000
BLUESKY: dict[str, Any] = {"api": "bluesky", "stale_counts": 0.03, "index": "none"}
# Most follows stay within 2,000 accounts, and nobody is followed by over 1% of the network.
TIGHT = Recipe(
    (Scope(60, 0.35, 0.5, 0.7), Scope(2000, 0.5, 0.8, 0.5), Scope(None, 0.15, 0.8, 0.1)), 0.01
)
# About ten communities with celebrities of their own, and 3% of the follows between them.
LANGUAGES = Recipe(
    (Scope(100, 0.15, 0.6, 0.6), Scope(80_000, 0.82, 1.0, 0.25), Scope(None, 0.03, 1.0, 0.1))
)
_HEADER = ("Network", "Calls", "Runs", *CORE_QUANTITIES, "Coverage", "Worst", "Warned")


def measure(data: Path) -> str:
    rows = [*_generated(), *(_real(data) if data.is_dir() else ())]
    return table(_HEADER, rows) + (
        "\n\nNRMSE against the exact values of the network with its hubs, then the coverage over "
        "the five quantities and that of the worst. Prices are Bluesky's unless named. Counts are "
        "3% stale on the generated networks."
    )


def _generated() -> Iterator[list[object]]:
    graph = follows(LARGE, 0)
    yield from _rows("**2M accounts**", graph, (2000, 10_000), 50, **BLUESKY)
    yield from _rows("2M, GitHub's prices", graph, (10_000,), 20, **BLUESKY | {"api": "github"})
    yield from _rows("2M, mutual ties", graph, (10_000,), 20, **BLUESKY, ties="mutual")
    del graph
    tight = follows(TIGHT_NODES, 0, TIGHT)
    yield from _rows("500,000, tight communities", tight, (2000, 10_000), 20, **BLUESKY)


def _real(data: Path) -> Iterator[list[object]]:
    walk = {"api": "bluesky", "index": "none"}
    yield from _rows("musae-github", load(data, "musae-github"), (4000,), 20, **walk)
    for name in ("soc-epinions1", "ego-twitter"):
        label, graph = f"{name}, directed, `--hub-degree 200`", load_follows(data, name)
        yield from _rows(label, graph, (4000,), 20, **walk, hub_degree=200)


def _rows(
    label: str, graph: Graph, budgets: Sequence[int], runs: int, **conditions: Any
) -> Iterator[list[object]]:
    found = evaluate(graph, runs=runs, budget=budgets[-1], checkpoints=budgets, **conditions)
    for calls, scores in found.curves["crossfit"].items():
        covered = [scores[quantity]["coverage"] for quantity in CORE_QUANTITIES]
        errors = [f"{scores[quantity]['nrmse']:.3f}" for quantity in CORE_QUANTITIES]
        warned = f"{found.runs['crossfit']['warned']:.0%}" if calls == budgets[-1] else ""
        shares = f"{sum(covered) / len(covered):.0%}", f"{min(covered):.0%}", warned
        yield [label, f"{calls:,}", runs, *errors, *shares]
