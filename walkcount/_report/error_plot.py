"""Error against calls, for `evaluate --plot`."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from walkcount._base.errors import WalkcountError
from walkcount._display.style import MUTED, label_log_axis, percentage, plot_style, short_number
from walkcount._saving import check_target, replacing
from walkcount._terminal import printable

Curves = Mapping[str, Mapping[str, Sequence[tuple[float, float | None]]]]

_COLUMNS = 3
_MOST_PANELS = 24
_PANEL_INCHES = (3.6, 2.8)
# Seven markers against ten colours keep every method distinct, in grey print too.
_MARKERS = "os^Dv<>"


def check_plot_path(path: str | Path) -> None:
    """Refuse a path that `plot_errors` could not write."""
    check_target(Path(path), (".png", ".svg", ".pdf"))


def plot_errors(curves: Curves, path: str | Path) -> None:
    """Write `curves[method][quantity]`, each a list of (calls, NRMSE), as log-log panels."""
    check_plot_path(path)
    with plot_style(), replacing(Path(path)) as draft:
        error_figure(curves).savefig(draft, dpi=150)


def error_figure(curves: Curves) -> Figure:
    """A panel for each quantity, and a line for each method that gives it."""
    quantities = list(dict.fromkeys(name for lines in curves.values() for name in lines))
    if not quantities:
        raise WalkcountError("there is nothing to plot: no method gave an estimate")
    shown = quantities[:_MOST_PANELS]
    columns, rows = min(len(shown), _COLUMNS), math.ceil(len(shown) / _COLUMNS)
    width, height = _PANEL_INCHES
    figure = Figure((columns * width + 1.4, rows * height), layout="constrained")
    for position, quantity in enumerate(shown, start=1):
        _draw_panel(figure.add_subplot(rows, columns, position), curves, quantity)
    keys = [Line2D([], [], **_line_style(position)) for position in range(len(curves))]
    figure.legend(keys, map(printable, curves), loc="outside right upper", frameon=False)
    if len(shown) < len(quantities):
        figure.suptitle(f"The first {len(shown)} of {len(quantities):,} quantities")
    return figure


def _draw_panel(axes: Axes, curves: Curves, quantity: str) -> None:
    axes.set_title(textwrap.fill(printable(quantity), 36, max_lines=2))
    for position, lines in enumerate(curves.values()):
        if points := _on_log_scale(lines.get(quantity, ())):
            axes.plot(*zip(*points, strict=True), **_line_style(position))
    if not axes.lines:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "exact, or never estimated", ha="center", color=MUTED)
        return
    axes.set(xscale="log", yscale="log", xlabel="calls", ylabel="error (NRMSE)")
    # Room for at least two labelled ticks, however little the points spread.
    axes.set(xlim=_widened(*axes.get_xlim()), ylim=_widened(*axes.get_ylim()))
    label_log_axis(axes.xaxis, FuncFormatter(short_number))
    label_log_axis(axes.yaxis, FuncFormatter(percentage))


def _on_log_scale(points: Sequence[tuple[float, float | None]]) -> list[tuple[float, float]]:
    return sorted((x, y) for x, y in points if x > 0 and y is not None and 0 < y < math.inf)


def _widened(low: float, high: float) -> tuple[float, float]:
    factor = math.sqrt(max(1.0, 5.5 * low / high))
    return low / factor, high * factor


def _line_style(position: int) -> dict[str, Any]:
    return {"color": f"C{position}", "marker": _MARKERS[position % len(_MARKERS)], "markersize": 4}
