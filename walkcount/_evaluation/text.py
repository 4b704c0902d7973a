"""An evaluation as tables of text."""

from typing import Any

from walkcount._base.words import duration
from walkcount._evaluation.scores import Evaluation
from walkcount._terminal import printable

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
        rows = scores | {f"whole-network {name}": score for name, score in whole.items()}
        width = max(map(len, rows), default=0)
        calls = f"{runs['mean_calls']:,.0f} calls{_time(runs)} and " if runs["mean_calls"] else ""
        lines += [
            "",
            f"{method}: {runs['count']} runs of {calls}{runs['mean_steps']:,.0f} steps on "
            f"average; {runs['warned']:.0%} warned",
            " " * width + "".join(f" {name:>{max(len(name), 6) + 1}}" for name in _COLUMNS),
            *(f"{printable(name):<{width}}{_cells(score)}" for name, score in rows.items()),
        ]
    return "\n".join(lines)


def _time(runs: dict[str, Any]) -> str:
    hours = runs["mean_hours"]
    return f" ({duration(3600 * hours)} at the service's limit)" if hours else ""


def _cells(score: dict[str, Any]) -> str:
    return "".join(
        f" {'-' if score[name] is None else shape.format(score[name]):>{max(len(name), 6) + 1}}"
        for name, shape in _COLUMNS.items()
    )
