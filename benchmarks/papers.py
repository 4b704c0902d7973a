"""Repeat the papers' experiments and rewrite the tables of docs/reference/papers.md.

python -m benchmarks.papers DATA_DIR [TABLE ...]
"""

import argparse
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from benchmarks.pages import rewrite, table
from benchmarks.suite import load
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.method import Estimator, Settings, Walk
from walkcount._estimators.published.bounds import (
    Accuracy,
    edge_sample_sizes,
    tie_bounds,
    triangle_census,
)
from walkcount._estimators.published.etemadi import SHAPES, Sample
from walkcount._estimators.published.mixing import mixing_time, second_eigenvalue
from walkcount._estimators.published.wu2018.baselines import Stay
from walkcount._estimators.quantities.census import edge_triangles, tie_matrix
from walkcount._estimators.registry import find_method
from walkcount._estimators.results.estimates import Estimate
from walkcount._estimators.rng import Rng
from walkcount._evaluation.api import evaluate
from walkcount._evaluation.memory import MemoryRun, spec_for
from walkcount._evaluation.scores import score
from walkcount._graphs.generate import triangle_closing
from walkcount._graphs.simulation import Conditions, Simulation
from walkcount._run.spec import RunSpec

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference" / "papers.md"
RUNS = 200
GENDERS, TIES = ("A:gender=1", "B:gender=2"), "edges[A,B]"

# As printed in the papers.
WU_2017_TABLE_2 = {"srw1": (0.764, 1.244), "srw2": (0.518, 1.438)}
WU_2018_TABLE_4 = {
    "ns-hh": 0.127,
    "ns-ht": 0.104,
    "ne-hh": 0.186,
    "ne-ht": 0.271,
    "ne-rw": 2.339,
    "ex-rw": 0.172,
    "ex-mhrw": 0.157,
    "ex-rcmh": 0.318,
    "ex-mdrw": 0.456,
    "ex-gmd": 0.145,
}
WU_2018_TABLE_18 = {"ns-hh": 1359, "ns-ht": 5398, "ne-hh": 921, "ne-ht": 3151, "ne-rw": 53427}
WU_2018_MIXING_TIME = 3200
COOPER_GRAPH = ("Paper", "600,000", "550,499", "61,824", "58", "0.883")
COOPER_NODES, COOPER_RUNS = 10_000, 10


def altered_run(
    simulation: Simulation, question: RunSpec, start: int, **changes: Any
) -> dict[str, Estimate]:
    """One run with the method's entry changed, and with no switch to exact values."""
    run = MemoryRun(simulation, question, start)
    method = replace(run.runner.method, needs_graph=True, free_steps=None, **changes)
    run.runner = WalkRunner(method, run.runner.settings)
    run.run()
    return run.runner.snapshot().estimates


def wu2017(data: Path) -> str:
    graph = load(data, "soc-epinions1")
    steps = round(0.02 * graph.arcs.size)
    found = evaluate(graph, list(WU_2017_TABLE_2), runs=RUNS, steps=steps, burn_in=100, jobs=1)
    rows = []
    for name, (low, high) in WU_2017_TABLE_2.items():
        ours = found.results[name]["triangles"]
        spans = f"{low} to {high}", f"{ours['p05']:.3f} to {ours['p95']:.3f}"
        rows.append((f"`{name}`", *spans, f"{ours['nrmse']:.3f}", f"{ours['coverage']:.0%}"))
    return table(("Method", "Paper", "Here", "NRMSE here", "Intervals that cover"), rows)


def wu2018(data: Path) -> str:
    conditions = Conditions(embed_attributes=True)
    simulation = Simulation(
        load(data, "ego-facebook", labelled=True), conditions, Groups.parse(GENDERS)
    )
    truth = simulation.truth()[TIES]
    rows = []
    for name, printed in WU_2018_TABLE_4.items():
        for setting, estimates in _wu2018_settings(simulation, name):
            ours = score(estimates, truth)
            figures = f"{ours['nrmse']:.3f}", f"{ours['bias']:+.3f}", f"{ours['coverage']:.0%}"
            rows.append((f"`{name}`", setting, printed, *figures))
    header = ("Method", "Setting", "Paper", "Here", "Bias here", "Intervals that cover")
    return table(header, rows)


def _wu2018_settings(simulation: Simulation, name: str) -> Iterator[tuple[str, list[Estimate]]]:
    graph = simulation.measured
    question = spec_for(
        simulation,
        method=name,
        steps=round(0.05 * graph.size),
        # A start drawn by degree is already stationary for a simple walk.
        burn_in=WU_2018_MIXING_TIME if name.startswith("ex-") else 0,
        groups=GENDERS,
        known_nodes=graph.size,
        known_edges=len(graph.targets) // 2,
    )
    rng = Rng(0, "starts")
    starts = [int(graph.targets[rng.index(len(graph.targets))]) for _ in range(RUNS)]

    def runs(options: dict[str, float], **changes: Any) -> list[Estimate]:
        asked = replace(question, options={**question.options, **options})
        return [
            altered_run(simulation, replace(asked, seed=seed), start, **changes)[TIES]
            for seed, start in enumerate(starts)
        ]

    if name.endswith("-ht"):
        yield from ((f"thinning={every}", runs({"thinning": every})) for every in (1, 3, 0.025))
    elif "max_degree" in find_method(name).options:
        largest = {"max_degree": float(graph.degrees[graph.edges()].sum(axis=1).max() - 2)}
        yield "a stay is one step", runs(largest)
        yield "each loop is a step", runs(largest, build=partial(_build_with_loops, name))
    else:
        yield "", runs({})


