"""Charts of what a run found. Import this only to plot."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from walkcount._base.errors import UsageError
from walkcount._display import outline
from walkcount._display.figures import NotebookFigure
from walkcount._display.numbers import rests_on_too_few
from walkcount._display.style import (
    ACCENT,
    MUTED,
    label_log_axis,
    percentage,
    plot_style,
    short_number,
)
from walkcount._estimators.arrays import Floats
from walkcount._estimators.grouping.groups import split_key
from walkcount._estimators.results.estimates import Estimate
from walkcount._run.findings import Findings
from walkcount._terminal import printable

# Told apart by colour-blind readers, and by their lines in print.
_LINES = {"followers": ("#c2570c", "--"), "following": ("#0f8a6c", ":"), "degree": (ACCENT, "-")}
_WIDTH, _HEIGHT, _MOST_ROWS, _LABEL_WIDTH = 4.4, 3.2, 15, 26


class Chart(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Axes], None]


def findings_charts(result: Findings) -> dict[str, Chart]:
    """By name, those that the result has figures for, beginning with what it was asked."""
    found = {section.title: section.estimates for section in outline.sections(result)}
    charts = {}

    def dots(name: str, title: str, caption: str, label: str, rows: Mapping[str, Estimate]) -> None:
        shown = [(k, e) for k, e in rows.items() if e.value and not rests_on_too_few(k, e)]
        if shown:
            caption += " Bars are 95% intervals. What was seen too seldom is left out."
            charts[name] = Chart(title, caption, partial(_dots, shown[:_MOST_ROWS], label))

    sizes = {**found.get(outline.SIZES, {}), **found.get(outline.BREAKDOWN, {})}
    shares = {key: one for key, one in sizes.items() if key.startswith("share[")}
    dots("groups", "Groups", "Each group's share of the accounts.", "share of accounts", shares)
    caption = "Above 1, two groups have more ties than if accounts chose each other at random."
    dots(
        "homophily",
        "Homophily",
        caption,
        "times the ties expected",
        found.get(outline.HOMOPHILY, {}),
    )
    if any(result.distributions.values()):
        caption = "Cumulative shares. Bands are 95% intervals, and end where too few were seen."
        charts["degree_distribution"] = Chart("Distributions", caption, partial(_curves, result))
    if any(band.clustering.value for band in result.clustering_by_degree):
        caption = "How likely two neighbours of an account are to be tied, by its number of ties."
        charts["clustering_by_degree"] = Chart(
            "Clustering by degree", caption, partial(_clustering, result)
        )
    caption = "Connected sets of three accounts, by who follows whom."
    dots("triads", "Triads", caption, "triads", found.get(outline.TRIADS, {}))
    return charts


def findings_figure(result: Findings, name: str | None = None) -> NotebookFigure:
    """One chart, which a paper's caption will title, or else all of them."""
    charts = findings_charts(result)
    if not charts or (name is not None and name not in charts):
        offered = ", ".join(charts) or "none yet; they need the default method and enough calls"
        raise UsageError(
            f"the result has no chart{f' {name!r}' if name else ''} (it has: {offered})"
        )
    chosen = [charts[name]] if name else list(charts.values())
    columns = min(2, len(chosen))
    rows = math.ceil(len(chosen) / columns)
    with plot_style():
        figure = NotebookFigure((_WIDTH * columns, _HEIGHT * rows), layout="constrained")
        for at, chart in enumerate(chosen, 1):
            chart.draw(axes := figure.add_subplot(rows, columns, at))
            axes.set_title("" if name else chart.title, loc="left")
    return figure


def columns_of(estimates: Sequence[Estimate]) -> Floats:
    """Rows of values, lows and highs, with NaN for what is unknown, which plots leave out."""
    return np.array([(e.value, e.low, e.high) for e in estimates], dtype=np.float64).T


def _curves(result: Findings, axes: Axes) -> None:
    curves = {kind: points for kind, points in result.distributions.items() if points}
    if all(points == curves["degree"] for points in curves.values()):
        curves = {"degree": curves["degree"]}
    least = 1.0
    for kind, points in curves.items():
        at, (colour, dashes) = [point.at_least for point in points], _LINES[kind]
        value, low, high = columns_of([point.share for point in points])
        least = min(least, value.min() / 2)
        low[[rests_on_too_few("share", point.share) for point in points]] = np.nan
        axes.fill_between(at, low, high, color=colour, alpha=0.15, linewidth=0, gid="band")
        axes.plot(
            at, value, dashes, color=colour, marker=".", markersize=4, label=kind, gid="curve"
        )
    label = "k" if len(curves) > 1 else "ties, k"
    axes.set(xscale="log", xlabel=label, yscale="log", ylim=(least, 1.3))
    axes.set_ylabel("share of accounts with at least k")
    label_log_axis(axes.xaxis, FuncFormatter(short_number))
    label_log_axis(axes.yaxis, FuncFormatter(percentage))
    if len(curves) > 1:
        axes.legend(frameon=False, loc="lower left")


def _clustering(result: Findings, axes: Axes) -> None:
    bands = result.clustering_by_degree
    at = [math.sqrt(band.min_degree * band.max_degree) for band in bands]
    value, low, high = columns_of([band.clustering for band in bands])
    axes.vlines(at, low, high, color=ACCENT, gid="band")
    axes.plot(at, value, "o-", color=ACCENT, markersize=4, linewidth=1, label="this network")
    if chance := result.estimates.get("random_avg_clustering", Estimate()).value:
        axes.axhline(
            chance, color=MUTED, linestyle="--", linewidth=1, label="random graph's average"
        )
        axes.legend(frameon=False)
    axes.set(xscale="log", xlabel="ties", ylabel="mean clustering")
    axes.set_ylim(bottom=0)
    label_log_axis(axes.xaxis, FuncFormatter(short_number))


def _dots(rows: Sequence[tuple[str, Estimate]], label: str, axes: Axes) -> None:
    value, low, high = columns_of([estimate for _, estimate in rows])
    places, quantity = np.arange(len(rows)), split_key(rows[0][0])[0]
    axes.hlines(places, low, high, color=ACCENT, gid="band")
    axes.plot(value, places, "o", color=ACCENT, markersize=4)
    names = (printable(" – ".join(split_key(key)[1])) for key, _ in rows)
    axes.set_yticks(places, [textwrap.fill(n, _LABEL_WIDTH, max_lines=2) for n in names])
    axes.set(xlabel=label, ylim=(len(rows) - 0.4, -0.6))
    if quantity == "share":
        axes.set_xlim(left=0)
        axes.xaxis.set_major_formatter(percentage)
        return
    if quantity == "homophily":
        axes.axvline(1, color=MUTED, linestyle="--", linewidth=1)
    axes.set_xscale("log")
    label_log_axis(axes.xaxis, FuncFormatter(short_number))
