"""Time and memory of runs in memory, as ratios within this one run."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import igraph

from benchmarks.pages import table
from benchmarks.suite import BOTH, load
from walkcount._estimators.grouping.groups import Groups
from walkcount._evaluation.memory import spec_for
from walkcount._evaluation.trials import Trial, run_trial
from walkcount._graphs.generate import triangle_closing
from walkcount._graphs.simulation import Conditions, Simulation

REPEATS, LARGE_NODES = 9, 1_000_000
SMALL, MEDIUM, LARGE = 2000, 10_000, 100_000


def measure(data: Path) -> str:
    real = Simulation(load(data, "soc-epinions1"), Conditions(), Groups())
    generated = Simulation(triangle_closing(LARGE_NODES, 0), Conditions(), Groups())
    network = igraph.Graph(edges=real.measured.edges())
    counts = network.list_triangles, network.transitivity_undirected
    _run(generated, "srw1", SMALL)()
    rows = []
    for method in BOTH:
        # Taking turns exposes both sides to the same changes in the machine's speed.
        turns = [
            (_seconds(_run(real, method, SMALL, index)), *map(_seconds, counts))
            for index in range(REPEATS)
        ]
        ratios = [median(turn[0] / turn[place] for turn in turns) for place in (1, 2)]
        medium, large = (_run(generated, method, calls) for calls in (MEDIUM, LARGE))
        slower = _seconds(large) / median(_seconds(medium) for _ in range(3))
        peak = _peak_bytes(large)
        growth = peak / _peak_bytes(medium)
        cells = (f"{ratio:.1f}×" for ratio in (*ratios, slower, growth))
        rows.append([f"`{method}`", *cells, f"{peak / 1e9:.2f} GB"])
    beside = ("Run ÷ `list_triangles`", "Run ÷ `transitivity_undirected`")
    return table(("Method", *beside, "Time growth", "Memory growth", "Peak memory"), rows) + (
        f"\n\nA whole {SMALL:,}-call run on soc-epinions1 beside two exact triangle counts by "
        f"igraph, one that lists them and one that only counts; medians of {REPEATS}. "
        f"Growth is from {MEDIUM:,} to {LARGE:,} calls on a generated graph of {LARGE_NODES:,} "
        "nodes. Memory is what the run allocates (tracemalloc), without the graph."
    )


def _run(simulation: Simulation, method: str, calls: int, index: int = 0) -> Callable[[], object]:
    return partial(
        run_trial, simulation, Trial(spec_for(simulation, method=method, budget=calls), index)
    )


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
