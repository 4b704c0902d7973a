"""Distributions, clustering by degree and by chance, and triads, on the directed graphs."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.pages import table
from benchmarks.service import BLUESKY, LARGE
from benchmarks.suite import load_follows
from walkcount import Evaluation, evaluate
from walkcount._estimators.quantities.table import quantity_of
from walkcount._evaluation.scores import Score
from walkcount._graphs.generate import service

RUNS, LEAST_SHARE = 24, 1e-4
REAL = ("soc-epinions1", "ego-twitter", "nostr-iris")


def measure(data: Path) -> str:
    columns = {label: _figures(found) for label, found in _evaluations(data)}
    names = next(iter(columns.values()))
    rows = ([name, *(column[name] for column in columns.values())] for name in names)
    return table(("", *columns), rows) + (
        f"\n\nNRMSE of {RUNS} runs at Bluesky's prices, with counts 3% stale: 10,000 calls on the "
        "service and 2,000 on the others. A curve's is that of its worst point, down to a share of "
        f"1 in {1 / LEAST_SHARE:,.0f}. Coverage is over every point, and every key of the kinds "
        "above."
    )


def _evaluations(data: Path) -> Iterator[tuple[str, Evaluation]]:
    indexed: dict[str, Any] = BLUESKY | {"index": "service", "runs": RUNS}
    yield "2M service, index", evaluate(service(LARGE, 0), budget=10_000, **indexed)
    for name in REAL:
        graph = load_follows(data, name)
        yield f"{name}, index", evaluate(graph, budget=2000, **indexed)
        yield f"{name}, walk", evaluate(graph, budget=2000, runs=RUNS, **BLUESKY)


def _figures(found: Evaluation) -> dict[str, str]:
    scores: dict[str, Score] = {
        key: score
        for key, score in found.results["crossfit"].items()
        if quantity_of(key).is_of_distribution or quantity_of(key).variants
    }
    points = found.distributions["crossfit"]
    curve = (s for k, s in points.items() if "followers" in k and s["truth"] >= LEAST_SHARE)
    shown = (key for key in scores if "following" not in key and "[degree" not in key)
    errors = {f"`{key}`": scores[key]["nrmse"] for key in shown}
    errors["Followers' curve"] = max(score["nrmse"] for score in curve)
    figures = {name: "-" if error is None else f"{error:.3f}" for name, error in errors.items()}
    for name, some in (("Coverage of keys", scores), ("Coverage of curves", points)):
        figures[name] = f"{fmean(score['coverage'] or 0 for score in some.values()):.0%}"
    return figures
