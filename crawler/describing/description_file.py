"""Reading a description from TOML, with every mistake reported by its key."""

import difflib
import json
import re
import tomllib
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from walkcount._base.errors import UsageError

from .description import Description

_MAX_BYTES = 2**20
# The time to read a dotted key grows with the square of its parts.
_MOST_DOTS = 200


def read_description(path: Path) -> Description:
    text = _read_text(path)
    for number, line in enumerate(text.split("\n"), 1):
        if line.count(".") > _MOST_DOTS:
            raise UsageError(f"{path}, line {number}: over {_MOST_DOTS} dots on one line")
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(f"{path} is not valid TOML: {error}{_hint(text, error)}") from None
    try:
        return Description.model_validate(table)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the more useful report.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise UsageError(f"{path}: {_explain(first)}") from None


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > _MAX_BYTES:
        raise UsageError(f"{path} is over 1 MiB, too large for an API description")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{path}, line {line}: not UTF-8; save the file as UTF-8") from None
    if "\0" in text:
        raise UsageError(f"{path} is not UTF-8 text; save the file as UTF-8")
    return re.sub(r"\r+\n?", "\n", text)


def _hint(text: str, error: Exception) -> str:
    """Name the character that a word processor put on the offending line."""
    place = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if odd := re.search("[“”‘’\u00a0\u200b\ufeff]", line):
        return f"; retype the character U+{ord(odd[0]):04X} there as a plain quote or space"
    return ""


def _explain(error: ErrorDetails) -> str:
    place = error["loc"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)[1:]
    if error["type"] == "extra_forbidden":
        known = _keys_beside(place)
        close = difflib.get_close_matches(str(place[-1]).lower(), known, n=1)
        hint = f"did you mean `{close[0]}`?" if close else f"the keys here are {', '.join(known)}"
        return f"unknown key `{key}`; {hint}"
    if error["type"] == "missing":
        return f"the key `{key}` is missing"
    if error["type"] == "model_type":
        return f"`{key}` must be a table"
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
    return f"`{key[:200]}`: {message}" if key else message


def _keys_beside(place: tuple[int | str, ...]) -> list[str]:
    table: type[BaseModel] = Description
    for part in place[:-1]:
        if isinstance(part, str):
            annotation: Any = table.model_fields[part].annotation
            table = (get_args(annotation) or (annotation,))[0]
    return list(table.model_fields)
