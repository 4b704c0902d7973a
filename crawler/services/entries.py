"""One list's entries, in the forms in which services send them."""

import re
from typing import Any

import httpx

from ..describing.values import array_at, id_of, pick
from ..errors import Malformed

_ERROR_KEYS = ("error", "errors", "error_code", "errorMessage", "fault")
_DEEPEST_ARRAY = 6


class EntryReader:
    """Finds the entries at `place` and their ids at `id_place`.

    A reply that lacks them may be an empty list or a mistake in the description. Once either place
    has been found in some reply, it is known to be no mistake.
    """

    def __init__(self, place: str, id_place: str, *, is_lenient: bool) -> None:
        self._place, self._id_place, self._is_lenient = place, id_place, is_lenient
        self._has_found_array = self._has_found_id = False

    def is_absent(self, body: Any) -> bool:
        return pick(body, self._place) in (None, "", {}, False)

    def entries(self, body: Any) -> list[Any]:
        found = pick(body, self._place)
        if isinstance(found, list):
            self._has_found_array = True
            return found
        if not self._is_lenient or _reports_error(body):
            return array_at(body, self._place)
        if self.is_absent(body):
            is_elsewhere = not self._has_found_array and _holds_entries(self._below_arrays(body))
            return array_at(body, self._place) if is_elsewhere else []
        # JSON made from XML has no array around one entry, and PHP sends some arrays as objects.
        if self._id(found) is not None:
            return [found]
        is_keyed = isinstance(found, dict) and (self._id_place or all(map(str.isdecimal, found)))
        if is_keyed and all(self._id(entry) is not None for entry in found.values()):
            return list(found.values())
        return array_at(body, self._place)

    def ids(self, entries: list[Any]) -> list[str | None]:
        """Each entry's id, or None where it has none."""
        values = [pick(entry, self._id_place) for entry in entries] if self._id_place else entries
        ids = [id_of(value) for value in values]
        for account, value in zip(ids, values, strict=True):
            if account is None and value not in (None, ""):
                raise Malformed(self._complaint(value))
        self._has_found_id = self._has_found_id or any(ids)
        if not self._has_found_id and (named := [e for e in entries if not self._has_null_id(e)]):
            keys = f" (its keys: {', '.join(named[0])})" if isinstance(named[0], dict) else ""
            raise Malformed(self._complaint(None) + keys)
        return ids

    def _below_arrays(self, body: Any) -> Any:
        """The part of a reply after the last index in the place, as in `pages.0.links`."""
        indexed = re.match(r".*\b\d+(?=\.)", self._place)
        return pick(body, indexed[0]) if indexed else body

    def _id(self, entry: Any) -> str | None:
        return id_of(pick(entry, self._id_place))

    def _has_null_id(self, entry: Any) -> bool:
        parent, _, last = self._id_place.rpartition(".")
        holder = pick(entry, parent)
        if entry in (None, "") or (isinstance(entry, dict) and entry.get(parent, True) is None):
            return True
        return isinstance(holder, dict) and last in holder

    def _complaint(self, value: Any) -> str:
        if isinstance(value, float):
            return f"the id {value} is a floating-point number, which may have lost digits"
        if isinstance(value, str) and "\ufffd" in value:
            return "an id is in a character set that the Content-Type does not name"
        place = self._id_place
        return "an entry " + (
            f"has no text or whole number at `{place}`" if place else "is not an id"
        )


def id_after_redirect(asked: httpx.URL, answered: httpx.URL, account: str) -> str:
    """The id that a redirect put in the account's place, if that is all it changed."""
    if asked == answered:
        return ""
    before, after = (
        [*re.split(r"/|\.(?=json$)", url.path), *url.params.values()] for url in (asked, answered)
    )
    if len(before) != len(after):
        return ""
    changes = {(old, new) for old, new in zip(before, after, strict=True) if old != new}
    old, new = changes.pop() if len(changes) == 1 else ("", "")
    return new if old == account else ""


def _reports_error(body: Any) -> bool:
    if not isinstance(body, dict):
        return body not in (None, [])
    has_failed = body.get("ok") is False or body.get("success") is False
    return has_failed or body.get("status") in ("error", "fail") or any(map(body.get, _ERROR_KEYS))


def _holds_entries(part: Any, depth: int = 0) -> bool:
    """Whether some array in the reply could be the list, at another place than described."""
    if isinstance(part, list):
        return bool(part)
    if not isinstance(part, dict) or depth > _DEEPEST_ARRAY:
        return False
    return any(_holds_entries(value, depth + 1) for value in part.values())
