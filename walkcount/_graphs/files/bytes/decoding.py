"""Turning bytes into UTF-8 text. An encoding is marked in the file or named, never guessed."""

import codecs
import json
import re
import unicodedata

from walkcount._base.errors import UsageError
from walkcount._graphs.files.bytes.unpacking import SPREADSHEET
from walkcount._graphs.files.source import Source

_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_EXPORT = "export the table as CSV"
_BINARY = {
    b"\xd0\xcf\x11\xe0": SPREADSHEET,
    b"PAR1\x15": f"this is a Parquet file; {_EXPORT}",
    b"SQLite format 3": f"this is an SQLite database; {_EXPORT}",
    b"\x93NUMPY": f"this is a NumPy array; {_EXPORT}",
    b"MATLAB 5.0": "this is a MATLAB file; export the matrix as Matrix Market",
    b"%PDF-": "this is a PDF document, not a table or graph",
    b"7z\xbc\xaf": "this is a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "this is a RAR archive; unpack it first",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_GLANCE = 4096


def check_encoding(encoding: str | None) -> None:
    if encoding is not None and not _is_known(encoding):
        raise UsageError(f"--encoding {encoding!r} is unknown; try cp1252, latin-1 or shift-jis")


def decode(source: Source, data: bytes, encoding: str | None) -> bytes:
    """UTF-8 with composed accents and line feeds, ending in one."""
    for signature, message in _BINARY.items():
        if data.startswith(signature):
            raise source.error(message)
    found = json.detect_encoding(data)
    top = data[:_GLANCE].decode(found, "replace")
    # What is not UTF-8 may be in a code page, but what is not UTF-16 is no text.
    faults = len(_CONTROL.findall(top)) + top.count("\ufffd") * (not found.startswith("utf-8"))
    if not encoding and faults > 2:
        raise source.error("this is a binary file, not text; export the graph or table as CSV")
    if found != "utf-8":
        data = _to_utf8(source, data, found.removesuffix("-sig"))
    elif encoding or not data.isascii():
        data = _to_utf8(source, data, _unmarked_encoding(source, data, encoding))
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (nul := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, nul) + 1
        raise source.error("a NUL byte, so the file is damaged or not text; export it again", line)
    if not data or data.isspace():
        raise source.error("the file is empty")
    return data if re.fullmatch(rb"[^\n]\n", data[-2:]) else data.rstrip(b"\n") + b"\n"


def _is_known(encoding: str) -> bool:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        return False
    return True


def _unmarked_encoding(source: Source, data: bytes, named: str | None) -> str:
    if named is None:
        declared = _XML_ENCODING.match(data)
        name = declared[1].decode().lower() if declared else "utf-8"
        # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        return name if _is_known(name) and not name.startswith("utf") else "utf-8"
    # One option serves the graph and its labels, and often only one of them needs it.
    is_utf8 = not data.isascii() and data.decode(errors="ignore").encode() == data
    if is_utf8 and codecs.lookup(named).name != "utf-8":
        source.remarks.append(f"the file is valid UTF-8, so it was not read as {named}")
        return "utf-8"
    return named


def _to_utf8(source: Source, data: bytes, encoding: str) -> bytes:
    try:
        # Joined files carry a byte-order mark at each seam.
        text = data.decode(encoding).replace("\ufeff", "")
        return unicodedata.normalize("NFC", text).encode()
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        raise source.error(
            f"byte 0x{data[error.start]:02x} is not {encoding.upper()}; save the file as UTF-8, "
            "or name its encoding, as in --encoding cp1252",
            len(re.findall(r"\r\n?|\n", before)) + 1,
        ) from error
    except UnicodeError as error:
        raise source.error(f"the file is not {encoding.upper()}; save it as UTF-8") from error
