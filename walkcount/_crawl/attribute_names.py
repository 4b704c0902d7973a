"""Catching a misspelt attribute before it costs a budget."""

import difflib
from collections.abc import Collection, Iterable

from walkcount._base.errors import UsageError
from walkcount._crawler.storage.records import SeenAttributes

# Profiles leave out what they lack, so a name takes several of them to rule out.
_PROFILES_TO_RULE_OUT = 20
_PROFILES_TO_RULE_OUT_A_NEAR_MISS = 3
_NAMES_SHOWN = 40


def check_declared(names: Iterable[str], existing: Collection[str]) -> None:
    """Check against a source that says which attributes it has."""
    for name in names:
        if name not in existing:
            raise UsageError(f"there is no attribute {name!r} {_offer(name, existing)}")


def check_seen(names: Iterable[str], seen: SeenAttributes, is_final: bool = False) -> None:
    """Check against the profiles seen so far, which are all there are if `is_final`."""
    for name in names:
        if name in seen.names or name.partition(".")[0] != name or not seen.profiles:
            continue
        is_near = _nearest(name, seen.names) is not None
        enough = _PROFILES_TO_RULE_OUT_A_NEAR_MISS if is_near else _PROFILES_TO_RULE_OUT
        if is_final or seen.profiles >= enough:
            raise UsageError(
                f"none of {seen.profiles:,} profiles has the attribute {name!r} "
                f"{_offer(name, seen.names)}; if it is only rare, add --keep {name}"
            )


def unseen_keeps(names: Iterable[str], seen: SeenAttributes, *, is_declared: bool) -> list[str]:
    """A note for each attribute to keep that no profile has had.

    A source whose attributes are declared does not report the profiles that it sees.
    """
    listed = ", ".join(sorted(seen.names))
    if not seen.profiles and not is_declared and (wanted := ", ".join(names)):
        return [
            f"--keep has stored no {wanted}: it makes no call of its own, and no reply so far held "
            "a profile. A --group on an attribute fetches profiles"
        ]
    return [
        f"no profile so far has the attribute {name!r} to keep (there are: {listed})"
        for name in names
        if seen.names and name not in seen.names and "." not in name
    ]


def _nearest(name: str, existing: Collection[str]) -> str | None:
    lowered = {other.lower(): other for other in sorted(existing)}
    close = difflib.get_close_matches(name.lower(), lowered, n=1, cutoff=0.75)
    return lowered[close[0]] if close else None


def _offer(name: str, existing: Collection[str]) -> str:
    listed = ", ".join([*sorted(existing)[:_NAMES_SHOWN], "degree"])
    nearest = _nearest(name, existing)
    return f"({f'did you mean {nearest!r}? ' if nearest else ''}there are: {listed})"
