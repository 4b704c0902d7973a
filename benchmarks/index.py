"""Error and coverage of the survey from an index, on a divided service and on real graphs."""

import multiprocessing
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks import covering
from benchmarks.pages import table
from benchmarks.suite import load, load_follows
from walkcount import Estimate, evaluate
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._evaluation.memory import spec_for
from walkcount._evaluation.scores import Score, score_all
from walkcount._graphs.generate import service
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions, Simulation

SIZE, COPIES, COVERING_RUNS, REAL_RUNS = 2_000_000, 15, 8, 20
BLUESKY: dict[str, Any] = {"api": "bluesky", "stale_counts": 0.03, "index": "service"}
HEADER = ("Network", "Calls", "Runs", *CORE_QUANTITIES, "Mean", "Coverage", "Under 85%")
_cover: Any = None


class Row(NamedTuple):
    label: str
    calls: int
    runs: int
    scores: Mapping[str, Score]

    def of(self, figure: str) -> list[float]:
        return [self.scores[quantity][figure] for quantity in CORE_QUANTITIES]

    def cells(self) -> list[object]:
        errors, covered = self.of("nrmse"), self.of("coverage")
        low = (f"{q} {c:.0%}" for q, c in zip(CORE_QUANTITIES, covered, strict=True) if c < 0.85)
        shown = [f"{error:.3f}" for error in (*errors, np.prod(errors) ** (1 / len(errors)))]
        coverage = f"{np.mean(covered):.0%}"
        return [self.label, f"{self.calls:,}", self.runs, *shown, coverage, ", ".join(low)]


def measure(data: Path) -> str:
    graph = service(SIZE, 0)
    rows = [*_generated(graph), _covering(graph), *_real(data)]
    covered = np.average([row.of("coverage") for row in rows], 0, [row.runs for row in rows])
    return table(HEADER, [row.cells() for row in rows]) + (
        "\n\nNRMSE, its geometric mean, and the coverage over the five quantities. Prices are "
        "Bluesky's unless named, and counts are 3% stale. Over all the rows, "
        f"intervals cover **{covered.mean():.1%}** of the time."
    )


def _generated(graph: Graph) -> Iterator[Row]:
    yield from rows_of("**2M, divided**", graph, (2000, 10_000), 40)
    yield from rows_of("**2M, divided**", graph, (36_000,), 12)
    yield from rows_of("2M, 10% hidden", graph, (10_000,), 12, hidden=0.1)
    yield from rows_of("2M, mutual ties", graph, (10_000,), 12, ties="mutual")


def _covering(graph: Graph) -> Row:
    global _cover
    base = Simulation(graph, Conditions(**BLUESKY), Groups())
    truth, _cover = covering.exact_values(base, COPIES), covering.covering(base, COPIES)
    # Forked workers share the graph.
    with multiprocessing.get_context("fork").Pool() as pool:
        found = pool.map(_covering_run, range(COVERING_RUNS), 1)
    _cover = None
    return _noted(Row("**30M**, a covering graph", 36_000, COVERING_RUNS, score_all(found, truth)))


def _covering_run(seed: int) -> dict[str, Estimate]:
    return covering.run(_cover, replace(spec_for(_cover, budget=36_000), seed=seed))


def _real(data: Path) -> Iterator[Row]:
    """Each graph once, with its directions where it has any."""
    for path in sorted(data.glob("*.edges.txt.gz")):
        name = path.name.partition(".")[0]
        is_directed = (data / f"{name}.directed.txt.gz").exists()
        graph = (load_follows if is_directed else load)(data, name)
        yield from rows_of(name + ", directed" * graph.directed, graph, (2000,), REAL_RUNS)


def rows_of(
    label: str, graph: Graph, budgets: Sequence[int], runs: int, **more: Any
) -> Iterator[Row]:
    found = evaluate(graph, runs=runs, budget=budgets[-1], checkpoints=budgets, **BLUESKY | more)
    for calls, scores in found.curves["crossfit"].items():
        yield _noted(Row(label, calls, runs, scores))


def _noted(row: Row) -> Row:
    print(*row.cells(), file=sys.stderr, flush=True)
    return row
