"""From a response's bytes to its JSON: compression, character sets and stray characters."""

import json
import re
from contextlib import suppress
from typing import Any

import httpx
from pydantic_core import from_json

from ..limits import MAX_NESTING, MAX_RESPONSE_BYTES

_GZIP_MARK = b"\x1f\x8b"
_MOST_LAYERS = 3
_CHARSET = re.compile(r"charset\s*=\s*[\"']?([\w.:-]+)", re.IGNORECASE)
# Put before JSON by some services, so that a browser cannot run it as a script.
_SCRIPT_GUARD = re.compile(r"\A\s*(\)\]\}',?|while\s*\(1\);|for\s*\(;;\);)")
# PHP prints these into a reply that is otherwise sound. A fatal error is not among them.
_PHP_NOTICE = re.compile(
    r"(?:<br ?/?>\s{0,4})?(?:<b>)?(?:PHP )?(?:Deprecated|Notice|Warning|Strict Standards)"
    r"(?:</b>)?: [^\n]{0,2000}? on line (?:<b>)?\d+(?:</b>)?(?:<br ?/?>)?(?:\r?\n|\Z)"
)
_ESCAPE = re.compile(
    r"""(?P<sound>\\["\\/bfnrt] | \\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w
                | \\u(?![dD][89a-fA-F])[0-9a-fA-F]{4})
       | \\u[0-9a-fA-F]{4} | \\""",
    re.VERBOSE,
)


class Undecodable(Exception):
    """A body cannot be read. The message follows "the service sent"."""


class Damaged(Exception):
    """A compressed body is cut short or corrupt."""


TOO_LARGE = f"a reply over {MAX_RESPONSE_BYTES >> 20} MiB"


def decompressed(data: bytes, content_encoding: str) -> bytes:
    """Undo each layer of compression, stopping at the largest reply allowed."""
    names = [name for name in re.split(r"[\s,]+", content_encoding.lower()) if name]
    if len(names) > _MOST_LAYERS:
        raise Undecodable(f"a reply compressed {len(names)} times over")
    for name in reversed(names):
        data = _undone(data, name)
    return _undone(data, "gzip")


def text_of(data: bytes, content_type: str) -> str:
    """Valid Unicode is read as that, since a stated character set is often a server's default."""
    unicode = json.detect_encoding(data)
    with suppress(UnicodeDecodeError):
        return data.decode(unicode)
    if stated := _CHARSET.search(content_type):
        with suppress(LookupError, ValueError):
            return data.decode(stated[1], errors="replace")
    return data.decode(unicode, errors="replace")


def json_of(data: bytes, content_type: str) -> Any:
    """The JSON value, or None. Half an emoji or a raw tab in a name must not cost a whole page."""
    try:
        return from_json(data)
    except ValueError as error:
        if "recursion limit" in str(error):
            raise Undecodable(f"JSON nested over {MAX_NESTING} levels deep") from None
    text = _SCRIPT_GUARD.sub("", text_of(data, content_type)).rstrip("\0")
    text = _PHP_NOTICE.sub("", text)
    try:
        return json.loads(_ESCAPE.sub(lambda found: found["sound"] or "\ufffd", text), strict=False)
    except (ValueError, RecursionError):
        return None


def json_lines_of(data: bytes, content_type: str) -> list[Any] | None:
    """Each line's JSON value, or None if one has none."""
    values = [json_of(line, content_type) for line in data.split(b"\n") if line.strip()]
    return None if None in values else values


def _undone(data: bytes, name: str) -> bytes:
    if name not in ("deflate", "br", "zstd"):
        # Proxies both drop gzip's header and keep it after unpacking, so the bytes decide.
        if data.startswith(_GZIP_MARK):
            name = "gzip"
        elif name.endswith("gzip") or data.lstrip()[:1] in b'{["<':
            return data
        else:
            raise Undecodable(f"a reply in the unknown Content-Encoding {name[:20]!r}")
    # httpx expands a whole chunk at once, and 13 bytes of Brotli can hold 16 MiB.
    step = 32 if name == "br" else 1024
    chunks = (data[at : at + step] for at in range(0, len(data), step))
    layer = httpx.Response(200, headers={"Content-Encoding": name}, content=chunks)
    whole = bytearray()
    try:
        for chunk in layer.iter_bytes():
            whole += chunk
            if len(whole) > MAX_RESPONSE_BYTES:
                raise Undecodable(TOO_LARGE)
    except httpx.DecodingError as error:
        raise Damaged(f"its {name} compression is damaged") from error
    return bytes(whole)
