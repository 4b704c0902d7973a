"""Runs side by side as one chart: a panel for each main quantity."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from walkcount._base.errors import WalkcountError
from walkcount._display.figures import NotebookFigure
from walkcount._display.style import ACCENT, MUTED, plot_style, short_number
from walkcount._estimators.grouping.groups import split_key
from walkcount._estimators.quantities.table import CORE_QUANTITIES, plain_name
from walkcount._estimators.results.estimates import Estimate
from walkcount._run.series import Series, compared, distinct_days, is_of_one_service, shared_keys
from walkcount._terminal import printable

_COLUMNS = 3
_MOST_PANELS = 24
_PANEL_INCHES = (3.1, 2.3)
_LABEL_WIDTH = 24
_MOST_DATES = 5


def series_figure(series: Series) -> Figure:
    shared = shared_keys(series)
    keys = [key for key in shared if key in CORE_QUANTITIES or _is_group_size(key, shared)]
    if not (keys := keys or shared):
        raise WalkcountError("there is nothing to plot: the runs share no quantity")
    shown, days = keys[:_MOST_PANELS], is_of_one_service(series) and distinct_days(series.results)
    columns, rows = min(len(shown), _COLUMNS), math.ceil(len(shown) / _COLUMNS)
    width, height = _PANEL_INCHES
    with plot_style():
        figure = NotebookFigure((columns * width, rows * height + 0.3), layout="constrained")
        for position, key in enumerate(shown, start=1):
            axes = figure.add_subplot(rows, columns, position)
            axes.set_title(textwrap.fill(printable(plain_name(key)), 36, max_lines=2), size=10)
            places = _date_axis(axes, days) if days else _label_axis(axes, series.labels)
            _draw_points(axes, places, compared(series, key))
        cut = f" The first {len(shown)} of {len(keys):,} quantities." * (shown != keys)
        figure.supxlabel(f"Bars are 95% intervals.{cut}", color=MUTED, size=9)
    return figure


def _is_group_size(key: str, keys: Sequence[str]) -> bool:
    """An overlap of two groups has no share, and a value of `--by` is no group."""
    return split_key(key)[0] == "nodes" and "=" not in key and f"share{key[5:]}" in keys


def _date_axis(axes: Axes, days: Sequence[str]) -> list[np.datetime64]:
    """Ticks are at runs' dates, as many as have room."""
    places = [np.datetime64(day) for day in days]
    ticks, span = [min(places)], max(places) - min(places)
    for place in sorted(places):
        if (place - ticks[-1]) / span >= 1 / (_MOST_DATES + 1):
            ticks.append(place)
    axes.set_xticks(np.array(ticks), map(str, ticks), rotation=30, ha="right")
    axes.margins(x=0.1)
    return places


def _label_axis(axes: Axes, labels: Sequence[str]) -> list[int]:
    places = list(range(len(labels)))
    texts = (textwrap.fill(printable(label), _LABEL_WIDTH, max_lines=2) for label in labels)
    axes.set_xticks(places, texts, rotation=30 if len(labels) < 7 else 60, ha="right")
    axes.set_xlim(-0.5, len(labels) - 0.5)
    return places


def _draw_points(
    axes: Axes, places: Sequence[int | np.datetime64], estimates: Sequence[Estimate | None]
) -> None:
    # What is unknown becomes NaN, which is left out.
    value, low, high = np.array([astuple(one or Estimate()) for one in estimates], dtype=float).T
    axes.vlines(np.array(places), low, high, color=ACCENT, linewidth=1.4)
    axes.plot(np.array(places), value, "o", color=ACCENT, markersize=4, clip_on=False)
    axes.set_ylim(bottom=None if (np.fmin(low, value) < 0).any() else max(0, axes.get_ylim()[0]))
    axes.xaxis.grid(False)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(short_number)
