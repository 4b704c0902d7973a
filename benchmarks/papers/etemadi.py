"""Etemadi, Lu and Tsin 2016: predicted and observed errors of edge sampling."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.pages import table
from benchmarks.papers.snap import load
from benchmarks.papers.trials import RUNS
from walkcount import Evaluation
from walkcount._estimators.published.bounds import (
    edge_sample_sizes,
    triangle_census,
)
from walkcount._estimators.published.etemadi import SHAPES, Sample
from walkcount._estimators.quantities.census import edge_triangles
from walkcount._evaluation.api import evaluate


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


def figure(data: Path) -> Evaluation:
    """The observed errors of the paper's Figures 3 and 4. A call is one sampled edge."""
    marks = (1000, 2000, 4000, 8000)
    graph = load(data, "ego-facebook")
    return evaluate(graph, list(SHAPES), runs=RUNS, budget=marks[-1], checkpoints=marks)
