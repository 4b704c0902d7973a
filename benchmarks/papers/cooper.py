"""Cooper, Radzik and Siantos: first return times on the triangle-closing model."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.pages import table
from benchmarks.papers.trials import altered_run
from walkcount import Evaluation
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.published.mixing import second_eigenvalue
from walkcount._estimators.quantities.census import edge_triangles, tie_matrix
from walkcount._estimators.results.estimates import Estimate
from walkcount._evaluation.api import evaluate
from walkcount._evaluation.memory import spec_for
from walkcount._evaluation.scores import score
from walkcount._graphs.generate import triangle_closing
from walkcount._graphs.simulation import Conditions, Simulation

COOPER_GRAPH = ("Paper", "600,000", "550,499", "61,824", "58", "0.883")
COOPER_NODES, COOPER_RUNS = 10_000, 10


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


def figure(data: Path) -> Evaluation:
    """The paper's Figure 1, as errors. The graph is too large for these budgets to exhaust."""
    marks = (2500, 5000, 10_000, 20_000)
    graph, methods = triangle_closing(100_000, 0), ["return-time", "cycle"]
    return evaluate(graph, methods, runs=40, budget=marks[-1], checkpoints=marks)
