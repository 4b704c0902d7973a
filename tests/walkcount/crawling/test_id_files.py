"""Files of ids, as people save them."""

import gzip

import pytest

from tests.crawler.support import target
from walkcount._base.errors import WalkcountError

NUMBERS, NAMES = ["30", "4", "17"], ["ann", "José M", "7"]


def index_of(tmp_path, data):
    (path := tmp_path / "ids.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return target(len, index=path).index


@pytest.mark.parametrize(
    ("data", "ids"),
    [
        ("30\n4\n17", NUMBERS),
        ("\ufeffMitglied\r\n30\r\n\r\n 4 \r\n30\r\n17\r\n", NUMBERS),
        ('sep=;\n"user id";\n"30";\n"4";\n;\n"17";\n', NUMBERS),
        ("# exported today\n30.0\n4.0\n17.0\n", NUMBERS),
        ("id\n30\n4\nid\n17\n".encode("utf-16"), NUMBERS),
        (gzip.compress(b"30\n4\n17\n", mtime=0), NUMBERS),
        ("ann\nJosé M\n7\n", NAMES),
        ("Our members\n\nusername\n'ann'\n\"José M\"\n7\n", NAMES),
        ("who\ndid:plc:a\ndid:web:b.test\n", ["did:plc:a", "did:web:b.test"]),
        ('"a,b"\n007\n', ["a,b", "007"]),
    ],
)
def test_a_file_is_known_by_its_ids(tmp_path, data, ids):
    index = index_of(tmp_path, data)
    assert (index.ids, index.has_numbers) == (ids, ids == NUMBERS)
    assert index.name == target(len, index=ids).layout.index


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("id,name\n1,ann\n", "line 1: 'id,name' has 2 columns"),
        ("1\n2\n3\nTotal\n", "line 4: 'Total' stands among whole numbers"),
        ("1\n1.1E+17\n", "line 2: a spreadsheet has rounded"),
        ('ann\n"bo\n', "line 2: a quote is out of place"),
        (b"Jos\xe9\n", "save the file as UTF-8;"),
        ("\n", "empty.*--index none"),
        ("id\n", "holds no id.*--index none"),
    ],
)
def test_an_unclear_file_is_refused_with_the_cause(tmp_path, data, cause):
    with pytest.raises(WalkcountError, match=cause):
        index_of(tmp_path, data)
