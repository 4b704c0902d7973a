"""An evaluation as tables of text."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from walkcount._base.words import duration
from walkcount._display.outline import WHOLE
from walkcount._display.text import Line, column_lines
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._evaluation.evaluation import Evaluation

_COLUMNS = {
    "nrmse": "{:.3f}",
    "bias": "{:+.3f}",
    "p05": "{:.3f}",
    "p95": "{:.3f}",
    "coverage": "{:.0%}",
    "margin": "{:.1%}",
    "missing": "{}",
}
_SIDE_BY_SIDE, _FEW = 3, 5
_MARKS = {
    " *": " draws edges from the file, and is not charged for what it looks up",
    " ?": " most runs gave no estimate, and the error is that of the rest",
}


def evaluation_text(evaluation: Evaluation, checkpoints: Sequence[int] = ()) -> str:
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
    for mark in sorted({*checkpoints}):
        at_calls = {method: by_calls[mark] for method, by_calls in evaluation.curves.items()}
        lines += _side_by_side(evaluation, at_calls, f" at {mark:,} calls")
    if checkpoints or len(evaluation.results) > 1:
        lines += _side_by_side(evaluation, evaluation.results, "")
    return "\n".join([*lines, "", f"walkcount {evaluation.version}"])


def _side_by_side(
    evaluation: Evaluation, results: Mapping[str, Mapping[str, Any]], when: str
) -> Iterator[str]:
    """The core quantities, and those that the narrower methods were made for."""

    def cell(method: str, key: str) -> str:
        if (score := results[method].get(key)) is None:
            return ""
        text = "-" if score["nrmse"] is None else f"{score['nrmse']:.3f}"
        text += "" if score["nrmse_se"] is None else f" ±{score['nrmse_se']:.3f}"
        return f"{text} ?" if score["missing"] > evaluation.runs[method]["count"] / 2 else text

    narrow = (key for scores in results.values() if len(scores) <= _FEW for key in scores)
    core = (key for key in CORE_QUANTITIES if any(key in scores for scores in results.values()))
    keys, marks = [*dict.fromkeys([*core, *narrow])], set[str]()
    yield from ("", f"NRMSE and its standard error{when}")
    for first in range(0, len(keys), _SIDE_BY_SIDE):
        some = keys[first : first + _SIDE_BY_SIDE]
        rows = [
            [method + " *" * (not evaluation.runs[method]["is_charged"]), *cells]
            for method in results
            if any(cells := [cell(method, key) for key in some])
        ]
        marks |= {text[-2:] for row in rows for text in row}
        yield from [""] * bool(first)
        yield from (line.text for line in column_lines([["", *some], *rows]))
    yield from (mark.strip() + meaning for mark, meaning in _MARKS.items() if mark in marks)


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
