import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._cli.loading import graph_of
from walkcount._graphs.files import read_graph
from walkcount._graphs.files.bytes import unpacking
from walkcount._options.fields import FileOptions
from walkcount._options.parsing import Options

TEXT = "source,target\nann,bob\nbob,zoë\n"
EDGES = {"ann-bob", "bob-zoë"}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def konect_bundle(content):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:bz2") as archive:
        for name, data in {"x/README.x": b"hi", "x/ent.x": b"a", "x/out.x": content}.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


def with_readme(content):
    return zipped({"readme.html": "<html>", "__MACOSX/._x": "\0", "x.txt": content})


PACKERS = [gzip.compress, bz2.compress, lzma.compress, with_readme, konect_bundle]


@pytest.mark.parametrize("pack", PACKERS)
def test_archives_open(read, pack):
    assert read(pack(TEXT.encode())).edges == EDGES


@pytest.mark.parametrize("pack", PACKERS)
def test_a_cut_archive_is_refused(refusal, pack):
    assert "cut short or corrupt" in refusal(pack(TEXT.encode())[:-8])


def test_a_failed_checksum_is_refused(refusal):
    packed = bytearray(gzip.compress(TEXT.encode(), compresslevel=0))
    packed[packed.index(b"ann")] ^= 2
    assert "cut short or corrupt" in refusal(bytes(packed))


def test_one_archive_serves_as_graph_and_labels(read):
    archive = zipped({"x_edges.csv": TEXT, "x_target.csv": "id,age\nann,30\n"})
    read = read(archive, archive)
    assert (read.edges, read.attributes) == (EDGES, {"age": {"ann": "30"}})
    assert "took 'x_edges.csv'" in read.notes


def test_unpacking_stops_at_the_limit(refusal, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 1000)
    assert "passes the limit" in refusal(gzip.compress(b"1 2\n" * 1000))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_option(read, encoding):
    assert read(TEXT.encode(encoding)).edges == EDGES


def test_a_code_page_is_named_and_never_guessed(read, refusal):
    data = TEXT.replace("\n", "\r").encode("cp1252")
    assert "line 3: byte 0xeb is not UTF-8" in refusal(data)
    assert read(data, encoding="cp1252").edges == EDGES


def test_ids_match_across_encodings_and_forms_of_accents(read):
    read = read(TEXT.encode("cp1252"), "id,age\nzoe\u0308,30\n", encoding="cp1252")
    assert read.attributes == {"age": {"zoë": "30"}}
    assert "valid UTF-8" in read.notes


@pytest.mark.parametrize("name", ["klingon", "hex", ""])
def test_an_unknown_encoding_is_a_usage_error(read, name):
    with pytest.raises(UsageError, match="--encoding"):
        read(TEXT, encoding=name)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf \r\n", "the file is empty"),
        (bytes(range(256)), "a binary file"),
        (b"1 2\n2 3\0\n", "line 2: a NUL byte"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "a spreadsheet"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "a spreadsheet"),
        (zipped({"a.csv": TEXT, "b.csv": TEXT}), "holds 'a.csv', 'b.csv'"),
        (zipped({}), "holds no data file"),
        (b"<!DOCTYPE html>\n<title>Not found</title>", "a web page"),
        (b'<?xml version="1.0"?>\n<gexf version="1.2">', "GEXF"),
        (b"[[1, 2], [2, 3]]", "JSON"),
        (b"(1, 2)\n(2, 3)\n", "in brackets"),
        (b"digraph G {\n a -> b\n}", "DOT"),
        (b"c graph\np edge 2 1\ne 1 2\n", "DIMACS"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 5\n", "Git LFS"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_named(refusal, content, message):
    assert message in refusal(content)


def test_a_missing_file_and_a_directory(tmp_path):
    with pytest.raises(WalkcountError, match="absent: cannot read the file"):
        read_graph(tmp_path / "absent")
    with pytest.raises(WalkcountError, match="this is a directory"):
        read_graph(tmp_path)


def test_progress_goes_through_each_stage(read):
    calls = []
    read(gzip.compress(TEXT.encode()), on_progress=lambda *call: calls.append(call))
    stages = [stage for stage, _, _ in calls]
    assert stages == ["reading", "unpacking", "parsing", "numbering", "building"]
    assert calls[2] == ("parsing", 0, None)


def test_commands_get_harmless_notes_on_standard_error(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("walkcount._cli.loading._LARGE_BYTES", 0)
    path = tmp_path / "a\x1b[31m.csv"
    path.write_text(TEXT, encoding="utf-8")
    assert len(graph_of(path, Options(FileOptions, {})).ids) == 3
    printed = capsys.readouterr()
    assert "a\\x1b[31m.csv: read 3 nodes and 2 edges" in printed.err
    assert not printed.out
