"""Error against calls, for `evaluate --plot`."""

import math
import textwrap
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from walkcount._base.errors import WalkcountError
from walkcount._display.figures import NotebookFigure
from walkcount._display.style import MUTED, label_log_axis, percentage, plot_style, short_number
from walkcount._terminal import printable


class ErrorPoint(NamedTuple):
    """It `is_sparse` if most runs gave no estimate, and so have no part in its error."""

    calls: float
    nrmse: float | None
    is_sparse: bool = False


Curves = Mapping[str, Mapping[str, Sequence[ErrorPoint]]]

_COLUMNS = 3
_MOST_PANELS = 24
_PANEL_INCHES = (3.6, 2.8)
# Seven markers against ten colours keep every method distinct, in grey print too.
_MARKERS = "os^Dv<>"
_SPARSE: dict[str, Any] = {"color": "black", "marker": "x", "markersize": 9, "linestyle": ""}


@plot_style()
def error_figure(curves: Curves, uncharged: Collection[str] = ()) -> Figure:
    """A log-log panel for each quantity, with a line for each method that gives it."""
    methods = Counter(name for lines in curves.values() for name in lines)
    # Panels are limited, so those that compare methods come first.
    if not (quantities := sorted(methods, key=lambda name: methods[name] < 2)):
        raise WalkcountError("there is nothing to plot: no method gave an estimate")
    shown = quantities[:_MOST_PANELS]
    columns, rows = min(len(shown), _COLUMNS), math.ceil(len(shown) / _COLUMNS)
    width, height = _PANEL_INCHES
    figure = NotebookFigure(
        (columns * width + 2, max(rows * height, len(curves) / 4)), layout="constrained"
    )
    for position, quantity in enumerate(shown, start=1):
        _draw_panel(figure.add_subplot(rows, columns, position), curves, quantity, uncharged)
    keys = {
        printable(name) + " (not charged)" * (name in uncharged): Line2D(
            [], [], **_line_style(position, name in uncharged)
        )
        for position, name in enumerate(curves)
    }
    points = (point for lines in curves.values() for line in lines.values() for point in line)
    if any(point.is_sparse for point in _on_log_scale(points)):
        keys["most runs gave nothing"] = Line2D([], [], **_SPARSE)
    figure.legend(keys.values(), keys, loc="outside right upper", frameon=False)
    if len(shown) < len(quantities):
        figure.suptitle(f"The first {len(shown)} of {len(quantities):,} quantities")
    return figure


def _draw_panel(axes: Axes, curves: Curves, quantity: str, uncharged: Collection[str]) -> None:
    axes.set_title(textwrap.fill(printable(quantity), 36, max_lines=2))
    for position, (name, lines) in enumerate(curves.items()):
        if points := _on_log_scale(lines.get(quantity, ())):
            axes.plot(*[*zip(*points, strict=True)][:2], **_line_style(position, name in uncharged))
        if sparse := [point[:2] for point in points if point.is_sparse]:
            axes.plot(*zip(*sparse, strict=True), **_SPARSE)
    if not axes.lines:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "exact, or never estimated", ha="center", color=MUTED)
        return
    axes.set(xscale="log", yscale="log", xlabel="calls", ylabel="error (NRMSE)")
    # Room for at least two labelled ticks, however little the points spread.
    axes.set(xlim=_widened(*axes.get_xlim()), ylim=_widened(*axes.get_ylim()))
    label_log_axis(axes.xaxis, FuncFormatter(short_number))
    label_log_axis(axes.yaxis, FuncFormatter(percentage))


def _on_log_scale(points: Iterable[ErrorPoint]) -> list[ErrorPoint]:
    return sorted(one for one in points if one.calls > 0 and 0 < (one.nrmse or 0) < math.inf)


def _widened(low: float, high: float) -> tuple[float, float]:
    factor = math.sqrt(max(1.0, 5.5 * low / high))
    return low / factor, high * factor


def _line_style(position: int, is_uncharged: bool) -> dict[str, Any]:
    marker, line = _MARKERS[position % len(_MARKERS)], "--" if is_uncharged else "-"
    return {"color": f"C{position}", "marker": marker, "markersize": 4, "linestyle": line}
