"""Coverage and width, with the fitted constants chosen anew without the graph that is reported."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from unittest.mock import patch

import loky
import numpy as np

from benchmarks.pages import table
from benchmarks.suite import SUITE, load
from walkcount._estimators.arrays import Floats
from walkcount._estimators.crossfit import diagnostics
from walkcount._estimators.groups import Groups
from walkcount._estimators.quantities import CORE_QUANTITIES
from walkcount._estimators.rng import Rng
from walkcount._evaluation.memory import MemoryRun
from walkcount._graphs.generate import follows, triangle_closing
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Simulation
from walkcount._options.models import Conditions, RunOptions

# Runs by calls. The first of them are read at every budget.
RUNS = {500: 200, 2000: 200, 10_000: 20}
MAIN = 2000
FITTED = ("_HALF_SLOW_RETURNS", "_MISSED_AT_ONE_TOUR")
SHIPPED = tuple(getattr(diagnostics, name) for name in FITTED)
GRID = list(dict.fromkeys([SHIPPED, *product((0.0015, 0.0025, 0.004), (6, 9, 12, 15))]))
_VALUE, _LOW, _HIGH, _WARNED = range(4)


def measure(data: Path) -> str:
    names, graphs = zip(*_graphs(data), strict=True)
    with loky.ProcessPoolExecutor() as pool:
        found = list(pool.map(_runs, graphs))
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
        run = MemoryRun(simulation, RunOptions(seed=rng.index(2**48), budget=max(RUNS)), start)
        for calls in (calls for calls in found if index < RUNS[calls]):
            run.run(calls)
            points = GRID if calls == MAIN else GRID[:1]
            found[calls].append(list(map(partial(_reading, run, truth), points)))
    return {calls: np.array(runs, dtype=np.float64) for calls, runs in found.items()}


def _reading(run: MemoryRun, truth: dict[str, float], point: Sequence[float]) -> list[list[float]]:
    with patch.dict(vars(diagnostics), zip(FITTED, point, strict=True)):
        snapshot = run.runner._snapshots.take(run.runner.steps, is_exhausted=False)
    return [
        [*((x or 0) / truth[key] for x in (e.value, e.low, e.high)), bool(snapshot.warnings)]
        for key in CORE_QUANTITIES
        for e in [snapshot.estimates[key]]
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
    """The point of the grid at which few cells fall short, overall coverage is 95%, and the
    intervals are no wider than that takes."""
    coverage, width = (np.array([f(runs) for runs in graphs]) for f in (_coverage, _width))
    short = (np.maximum(0.92 - coverage, 0) ** 2).sum(axis=(0, 2))
    off, wide = abs(coverage.mean(axis=(0, 2)) - 0.95), np.maximum(width.mean(axis=(0, 2)) - 2.1, 0)
    return int((50 * short + 3 * off + wide).argmin())


def _summary(graphs: list[Floats]) -> list[str]:
    coverage, runs = np.array([_coverage(one) for one in graphs]), np.concatenate(graphs)
    warned = runs[:, 0, _WARNED] == 1
    split = (
        f"{_covers(part).mean():.1%}" if len(part) else "-"
        for part in (runs[warned], runs[~warned])
    )
    width = f"{np.mean([_width(one) for one in graphs]):.2f}"
    return [f"{coverage.mean():.1%}", f"{coverage.min():.1%}", width, _warned(runs), *split]