def _build_with_loops(
    name: str, fetched: FetchedGraph, settings: Settings
) -> tuple[Sequence[Walk[Stay]], Estimator[Stay]]:
    """A maximum-degree walk whose every self-loop uses up one of the samples."""
    [walk], estimator = find_method(name).build(fetched, replace(settings, burn_in=0))

    def looped() -> Walk[Stay]:
        for event in walk:
            if isinstance(event, Stay):
                yield from [event._replace(length=1)] * event.length
            else:
                yield event

    return [looped()], estimator


def wu2018_bounds(data: Path) -> str:
    simulation = Simulation(
        load(data, "ego-facebook", labelled=True), Conditions(), Groups.parse(GENDERS)
    )
    graph, labels = simulation.measured, simulation.labels
    is_tie = simulation.groups.is_tie(("A", "B"), labels[graph.sources], labels[graph.targets])
    bounds, mixing = tie_bounds(graph, is_tie, Accuracy(0.1, 0.1)), mixing_time(tie_matrix(graph))
    rows = [
        ("Target edges", "37,400", f"{is_tie.sum() // 2:,}"),
        *((f"`{name}`", f"{n:,}", f"{bounds[name]:,}") for name, n in WU_2018_TABLE_18.items()),
        ("Mixing time", f"{WU_2018_MIXING_TIME:,}", f"{mixing.steps:,} to {mixing.at_most:,}"),
    ]
    return table(("", "Paper", "Here"), rows)


def etemadi(data: Path) -> str:
    rows = [row for name in ("ego-facebook", "email-enron") for row in _etemadi_rows(data, name)]
    header = ("Graph", "Method", "Edges", "Approximate", "Paper's exact", "Exact", "Observed")
    return table((*header, "Intervals that cover"), rows)


def _etemadi_rows(data: Path, graph_name: str) -> Iterator[Sequence[str]]:
    graph = load(data, graph_name)
    on_edges = edge_triangles(graph.arcs)
    triangles, pairs = triangle_census(on_edges)
    for name, shape in SHAPES.items():
        for wanted in (0.05, 0.2):
            size = edge_sample_sizes(shape, on_edges, wanted)["approximate"]
            sample = Sample(size, len(on_edges) // 2)
            predicted = (
                shape.rough_error(sample, triangles),
                shape.error(replace(sample, coin=True), triangles, shape.overlaps(0, pairs)),
                shape.error(sample, triangles, shape.overlaps(triangles, pairs)),
            )
            ours = evaluate(graph, name, runs=RUNS, steps=size, jobs=1).results[name]["triangles"]
            errors = (f"{e:.3f}" for e in (*(p / triangles for p in predicted), ours["nrmse"]))
            yield graph_name, f"`{name}`", f"{size:,}", *errors, f"{ours['coverage']:.0%}"


def cooper_graphs(data: Path) -> str:
    rows: list[Sequence[str]] = [COOPER_GRAPH]
    for nodes in (600_000, COOPER_NODES):
        graph = triangle_closing(nodes, 0).arcs
        hub = int(graph.degrees.max())
        counts = (nodes, edge_triangles(graph).sum() / 6, hub, len(graph.targets) / hub)
        second = f"{second_eigenvalue(tie_matrix(graph)):.3f}" if nodes == COOPER_NODES else ""
        rows.append(("Here", *(f"{count:,.0f}" for count in counts), second))
    return table(("", "Nodes", "Triangles", "Largest degree", "Steps a return", "λ₂"), rows)


def cooper(data: Path) -> str:
    simulation = Simulation(triangle_closing(COOPER_NODES, 0), Conditions(), Groups())
    graph, truth = simulation.measured, simulation.truth()
    hub = int(np.argmax(graph.degrees))
    gap = 1 - second_eigenvalue(tie_matrix(graph))
    rows = []
    for returns in (100, 1000):
        steps = round(returns * len(graph.targets) / graph.degrees[hub])
        for name in ("return-time", "cycle"):
            asked = spec_for(simulation, method=name, steps=steps, options={"anchor": "start"})
            runs = [
                altered_run(simulation, replace(asked, seed=s), hub) for s in range(COOPER_RUNS)
            ]
            cells = [_errors([run[key] for run in runs], truth[key]) for key in runs[0]]
            bound = f"{math.sqrt((2 / gap - 1) / returns):.3f}"
            rows.append((f"{returns:,}", f"{steps:,}", f"`{name}`", *cells, bound))
    header = ("Returns", "Steps", "Method", "Edges", "Nodes", "Triangles", "M1 bound, edges")
    return table(header, rows)


def _errors(estimates: list[Estimate], truth: float) -> str:
    """The observed error, and the standard error that the runs' own intervals claim."""
    widths = [e.high - e.low for e in estimates if e.low is not None and e.high is not None]
    return f"{score(estimates, truth)['nrmse']:.3f} ({fmean(widths) / (2 * 1.96 * truth):.3f})"


TABLES: dict[str, Callable[[Path], str]] = {
    make.__name__: make for make in (wu2017, wu2018, wu2018_bounds, etemadi, cooper_graphs, cooper)
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Rewrite the tables of docs/reference/papers.md.")
    parser.add_argument("data", type=Path, help="the folder of real graphs")
    parser.add_argument("tables", nargs="*", help=f"some of {', '.join(TABLES)}; default: all")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)!r}")
    for name in arguments.tables or TABLES:
        began = time.process_time()
        rewrite(PAGE, name, TABLES[name](arguments.data))
        print(f"{name}: {time.process_time() - began:.0f} s of CPU", file=sys.stderr)


if __name__ == "__main__":
    main()
