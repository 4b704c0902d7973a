"""Counts, lists and times, as messages word them."""

import math
from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(items: Sequence[str], last: str = "and") -> str:
    """The items as a sentence lists them: a, b and c."""
    return f" {last} ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def duration(seconds: float) -> str:
    """A time to two units at most, as in "3 h 20 min"."""
    minutes, rest = divmod(math.ceil(seconds), 60)
    if minutes < 10:
        return _in_units(minutes, "min", rest, "s")
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours < 48:
        return _in_units(hours, "h", minutes, "min")
    return _in_units(hours // 24, "days", hours % 24, "h")


def _in_units(large: int, large_unit: str, small: int, small_unit: str) -> str:
    if not large:
        return f"{small} {small_unit}"
    return f"{large:,} {large_unit}" + (f" {small} {small_unit}" if small else "")
