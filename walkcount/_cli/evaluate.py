"""`walkcount evaluate` and `walkcount exact`."""

import json
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Option

from walkcount._base.errors import UsageError
from walkcount._cli.declared import Json, OptionalGraphFile, with_flags
from walkcount._cli.loading import LARGE_NODES, graph_of, stage_bars
from walkcount._options.models import EvaluateOptions, ExactOptions
from walkcount._terminal import printable

if TYPE_CHECKING:
    from walkcount._evaluation.scores import Evaluation

_Options = TypeVar("_Options", ExactOptions, EvaluateOptions)

_COUNTING = "Counting triangles"
_PLOT_POINTS = 5


Plot = Annotated[
    Path | None, Option(metavar="FILE", help="Plot error against calls: PNG, SVG or PDF.")
]


@with_flags(EvaluateOptions)
def evaluate(
    graph: OptionalGraphFile = None, plot: Plot = None, as_json: Json = False, **flags: Any
) -> None:
    """Measure methods' errors by many runs on a graph file, or on a generated graph."""
    from walkcount._evaluation.api import run_evaluation
    from walkcount._evaluation.text import evaluation_text

    options = EvaluateOptions(graph, **flags)
    checkpoints = _plot_checkpoints(plot, options) if plot else []
    options = _with_graph(options)
    if not options.has_stop_rule:
        print(f"No stop rule given: each run gets {options.call_limit:,} calls.", file=sys.stderr)
    with stage_bars("", True) as show:
        options = options.changed(checkpoints=checkpoints, on_progress=partial(show, "Runs"))
        evaluation = run_evaluation(
            options, partial(show, _COUNTING) if _is_large(options) else None
        )
    print(json.dumps(evaluation.to_dict(), indent=2) if as_json else evaluation_text(evaluation))
    if plot:
        _plot(evaluation, plot)


@with_flags(ExactOptions)
def exact(graph: OptionalGraphFile = None, as_json: Json = False, **flags: Any) -> None:
    """Count the largest component of a graph file, or of a generated graph, exactly."""
    from walkcount._evaluation.api import simulate
    from walkcount._run.loop import parsed_groups

    options = ExactOptions(graph, **flags)
    parsed_groups(options)  # A mistake is reported before a large file is read.
    options = _with_graph(options)
    simulation = simulate(options)
    with stage_bars("", _is_large(options)) as show:
        truth = simulation.truth(partial(show, _COUNTING))
    print(simulation.describe(), file=sys.stderr)
    if as_json:
        print(json.dumps(truth, indent=2))
        return
    width = max(map(len, truth))
    for name, value in truth.items():
        shown = f"{value:,}" if isinstance(value, int) else f"{value:.6g}"
        print(f"{printable(name):<{width}}  {shown:>14}")


def _with_graph(options: _Options) -> _Options:
    return options.changed(
        graph=graph_of(options.graph, options), labels=None, generate=None, shape=None
    )


def _is_large(options: ExactOptions | EvaluateOptions) -> bool:
    return len(options.graph.ids) >= LARGE_NODES


def _plot_checkpoints(path: Path, options: EvaluateOptions) -> list[int]:
    from walkcount._report.error_plot import check_plot_path

    check_plot_path(path)
    budget = options.budget if options.has_stop_rule else options.call_limit
    if budget is None:
        raise UsageError("--plot shows error against calls, so it needs a --budget")
    return [max(1, budget >> halvings) for halvings in range(_PLOT_POINTS)]


def _plot(evaluation: "Evaluation", path: Path) -> None:
    from walkcount._report.error_plot import plot_errors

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
