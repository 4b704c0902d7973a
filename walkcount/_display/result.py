"""The public `Result`: a run's findings, which show themselves as a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from walkcount._base.errors import UsageError
from walkcount._display.frames import estimates_frame
from walkcount._display.html import template
from walkcount._display.paper import paper_rows
from walkcount._display.tables import rendered
from walkcount._display.text import result_text
from walkcount._options import parsers
from walkcount._options.parsing import parsed
from walkcount._run.findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Findings):
    """What a run found, what it cost and why it stopped."""

    def to_pandas(self, curve: str | None = None) -> Any:
        """A DataFrame of `value`, `low` and `high`, NaN if unknown, with a row for each quantity.

        Or for each point of a `curve`: "followers", "following", "degree" or "clustering".
        """
        if curve is None:
            return estimates_frame(self.estimates)
        curves = {
            kind: ("at_least", {point.at_least: point.share for point in points})
            for kind, points in self.distributions.items()
        }
        bands = {band.min_degree: band.clustering for band in self.clustering_by_degree}
        curves["clustering"] = "min_degree", bands
        if curve not in curves:
            raise UsageError(f"the result has no curve {curve!r} (it has: {', '.join(curves)})")
        return estimates_frame(curves[curve][1], curves[curve][0])

    def table(self, format: str = "markdown", quantities: str | Sequence[str] = ()) -> str:
        """A table for a paper, rounded to its intervals, as "markdown", "latex" or "csv"."""
        return rendered(paper_rows(self, parsed("quantities=", parsers.texts, quantities)), format)

    def plot(self, path: str | PathLike[str] | None = None, chart: str | None = None) -> "Figure":
        """Charts of the findings, which are also saved, given a `path`: .svg, .pdf or .png.

        `chart` picks one: "groups", "homophily", "degree_distribution", "clustering_by_degree" or
        "triads".
        """
        from walkcount._display.figures import write_figure
        from walkcount._display.findings_charts import findings_figure

        figure = findings_figure(self, chart)
        if path is not None:
            write_figure(figure, Path(parsed("the path", parsers.path, path)))
        return figure

    def __repr__(self) -> str:
        return result_text(self)

    def _repr_html_(self) -> str:
        return template("notebook.html").render(result=self)


@dataclass(frozen=True)
class Progress:
    """A snapshot of a running crawl. `result.stopped` is "running".

    `calls_to_go` is the forecast for a precision target, or else what is left of the budget.
    `seconds_to_go` includes the waits that the rate limit will take.
    """

    result: Result
    budget: int | None
    cache_hits: int
    calls_per_second: float | None
    calls_to_go: int | None
    seconds_to_go: float | None
    wait_seconds: float = 0.0
    wait_reason: str | None = None
