"""The public `Evaluation`: scores by method, as plain values, a DataFrame or a plot."""

from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from walkcount._base.errors import UsageError
from walkcount._base.version import VERSION
from walkcount._display.frames import records_frame
from walkcount._evaluation.scores import Score
from walkcount._options import parsers
from walkcount._options.parsing import parsed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Evaluation:
    """Errors by method and quantity. `to_dict` gives what `evaluate --json` prints.

    `curves` holds the same scores at each checkpoint, by method and calls. `distributions` has
    those of the cumulative curves' points and of clustering by degree, each with its `truth`.
    `each_run` has every run's estimates, and `skipped` says why a method was left out.
    """

    measured: str
    truth: dict[str, float]
    results: dict[str, dict[str, Score]]
    runs: dict[str, dict[str, Any]]
    whole_network: dict[str, dict[str, Score]] = field(default_factory=dict)
    curves: dict[str, dict[int, dict[str, Score]]] = field(default_factory=dict)
    version: str = VERSION
    distributions: dict[str, dict[str, Score]] = field(default_factory=dict)
    each_run: dict[str, list[dict[str, Any]]] = field(default_factory=dict, repr=False)
    skipped: dict[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def to_pandas(self, *, runs: bool = False) -> Any:
        """A DataFrame of scores by method and quantity, or with `runs` of each run's estimates.

        Runs with the same number had the same start, so methods can be tested in pairs.
        """
        if not runs:
            scores = (
                {"method": method, "quantity": key, "truth": self.truth[key], **one}
                for method, by_key in self.results.items()
                for key, one in by_key.items()
            )
            return records_frame(scores, ["method", "quantity"])
        rows = (
            {"method": method, "quantity": key, "run": number, "truth": self.truth.get(key)}
            | {**one, "calls": run["calls"], "steps": run["steps"]}
            for method, each in self.each_run.items()
            for number, run in enumerate(each)
            for key, one in run["estimates"].items()
        )
        return records_frame(rows, ["method", "quantity", "run"])

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """Error against calls, at the `checkpoints`. Given a `path`, it is also saved there."""
        from walkcount._display.error_plot import ErrorPoint, error_figure
        from walkcount._display.figures import write_figure

        if not self.curves:
            raise UsageError("a plot of error against calls needs checkpoints=")
        curves = {
            method: {
                key: [
                    ErrorPoint(calls, one["nrmse"], one["missing"] > self.runs[method]["count"] / 2)
                    for calls, scores in by_calls.items()
                    if (one := scores.get(key))
                ]
                for key in self.results[method]
            }
            for method, by_calls in self.curves.items()
        }
        figure = error_figure(curves, [m for m in curves if not self.runs[m]["is_charged"]])
        if path is not None:
            write_figure(figure, Path(parsed("the path", parsers.path, path)))
        return figure
