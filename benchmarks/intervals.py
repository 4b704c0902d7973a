"""Coverage and width, with the fitted constants chosen anew without the graph that is reported."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import product
from pathlib import Path
from unittest.mock import patch

import loky
import numpy as np

from benchmarks.pages import table
from benchmarks.suite import SUITE, load
from walkcount._estimators.arrays import Floats
from walkcount._estimators.crossfit import diagnostics, returns
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._estimators.rng import Rng
from walkcount._evaluation.memory import MemoryRun, spec_for
from walkcount._graphs.generate import follows, triangle_closing
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions, Simulation

# Runs by calls. The first of them are read at every budget.
RUNS = {500: 200, 2000: 200, 10_000: 20}
MAIN = 2000
OTHERS = ("wedges", "mean_degree", "assortativity")
FITTED = (
    (returns, "_HALF_SLOW_RETURNS"),
    (diagnostics, "_MISSED_AT_ONE_TOUR"),
    (diagnostics, "_MISSED_TIES_PER_NODE"),
    (diagnostics, "_UNLIKE_WEDGES"),
)
SHIPPED = tuple(getattr(*constant) for constant in FITTED)
_AXES = (0.0015, 0.002, 0.003), (7, 9, 11), (0.5, 0.7), (0.1, 0.15)
GRID = list(dict.fromkeys([SHIPPED, *product(*_AXES)]))
WIDEST = 2.3
_VALUE, _LOW, _HIGH, _WARNED = range(4)


def measure(data: Path) -> str:
    names, graphs = zip(*_graphs(data), strict=True)
    with loky.ProcessPoolExecutor() as pool:
        found = list(pool.map(_runs, graphs))
    core = len(CORE_QUANTITIES)
    others = np.array([_coverage(runs[MAIN][:, 0, core:]) for runs in found])
    found = [{calls: one[:, :, :core] for calls, one in runs.items()} for runs in found]
    main = [runs[MAIN] for runs in found]
    chosen = [_best([*main[:at], *main[at + 1 :]]) for at in range(len(main))]
    left_out = [runs[:, place] for runs, place in zip(main, chosen, strict=True)]
    summaries = [[f"{MAIN:,}", "set without the graph", *_summary(left_out)]] + [
        [f"{calls:,}", "as shipped", *_summary([r[calls][:, 0] for r in found if calls in r])]
        for calls in RUNS
    ]
    cells = (
        [name, *map("{:.1%}, {:.1f}".format, _coverage(runs), _width(runs)), _warned(runs)]
        for name, runs in zip(names, left_out, strict=True)
    )
    header = ("Calls", "Constants", "Coverage", "Worst cell", "Half-width ÷ NRMSE", "Warned")
    return "\n\n".join(
        [
            table((*header, "Coverage if warned", "If not"), summaries),
            f"{RUNS[MAIN]} runs a graph, and {RUNS[10_000]} at 10,000 calls. The half-width is a "
            f"cell's median, and the figure its mean over cells. Each cell at {MAIN:,} calls, with "
            "the constants set without that graph: coverage, and half-width ÷ NRMSE.",
            table(("Graph", *CORE_QUANTITIES, "Warned"), cells),
            f"Other quantities at {MAIN:,} calls, with the constants as shipped:",
            table(
                ("Quantity", "Coverage", "Worst graph"),
                (
                    [key, f"{one.mean():.1%}", f"{one.min():.1%} ({names[one.argmin()]})"]
                    for key, one in zip(OTHERS, others.T, strict=True)
                ),
            ),
        ]
    )


def _graphs(data: Path) -> Iterator[tuple[str, Graph]]:
    yield from ((name, load(data, name)) for name in (*SUITE, "digg-friends", "ego-twitter"))
    yield "triangles, 100,000", triangle_closing(100_000, 1)
    yield "follows, 20,000", follows(20_000, 1)


def _runs(graph: Graph) -> dict[int, Floats]:
    """By calls, an array by run, point of the grid, quantity, and `_VALUE` to `_WARNED`."""
    simulation = Simulation(graph, Conditions(), Groups())
    truth, starts = simulation.truth(), np.flatnonzero(simulation.component)
    found: dict[int, list[object]] = {calls: [] for calls in RUNS if calls < len(starts)}
    for index in range(max(RUNS.values())):
        rng = Rng(0, f"run {index}")
        start = int(starts[rng.index(len(starts))])
        run = MemoryRun(
            simulation, spec_for(simulation, seed=rng.index(2**48), budget=max(RUNS)), start
        )
        for calls in (calls for calls in found if index < RUNS[calls]):
            run.run(calls)
            points = GRID if calls == MAIN else GRID[:1]
            found[calls].append(list(map(partial(_reading, run, truth), points)))
    return {calls: np.array(runs, dtype=np.float64) for calls, runs in found.items()}


def _reading(run: MemoryRun, truth: dict[str, float], point: Sequence[float]) -> list[list[float]]:
    with ExitStack() as patches:
        for constant, value in zip(FITTED, point, strict=True):
            patches.enter_context(patch.object(*constant, value))
        snapshot = run.runner._snapshots.take(run.runner.steps, is_exhausted=False)
    return [
        [value, *sorted(bounds), bool(snapshot.warnings)]
        for key in (*CORE_QUANTITIES, *OTHERS)
        for e in [snapshot.estimates[key]]
        for value, *bounds in [[(x or 0) / truth[key] for x in (e.value, e.low, e.high)]]
    ]


def _covers(runs: Floats) -> Floats:
    return ((runs[..., _LOW] <= 1) & (runs[..., _HIGH] >= 1)).astype(np.float64)


def _coverage(runs: Floats) -> Floats:
    return np.asarray(_covers(runs).mean(axis=0))


def _width(runs: Floats) -> Floats:
    errors = np.sqrt(((runs[..., _VALUE] - 1) ** 2).mean(axis=0))
    return np.asarray(np.median(runs[..., _HIGH] - runs[..., _LOW], axis=0) / 2 / errors)


def _warned(runs: Floats) -> str:
    return f"{runs[..., _WARNED].mean():.1%}"


def _best(graphs: list[Floats]) -> int:
    """The point of the grid at which cells fall least short of 95%, within the width `WIDEST`."""
    coverage, width = (np.array([f(runs) for runs in graphs]) for f in (_coverage, _width))
    short = (np.maximum(0.95 - coverage, 0) ** 2).sum(axis=(0, 2))
    return int((short + np.maximum(width.mean(axis=(0, 2)) - WIDEST, 0)).argmin())


def _summary(graphs: list[Floats]) -> list[str]:
    coverage, runs = np.array([_coverage(one) for one in graphs]), np.concatenate(graphs)
    warned = runs[:, 0, _WARNED] == 1
    split = (
        f"{_covers(part).mean():.1%}" if len(part) else "-"
        for part in (runs[warned], runs[~warned])
    )
    width = f"{np.mean([_width(one) for one in graphs]):.2f}"
    return [f"{coverage.mean():.1%}", f"{coverage.min():.1%}", width, _warned(runs), *split]
