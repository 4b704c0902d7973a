"""Error and coverage on the suite at 2,000 calls."""

from pathlib import Path
from statistics import geometric_mean

from benchmarks.pages import table
from benchmarks.suite import BOTH, SUITE, SUMMARY_HEADER, Scores, coverages, load, summary
from walkcount import evaluate
from walkcount._estimators.quantities.table import CORE_QUANTITIES

RUNS, CALLS = 200, 2000


def measure(data: Path) -> str:
    runs = {name: evaluate(load(data, name), BOTH, runs=RUNS, budget=CALLS) for name in SUITE}
    results: list[Scores] = [run.results for run in runs.values()]
    baseline = coverages(results, "srw1")
    ours = [scores["crossfit"][q]["nrmse"] for scores in results for q in CORE_QUANTITIES]
    errors = (
        [
            name,
            *(
                " / ".join(f"{run.results[method][q]['nrmse']:.3f}" for method in BOTH)
                for q in CORE_QUANTITIES
            ),
        ]
        for name, run in runs.items()
    )
    parts = (
        f"{CALLS:,} calls, {RUNS} runs a graph.",
        table(SUMMARY_HEADER, [summary(results)]),
        "NRMSE, `srw1` / `crossfit`:",
        table(("Graph", *CORE_QUANTITIES), errors),
        f"The geometric mean of `crossfit`'s errors is **{geometric_mean(ours):.4f}**. "
        f"`srw1`'s intervals cover {sum(baseline) / len(baseline):.1%} over all cells and "
        f"{min(baseline):.1%} in the worst.",
    )
    return "\n\n".join(parts)
