"""Audiences on the 2M-account graph, and the other questions on real follow graphs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.pages import table
from benchmarks.service import BLUESKY, LARGE
from benchmarks.suite import load_follows
from walkcount import evaluate
from walkcount._estimators.grouping.groups import Groups
from walkcount._evaluation.memory import spec_for
from walkcount._evaluation.scores import Score, score_all
from walkcount._evaluation.trials import Trial
from walkcount._evaluation.workers import run_locally
from walkcount._graphs.generate import follows
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions, Simulation

PAIR_RUNS, MANY, MANY_RUNS, REAL_RUNS, REAL_CALLS, PAGE = 30, 20, 3, 16, 5000, 100
KEYS = ("follows", "reciprocity", "assortativity", "nodes[A]", "nodes[A&B]", "edges[A,B]")
KEYS_BY_ATTRIBUTE = ("homophily[A,B]", "mean[followers]", "share[digits=1]")


def measure(data: Path) -> str:
    return f"{audiences()}\n\n{real(data)}"


def audiences() -> str:
    graph = follows(LARGE, 0)
    counts = np.bincount(graph.arcs.targets)
    ranked = np.argsort(-counts, kind="stable")
    pair, truth = _scores(graph, ranked[:2].tolist(), 2000, PAIR_RUNS)
    # Sizes in even ratios, from the largest down to 500.
    mixed = ranked[np.searchsorted(-counts[ranked], -np.geomspace(counts.max(), 500, MANY))]
    many, sizes = _scores(graph, list(dict.fromkeys(mixed.tolist())), 10_000, MANY_RUNS)
    rows = [[f"`{key}`, 2,000 calls", f"{truth[key]:,}", 1, *_cells([pair[key]])] for key in truth]
    for label, is_overlap, low, high in (
        ("Sizes", False, 1, None),
        ("Overlaps", True, 10_000, None),
        ("Overlaps", True, 1000, 9999),
        ("Overlaps", True, 100, 999),
        ("Overlaps", True, 1, 99),
    ):
        keys = [k for k, n in sizes.items() if ("&" in k) == is_overlap and low <= n <= (high or n)]
        span = f"{min(sizes[k] for k in keys):,} to {max(sizes[k] for k in keys):,}"
        rows.append([f"{label}, 10,000 calls", span, len(keys), *_cells([many[k] for k in keys])])
    paging = sum(-(-size // PAGE) for key, size in sizes.items() if "&" not in key)
    return table(("Quantity", "Truth", "Cells", "NRMSE", "Coverage"), rows) + (
        f"\n\nThe 2M-account graph at Bluesky's prices. First its two largest audiences "
        f"({PAIR_RUNS} runs), then audiences of mixed sizes in one run ({MANY_RUNS} runs; the "
        f"median NRMSE of the cells). Paging through those followers would take {paging:,} calls."
    )


def real(data: Path) -> str:
    rows = list(_real_rows(data))
    return table(("Graph", "Prices", *(f"`{key}`" for key in KEYS + KEYS_BY_ATTRIBUTE)), rows) + (
        f"\n\nNRMSE and coverage at {REAL_CALLS:,} calls, {REAL_RUNS} runs. A and B follow the "
        "largest and the tenth largest account. `followers` is an account's count, and `digits` "
        "the number of digits in that. On the plain API a profile takes a call."
    )


def _real_rows(data: Path) -> Iterator[list[object]]:
    prices: dict[str, dict[str, Any]] = {
        "plain": {},
        "Bluesky, `--hub-degree 500`": {"api": "bluesky", "hub_degree": 500},
    }
    for name in ("soc-epinions1", "ego-twitter"):
        graph = load_follows(data, name)
        counts = np.bincount(graph.arcs.targets, minlength=graph.arcs.size)
        texts = list(map(str, counts.tolist()))
        graph = replace(
            graph, attributes={"followers": texts, "digits": [str(len(t)) for t in texts]}
        )
        first, tenth = (graph.ids[node] for node in np.argsort(-counts, kind="stable")[[0, 9]])
        asked: dict[str, Any] = {"means": "followers", "by": "digits", "budget": REAL_CALLS}
        asked |= {"audiences": [f"A:{first}", f"B:{tenth}"], "runs": REAL_RUNS}
        for label, conditions in prices.items():
            scores = evaluate(graph, **asked, **conditions).results["crossfit"]
            cells = (", ".join(_cells([scores[key]])) for key in KEYS + KEYS_BY_ATTRIBUTE)
            yield [name, label, *cells]


def _scores(
    graph: Graph, accounts: Sequence[int], calls: int, runs: int
) -> tuple[dict[str, Score], dict[str, int]]:
    """The true sizes are counted here, since `evaluate` would count every group's triangles too."""
    specs = [f"A{at}:{account}" for at, account in enumerate(accounts, 1)]
    groups = Groups.parse(audiences=specs)
    simulation = Simulation(graph, Conditions(**BLUESKY), groups)
    members = {n: simulation.audience_labels & groups.bit(n) != 0 for n in groups.names}
    members |= {f"{a}&{b}": members[a] & members[b] for a, b in combinations(groups.names, 2)}
    truth = {f"nodes[{name}]": int(inside.sum()) for name, inside in members.items()}
    trials = [
        Trial(spec_for(simulation, budget=calls, audiences=specs), index) for index in range(runs)
    ]
    found = [outcome.snapshot.estimates for [outcome] in run_locally(simulation, trials, None)]
    return score_all(found, truth), truth


def _cells(scores: Sequence[Score]) -> list[str]:
    errors = [score["nrmse"] for score in scores if score["nrmse"] is not None]
    coverage = sum(score["coverage"] or 0 for score in scores) / len(scores)
    return [f"{median(errors):.3f}" if errors else "-", f"{coverage:.0%}"]
