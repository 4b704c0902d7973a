"""A budget given as a time, which becomes the calls that it buys before a run is resolved."""

import math
from copy import copy
from datetime import timedelta

from walkcount._base.errors import UsageError
from walkcount._base.units import Rate
from walkcount._base.words import counted, duration
from walkcount._crawler.pacing.budget import Pace
from walkcount._options.parsing import Options


def in_calls(options: Options, pace: Pace, remedy: str = "--rate-limit CALLS/TIME") -> Options:
    """The options, with any time in their budget as calls. `remedy` is how to give a limit."""
    if not isinstance(time := options["budget"], timedelta):
        return options
    if not (limit := _slowest(pace)):
        raise UsageError(
            f"--budget is a time, but no rate limit is known to turn it into calls; give {remedy}, "
            "or the budget in calls"
        )
    if not (calls := _bought(time, limit)):
        raise UsageError(f"--budget is too short a time for one call at {limit}")
    resolved = copy(options)
    resolved["budget"] = calls
    return resolved


def budget_notes(options: Options, pace: Pace) -> list[str]:
    """What to tell a user who gave a time."""
    if not isinstance(time := options["budget"], timedelta) or not (limit := _slowest(pace)):
        return []
    calls = counted(_bought(time, limit), "call")
    return [f"a budget of {duration(time.total_seconds())} is {calls}, at {limit}"]


def _slowest(pace: Pace) -> Rate | None:
    """A limit of the user's own does not lift the service's."""
    limits = filter(None, (pace.limit, pace.published))
    return min(limits, key=lambda limit: limit.calls / limit.seconds, default=None)


def _bought(time: timedelta, limit: Rate) -> int:
    # Binary noise must not cost a call.
    return math.floor(round(time.total_seconds() * limit.calls / limit.seconds, 6))
