"""`exact` and `evaluate`."""

from collections.abc import Callable, Sequence
from typing import Unpack

from walkcount._base.errors import UsageError
from walkcount._crawler.pacing.budget import Pace
from walkcount._crawler.services import BUILT_IN, has_public_index, published_limit
from walkcount._estimators.quantities.census import OnProgress
from walkcount._estimators.registry import DEFAULT_METHOD, find_method
from walkcount._evaluation.memory import MemoryRun, simulated_spec
from walkcount._evaluation.scores import (
    Evaluation,
    describe_runs,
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
from walkcount._run.budget import budget_notes, in_calls
from walkcount._run.keys import ByQuantity
from walkcount._run.spec import RunSpec, groups_of
from walkcount._terminal import log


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
    methods: str | Sequence[str] | None = None,
    **options: Unpack[EvaluateOptions],
) -> Evaluation:
    """Run methods many times on a graph at hand, each from its index or random nodes.

    `graph` and `labels` are as for `exact`. The other arguments are the flags of
    `walkcount evaluate`; `checkpoints` names smaller budgets at which to score each run too.
    """
    given = Options(EvaluateOptions, options)
    if methods is not None:
        if "method" in given:
            raise UsageError("give either methods= or method=, not both")
        given["method"] = ",".join(parsed("methods=", parsers.texts, methods))
    specs, marks = method_specs(given, is_directed=True), given["checkpoints"]
    if any(not 1 <= mark <= (specs[0].call_limit or mark) for mark in marks):
        raise UsageError("checkpoints must lie between 1 and the budget")
    loaded = load_with_warnings(graph, given, apart=specs[0].prices.apart)
    return run_evaluation(loaded, given, marks, given["on_progress"])


list_in_docstring(ExactOptions, exact)
list_in_docstring(EvaluateOptions, evaluate)


def simulate(graph: Graph, options: Options) -> Simulation:
    return Simulation(graph, Conditions.of(options), groups_of(options))


def method_specs(options: Options, *, is_directed: bool) -> list[RunSpec]:
    """Each method's run, with those of the `--option` values that it has."""
    names = parsers.names(options.get("method", DEFAULT_METHOD))
    if not (chosen := list(map(find_method, names))):
        raise UsageError("name at least one method")
    if "index" not in options and all(method.with_index for method in chosen):
        # A rehearsal does what a crawl of that public service would.
        options["index"] = "service" if has_public_index(options["api"]) else "none"
    options = in_calls(options, _pace(options), "the --api of a service that publishes one")
    # An option that no method has goes to all, whose refusal lists the ones that exist.
    known, given = {name for method in chosen for name in method.options}, options["options"]
    return [
        simulated_spec(
            Conditions.of(options),
            is_directed,
            options,
            method=method.name,
            options={k: v for k, v in given.items() if k in method.options or k not in known},
        )
        for method in chosen
    ]


def run_evaluation(
    graph: Graph,
    options: Options,
    checkpoints: Sequence[int],
    on_runs: Callable[[int, int], object] | None,
    on_counting: OnProgress | None = None,
    on_forecast: OnNote = None,
) -> Evaluation:
    specs, marks = method_specs(options, is_directed=graph.directed), tuple(sorted({*checkpoints}))
    simulation = simulate(graph, options)
    if options["starts"] and options["starts"] > (size := int(simulation.component.sum())):
        raise UsageError(f"--starts {options['starts']} is more than the {size:,} nodes measured")
    truth = _truth(simulation, specs, on_counting)
    for note in budget_notes(options, _pace(options)):
        log(note)
    trials = [Trial(spec, index, marks) for spec in specs for index in range(options["runs"])]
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
    return _evaluation(simulation, truth, outcomes, marks)


def _pace(options: Options) -> Pace:
    return Pace(published=published_limit(api) if (api := options["api"]) in BUILT_IN else None)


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
        runs={method: describe_runs(final[method], truth, limit) for method in final},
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
