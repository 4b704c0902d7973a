"""Edges between two groups: the default method against the best of Wu 2018's ten."""

from functools import partial
from pathlib import Path

from benchmarks.pages import table
from benchmarks.suite import load
from walkcount import evaluate
from walkcount._estimators.registry import all_methods
from walkcount._graphs.graph import Graph

CALLS, RUNS, HEAT_RUNS, FINALISTS = 2000, 40, 10, 2
KEY = "edges[a,b]"
PAIRS = (
    ("musae-github", "ml_target=0", "ml_target=1"),
    ("twitch-de", "partner=1", "days=..500"),
    ("deezer-europe", "gender=0", "gender=1"),
    ("musae-facebook-pages", "page_type=tvshow", "page_type=government"),
)


def measure(data: Path) -> str:
    rows = []
    for name, first, second in PAIRS:
        graph = load(data, name, labelled=True)
        for embedded in (False, True):
            pair = f"`{first}`, `{second}`"
            attributes = "embedded" if embedded else "a call each"
            rows.append([name, pair, attributes, *_compare(graph, first, second, embedded)])
    header = ("Graph", "Pair", "Attributes", "Ties (share)", "Best of ten", "`crossfit`", "Ratio")
    return table((*header, "Coverage"), rows) + (
        f"\n\nNRMSE at {CALLS:,} calls, profile calls included, totals not given, {RUNS} runs. "
        f"All ten run {HEAT_RUNS} times first (where profiles cost calls, the `ne-` methods also "
        f"with `thinning=25`); the best {FINALISTS} get the full count, and the better is shown."
    )


def _compare(graph: Graph, first: str, second: str, embedded: bool) -> list[str]:
    groups = [f"a:{first}", f"b:{second}"]
    run = partial(evaluate, graph, budget=CALLS, groups=groups, embed_attributes=embedded)
    ten = [method.name for method in all_methods().values() if method.needs_pair]
    entries: list[tuple[list[str], int | None]] = [(ten, None)]
    if not embedded:
        entries.append(([name for name in ten if name.startswith("ne-")], 25))

    def errors(names: list[str], thinning: int | None, runs: int) -> list[tuple[float, str, int]]:
        # The heats use other seeds than the final, so that luck in one does not carry over.
        options = {"thinning": thinning} if thinning else {}
        results = run(names, runs=runs, options=options, seed=int(runs == HEAT_RUNS)).results
        return [(results[n][KEY]["nrmse"] or float("inf"), n, thinning or 0) for n in names]

    heats = sorted(row for names, thinning in entries for row in errors(names, thinning, HEAT_RUNS))
    best, name, thinning = min(errors([n], t, RUNS)[0] for _, n, t in heats[:FINALISTS])
    ours = run(runs=RUNS)
    score, ties = ours.results["crossfit"][KEY], ours.truth[KEY]
    return [
        f"{ties:,.0f} ({ties / ours.truth['edges']:.2%})",
        f"{best:.3f} `{name}`" + (" thinned" if thinning else ""),
        f"{score['nrmse']:.3f}",
        f"{score['nrmse'] / best:.2f}",
        f"{score['coverage']:.0%}",
    ]
