"""One seeded run of an evaluation."""

from dataclasses import dataclass, replace

import numpy as np

from estimators.draws import Draws
from estimators.reading import Reading
from estimators.registry import find_method
from walkcount._memory import MemoryRun
from walkcount._question import Question
from walkcount._simulation import Simulation

_SEED_RANGE = 2**48


@dataclass(frozen=True)
class Trial:
    """Run number `index` of a question, also read on the way at each of `checkpoints` calls."""

    question: Question
    index: int
    checkpoints: tuple[int, ...] = ()


@dataclass(frozen=True)
class Outcome:
    reading: Reading
    calls: int
    steps: int
    stopped: str


def run_trial(simulation: Simulation, trial: Trial) -> list[Outcome]:
    """The outcome at each checkpoint, then the final one. Every method gets the same start."""
    draws = Draws(trial.question.seed, f"run {trial.index}")
    candidates = np.flatnonzero(simulation.component)
    start = int(candidates[draws.index(len(candidates))])
    question = replace(trial.question, seed=draws.index(_SEED_RANGE))
    budgets = (*trial.checkpoints, question.call_limit)
    if find_method(question.method).needs_graph:
        # These draw edges from the file and make no calls, so a budget buys as many edges.
        sizes = (*trial.checkpoints, question.steps or question.call_limit)
        runs = (MemoryRun(simulation, replace(question, steps=size), start) for size in sizes)
        return [replace(_outcome(run, None), calls=0) for run in runs]
    run = MemoryRun(simulation, question, start)
    return [_outcome(run, budget) for budget in budgets]


def _outcome(run: MemoryRun, budget: int | None) -> Outcome:
    stopped = run.run(budget)
    return Outcome(run.survey.reading(), run.calls.total, run.survey.steps, stopped)
