"""The public `Result`: a run's findings, which show themselves as a table."""

from dataclasses import dataclass
from typing import Any

from walkcount._display.frames import estimates_frame
from walkcount._display.html import template
from walkcount._display.text import result_text
from walkcount._run.findings import Findings


class Result(Findings):
    """What a run found, what it cost and why it stopped."""

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each quantity: `value`, `low` and `high`, NaN if unknown."""
        return estimates_frame(self.estimates)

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
