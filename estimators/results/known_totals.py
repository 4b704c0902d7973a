"""Checking a total that the user gives against what the walk has found."""

from collections.abc import Mapping
from typing import NamedTuple

from ..answers.fetched import FetchedGraph
from .estimates import Estimate, ResultWarning


class Conflict(NamedTuple):
    """A given total that `is_impossible`, or else only far from the walk's own estimate."""

    is_impossible: bool
    cause: str

    def warning(self, is_used: bool) -> ResultWarning:
        effect = "The figures rest on it all the same" if is_used else "No known total was used"
        effect += "" if is_used or self.is_impossible else " (--force-known uses it)"
        return ResultWarning(
            "known_total_conflict",
            f"{self.cause}. {effect}. Check that it counts the network under `measured`; if it "
            "does, the walk has missed part of that network and needs a larger --budget.",
        )


def find_conflict(
    given: Mapping[str, int], own: Mapping[str, Estimate], fetched: FetchedGraph
) -> Conflict | None:
    """The worst conflict. `own` holds the estimates made without the `given` totals."""
    conflicts = (
        _conflict(name, total, own.get(name, Estimate()), fetched.proven[name])
        for name, total in given.items()
    )
    return max(filter(None, conflicts), default=None)


def _conflict(name: str, total: int, own: Estimate, proven: int) -> Conflict | None:
    flag = f"--known-{name} {total:,}"
    if total < proven:
        return Conflict(True, f"{flag} is impossible: the lists already show {proven:,} {name}")
    if not own.value or own.low is None or own.high is None:
        return None
    if own.low == own.high and total != own.value:
        return Conflict(True, f"{flag} is impossible: there are exactly {own.value:,.0f} {name}")
    # Twice the 95% margin on the log scale, which a true total hardly ever lies beyond.
    if own.low**2 / own.value <= total <= own.high**2 / own.value:
        return None
    cause = f"{flag} is far from the walk's own estimate of {own.low:,.0f} to {own.high:,.0f}"
    return Conflict(False, cause)
