"""Coverage and width on graphs that no constant or rule was chosen on. Never tune on these."""

import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import igraph
import numpy as np

from benchmarks.pages import table
from benchmarks.runs import Runs
from benchmarks.service import BLUESKY, LANGUAGES
from benchmarks.suite import load
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._estimators.results.estimates import ALLOWANCES, Snapshot
from walkcount._estimators.results.warnings import doubts_intervals
from walkcount._graphs.generate import follows, service, triangle_closing
from walkcount._graphs.graph import Graph

REAL = ("digg-friends", "douban", "ego-twitter", "twitter-dechoudhury")
RUNS, CALLS = 50, 2000


class _Run(NamedTuple):
    snapshot: Snapshot
    truth: dict[str, float]

    def covers(self, key: str, without: Sequence[str] = ()) -> bool:
        found = self.snapshot.estimates[key]
        if found.value is None or key not in self.snapshot.intervals:
            return False
        parts = self.snapshot.intervals[key]
        below, above = found.value - parts.sampling.low, parts.sampling.high - found.value
        # Allowances add in quadrature, so each one's square can be taken out again.
        low, high, squares = below, above, [below**2, above**2]
        for name, move in parts.allowances.items():
            if name not in without:
                squares[0] += (low - move.low) ** 2 - low**2
                squares[1] += (high + move.high) ** 2 - high**2
            low, high = low - move.low, high + move.high
        miss = self.truth[key] - found.value
        return bool(miss**2 <= squares[miss > 0] * (1 + 1e-9))

    def coverage(self, without: Sequence[str] = ()) -> float:
        return float(np.mean([self.covers(key, without) for key in self.keys]))

    @property
    def keys(self) -> list[str]:
        return [key for key in CORE_QUANTITIES if self.truth[key]]


def measure(data: Path) -> str:
    rows, widths, everything = [], list[float](), list[_Run]()
    for name, graph, conditions in _graphs(data):
        runs = Runs(graph, **conditions)
        snapshots = runs.snapshots(RUNS, CALLS)
        found, errors = [_Run(one, runs.truth) for one in snapshots], runs.errors(snapshots)
        own = [_half_width(found, key) / error for key, error in errors.items()]
        cells = (f"{errors[key]:.3f}" if key in errors else "" for key in CORE_QUANTITIES)
        warned = np.mean([doubts_intervals(one.warnings) for one in snapshots])
        rows.append([name, *cells, _coverage(found), f"{np.mean(own):.1f}", f"{warned:.0%}"])
        widths, everything = widths + own, everything + found
    header = ("Graph", *CORE_QUANTITIES, "Coverage", "Half-width ÷ NRMSE", "Warned")
    codes = sorted({w.code for one in everything for w in one.snapshot.warnings} - {"never_seen"})
    left_out = [([name], f"`{name}`") for name in ALLOWANCES if name != "unscreened"]
    left_out.append(([*ALLOWANCES], "All three"))
    return "\n\n".join(
        [
            table(header, rows),
            f"NRMSE at {CALLS:,} calls from one start, {RUNS} runs a graph. In all, intervals "
            f"cover **{_coverage(everything)}** of the time, at a half-width of "
            f"**{np.mean(widths):.2f}** NRMSE (a cell's median, and the mean over cells).",
            table(
                ("Allowance left out", "Coverage"),
                ([label, _coverage(everything, names)] for names, label in left_out),
            ),
            table(
                (
                    "Warning",
                    "Runs",
                    "Sampling interval's coverage, with it / without",
                    "Whole interval's",
                ),
                (_by_warning(everything, code) for code in codes),
            ),
        ]
    )


def _graphs(data: Path) -> Iterator[tuple[str, Graph, dict[str, Any]]]:
    yield from ((name, load(data, name), {}) for name in REAL)
    yield "Closed triangles, 100,000", triangle_closing(100_000, 11), {}
    yield "Follows, 300,000, Bluesky", follows(300_000, 11), BLUESKY
    yield "Divided: languages, 500,000, Bluesky", follows(500_000, 11, LANGUAGES), BLUESKY
    yield "Divided: service, 400,000, Bluesky", service(400_000, 11), BLUESKY
    yield "Branching: a tree with 5% more ties, 30,000", _branching(30_000, 0.05), {}


def _branching(size: int, more: float) -> Graph:
    """A tree grown by preferential attachment, with some ties added at random."""
    random.seed(11)
    ties = np.array(igraph.Graph.Barabasi(size, 1).get_edgelist())
    ties = np.append(ties, np.random.default_rng(11).integers(0, size, (int(more * size), 2)), 0)
    return Graph([str(node) for node in range(size)], Adjacency.from_edges(size, *ties.T))


def _half_width(runs: Sequence[_Run], key: str) -> float:
    found = [one.snapshot.estimates[key] for one in runs]
    widths = [one.high - one.low for one in found if one.high is not None and one.low is not None]
    return float(np.median(widths)) / 2 / runs[0].truth[key]


def _coverage(runs: Sequence[_Run], without: Sequence[str] = ()) -> str:
    return f"{np.mean([one.coverage(without) for one in runs]):.1%}" if runs else "-"


def _by_warning(runs: Sequence[_Run], code: str) -> list[object]:
    warned = [one for one in runs if any(w.code == code for w in one.snapshot.warnings)]
    others = [one for one in runs if all(w.code != code for w in one.snapshot.warnings)]
    pairs = (
        f"{_coverage(warned, without)} / {_coverage(others, without)}"
        for without in ([*ALLOWANCES], [])
    )
    return [f"`{code}`", len(warned), *pairs]
