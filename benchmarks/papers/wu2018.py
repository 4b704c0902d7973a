"""Wu, Fu, Long and Chen 2018: edges between genders on ego-facebook."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.pages import table
from benchmarks.papers.snap import load
from benchmarks.papers.trials import altered_run, stationary_starts
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.method import Estimator, Settings, Walk
from walkcount._estimators.published.bounds import (
    Accuracy,
    tie_bounds,
)
from walkcount._estimators.published.mixing import mixing_time
from walkcount._estimators.published.wu2018.baselines import Stay
from walkcount._estimators.quantities.census import tie_matrix
from walkcount._estimators.registry import find_method
from walkcount._estimators.results.estimates import Estimate
from walkcount._evaluation.memory import spec_for
from walkcount._evaluation.scores import score
from walkcount._graphs.simulation import Conditions, Simulation

GENDERS, TIES = ("A:gender=1", "B:gender=2"), "edges[A,B]"

# As printed in the paper.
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
    starts = stationary_starts(simulation)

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
