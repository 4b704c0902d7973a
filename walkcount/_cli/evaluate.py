"""`walkcount evaluate`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from walkcount._cli import options as o
from walkcount._errors import UsageError
from walkcount._terminal import printable

if TYPE_CHECKING:
    from walkcount._evaluate import Evaluation

_PLOT_POINTS = 5
_COLUMNS = {
    "nrmse": "{:.3f}",
    "bias": "{:+.3f}",
    "p05": "{:.3f}",
    "p95": "{:.3f}",
    "coverage": "{:.0%}",
    "margin": "{:.1%}",
    "missing": "{}",
}


def evaluate(
    graph: o.GraphFile,
    labels: o.Labels = None,
    encoding: o.Encoding = None,
    directed: o.Directed = False,
    method: Annotated[
        str | None, Option(metavar="A,B", help="Methods to compare. Default: crossfit.")
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="Runs of each method.")] = 100,
    seed: o.Seed = 0,
    budget: o.Budget = None,
    steps: o.Steps = None,
    precision: o.Precision = None,
    precision_of: o.PrecisionOf = None,
    burn_in: o.BurnIn = 0,
    walkers: o.Walkers = None,
    option: o.MethodOptions = None,
    group: o.Group = None,
    between: o.Between = None,
    known_nodes: o.KnownNodes = None,
    known_edges: o.KnownEdges = None,
    ties: o.Ties = "any",
    hidden: o.Hidden = 0.0,
    hide_by: o.HideBy = "random",
    max_degree: o.MaxDegree = None,
    page_size: o.PageSize = None,
    embed_attributes: o.EmbedAttributes = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Plot error against calls: PNG, SVG or PDF.")
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Processes. Default: one a core.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Measure methods' errors by many runs on a graph file."""
    from estimators.registry import DEFAULT_METHOD
    from walkcount import _evaluate
    from walkcount._cli.loading import load_graph
    from walkcount._question import Question
    from walkcount._show import progress_bar

    stop = Question(budget=budget, steps=steps, precision=precision)
    checkpoints = _plot_checkpoints(plot, stop.call_limit) if plot else []
    loaded = load_graph(graph, labels, directed, encoding)
    if stop.uses_default_budget:
        print(f"No stop rule given: each run gets {stop.call_limit:,} calls.", file=sys.stderr)
    with progress_bar("Runs") as update:
        evaluation = _evaluate.evaluate(
            loaded,
            DEFAULT_METHOD if method is None else method,
            runs=runs,
            seed=seed,
            budget=budget,
            steps=steps,
            precision=precision,
            precision_of=precision_of or (),
            burn_in=burn_in,
            walkers=walkers,
            options=o.named_values("--option", option),
            groups=group or (),
            between=between or (),
            known_nodes=known_nodes,
            known_edges=known_edges,
            ties=ties,
            hidden=hidden,
            hide_by=hide_by,
            max_degree=max_degree,
            page_size=page_size,
            embed_attributes=embed_attributes,
            checkpoints=checkpoints,
            jobs=jobs,
            scheduler=scheduler,
            on_progress=update,
        )
    print(json.dumps(evaluation.to_dict(), indent=2) if as_json else _as_text(evaluation))
    if plot:
        _plot(evaluation, plot)


def _plot_checkpoints(path: Path, budget: int | None) -> list[int]:
    from walkcount._report import check_plot_path

    check_plot_path(path)
    if budget is None:
        raise UsageError("--plot shows error against calls, so it needs a --budget")
    return [max(1, budget >> halvings) for halvings in range(_PLOT_POINTS)]


def _plot(evaluation: "Evaluation", path: Path) -> None:
    from walkcount._report import plot_errors

    curves = {
        method: {
            quantity: [
                (calls, scores[quantity]["nrmse"])
                for calls, scores in by_calls.items()
                if scores[quantity]["nrmse"] is not None
            ]
            for quantity in evaluation.results[method]
        }
        for method, by_calls in evaluation.curves.items()
    }
    plot_errors(curves, path)
    print(f"Wrote {printable(str(path))}", file=sys.stderr)


def _as_text(evaluation: "Evaluation") -> str:
    lines = [evaluation.measured]
    for method, scores in evaluation.results.items():
        runs, whole = evaluation.runs[method], evaluation.whole_network.get(method, {})
        rows = scores | {f"whole-network {name}": score for name, score in whole.items()}
        width = max(map(len, rows), default=0)
        calls = f"{runs['mean_calls']:,.0f} calls and " if runs["mean_calls"] else ""
        lines += [
            "",
            f"{method}: {runs['count']} runs of {calls}{runs['mean_steps']:,.0f} steps on "
            f"average; {runs['warned']:.0%} warned",
            " " * width + "".join(f" {name:>{max(len(name), 6) + 1}}" for name in _COLUMNS),
            *(f"{printable(name):<{width}}{_cells(score)}" for name, score in rows.items()),
        ]
    return "\n".join(lines)


def _cells(score: dict[str, Any]) -> str:
    return "".join(
        f" {'-' if score[name] is None else shape.format(score[name]):>{max(len(name), 6) + 1}}"
        for name, shape in _COLUMNS.items()
    )
