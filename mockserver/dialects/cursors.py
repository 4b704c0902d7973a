"""Paging by opaque cursors."""

import re
from dataclasses import dataclass

from ..network import Nodes
from ..replies import refusal
from .base import Dialect

_CURSOR = re.compile(r"([01])k([0-9a-f]{1,9})q([0-2])")
_MOST_EMPTY_IN_A_ROW = 2


class BadCursor(Exception):
    """The cursor is garbled or stale."""


@dataclass(frozen=True)
class Page:
    entries: list[int]
    cursor: str | None


def cursor_page(
    dialect: Dialect, node: int, entries: Nodes, cursor: str | None, asked: int | None = None
) -> Page:
    """The page of `entries` that `cursor` names. No two pages of one list share a cursor."""
    faults = dialect.faults
    era = int(0 < faults.number("stale-cursors") < dialect.stats.requests)
    try:
        start, empties = _read(cursor, era) if cursor else (0, 0)
    except BadCursor:
        if faults.strikes("bad-cursor-500", node):
            raise refusal(500, {"error": "InternalServerError"}) from None
        raise
    start *= not faults.strikes("stuck-cursors", node)
    left = len(entries) - start
    is_endless = faults.strikes("endless-cursors", node)
    if left <= 0:
        return Page([], f"{era}k{start + 1:x}q0" if is_endless else None)
    length = min(left, dialect.page_size(node, asked) or left)
    short = faults.strikes("short-pages", node, start, empties)
    if short:
        may_be_empty = empties < _MOST_EMPTY_IN_A_ROW
        lengths = range(-length if may_be_empty else 1, length + 1)
        length = max(0, faults.choose(lengths, "short-pages", node, start, empties))
    goes_on = length < left or short or is_endless or faults.strikes("trailing-page", node)
    following = f"{era}k{start + length:x}q{0 if length else empties + 1}"
    following += "=" * 70_000 * faults.strikes("long-cursors", node)
    return Page(entries[start : start + length].tolist(), following if goes_on else None)


def _read(cursor: str, era: int) -> tuple[int, int]:
    """The position in the list, and the number of empty pages just before it."""
    match = _CURSOR.fullmatch(cursor)
    if not match or int(match[1]) != era:
        raise BadCursor
    return int(match[2], 16), int(match[3])
