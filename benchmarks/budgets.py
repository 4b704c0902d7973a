"""The gain at other budgets, with paging, and with other numbers of walkers."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.pages import table
from benchmarks.suite import BOTH, SUITE, SUMMARY_HEADER, Scores, load, summary
from walkcount import evaluate
from walkcount._graphs.graph import Graph

# Calls, page size and runs a graph.
SETTINGS = ((500, None, 50), (10_000, None, 10), (2000, 100, 20))
WALKERS, WALKER_CALLS, WALKER_RUNS = (1, 2), 1000, 30


def measure(data: Path) -> str:
    graphs = [load(data, name) for name in SUITE]
    rows = [*_settings(graphs), *_walkers(graphs)]
    return table(("Setting", "Graphs", "Runs", *SUMMARY_HEADER), rows) + (
        "\n\nA graph with fewer nodes than the budget is left out: both methods exhaust it."
    )


def _settings(graphs: list[Graph]) -> Iterator[list[object]]:
    for calls, page, runs in SETTINGS:
        results: list[Scores] = [
            evaluate(graph, BOTH, runs=runs, budget=calls, page_size=page).results
            for graph in graphs
            if graph.arcs.size > calls
        ]
        paging = f", pages of {page}" if page else ""
        yield [f"{calls:,} calls{paging}", len(results), runs, *summary(results)]


def _walkers(graphs: list[Graph]) -> Iterator[list[object]]:
    def scores(graph: Graph, method: str, walkers: int) -> Scores:
        return evaluate(
            graph, method, runs=WALKER_RUNS, budget=WALKER_CALLS, walkers=walkers
        ).results

    baselines = [scores(graph, "srw1", 1) for graph in graphs]
    for walkers in WALKERS:
        results: list[Scores] = [
            {**baseline, **scores(graph, "crossfit", walkers)}
            for graph, baseline in zip(graphs, baselines, strict=True)
        ]
        setting = f"{WALKER_CALLS:,} calls, `--walkers {walkers}`"
        yield [setting, len(graphs), WALKER_RUNS, *summary(results)]
