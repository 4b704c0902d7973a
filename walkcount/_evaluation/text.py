"""An evaluation as tables of text."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from walkcount._base.words import duration
from walkcount._display.outline import WHOLE
from walkcount._display.text import Line, column_lines
from walkcount._estimators.quantities.table import CORE_QUANTITIES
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
        lines += _coverage_lines(scores, runs["coverage_by_warning"])
    return "\n".join([*lines, "", f"walkcount {evaluation.version}"])


def _coverage_lines(scores: Mapping[str, Any], by_warning: Mapping[str, Any]) -> Iterator[str]:
    """Coverage without the allowances, and by warning: each a mean over the core quantities."""
    core = [scores[quantity] for quantity in CORE_QUANTITIES if quantity in scores]
    whole, sampling = (
        _mean([one[name] for one in core]) for name in ("coverage", "sampling_coverage")
    )
    if whole != sampling:
        yield f"Core quantities: coverage {whole}, and {sampling} by sampling error alone."
    rows = [
        [code, f"{one['runs']:,}", *(_mean([*one[side].values()]) for side in ("with", "without"))]
        for code, one in by_warning.items()
    ]
    if rows and core:
        heading = ["warning", "runs", "core coverage with it", "without"]
        yield from ("", *(line.text for line in column_lines([heading, *rows])))


def _mean(shares: Sequence[float | None]) -> str:
    known = [share for share in shares if share is not None]
    return f"{fmean(known):.0%}" if known else "-"


def _time(runs: dict[str, Any]) -> str:
    hours = runs["mean_hours"]
    return f" ({duration(3600 * hours)} at the service's limit)" if hours else ""


def _row(label: str, score: dict[str, Any]) -> Sequence[str]:
    cells = ("-" if score[n] is None else shape.format(score[n]) for n, shape in _COLUMNS.items())
    return [label, *cells]
