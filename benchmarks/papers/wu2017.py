"""Wu, Long, Fu and Chen 2017: triangles on soc-epinions1."""

from pathlib import Path

from benchmarks.pages import table
from benchmarks.papers.snap import load
from benchmarks.papers.trials import RUNS
from walkcount import Evaluation
from walkcount._evaluation.api import evaluate

# As printed in the paper.
WU_2017_TABLE_2 = {"srw1": (0.764, 1.244), "srw2": (0.518, 1.438)}


def wu2017(data: Path) -> str:
    graph = load(data, "soc-epinions1")
    steps = round(0.02 * graph.arcs.size)
    found = evaluate(graph, list(WU_2017_TABLE_2), runs=RUNS, steps=steps, burn_in=100, jobs=1)
    rows = []
    for name, (low, high) in WU_2017_TABLE_2.items():
        ours = found.results[name]["triangles"]
        spans = f"{low} to {high}", f"{ours['p05']:.3f} to {ours['p95']:.3f}"
        rows.append((f"`{name}`", *spans, f"{ours['nrmse']:.3f}", f"{ours['coverage']:.0%}"))
    return table(("Method", "Paper", "Here", "NRMSE here", "Intervals that cover"), rows)


def figure(data: Path) -> Evaluation:
    """The paper's Figures 2 and 4."""
    marks = (250, 500, 1000, 2000, 4000)
    graph = load(data, "soc-epinions1")
    return evaluate(graph, list(WU_2017_TABLE_2), runs=RUNS, budget=marks[-1], checkpoints=marks)
