"""A walk on the divided service, from one start and from several."""

from pathlib import Path

from benchmarks.pages import table
from benchmarks.runs import Runs
from benchmarks.service import BLUESKY, LARGE
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._estimators.results.warnings import doubts_intervals
from walkcount._evaluation.scores import score_all
from walkcount._graphs.generate import service

# Calls, starts and runs.
SETTINGS = ((2000, 1, 40), (2000, 12, 40), (10_000, 1, 16), (10_000, 12, 16))


def measure(data: Path | None) -> str:
    runs, rows = Runs(service(LARGE, 0), **BLUESKY), []
    for calls, starts, count in SETTINGS:
        found = runs.snapshots(count, calls, starts)
        scores = score_all([one.estimates for one in found], runs.truth)
        errors = (f"{scores[key]['nrmse']:.3f}" for key in CORE_QUANTITIES)
        covered = sum(scores[key]["coverage"] for key in CORE_QUANTITIES) / len(CORE_QUANTITIES)
        warned = sum(doubts_intervals(one.warnings) for one in found) / count
        rows.append([f"{calls:,}", starts, count, *errors, f"{covered:.0%}", f"{warned:.0%}"])
    return table(("Calls", "Starts", "Runs", *CORE_QUANTITIES, "Coverage", "Warned"), rows) + (
        f"\n\nNRMSE on `--generate {LARGE} --shape service --index none`, at Bluesky's prices with "
        "counts 3% stale. The starts are drawn at random."
    )
