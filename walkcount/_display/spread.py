"""What a result says of its own uncertainty: its intervals' parts, and its starts' agreement."""

from collections.abc import Iterable

from walkcount._display.numbers import UNKNOWN, formatted, formatted_difference, rests_on_too_few
from walkcount._estimators.results.estimates import ALLOWANCES, Bounds, Estimate, StartFindings
from walkcount._run.findings import Findings

_NOT_MOVED = Bounds(0, 0)


def allowances_used(result: Findings, keys: Iterable[str] | None = None) -> list[str]:
    """The names of the allowances that moved a bound, of these quantities or of any."""
    parts = [result.intervals.get(key) for key in (result.intervals if keys is None else keys)]
    moves = [one.allowances for one in parts if one]
    return [n for n in ALLOWANCES if any(one.get(n, _NOT_MOVED) != _NOT_MOVED for one in moves)]


def interval_rows(result: Findings, keys: Iterable[str]) -> dict[str, list[str]]:
    """By quantity: its sampling interval, the moves of each of `allowances_used`, and the whole."""
    keys = [
        key
        for key in keys
        if key in result.intervals and not rests_on_too_few(key, result.estimates[key])
    ]
    used, rows = allowances_used(result, keys), {}
    for key in keys:
        parts, whole = result.intervals[key], result.estimates[key]
        sampling = Estimate(whole.value, parts.sampling.low, parts.sampling.high)
        rows[key] = [
            formatted(key, sampling).interval if sampling.low != sampling.high else "none",
            *(_moves(key, parts.allowances.get(name, _NOT_MOVED)) for name in used),
            formatted(key, whole).interval,
        ]
    return rows


def starts_line(result: Findings) -> str:
    """How far the starts disagree."""
    if not result.starts:
        return ""
    known = sorted((one for one in result.starts if one.edges), key=lambda one: one.edges or 0)
    # A short run has not walked from every start.
    count = max(result.accounts.starts, len(result.starts))
    if len(known) < 2:
        return f"Too few of the {count:,} have their own estimate to be compared."
    low, high = (f"{_ties(one)} (start {one.start + 1:,})" for one in (known[0], known[-1]))
    which = "the" if len(known) == count else f"{len(known):,} of the"
    return f"Each by itself, {which} {count:,} starts put the ties at {low} to {high}."


def start_rows(result: Findings, most: int) -> list[list[str]]:
    """Place, steps, weight and ties: of every start, or of the `most` that weigh most."""
    heaviest = sorted(result.starts, key=lambda one: -one.weight)[:most]
    return [
        [f"{one.start + 1:,}", f"{one.steps:,}", f"{one.weight:.1%}", _ties(one)]
        for one in sorted(heaviest, key=lambda one: one.start)
    ]


def _ties(start: StartFindings) -> str:
    return formatted("edges", Estimate(start.edges)).value if start.edges else UNKNOWN


def _moves(key: str, moved: Bounds) -> str:
    ends = (formatted_difference(key, Estimate(end)) for end in (moved.low, moved.high) if end)
    return ", ".join(end.value for end in ends) or "none"
