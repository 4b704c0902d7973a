"""Picking values out of a reply."""

import json
import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from ..errors import Malformed
from ..limits import MAX_COUNT

_LONGEST_ID = 2048
_POSITION = re.compile(r"-?[0-9]{1,9}")
# Above this a float is no longer the id that was meant.
_WHOLE_IN_A_FLOAT = 2**53


def pick(value: Any, place: str) -> Any:
    """The value at a dotted place such as `data.friends`, `items.0` or `-1.id`, or None."""
    if isinstance(value, dict) and place in value:
        return value[place]
    for key in place.split(".") if place else ():
        if (
            isinstance(value, list)
            and _POSITION.fullmatch(key)
            and -len(value) <= int(key) < len(value)
        ):
            value = value[int(key)]
        elif isinstance(value, dict):
            value = value.get(key)
        else:
            return None
    return value


def array_at(body: Any, place: str) -> list[Any]:
    found = pick(body, place)
    if isinstance(found, list):
        return found
    # PHP sends an array as an object once a row has been filtered out of it.
    rows = found.items() if isinstance(found, dict) else ()
    if rows and all(key.isdecimal() and isinstance(row, dict) for key, row in rows):
        return list(found.values())
    wanted = f"no array at `{place}`" if place else "no array"
    keys = f" (its keys: {', '.join(list(body)[:8])})" if isinstance(body, dict) else ""
    raise Malformed(wanted + keys)


def id_of(value: Any) -> str | None:
    """The value as an id, or None if it cannot be one."""
    if isinstance(value, str):
        return value if 0 < len(value) <= _LONGEST_ID and "\ufffd" not in value else None
    is_whole = type(value) is float and value.is_integer() and abs(value) < _WHOLE_IN_A_FLOAT
    return str(int(value)) if is_whole or type(value) is int else None


def by_id(entries: list[Any], place: str) -> dict[str, Any]:
    """The entries that have an id. A batch holds a null or an error in place of an unknown one."""
    found = {id_of(pick(entry, place)): entry for entry in entries}
    return {account: entry for account, entry in found.items() if account}


def id_at(entry: Any, place: str) -> str:
    if (found := id_of(pick(entry, place))) is None:
        raise Malformed(f"no text or whole number at `{place}`")
    return found


def as_text(value: Any) -> str | None:
    """An attribute as it is stored. An array becomes JSON, and an object is unknown."""
    if hasattr(value, "tolist") and getattr(getattr(value, "dtype", None), "kind", "") != "M":
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple | set | frozenset):
        texts = [text for text in map(as_text, value) if text is not None]
        return json.dumps(sorted(texts), ensure_ascii=False) if texts or not value else None
    if value is None or isinstance(value, Mapping) or _is_gap(value):
        return None
    return value.isoformat() if isinstance(value, date) else str(value)


def _is_gap(value: Any) -> bool:
    """NaN, and the gaps of numpy and pandas. Comparing `pandas.NA` raises an error."""
    return not isinstance(value, str) and str(value) in ("nan", "NaN", "NaT", "<NA>")


def as_count(value: Any) -> int | None:
    """None unless a list can be that long. Some servers send -1 for a hidden count, or text."""
    if isinstance(value, str) and re.fullmatch("[0-9]{1,20}", value):
        value = int(value)
    return value if type(value) is int and 0 <= value <= MAX_COUNT else None


def largest_count(account: Any, places: Iterable[str]) -> int | None:
    """The longest list that an account claims; a count that is left out is unknown, not 0."""
    counts = (as_count(pick(account, place)) for place in places)
    return max((count for count in counts if count is not None), default=None)


def counts_at(account: Any, places: Iterable[str]) -> list[int]:
    """The lengths that an account claims for its lists: all of them, or none."""
    counts = [as_count(pick(account, place)) for place in places]
    return [] if None in counts else [count or 0 for count in counts]


def plain_names(account: Any) -> list[str]:
    """The keys whose values could be attributes."""
    if not isinstance(account, Mapping):
        return []
    return [str(key) for key, value in account.items() if not _is_nested(value)]


def _is_nested(value: Any) -> bool:
    parts = value if isinstance(value, list) else [value]
    return any(isinstance(part, dict) for part in parts)
