"""What spot checks cost on a calm service, and how often they warn of nothing."""

import multiprocessing
from pathlib import Path

from benchmarks.pages import table
from benchmarks.quota import mock
from walkcount import crawl

RUNS, CALLS, NODES = 16, 1000, 100_000
CASES = (
    ("bluesky", "service", "user{}.test"),
    ("bluesky", "none", "user{}.test"),
    ("github", "service", "user{}"),
    ("mastodon", "none", "user{}"),
    ("plain", "none", "{}"),
)
CODES = {"answers_corrected", "answers_disagree", "network_changed"}
# What any real service has, and no check may take for a fault.
CALM = ("--shape", "follows", "--stale-counts", "0.03", "--hidden", "0.05", "--fault", "gone=0.05")


def measure(data: Path) -> str:
    rows = []
    for api, index, name in CASES:
        with mock("--api", api, *CALM, nodes=NODES) as url:
            asked = [(url, api, index, name, seed) for seed in range(RUNS)]
            with multiprocessing.get_context("fork").Pool() as pool:
                shares, warned = zip(*pool.starmap(_run, asked, 1), strict=True)
        costs = f"{sum(shares) / RUNS:.1%}", f"{max(shares):.1%}"
        rows.append((api, "walk" if index == "none" else "index", *costs, sum(warned)))
    return table(("API", "Design", "Share of calls", "At most", "Runs that warn"), rows) + (
        f"\n\n{RUNS} runs of {CALLS:,} calls each, over HTTP, on a follow graph of {NODES:,} "
        "accounts of which 5% hide and 5% are gone, with counts 3% stale."
    )


def _run(url: str, api: str, index: str, name: str, seed: int) -> tuple[float, bool]:
    starts = [name.format(100 + 6 * seed + one) for one in range(6)] if index == "none" else None
    result = crawl(
        url, starts, api=api, index=index, budget=CALLS, seed=seed, token="", rate_limit="9999/s"
    )
    codes = {warning.code for warning in result.warnings}
    return result.spot_checks.calls / result.calls.total, bool(codes & CODES)
