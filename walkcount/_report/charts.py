"""Estimates against calls, and any plot as inline SVG. Inline, the page gives the titles."""

import io
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from walkcount._display.figures import write_figure
from walkcount._display.findings_charts import columns_of
from walkcount._display.numbers import is_share
from walkcount._display.style import (
    ACCENT,
    percentage,
    plot_style,
    short_number,
)
from walkcount._estimators.arrays import Floats
from walkcount._estimators.results.estimates import Estimate
from walkcount._terminal import printable

# Margins are fixed, in inches, because laying a plot out costs more than drawing it.
_LEFT, _BOTTOM, _SPARE = 0.65, 0.45, 0.15
_SETTLING_SHARE = 0.2
_WIDEST_VIEW = 3.0
_LABEL_WIDTH = 30


def trace_chart(key: str, points: Sequence[tuple[int, Estimate]]) -> Axes:
    """An estimate and its band against calls."""
    calls = np.array([spent for spent, _ in points])
    value, low, high = columns_of([estimate for _, estimate in points])
    with plot_style():
        axes = _axes(3.9, 2.3)
        bottom, top = trace_view(calls, value, low, high)
        # Early bounds can be millions of times the view, which browsers draw badly.
        far = 10 * max(abs(bottom), abs(top))
        band = np.clip(low, -far, far), np.clip(high, -far, far)
        axes.fill_between(calls, *band, color=ACCENT, alpha=0.16, linewidth=0, gid="band")
        axes.plot(calls, value, color=ACCENT, linewidth=1.6, gid="estimate")
        axes.plot(calls[-1], value[-1], "o", color=ACCENT, markersize=4, clip_on=False)
        axes.set(xlim=(0, max(1, calls[-1])), ylim=(bottom, top), xlabel="calls")
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        axes.xaxis.set_major_formatter(short_number)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(percentage if is_share(key) else short_number)
        return axes


def trace_view(calls: Floats, value: Floats, low: Floats, high: Floats) -> tuple[float, float]:
    """The vertical range: the later part of the run, which wild first guesses would flatten."""
    known = np.isfinite(value)
    late = known & (calls >= _SETTLING_SHARE * calls[known][-1])
    reach = _WIDEST_VIEW * (np.abs(value[late]).max() or np.fmax(high[late][-1], 0))
    bottom = float(max(np.fmin(low, value)[late].min(), -reach))
    top = float(min(np.fmax(high, value)[late].max(), reach))
    padding = 0.08 * (top - bottom) or 0.1 * abs(top) or 1.0
    return bottom - padding if bottom < 0 else max(0.0, bottom - padding), top + padding


def _axes(width: float, height: float) -> Axes:
    inner = (width - _LEFT - _SPARE) / width, (height - _BOTTOM - _SPARE) / height
    return Figure((width, height)).add_axes((_LEFT / width, _BOTTOM / height, *inner))


def save(axes: Axes, path: Path, label: str) -> None:
    assert isinstance(axes.figure, Figure)
    with plot_style():
        axes.set_ylabel(textwrap.fill(printable(label), _LABEL_WIDTH, max_lines=4))
    write_figure(axes.figure, path, is_cropped=True)


def inline(figure: object, name: str) -> Markup:
    """`name` must be unique in the page."""
    assert isinstance(figure, Figure)
    text = io.StringIO()
    nothing = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    with plot_style({"svg.fonttype": "none", "svg.hashsalt": name}):
        figure.savefig(text, format="svg", metadata=nothing, transparent=True)
    svg = text.getvalue()
    # Every plot names its groups alike, and ids must be unique in a page.
    svg = svg[svg.index("<svg") :].replace('<g id="', '<g class="')
    return Markup(re.sub(r"\s*\n\s*", " ", svg))
