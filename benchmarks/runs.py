"""Seeded runs whose snapshots a benchmark reads for itself."""

import multiprocessing
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from statistics import fmean
from typing import Any

from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._estimators.results.estimates import Snapshot
from walkcount._evaluation.memory import spec_for
from walkcount._evaluation.trials import Trial, run_trial
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions, Simulation

Change = Callable[[], AbstractContextManager[object]]
_shared: Any = None


class Runs:
    """`conditions` are those of the simulated service."""

    def __init__(self, graph: Graph, hub_degree: int | None = None, **conditions: Any) -> None:
        self._hub_degree = hub_degree
        self._simulation = Simulation(graph, Conditions(**conditions), Groups())
        self.truth = self._simulation.truth()

    def snapshots(
        self, count: int, budget: int, starts: int = 1, change: Change = nullcontext
    ) -> list[Snapshot]:
        """The same seeds and starts as `evaluate` takes, with a `change` to the code."""
        global _shared
        spec = spec_for(self._simulation, budget=budget, hub_degree=self._hub_degree)
        _shared = self._simulation, replace(spec, starts=starts) if spec.starts else spec
        # Forked workers share the graph, and the change.
        with change(), multiprocessing.get_context("fork").Pool() as pool:
            return pool.map(_run, range(count), 1)

    def errors(self, snapshots: Sequence[Snapshot]) -> dict[str, float]:
        """The NRMSE of each core quantity that is not 0 in truth. No estimate counts as 0."""
        return {
            key: fmean(((one.estimates[key].value or 0) / truth - 1) ** 2 for one in snapshots)
            ** 0.5
            for key in CORE_QUANTITIES
            if (truth := self.truth[key])
        }


def _run(index: int) -> Snapshot:
    simulation, spec = _shared
    return run_trial(simulation, Trial(spec, index))[-1].snapshot
