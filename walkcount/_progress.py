"""What a crawl tells its watcher while it runs."""

from dataclasses import dataclass

from walkcount._result import Result


@dataclass(frozen=True)
class Progress:
    """A snapshot of a running crawl. `result.stopped` is "running".

    `calls_to_go` is the forecast for a precision target, or else what is left of the budget.
    """

    result: Result
    budget: int | None
    cache_hits: int
    calls_per_second: float | None
    calls_to_go: int | None
    seconds_to_go: float | None
    wait_seconds: float = 0.0
    wait_reason: str | None = None
