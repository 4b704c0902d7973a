"""`compare`: how often it finds a change where there is none, and a loss of a tenth of the ties."""

from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.pages import table
from benchmarks.suite import load
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.results.estimates import Estimate
from walkcount._evaluation.memory import spec_for
from walkcount._evaluation.trials import Trial
from walkcount._evaluation.workers import run_locally
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions, Simulation
from walkcount._run.differences import differences, excludes_zero

CALLS, PAIRS, LOSS = 1500, 50, 0.1
GRAPHS = ("twitch-de", "musae-github", "deezer-europe")

_Estimates = dict[str, Estimate]


def measure(data: Path) -> str:
    rows = [[name, *_row(load(data, name))] for name in GRAPHS]
    header = ("Graph", "No change: cells marked", "Worst quantity", "Ties lost: `edges` marked")
    return table((*header, "Its interval holds the true loss"), rows) + (
        f"\n\n{PAIRS} pairs of independent runs of {CALLS:,} calls each, in memory. A cell is one "
        "quantity of one pair, and is marked if its difference's interval excludes 0. In the last "
        f"two columns, the second run is on the graph less {LOSS:.0%} of its ties, drawn at random."
    )


def _row(graph: Graph) -> list[str]:
    first, ties = _runs(graph, seed=0)
    again, _ = _runs(graph, seed=1)
    later, ties_left = _runs(_thinned(graph), seed=2)
    unchanged = list(map(differences, first, again))
    marked = {key: [excludes_zero(pair[key]) for pair in unchanged] for key in unchanged[0]}
    worst = max(marked, key=lambda key: sum(marked[key]))
    cells = [excludes_zero(pair[key]) for pair, key in product(unchanged, marked)]
    losses = [pair["edges"] for pair in map(differences, first, later)]
    ends = np.array([(loss.low, loss.high) for loss in losses], dtype=np.float64)
    return [
        f"{np.mean(cells):.1%}",
        f"{np.mean(marked[worst]):.0%} (`{worst}`)",
        f"{np.mean(ends[:, 1] < 0):.0%}",
        f"{np.mean((ends[:, 0] <= ties_left - ties) & (ties_left - ties <= ends[:, 1])):.0%}",
    ]


def _runs(graph: Graph, seed: int) -> tuple[list[_Estimates], float]:
    """Each run's estimates, and the true number of ties."""
    simulation = Simulation(graph, Conditions(), Groups())
    trials = [Trial(spec_for(simulation, budget=CALLS, seed=seed), index) for index in range(PAIRS)]
    runs = [outcomes[-1].snapshot.estimates for outcomes in run_locally(simulation, trials, 1)]
    return runs, len(simulation.measured.targets) / 2


def _thinned(graph: Graph) -> Graph:
    edges = graph.arcs.edges()
    kept = np.random.default_rng(0).permutation(edges)[round(LOSS * len(edges)) :]
    return Graph(graph.ids, Adjacency.from_edges(graph.arcs.size, kept[:, 0], kept[:, 1]))
