"""The JSON body of a POST request, filled in from a description's template.

The template is parsed first and its values are filled after, so no id can change its structure.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

Value = str | int | list[str] | None

_NAME = r"\{(id|ids|cursor)\}"
_STRING_OR_BARE = re.compile(rf'"(?:[^"\\]|\\.)*"|{_NAME}')
# In GraphQL, `nodes {id}` selects a field. Only an argument's value is a placeholder.
_ARGUMENT = re.compile(rf'"{_NAME}"|(?<=:)\s*{_NAME}')
_BARE = "\0"


def parsed(template: str) -> Any:
    """The template as JSON, with a mark on each placeholder that has no quotes."""
    marked = _STRING_OR_BARE.sub(
        lambda found: json.dumps(_BARE + found[1]) if found[1] else found[0], template
    )
    return json.loads(marked, strict=False)


def uses(template: str, name: str) -> bool:
    return filled(template, {name: "1"}) != filled(template, {name: "2"})


def has_place(template: str, place: str) -> bool:
    """Whether a paging parameter names a place in the body, and not one in the query."""
    return _holder(parsed(template), place) is not None


def filled(template: str, values: Mapping[str, Value], cursor_place: str = "") -> bytes:
    body = _fill(parsed(template), values, is_graphql=False)
    holder = _holder(body, cursor_place) if cursor_place else None
    if holder is not None and values.get("cursor") is not None:
        holder[cursor_place.rpartition(".")[2]] = values["cursor"]
    return json.dumps(body).encode()


def _holder(body: Any, place: str) -> dict[str, Any] | None:
    *parents, last = place.split(".")
    if not parents and isinstance(body, dict) and last not in body:
        is_variable = isinstance(body.get("variables"), dict) and f"${last}" in str(body)
        return body["variables"] if is_variable else None
    for key in parents:
        body = body.get(key) if isinstance(body, dict) else None
    return body if isinstance(body, dict) else None


def _fill(part: Any, values: Mapping[str, Value], is_graphql: bool) -> Any:
    if isinstance(part, dict):
        return {key: _fill(value, values, key == "query") for key, value in part.items()}
    if isinstance(part, list):
        return [_fill(value, values, is_graphql=False) for value in part]
    if not isinstance(part, str):
        return part
    if part.startswith(_BARE):
        return _unquoted(values.get(part[1:]))
    if whole := re.fullmatch(_NAME, part):
        return values.get(whole[1])
    if is_graphql and re.search(r"\(.*\)\s*\{", part, re.DOTALL):
        return _ARGUMENT.sub(lambda found: _literal(found, values), part)
    return re.sub(_NAME, lambda found: _as_text(values.get(found[1])), part)


def _literal(found: re.Match[str], values: Mapping[str, Value]) -> str:
    return json.dumps(values.get(found[1]) if found[1] else _unquoted(values.get(found[2])))


def _unquoted(value: Value) -> Any:
    if isinstance(value, list):
        return [_unquoted(one) for one in value]
    is_number = isinstance(value, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,30}", value)
    return int(str(value)) if is_number else value


def _as_text(value: Value) -> str:
    return ",".join(value) if isinstance(value, list) else "" if value is None else str(value)
