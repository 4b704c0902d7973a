"""Runs under the papers' own conditions."""

from dataclasses import replace
from typing import Any

from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.results.estimates import Estimate
from walkcount._estimators.rng import Rng
from walkcount._evaluation.memory import MemoryRun
from walkcount._graphs.simulation import Simulation
from walkcount._run.spec import RunSpec

RUNS = 200


def altered_run(
    simulation: Simulation, question: RunSpec, start: int, **changes: Any
) -> dict[str, Estimate]:
    """One run with the method's entry changed, and with no switch to exact values."""
    run = MemoryRun(simulation, question, start)
    method = replace(run.runner.method, needs_graph=True, free_steps=None, **changes)
    run.runner = WalkRunner(method, run.runner.settings)
    run.run()
    return run.runner.snapshot().estimates


def stationary_starts(simulation: Simulation) -> list[int]:
    """Drawn by degree, so that a simple walk needs no burn-in."""
    ends, rng = simulation.measured.targets, Rng(0, "starts")
    return [int(ends[rng.index(len(ends))]) for _ in range(RUNS)]
