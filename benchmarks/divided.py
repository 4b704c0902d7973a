"""How often a run warns on a network of two parts with few ties, each with hubs of its own."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.pages import table
from benchmarks.service import BLUESKY
from walkcount import evaluate
from walkcount._estimators.arrays import Adjacency, Ints
from walkcount._graphs.generate import follows
from walkcount._graphs.graph import Graph

SIZES, RUNS, BUDGETS = (400_000, 150_000), 16, (2000, 10_000)
_HUB_FOLLOWERS = 6000


def measure(data: Path | None) -> str:
    first, second = (follows(size, seed).arcs for seed, size in enumerate(SIZES, 2))
    rows = []
    for name, sources, targets in _links(first, second):
        graph, cells = _joined(first, second, sources, targets), []
        for calls in BUDGETS:
            runs = evaluate(graph, runs=RUNS, budget=calls, **BLUESKY).runs["crossfit"]
            cells.append(f"{runs['missed_unwarned']:.0%}")
        rows.append([name, *cells])
    header = ("The parts are joined by", *(f"{calls:,} calls" for calls in BUDGETS))
    return table(header, rows) + (
        f"\n\nThe share of {RUNS} runs that miss with no warning, at Bluesky's prices. The parts "
        f"have {SIZES[0]:,} and {SIZES[1]:,} accounts, and follows between them go both ways."
    )


def _links(first: Adjacency, second: Adjacency) -> Iterator[tuple[str, Ints, Ints]]:
    """Each way to join the parts, as follows. The second part is numbered after the first."""
    rng = np.random.default_rng(0)
    followed = [first.targets, second.targets + first.size]
    to_hubs = [ends[np.bincount(ends)[ends] > _HUB_FOLLOWERS] for ends in followed]
    accounts = [np.arange(first.size), first.size + np.arange(second.size)]
    for name, count, sources, targets in (
        ("1,000 follows among hubs", 1000, [np.unique(ends) for ends in to_hubs], to_hubs),
        ("2,000 follows of any accounts", 2000, accounts, followed),
        ("20,000 follows of hubs", 20_000, accounts, to_hubs),
    ):
        ends = (
            np.concatenate([rng.choice(part, count // 2) for part in parts])
            for parts in (sources, targets[::-1])
        )
        yield name, next(ends), next(ends)


def _joined(first: Adjacency, second: Adjacency, sources: Ints, targets: Ints) -> Graph:
    size = first.size + second.size
    # A list's first pages hold the highest numbers, which must not all be of one part.
    numbers = np.random.default_rng(0).permutation(size)
    sources = np.concatenate([first.sources, second.sources + first.size, sources])
    targets = np.concatenate([first.targets, second.targets + first.size, targets])
    arcs = Adjacency.from_arcs(size, numbers[sources], numbers[targets])
    return Graph([str(node) for node in range(size)], arcs, directed=True)
