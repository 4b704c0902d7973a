"""Getting at a file's bytes. Compression is known by its signature, never by the file's name."""

import io
import re
import tarfile
import zipfile
from pathlib import PurePosixPath
from typing import IO

from xopen import xopen

from walkcount._base.errors import WalkcountError
from walkcount._graphs.files.source import Source, listed, quoted

MAX_BYTES = 8 << 30
_MAX_LAYERS = 4
_BLOCK = 4 << 20
_ZIP = re.compile(rb"PK(\x03\x04|\x05\x06)")
_TAR = re.compile(rb"(?s).{257}ustar(\x00|  \x00)")
_METADATA_FILES = re.compile(r"(?i)(^|/)(__MACOSX/|\.[^./]|readme|licen[cs]e|citation|meta\.)")
_SPREADSHEET_PARTS = {"[Content_Types].xml", "content.xml"}
SPREADSHEET = "this is a spreadsheet or other office document; save the table as CSV"


def unpack(source: Source, wanted: re.Pattern[str]) -> bytes:
    """The file's content. Of several files in an archive, the one whose name matches `wanted`."""
    data = _read(source)
    try:
        for _ in range(_MAX_LAYERS):
            if (stream := _inside(source, data, wanted)) is None:
                break
            data = _drain(source, stream, "unpacking", None)
    except (WalkcountError, MemoryError):
        raise
    except RuntimeError as error:
        raise source.error("it needs a password or an unusual method; unpack it first") from error
    except Exception as error:  # Each codec has errors of its own.
        raise source.error(
            f"the packed file is cut short or corrupt ({error}); download or pack it again"
        ) from error
    return data


def _read(source: Source) -> bytes:
    if source.path.is_dir():
        raise source.error("this is a directory; name the file in it")
    try:
        return _drain(source, source.path.open("rb"), "reading", source.path.stat().st_size or None)
    except OSError as error:
        raise source.error(f"cannot read the file ({error.strerror})") from error


def _inside(source: Source, data: bytes, wanted: re.Pattern[str]) -> IO[bytes] | None:
    packed = io.BytesIO(data)
    if _ZIP.match(data):
        archive = zipfile.ZipFile(packed)
        if _SPREADSHEET_PARTS & set(archive.namelist()):
            raise source.error(SPREADSHEET)
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
        return archive.open(_choose(source, names, wanted))
    if _TAR.match(data):
        bundle = tarfile.TarFile(fileobj=packed)
        names = [member.name for member in bundle if member.isfile()]
        return bundle.extractfile(_choose(source, names, wanted))
    stream = xopen(packed, "rb", threads=0)
    return None if stream is packed else stream


def _drain(source: Source, stream: IO[bytes], stage: str, size: int | None) -> bytes:
    content = io.BytesIO()
    with stream:
        while block := stream.read(_BLOCK):
            content.write(block)
            if content.tell() > MAX_BYTES:
                raise source.error(f"the content passes the limit of {MAX_BYTES >> 30} GiB")
            source.progress(stage, content.tell(), size)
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
