"""The readable part and the whole network, when accounts hide their lists."""

from pathlib import Path
from statistics import geometric_mean

from benchmarks.pages import table
from benchmarks.suite import BOTH, load, ratios
from walkcount import evaluate
from walkcount._estimators.quantities.table import CORE_QUANTITIES

GRAPHS, CALLS = ("soc-epinions1", "twitch-de"), 5000
# Share hidden, who hides, and runs.
SETTINGS = (
    (0.01, "random", 20),
    (0.3, "random", 40),
    (0.3, "high-degree", 20),
    (0.3, "low-degree", 20),
)


def measure(data: Path) -> str:
    readable, whole = [], []
    for name in GRAPHS:
        graph = load(data, name)
        for share, rule, runs in SETTINGS:
            methods = BOTH if rule == "random" else BOTH[1:]
            found = evaluate(graph, methods, runs=runs, budget=CALLS, hidden=share, hide_by=rule)
            setting = [name, f"{share:.0%}, {rule}", runs]
            scores = found.results["crossfit"]
            gain = f"{geometric_mean(ratios([found.results])):.2f}" if rule == "random" else "-"
            cells = ("{bias:+.1%}, {coverage:.0%}".format(**scores[q]) for q in CORE_QUANTITIES)
            readable.append([*setting, *cells, gain])
            extrapolated = found.whole_network["crossfit"].values()
            whole.append(
                [*setting, *("{bias:+.1%}, {nrmse:.3f}".format(**s) for s in extrapolated)]
            )
    header = ("Graph", "Hidden", "Runs")
    parts = (
        f"`crossfit` at {CALLS:,} calls. The readable part, bias and coverage:",
        table((*header, *CORE_QUANTITIES, "Gain"), readable),
        "The whole-network figures, bias and NRMSE:",
        table((*header, "nodes", "edges"), whole),
    )
    return "\n\n".join(parts)
