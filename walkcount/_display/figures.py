"""Figures that show in a notebook and are saved with no pyplot. Import this only to plot."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from walkcount._display.style import plot_style
from walkcount._saving import check_target, replacing

FIGURE_SUFFIXES = (".svg", ".pdf", ".png")


class NotebookFigure(Figure):
    """A plain `Figure` shows in a notebook only once pyplot has been used there."""

    def _repr_png_(self) -> bytes:
        with io.BytesIO() as image, plot_style():
            self.savefig(image, format="png")
            return image.getvalue()


def write_figure(figure: Figure, path: Path, *, is_cropped: bool = False) -> None:
    """Write it in the format that the suffix names, undated and with its text as text."""
    check_target(path, FIGURE_SUFFIXES)
    undated = {"CreationDate" if path.suffix.lower() == ".pdf" else "Date": None}
    # Publishers ask for embedded TrueType fonts, which are type 42.
    style = {"svg.fonttype": "none", "svg.hashsalt": path.stem, "pdf.fonttype": 42}
    with plot_style(style), replacing(path) as draft:
        figure.savefig(
            draft, metadata=undated, dpi=200, bbox_inches="tight" if is_cropped else None
        )
