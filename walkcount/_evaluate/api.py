"""`exact` and `evaluate`."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from estimators.registry import DEFAULT_METHOD, find_method
from walkcount._errors import UsageError
from walkcount._evaluate.scores import Evaluation, describe_runs, score_all
from walkcount._evaluate.trials import Outcome, Trial
from walkcount._evaluate.workers import run_locally, run_on_cluster
from walkcount._files import from_library, read_graph
from walkcount._graph import Graph
from walkcount._question import Question, own_errors, require_at_least
from walkcount._simulation import Conditions, Simulation

FilePath = str | os.PathLike[str]


def exact(
    graph: Any,
    *,
    labels: FilePath | None = None,
    directed: bool = False,
    ties: str = "any",
    hidden: float = 0.0,
    hide_by: str = "random",
    seed: int = 0,
    max_degree: int | None = None,
    groups: Sequence[str] = (),
    between: Sequence[str] = (),
) -> dict[str, float]:
    """Count the largest (readable) component of a graph file, or a networkx or igraph graph."""
    conditions = Conditions(ties, hidden, hide_by, seed, max_degree)
    asked = Question(groups=groups, between=between).parsed_groups()
    return Simulation(_as_graph(graph, labels, directed), conditions, asked).truth()


def evaluate(
    graph: Any,
    methods: str | Sequence[str] = DEFAULT_METHOD,
    *,
    labels: FilePath | None = None,
    directed: bool = False,
    runs: int = 100,
    seed: int = 0,
    budget: int | None = None,
    steps: int | None = None,
    precision: float | None = None,
    precision_of: Sequence[str] = (),
    burn_in: int = 0,
    walkers: int | None = None,
    options: Mapping[str, Any] | None = None,
    groups: Sequence[str] = (),
    between: Sequence[str] = (),
    known_nodes: int | None = None,
    known_edges: int | None = None,
    ties: str = "any",
    hidden: float = 0.0,
    hide_by: str = "random",
    max_degree: int | None = None,
    page_size: int | None = None,
    embed_attributes: bool = False,
    checkpoints: Sequence[int] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Evaluation:
    """Run methods many times on a graph at hand, each run from a random node of its component.

    `graph` is a file, or a networkx or igraph graph. The other arguments are the flags of
    `walkcount evaluate`; `checkpoints` names smaller budgets at which to score each run too.
    """
    require_at_least("runs", runs, 1)
    require_at_least("jobs", jobs, 1)
    common = Question(
        seed=seed,
        budget=budget,
        steps=steps,
        precision=precision,
        precision_of=precision_of,
        burn_in=burn_in,
        walkers=walkers,
        groups=groups,
        between=between,
        known_nodes=known_nodes,
        known_edges=known_edges,
    )
    questions = _questions(common, methods, options or {})
    marks = _checked_checkpoints(checkpoints, common)
    conditions = Conditions(ties, hidden, hide_by, seed, max_degree, page_size, embed_attributes)
    simulation = Simulation(_as_graph(graph, labels, directed), conditions, common.parsed_groups())
    truth = _truth(simulation, questions)
    trials = [Trial(question, index, marks) for question in questions for index in range(runs)]
    finished = (
        run_on_cluster(simulation, trials, scheduler)
        if scheduler
        else run_locally(simulation, trials, jobs)
    )
    outcomes: dict[str, list[list[Outcome]]] = {question.method: [] for question in questions}
    for done, (trial, outcome) in enumerate(zip(trials, finished, strict=True), 1):
        outcomes[trial.question.method].append(outcome)
        if on_progress:
            on_progress(done, len(trials))
    return _evaluation(simulation, truth, outcomes, marks)


def _as_graph(graph: Any, labels: FilePath | None, directed: bool) -> Graph:
    if isinstance(graph, str | os.PathLike):
        return read_graph(Path(graph), Path(labels) if labels else None, directed=directed)[0]
    if labels is not None:
        raise UsageError("labels go with a graph file; a graph object brings its node attributes")
    return graph if isinstance(graph, Graph) else from_library(graph)


def _questions(
    common: Question, methods: str | Sequence[str], options: Mapping[str, Any]
) -> list[Question]:
    """One question per method, each with those of the options that it has."""
    listed = methods.split(",") if isinstance(methods, str) else methods
    with own_errors():
        chosen = [find_method(name) for name in dict.fromkeys(name.strip() for name in listed)]
    if not chosen:
        raise UsageError("name at least one method")
    # An option that no method has goes to all, whose refusal lists the ones that exist.
    known = {name for method in chosen for name in method.options}
    return [
        replace(
            common,
            method=method.name,
            options={k: v for k, v in options.items() if k in method.options or k not in known},
        )
        for method in chosen
    ]


def _checked_checkpoints(checkpoints: Sequence[int], question: Question) -> tuple[int, ...]:
    limit = question.call_limit
    if any(mark < 1 or (limit is not None and mark > limit) for mark in checkpoints):
        raise UsageError("checkpoints must lie between 1 and the budget")
    return tuple(sorted(set(checkpoints)))


def _truth(simulation: Simulation, questions: Sequence[Question]) -> dict[str, float]:
    # Building each survey here also refuses bad settings before any worker starts.
    surveys = [question.survey(graph=simulation.measured) for question in questions]
    truth = simulation.truth()
    for survey in surveys:
        if survey.method.extra_truth:
            graph, labels = simulation.measured, simulation.labels
            truth |= survey.method.extra_truth(graph, labels, survey.settings)
    return truth


def _evaluation(
    simulation: Simulation,
    truth: dict[str, float],
    outcomes: dict[str, list[list[Outcome]]],
    marks: tuple[int, ...],
) -> Evaluation:
    final = {method: [run[-1] for run in runs] for method, runs in outcomes.items()}
    whole = simulation.whole_truth() if simulation.has_unreadable else {}
    return Evaluation(
        measured=simulation.describe(),
        truth=truth,
        results={m: score_all([o.reading.estimates for o in final[m]], truth) for m in final},
        runs={method: describe_runs(final[method], truth) for method in final},
        whole_network={
            method: score_all([o.reading.whole_network for o in final[method]], whole)
            for method in final
            if whole
        },
        curves={
            method: {
                mark: score_all([run[place].reading.estimates for run in runs], truth)
                for place, mark in enumerate(marks)
            }
            for method, runs in outcomes.items()
            if marks
        },
    )
