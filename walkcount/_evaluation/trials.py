"""One seeded run of an evaluation."""

from dataclasses import dataclass, replace

import numpy as np

from walkcount._estimators.estimates import Snapshot
from walkcount._estimators.registry import DEFAULT_METHOD, find_method
from walkcount._estimators.rng import Rng
from walkcount._evaluation.memory import MemoryRun
from walkcount._graphs.simulation import Simulation
from walkcount._options.models import RunOptions

_SEED_RANGE = 2**48


@dataclass(frozen=True)
class Trial:
    """Run number `index`, which is also read on the way at each of `checkpoints` calls."""

    options: RunOptions
    index: int
    checkpoints: tuple[int, ...] = ()


@dataclass(frozen=True)
class Outcome:
    snapshot: Snapshot
    calls: int
    steps: int
    stopped: str


def run_trial(simulation: Simulation, trial: Trial) -> list[Outcome]:
    """The outcome at each checkpoint, then the final one. Every method gets the same start."""
    rng = Rng(trial.options.seed, f"run {trial.index}")
    candidates = np.flatnonzero(simulation.component)
    start = int(candidates[rng.index(len(candidates))])
    options = trial.options.changed(seed=rng.index(_SEED_RANGE))
    budgets = (*trial.checkpoints, options.call_limit)
    if find_method(options.method or DEFAULT_METHOD).needs_graph:
        # These draw edges from the file and make no calls, so a budget buys as many edges.
        sizes = (*trial.checkpoints, options.steps or options.call_limit)
        runs = (MemoryRun(simulation, options.changed(steps=size), start) for size in sizes)
        return [replace(_outcome(run, None), calls=0) for run in runs]
    run = MemoryRun(simulation, options, start)
    return [_outcome(run, budget) for budget in budgets]


def _outcome(run: MemoryRun, budget: int | None) -> Outcome:
    stopped = run.run(budget)
    return Outcome(run.runner.snapshot(), run.calls.total, run.runner.steps, stopped.value)
