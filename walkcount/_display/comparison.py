"""The public `Comparison`: runs side by side, which show themselves as a table or a chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from walkcount._display.frames import estimates_frame, stacked_frame
from walkcount._display.result import Result
from walkcount._display.series_text import series_lines, table_rows
from walkcount._display.tables import rendered
from walkcount._options import parsers
from walkcount._options.parsing import parsed
from walkcount._run.series import Series

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Comparison(Series):
    """Runs side by side: their `results`, headed by their `labels`.

    `ratios[0]["nodes"]` is the second run's nodes over the first's, `ratios[1]` has the third's,
    and so on. `later_differences` is a list of the same kind, whose first item is `differences`.
    """

    results: Sequence[Result]

    @property
    def first(self) -> Result:
        return self.results[0]

    @property
    def second(self) -> Result:
        return self.results[1]

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each difference from the first run: `value`, `low`, `high`.

        With more than two runs, its index has the later run's label before the quantity.
        """
        if len(self.results) == 2:
            return estimates_frame(self.differences)
        return stacked_frame(dict(zip(self.labels[1:], self.later_differences, strict=True)))

    def table(self, format: str = "markdown") -> str:
        """A table for a paper, as "markdown", "latex" or "csv": each run, and then each ratio."""
        return rendered(table_rows(self), format)

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """A chart of the main quantities. It is also saved, given a `path`: .svg, .pdf or .png."""
        from walkcount._display.figures import write_figure
        from walkcount._display.series_chart import series_figure

        figure = series_figure(self)
        if path is not None:
            write_figure(figure, Path(parsed("the path", parsers.path, path)))
        return figure

    def __repr__(self) -> str:
        return "\n".join(line.text for line in series_lines(self))
