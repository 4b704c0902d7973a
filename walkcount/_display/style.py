"""The look that all plots share. Nothing here touches pyplot."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

ACCENT = "#1d5fa8"
MUTED = "#59636e"

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#b6bec7",
    "axes.grid": True,
    "axes.labelcolor": MUTED,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "grid.color": "#e7ebef",
    "text.parse_math": False,
    "xtick.color": "#b6bec7",
    "xtick.labelcolor": MUTED,
    "ytick.color": "#b6bec7",
    "ytick.labelcolor": MUTED,
}
_PREFIXES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


@contextmanager
def plot_style(overrides: dict[str, Any] | None = None) -> Iterator[None]:
    """Our style alone, whatever the user's matplotlibrc says; their settings return afterwards."""
    with matplotlib.style.context(["default", _STYLE, overrides or {}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def short_number(number: float, _position: float | None = None) -> str:
    """A tick's label, as in 1.25M."""
    for size, letter in _PREFIXES:
        if size <= abs(number) < 1e15:
            return f"{number / size:g}{letter}"
    return f"{number:g}"


def percentage(share: float, _position: float | None = None) -> str:
    return f"{100 * share:g}%"


def label_log_axis(axis: Axis, formatter: FuncFormatter) -> None:
    """Plain labels at round numbers, where the default would typeset powers of ten."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,)))
    axis.set_major_formatter(formatter)
    axis.set_minor_formatter(NullFormatter())
