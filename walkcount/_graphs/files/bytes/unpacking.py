"""Getting at a file's bytes. Compression is known by its signature, never by the file's name."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from walkcount._graphs.files.source import Source, listed, quoted

MAX_BYTES = 8 << 30
_MAX_LAYERS = 4
_BLOCK = 4 << 20

_STREAMS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_SIGNATURES = {kind: signature for kind, (signature, _) in _STREAMS.items()} | {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb"(?s).{257}ustar(\x00|  \x00)",
}
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError)
_METADATA_FILES = re.compile(r"(?i)(^|/)(__MACOSX/|\.[^./]|readme|licen[cs]e|citation|meta\.)")
_SPREADSHEET_PARTS = {"[Content_Types].xml", "content.xml"}
SPREADSHEET = "this is a spreadsheet or other office document; save the table as CSV"


def unpack(source: Source, wanted: re.Pattern[str]) -> bytes:
    """The file's content. Of several files in an archive, the one whose name matches `wanted`."""
    data = _read(source)
    for _ in range(_MAX_LAYERS):
        kind = next((kind for kind, mark in _SIGNATURES.items() if re.match(mark, data)), None)
        if kind is None:
            break
        try:
            data = _peel(source, kind, io.BytesIO(data), wanted)
        except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
            raise source.error(
                f"the {kind} file is cut short or corrupt ({error}); download or pack it again"
            ) from error
        except RuntimeError as error:
            raise source.error(
                f"the {kind} file needs a password or an unusual method; unpack it first"
            ) from error
    return data


def _read(source: Source) -> bytes:
    if source.path.is_dir():
        raise source.error("this is a directory; name the file in it")
    try:
        with source.path.open("rb") as file:
            size = source.path.stat().st_size or None
            return _drain(source, file, lambda done: source.progress("reading", done, size))
    except OSError as error:
        raise source.error(f"cannot read the file ({error.strerror})") from error


def _peel(source: Source, kind: str, packed: io.BytesIO, wanted: re.Pattern[str]) -> bytes:
    size = len(packed.getvalue())
    if kind == "zip":
        archive = zipfile.ZipFile(packed)
        if _SPREADSHEET_PARTS & set(archive.namelist()):
            raise source.error(SPREADSHEET)
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
        stream: Any = archive.open(_choose(source, names, wanted))
    elif kind == "tar":
        bundle = tarfile.TarFile(fileobj=packed)
        names = [member.name for member in bundle if member.isfile()]
        stream = bundle.extractfile(_choose(source, names, wanted))
    else:
        stream = _STREAMS[kind][1](packed)
    with stream:
        return _drain(source, stream, lambda _: source.progress("unpacking", packed.tell(), size))


def _drain(source: Source, stream: Any, report: Callable[[int], None]) -> bytes:
    content = io.BytesIO()
    while block := stream.read(_BLOCK):
        content.write(block)
        if content.tell() > MAX_BYTES:
            raise source.error(f"the content passes the limit of {MAX_BYTES >> 30} GiB")
        report(content.tell())
    return content.getvalue()


def _choose(source: Source, names: list[str], wanted: re.Pattern[str]) -> str:
    useful = [name for name in names if not _METADATA_FILES.search(name)]
    if not useful:
        raise source.error("the archive holds no data file")
    likely = [name for name in useful if wanted.search(PurePosixPath(name).name)] or useful
    if len(likely) > 1:
        raise source.error(f"the archive holds {listed(likely)}; unpack it and name one of them")
    if len(names) > 1:
        source.remarks.append(f"took {quoted(likely[0])} of the archive's {len(names)} files")
    return likely[0]
