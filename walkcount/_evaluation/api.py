"""`exact` and `evaluate`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Unpack

from walkcount._base.errors import UsageError
from walkcount._crawler.services import published_limit
from walkcount._estimators.custom import Method
from walkcount._estimators.method import Method as Entry
from walkcount._estimators.quantities.census import OnProgress
from walkcount._estimators.registry import DEFAULT_METHOD, find_method
from walkcount._evaluation.evaluation import Evaluation
from walkcount._evaluation.lineup import chosen_methods, lineup, pace_of
from walkcount._evaluation.memory import MemoryRun
from walkcount._evaluation.scores import (
    describe_runs,
    plain_run,
    score_all,
    score_curves,
    score_snapshots,
)
from walkcount._evaluation.trials import Outcome, Trial
from walkcount._evaluation.workers import OnNote, run_locally, run_on_cluster
from walkcount._graphs.graph import Graph
from walkcount._graphs.loading import load_with_warnings
from walkcount._graphs.simulation import Conditions, Simulation
from walkcount._options import parsers
from walkcount._options.fields import EvaluateOptions, ExactOptions
from walkcount._options.parsing import Options, list_in_docstring, parsed
from walkcount._run.budget import budget_notes
from walkcount._run.keys import ByQuantity
from walkcount._run.spec import RunSpec, groups_of
from walkcount._terminal import log, warn


def exact(graph: object = None, **options: Unpack[ExactOptions]) -> dict[str, float]:
    """Count the largest (readable) component of a graph, or with `index="service"` all of it.

    `graph` is a file, a networkx or igraph graph, or a DataFrame of edges. `labels` is a file or
    a DataFrame. Whatever had to be dropped or assumed in reading them is a `UserWarning`.
    `groups` is as for `crawl`.
    """
    given = Options(ExactOptions, options)
    simulation = simulate(load_with_warnings(graph, given), given)
    return ByQuantity(
        simulation.truth() | (simulation.true_curves() if given["distributions"] else {})
    )


def evaluate(
    graph: object = None,
    methods: str | type[Method] | Sequence[str | type[Method]] | None = None,
    **options: Unpack[EvaluateOptions],
) -> Evaluation:
    """Run methods many times on a graph at hand, each from its index or random nodes.

    `graph` and `labels` are as for `exact`. `methods` are names, "all", or subclasses of `Method`;
    each is scored where it applies. The other arguments are the flags of `walkcount evaluate`.
    """
    given = Options(EvaluateOptions, options)
    if methods is not None and "method" in given:
        raise UsageError("give either methods= or method=, not both")
    named = given.get("method", DEFAULT_METHOD) if methods is None else methods
    chosen = chosen_methods(parsed("methods=", parsers.several(parsers.method), named))
    apart = first_spec(chosen, given).prices.apart
    loaded = load_with_warnings(graph, given, apart=apart)
    return run_evaluation(loaded, chosen, given, given["on_progress"])


list_in_docstring(ExactOptions, exact)
list_in_docstring(EvaluateOptions, evaluate)


def simulate(graph: Graph, options: Options) -> Simulation:
    return Simulation(graph, Conditions.of(options), groups_of(options))


def first_spec(chosen: Sequence[Entry], options: Options) -> RunSpec:
    """Reports a mistake before a large file is read."""
    spec = lineup(chosen, options, is_directed=True).specs[0]
    if any(not 1 <= mark <= (spec.call_limit or mark) for mark in options["checkpoints"]):
        raise UsageError("checkpoints must lie between 1 and the budget")
    return spec


def run_evaluation(
    graph: Graph,
    chosen: Sequence[Entry],
    options: Options,
    on_runs: Callable[[int, int], object] | None,
    on_counting: OnProgress | None = None,
    on_forecast: OnNote = None,
) -> Evaluation:
    specs, skipped = lineup(chosen, options, is_directed=graph.directed)
    marks = tuple(sorted({*options["checkpoints"]}))
    simulation = simulate(graph, options)
    if options["starts"] and options["starts"] > (size := int(simulation.component.sum())):
        raise UsageError(f"--starts {options['starts']} is more than the {size:,} nodes measured")
    truth = _truth(simulation, specs, on_counting)
    for note in budget_notes(options, pace_of(options)):
        log(note)
    for name, why in skipped.items():
        warn(f"{name} is left out: {why}")
    own = {method.name: method for method in chosen if method.code}
    trials = [
        Trial(spec, index, marks, own.get(spec.method))
        for spec in specs
        for index in range(options["runs"])
    ]
    finished = (
        run_on_cluster(simulation, trials, options["scheduler"], on_forecast)
        if options["scheduler"]
        else run_locally(simulation, trials, options["jobs"], on_forecast)
    )
    outcomes: dict[str, list[list[Outcome]]] = {spec.method: [] for spec in specs}
    for done, (trial, outcome) in enumerate(zip(trials, finished, strict=True), 1):
        outcomes[trial.spec.method].append(outcome)
        if on_runs:
            on_runs(done, len(trials))
    if all(run[-1].stopped == "exhausted" for runs in outcomes.values() for run in runs):
        warn(
            "every run read the whole graph, so the errors are 0; give a smaller --budget, and a "
            "--checkpoint for each further one"
        )
    return replace(_evaluation(simulation, truth, outcomes, marks), skipped=skipped)


def _truth(
    simulation: Simulation, specs: Sequence[RunSpec], on_counting: OnProgress | None
) -> dict[str, float]:
    # Building each run here also refuses bad settings before any worker starts.
    runners = [MemoryRun(simulation, spec, *range(spec.starts)).runner for spec in specs]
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
    whole = (
        simulation.whole_truth()
        if simulation.has_unreadable and not simulation.groups.within
        else {}
    )
    return Evaluation(
        measured=simulation.describe(),
        truth=ByQuantity(truth),
        results={m: score_snapshots([o.snapshot for o in final[m]], truth) for m in final},
        runs={
            method: describe_runs(final[method], truth, limit)
            | {"is_charged": not find_method(method).needs_graph}
            for method in final
        },
        each_run={method: [*map(plain_run, final[method])] for method in final},
        whole_network={
            method: score_all([o.snapshot.whole_network for o in final[method]], whole)
            for method in final
            if whole
        },
        distributions={
            method: score_curves([o.snapshot for o in final[method]], simulation.true_curves())
            for method in final
        },
        curves={
            method: {
                mark: score_snapshots([run[place].snapshot for run in runs], truth)
                for place, mark in enumerate(marks)
            }
            for method, runs in outcomes.items()
            if marks
        },
    )
