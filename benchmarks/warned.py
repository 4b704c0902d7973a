"""How often a run on the hard case misses with no warning."""

from pathlib import Path

from benchmarks.pages import table
from benchmarks.suite import load
from walkcount import evaluate

GRAPH, RUNS, BUDGETS = "ego-facebook", 100, (200, 2000)


def measure(data: Path) -> str:
    graph, rows = load(data, GRAPH), []
    for calls in BUDGETS:
        evaluation = evaluate(graph, runs=RUNS, budget=calls)
        runs, edges = evaluation.runs["crossfit"], evaluation.results["crossfit"]["edges"]
        shares = (edges["coverage"], runs["warned"], runs["missed_unwarned"])
        rows.append([f"{calls:,}", f"{edges['nrmse']:.3f}", *(f"{s:.1%}" for s in shares)])
    header = ("Calls", "NRMSE of edges", "Coverage of edges", "Warned", "Missed with no warning")
    return (
        f"{table(header, rows)}\n\n{GRAPH}, {RUNS} runs. A run misses when any of its five core "
        "intervals does."
    )
