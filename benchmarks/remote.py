"""A Mastodon server's share of remote ties, from a walk of its own accounts."""

from pathlib import Path

from benchmarks.pages import table
from benchmarks.suite import load
from walkcount import evaluate

CASES = (("twitch-de", 0.8), ("gemsec-deezer-hu", 0.9), ("gemsec-deezer-hu", 0.5), ("douban", 0.5))
RUNS, CALLS, STARTS = 60, 500, 12


def measure(data: Path) -> str:
    rows = []
    for name, remote in CASES:
        found = evaluate(
            load(data, name), api="mastodon", remote=remote, starts=STARTS, budget=CALLS, runs=RUNS
        )
        score = found.results["crossfit"]["remote_share"]
        figures = found.truth["remote_share"], score["nrmse"], score["margin"]
        shown = (f"{figure:.3f}" for figure in figures)
        rows.append((name, f"{remote:.0%}", *shown, f"{score['coverage']:.0%}", score["missing"]))
    header = ("Graph", "Remote accounts", "`remote_share`", "NRMSE", "Margin", "Coverage")
    return table((*header, "No estimate"), rows) + (
        f"\n\n{RUNS} runs of {CALLS} calls from {STARTS} random starts, at Mastodon's prices. The "
        "margin is the median half-width of the intervals, over the truth."
    )
