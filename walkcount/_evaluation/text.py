"""An evaluation as tables of text."""

from collections.abc import Sequence
from typing import Any

from walkcount._base.words import duration
from walkcount._display.outline import WHOLE
from walkcount._display.text import Line, column_lines
from walkcount._evaluation.scores import Evaluation

_COLUMNS = {
    "nrmse": "{:.3f}",
    "bias": "{:+.3f}",
    "p05": "{:.3f}",
    "p95": "{:.3f}",
    "coverage": "{:.0%}",
    "margin": "{:.1%}",
    "missing": "{}",
}


def evaluation_text(evaluation: Evaluation) -> str:
    lines = [evaluation.measured]
    for method, scores in evaluation.results.items():
        runs, whole = evaluation.runs[method], evaluation.whole_network.get(method, {})
        calls = f"{runs['mean_calls']:,.0f} calls{_time(runs)} and " if runs["mean_calls"] else ""
        lines += [
            "",
            f"{method}: {runs['count']} runs of {calls}{runs['mean_steps']:,.0f} steps on "
            f"average; {runs['warned']:.0%} warned",
        ]
        rows = [["", *_COLUMNS], *(_row(name, score) for name, score in scores.items())]
        if whole:
            rows += [Line(WHOLE), *(_row(f"  {name}", score) for name, score in whole.items())]
        lines += (line.text for line in column_lines(rows))
    return "\n".join(lines)


def _time(runs: dict[str, Any]) -> str:
    hours = runs["mean_hours"]
    return f" ({duration(3600 * hours)} at the service's limit)" if hours else ""


def _row(label: str, score: dict[str, Any]) -> Sequence[str]:
    cells = ("-" if score[n] is None else shape.format(score[n]) for n, shape in _COLUMNS.items())
    return [label, *cells]
