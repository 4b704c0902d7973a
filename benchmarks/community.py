"""`--within` one community, by a walk and with an index."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.pages import table
from benchmarks.service import BLUESKY, LARGE
from benchmarks.suite import load
from walkcount import evaluate
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._graphs.generate import service
from walkcount._graphs.graph import Graph

KEYS = (*CORE_QUANTITIES, "outside_share")


def measure(data: Path) -> str:
    header = ("Community", "Nodes", "Design", "Calls", "Runs", *KEYS, "Coverage", "Sampling alone")
    return table(header, _rows(data)) + (
        "\n\nNRMSE at Bluesky's prices, and the coverage of these six quantities' intervals, with "
        "and without their allowances. A walk has three random starts, and is scored against the "
        "community's largest piece."
    )


def _rows(data: Path) -> Iterator[list[object]]:
    pages = load(data, "musae-facebook-pages", labelled=True)
    yield from _designs("musae-facebook-pages: tvshow", pages, "page_type=tvshow", 3000, 40)
    graph = service(LARGE, 0)
    yield from _designs("2M service: `language=de`", graph, "language=de", 10_000, 16)
    yield from _designs(
        "2M service: `description has art`", graph, "description has art", 10_000, 8
    )


def _designs(label: str, graph: Graph, rule: str, calls: int, runs: int) -> Iterator[list[object]]:
    designs: dict[str, dict[str, Any]] = {"walk": {"starts": 3}, "index": {"index": "service"}}
    for design, more in designs.items():
        asked: dict[str, Any] = BLUESKY | {
            "define": f"x:{rule}",
            "within": "x",
            "budget": calls,
            "runs": runs,
        }
        found = evaluate(graph, **asked | more)
        scores = [found.results["crossfit"][key] for key in KEYS]
        errors = (f"{score['nrmse']:.3f}" for score in scores)
        covered = (sum(s[n] for s in scores) / len(KEYS) for n in ("coverage", "sampling_coverage"))
        size = f"{found.truth['nodes']:,}"
        yield [label, size, design, f"{calls:,}", runs, *errors, *(f"{c:.0%}" for c in covered)]
