"""Hardiman and Katzir 2013: clustering and size, from 1% of a co-authorship graph."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.pages import table
from benchmarks.papers.snap import load
from benchmarks.papers.trials import RUNS, stationary_starts
from walkcount import Evaluation
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.results.estimates import Estimate
from walkcount._evaluation.api import evaluate
from walkcount._evaluation.memory import MemoryRun, spec_for
from walkcount._evaluation.scores import score
from walkcount._graphs.simulation import Conditions, Simulation

# Tables 3 to 5 of the paper, for its own graph of DBLP.
PRINTED = {
    ("avg_clustering", "srw1"): (0.967, 1.033),
    ("avg_clustering", "mh-ego"): (0.942, 1.051),
    ("avg_clustering", "rw-ego"): (0.910, 1.073),
    ("global_clustering", "srw1"): (0.869, 1.180),
    ("global_clustering", "mh-ego"): (0.659, 1.919),
    ("global_clustering", "rw-ego"): (0.609, 1.485),
    ("nodes", "node-collision"): (0.752, 1.384),
    ("nodes", "srw1"): (0.815, 1.221),
}
METHODS = list(dict.fromkeys(method for _, method in PRINTED))
# 1% of the nodes of the paper's graph.
MINED_IN_PAPER = 9780


def hardiman(data: Path) -> str:
    simulation = Simulation(load(data, "com-dblp"), Conditions(), Groups())
    truth, sizes = simulation.truth(), (round(0.01 * simulation.measured.size), MINED_IN_PAPER)
    found = {(name, n): _runs(simulation, name, n) for name in METHODS for n in sizes}
    rows = []
    for (key, name), (low, high) in PRINTED.items():
        scores = [score([run[key] for run in found[name, n]], truth[key]) for n in sizes]
        spans = (f"{one['p05']:.3f} to {one['p95']:.3f}" for one in scores)
        rows.append((f"`{key}`", f"`{name}`", f"{low:.3f} to {high:.3f}", *spans))
    return table(("Quantity", "Method", "Paper", *(f"Here, {n:,} mined" for n in sizes)), rows)


def _runs(simulation: Simulation, name: str, mined: int) -> list[dict[str, Estimate]]:
    """The paper charges a plain walk for its steps, and an ego method for the lists it reads."""
    rule: dict[str, Any] = {"budget" if name.endswith("-ego") else "steps": mined}
    asked = spec_for(simulation, method=name, **rule)
    found = []
    for seed, start in enumerate(stationary_starts(simulation)):
        run = MemoryRun(simulation, replace(asked, seed=seed), start)
        run.run()
        found.append(run.runner.snapshot().estimates)
    return found


def figure(data: Path) -> Evaluation:
    """The paper's Figures 2 to 4, as errors."""
    marks = (800, 1600, 3200, 6400)
    return evaluate(load(data, "com-dblp"), METHODS, runs=RUNS, budget=marks[-1], checkpoints=marks)
