"""One seeded run of an evaluation."""

from dataclasses import dataclass, replace

import numpy as np

from walkcount._estimators.method import Method
from walkcount._estimators.registry import find_method, register
from walkcount._estimators.results.estimates import Snapshot
from walkcount._estimators.rng import Rng
from walkcount._evaluation.memory import MemoryRun
from walkcount._graphs.simulation import Simulation
from walkcount._run.spec import RunSpec

_SEED_RANGE = 2**48


@dataclass(frozen=True)
class Trial:
    """Run number `index`, which is also read on the way at each of `checkpoints` calls.

    A worker's registry lacks a method from outside the package, so that comes along as `own`.
    """

    spec: RunSpec
    index: int
    checkpoints: tuple[int, ...] = ()
    own: Method | None = None


@dataclass(frozen=True)
class Outcome:
    snapshot: Snapshot
    calls: int
    steps: int
    stopped: str


def run_trial(simulation: Simulation, trial: Trial) -> list[Outcome]:
    """The outcome at each checkpoint, then the final one. Every method gets the same starts."""
    if trial.own:
        register(trial.own)
    rng = Rng(trial.spec.seed, f"run {trial.index}")
    candidates = np.flatnonzero(simulation.component)
    places = {rng.index(len(candidates)): None}
    spec = replace(trial.spec, seed=rng.index(_SEED_RANGE))
    # Drawn last, so that the first start and the seed do not depend on their number.
    while len(places) < spec.starts:
        places[rng.index(len(candidates))] = None
    starts = candidates[list(places)].tolist()
    budgets = (*trial.checkpoints, spec.call_limit)
    if find_method(spec.method).needs_graph:
        # These draw edges from the file and make no calls, so a budget buys as many edges.
        sizes = (*trial.checkpoints, spec.steps or spec.call_limit)
        specs = (replace(spec, steps=size, planned_steps=size) for size in sizes)
        return [
            replace(_outcome(MemoryRun(simulation, one, *starts), None), calls=0) for one in specs
        ]
    run = MemoryRun(simulation, spec, *starts)
    return [_outcome(run, budget) for budget in budgets]


def _outcome(run: MemoryRun, budget: int | None) -> Outcome:
    stopped = run.run(budget)
    return Outcome(run.runner.snapshot(), run.calls.total, run.runner.steps, stopped.value)
