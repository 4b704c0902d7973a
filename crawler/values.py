"""Picking values out of a reply."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import Field, StrictInt, StrictStr, TypeAdapter, ValidationError

from .errors import Malformed

# A float is refused: above 2^53 it is no longer the id that was meant.
_IDS = TypeAdapter(list[Annotated[StrictStr, Field(min_length=1, max_length=2048)] | StrictInt])


def pick(value: Any, place: str) -> Any:
    """The value at a dotted place such as `data.friends` or `items.0`, or None."""
    if isinstance(value, dict) and place in value:
        return value[place]
    for key in place.split(".") if place else ():
        if isinstance(value, list) and key.isdecimal() and int(key) < len(value):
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
    wanted = f"no array at `{place}`" if place else "no array"
    keys = f" (its keys: {', '.join(list(body)[:8])[:120]})" if isinstance(body, dict) else ""
    raise Malformed(wanted + keys)


def ids_at(entries: list[Any], place: str) -> list[str]:
    try:
        found = _IDS.validate_python([pick(e, place) for e in entries] if place else entries)
    except ValidationError:
        where = f"has no text or whole number at `{place}`" if place else "is not an id"
        raise Malformed(f"an entry {where}") from None
    return list(map(str, found))


def as_text(value: Any) -> str | None:
    """An attribute as groups compare it. Whatever is not a plain value is unknown."""
    if isinstance(value, bool):
        return str(value).lower()
    if value is None or isinstance(value, Mapping | list | tuple | set) or value != value:
        return None
    return str(value)


def largest_count(account: Any, places: Iterable[str]) -> int | None:
    """The longest list that an account claims; a count that is left out is unknown, not 0."""
    counts = (pick(account, place) for place in places)
    return max((count for count in counts if type(count) is int), default=None)


def counts_at(account: Any, places: Iterable[str]) -> list[int]:
    """The lengths that an account claims for its lists: all of them, or none."""
    counts = [pick(account, place) for place in places]
    return counts if all(type(count) is int and count >= 0 for count in counts) else []


def plain_names(account: Any) -> list[str]:
    """The keys whose values could be attributes."""
    if not isinstance(account, Mapping):
        return []
    return [str(key) for key, value in account.items() if not isinstance(value, dict | list)]
