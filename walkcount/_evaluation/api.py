"""`exact` and `evaluate`."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from walkcount._base.errors import UsageError
from walkcount._crawler.services import published_limit
from walkcount._estimators.census import OnProgress
from walkcount._estimators.mismatches import column_warnings
from walkcount._estimators.registry import DEFAULT_METHOD, find_method
from walkcount._evaluation.memory import simulated_runner
from walkcount._evaluation.scores import Evaluation, describe_runs, score_all
from walkcount._evaluation.trials import Outcome, Trial
from walkcount._evaluation.workers import run_locally, run_on_cluster
from walkcount._graphs.files import from_frame, from_library, is_routine, read_graph
from walkcount._graphs.files.frames import with_labels
from walkcount._graphs.generate import generate
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Simulation
from walkcount._options.declaring import takes
from walkcount._options.models import Conditions, EvaluateOptions, ExactOptions, RunOptions
from walkcount._options.parsers import is_frame
from walkcount._run.keys import ByQuantity
from walkcount._run.loop import parsed_groups
from walkcount._run.stopping import stop_rules
from walkcount._terminal import printable

_Options = TypeVar("_Options", ExactOptions, EvaluateOptions)


@takes(ExactOptions)
def exact(*arguments: Any, **keywords: Any) -> dict[str, float]:
    """Count the largest (readable) component of a graph.

    `graph` is a file, a networkx or igraph graph, or a DataFrame of edges. `labels` is a file or
    a DataFrame. Whatever had to be dropped or assumed in reading them is a `UserWarning`.
    """
    options = _read_with_warnings(ExactOptions.of(*arguments, **keywords))
    return ByQuantity(simulate(options).truth())


@takes(EvaluateOptions)
def evaluate(*arguments: Any, **keywords: Any) -> Evaluation:
    """Run methods many times on a graph at hand, each run from a random node of its component.

    `graph` and `labels` are as for `exact`. The other arguments are the flags of
    `walkcount evaluate`; `checkpoints` names smaller budgets at which to score each run too.
    """
    return run_evaluation(_read_with_warnings(EvaluateOptions.of(*arguments, **keywords)))


def run_evaluation(options: EvaluateOptions, on_counting: OnProgress | None = None) -> Evaluation:
    by_method = _options_by_method(options)
    marks = _checked_checkpoints(options)
    simulation = simulate(options)
    truth = _truth(simulation, list(by_method.values()), on_counting)
    planned = [(method, index) for method in by_method for index in range(options.runs)]
    trials = [Trial(by_method[method], index, marks) for method, index in planned]
    finished = (
        run_on_cluster(simulation, trials, options.scheduler)
        if options.scheduler
        else run_locally(simulation, trials, options.jobs)
    )
    outcomes: dict[str, list[list[Outcome]]] = {method: [] for method in by_method}
    for done, ((method, _), outcome) in enumerate(zip(planned, finished, strict=True), 1):
        outcomes[method].append(outcome)
        if options.on_progress:
            options.on_progress(done, len(trials))
    return _evaluation(simulation, truth, outcomes, marks)


def simulate(options: ExactOptions | EvaluateOptions) -> Simulation:
    groups = parsed_groups(options)
    return Simulation(_as_graph(options)[0], options.narrowed(Conditions), groups)


def _read_with_warnings(options: _Options) -> _Options:
    """The options with their graph in memory. What a command would print becomes warnings."""
    groups = parsed_groups(options)
    graph, notes = _as_graph(options)
    mismatches = [printable(one.message) for one in column_warnings(groups, graph.attributes)]
    unusual = [note for note in notes if not is_routine(note)]
    for message in unusual + mismatches:
        warnings.warn(message, stacklevel=3)
    return options.changed(graph=graph, labels=None, generate=None, shape=None)


def _as_graph(options: ExactOptions | EvaluateOptions) -> tuple[Graph, list[str]]:
    options.check_source(options.graph is not None)
    if options.generate is not None:
        return generate(options.generate, options.shape, options.seed), []
    if not is_frame(options.labels):
        return _given_graph(options, Path(options.labels) if options.labels else None)
    graph, notes = _given_graph(options, None)
    graph, unmatched = with_labels(graph, options.labels)
    return graph, notes + unmatched


def _given_graph(
    options: ExactOptions | EvaluateOptions, labels: Path | None
) -> tuple[Graph, list[str]]:
    graph = options.graph
    if isinstance(graph, str | os.PathLike):
        directed, encoding = options.directed, options.encoding
        return read_graph(Path(graph), labels, directed=directed, encoding=encoding)
    if labels:
        raise UsageError(
            "labels go with a graph file; a graph object brings its node attributes, or takes a "
            "DataFrame of them"
        )
    if is_frame(graph):
        return from_frame(graph, directed=options.directed)
    return graph if isinstance(graph, Graph) else from_library(graph), []


def _options_by_method(options: EvaluateOptions) -> dict[str, RunOptions]:
    """Each method's run options, with those of the `--option` values that it has."""
    methods = next(m for m in (options.methods, options.method, DEFAULT_METHOD) if m is not None)
    listed = methods.split(",") if isinstance(methods, str) else methods
    chosen = [find_method(name) for name in dict.fromkeys(name.strip() for name in listed)]
    if not chosen:
        raise UsageError("name at least one method")
    # An option that no method has goes to all, whose refusal lists the ones that exist.
    known = {name for method in chosen for name in method.options}
    common, given = options.narrowed(RunOptions), options.options.items()
    return {
        method.name: common.changed(
            method=method.name,
            options={k: v for k, v in given if k in method.options or k not in known},
        )
        for method in chosen
    }


def _checked_checkpoints(options: EvaluateOptions) -> tuple[int, ...]:
    limit, checkpoints = options.call_limit, options.checkpoints
    if any(mark < 1 or (limit is not None and mark > limit) for mark in checkpoints):
        raise UsageError("checkpoints must lie between 1 and the budget")
    return tuple(sorted(set(checkpoints)))


def _truth(
    simulation: Simulation, by_method: Sequence[RunOptions], on_counting: OnProgress | None
) -> dict[str, float]:
    # Building each run here also refuses bad settings before any worker starts.
    runners = [simulated_runner(simulation, options) for options in by_method]
    for options, runner in zip(by_method, runners, strict=True):
        stop_rules(options, runner)
    truth = simulation.truth(on_counting)
    for runner in runners:
        if runner.method.extra_truth:
            graph, labels = simulation.measured, simulation.labels
            truth |= runner.method.extra_truth(graph, labels, runner.settings)
    return truth


def _evaluation(
    simulation: Simulation,
    truth: dict[str, float],
    outcomes: dict[str, list[list[Outcome]]],
    marks: tuple[int, ...],
) -> Evaluation:
    final = {method: [run[-1] for run in runs] for method, runs in outcomes.items()}
    limit = published_limit(simulation.conditions.api)
    whole = simulation.whole_truth() if simulation.has_unreadable else {}
    return Evaluation(
        measured=simulation.describe(),
        truth=ByQuantity(truth),
        results={m: score_all([o.snapshot.estimates for o in final[m]], truth) for m in final},
        runs={method: describe_runs(final[method], truth, limit) for method in final},
        whole_network={
            method: score_all([o.snapshot.whole_network for o in final[method]], whole)
            for method in final
            if whole
        },
        curves={
            method: {
                mark: score_all([run[place].snapshot.estimates for run in runs], truth)
                for place, mark in enumerate(marks)
            }
            for method, runs in outcomes.items()
            if marks
        },
    )
