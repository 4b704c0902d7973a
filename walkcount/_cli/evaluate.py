"""`walkcount evaluate` and `walkcount exact`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from walkcount._base.errors import UsageError
from walkcount._base.version import VERSION
from walkcount._cli.declared import Json, OptionalGraphFile, with_flags
from walkcount._cli.loading import LARGE_NODES, graph_of, stage_bars
from walkcount._cli.output import document
from walkcount._options.fields import EvaluateOptions, ExactOptions
from walkcount._options.parsing import Options
from walkcount._terminal import log, printable, say

if TYPE_CHECKING:
    from walkcount._run.spec import RunSpec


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
    from walkcount._estimators.registry import DEFAULT_METHOD
    from walkcount._evaluation.api import first_spec, run_evaluation
    from walkcount._evaluation.lineup import chosen_methods
    from walkcount._evaluation.text import evaluation_text

    options = Options(EvaluateOptions, flags)
    chosen = chosen_methods([options.get("method", DEFAULT_METHOD)])
    spec, shown = first_spec(chosen, options), options["checkpoints"]
    if plot:
        options["checkpoints"] = _plot_checkpoints(plot, spec, shown)
    loaded = graph_of(graph, options)
    if not spec.has_stop_rule:
        say(f"No stop rule given: each run gets {spec.call_limit:,} calls.")
    with stage_bars("", True) as show:
        counting = partial(show, _COUNTING) if len(loaded.ids) >= LARGE_NODES else None
        on_runs = partial(show, "Runs")
        evaluation = run_evaluation(loaded, chosen, options, on_runs, counting, log)
    if as_json:
        document.print(evaluation.to_dict())
    else:
        print(evaluation_text(evaluation, shown))
    if plot:
        evaluation.plot(plot)
        say(f"Wrote {printable(str(plot))}")


@with_flags(ExactOptions)
def exact(graph: OptionalGraphFile = None, as_json: Json = False, **flags: Any) -> None:
    """Count the largest component of a graph file, or of a generated graph, exactly."""
    from walkcount._display.text import column_lines, print_lines
    from walkcount._evaluation.api import simulate

    options = Options(ExactOptions, flags)
    simulation = simulate(graph_of(graph, options), options)
    with stage_bars("", simulation.ties.size >= LARGE_NODES) as show:
        truth = simulation.truth(partial(show, _COUNTING))
    truth |= simulation.true_curves() if options["distributions"] else {}
    # The JSON holds quantities alone, and programs take every key for one.
    say(f"{simulation.describe()} Counted by walkcount {VERSION}.")
    if as_json:
        document.print(truth)
        return
    rows = [[k, f"{v:,}" if isinstance(v, int) else f"{v:.6g}"] for k, v in truth.items()]
    print_lines(column_lines(rows, left=(0,), has_heading=False))


def _plot_checkpoints(path: Path, spec: "RunSpec", given: tuple[int, ...]) -> list[int]:
    from walkcount._display.figures import FIGURE_SUFFIXES
    from walkcount._saving import check_target

    check_target(path, FIGURE_SUFFIXES)
    budget = spec.budget if spec.has_stop_rule else spec.call_limit
    if budget is None:
        raise UsageError("--plot shows error against calls, so it needs a --budget")
    return [budget, *(given or (max(1, budget >> halvings) for halvings in range(_PLOT_POINTS)))]
