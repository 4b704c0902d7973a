"""Replies as they come."""

import gzip
import json
import time
import zlib

import httpx
import pyarrow as pa
import pytest
from httpx import Response
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.crawler.support import EPOCH, Network, described, neighbours
from walkcount._base.errors import WalkcountError
from walkcount._crawler.errors import Stop
from walkcount._crawler.http.decoding import Damaged, decompressed, json_of
from walkcount._crawler.http.messages import read_links
from walkcount._crawler.http.quota import read_quota

quick = settings(derandomize=True, max_examples=60, deadline=None, database=None)
BODY = '{"neighbors": ["Zoë"], "name": "é"}'
WITH_IDS = Network.ONE_LIST + '[entry]\nid = "id"\n'


def sent(data, **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return Response(200, stream=httpx.ByteStream(data), headers=headers)


def packed(codec, data=None):
    return pa.compress(data or BODY.encode(), codec, asbytes=True)


@pytest.mark.parametrize(
    ("data", "headers"),
    [
        (BODY.encode("latin-1"), {"content_type": "application/json;charset=ISO-8859-1"}),
        (BODY.encode(), {"content_type": 'text/plain; charset="ISO-8859-1"'}),
        (BODY.encode("utf-16"), {}),
        (BODY.encode("utf-16-be"), {}),
        (BODY.encode().replace("é".encode(), b"\xe9\xff"), {}),
        (BODY.replace("é", "a\tb\nc\x01\\x\\'\\ud83d").encode(), {}),
        (b")]}',\n" + BODY.encode(), {}),
        (gzip.compress(BODY.encode()), {"content_encoding": "gzip"}),
        (gzip.compress(BODY.encode()), {}),
        (BODY.encode(), {"content_encoding": "UTF-8"}),
        (zlib.compress(BODY.encode()), {"content_encoding": "deflate"}),
        (zlib.compress(BODY.encode())[2:-4], {"content_encoding": "deflate"}),
        (packed("brotli"), {"content_encoding": "br"}),
        (packed("zstd"), {"content_encoding": "zstd"}),
        (gzip.compress(packed("brotli")), {"content_encoding": "br, gzip"}),
    ],
    ids=range(15),
)
def test_any_charset_stray_character_or_compression_is_read(web, tmp_path, data, headers):
    web.get().mock(return_value=sent(data, **headers))
    found, ledger = neighbours(tmp_path, "a")
    assert (found.ids, ledger.total) == ({"Zoë"}, 1)


@pytest.mark.parametrize(
    ("data", "encoding", "complaint"),
    [
        (lambda: b"\x1f\x9d...", "compress", "unknown Content-Encoding 'compress'"),
        (lambda: packed("zstd", b" " * (2**26 + 1)), "zstd", "over 64 MiB"),
        (lambda: BODY.encode("latin-1"), "", "a character set that the Content-Type does not name"),
    ],
)
def test_what_cannot_be_read_is_named(web, tmp_path, data, encoding, complaint):
    web.get().mock(side_effect=lambda _: sent(data(), content_encoding=encoding))
    with pytest.raises((Stop, WalkcountError), match=complaint):
        neighbours(tmp_path, "a")


@pytest.mark.parametrize("name", ["br", "deflate", "zstd"])
def test_damaged_compression_is_named(name):
    with pytest.raises(Damaged, match=f"{name} compression is damaged"):
        decompressed(b"\xff" * 20, name)


def test_a_body_that_a_proxy_has_already_unpacked_is_read():
    assert decompressed(BODY.encode(), "gzip") == BODY.encode()


@quick
@given(st.binary(max_size=12).filter(lambda data: b'"' not in data and not data.endswith(b"\\")))
def test_no_bytes_in_an_unused_field_cost_the_page(stray):
    assert json_of(b'{"ids": [1], "name": "%s"}' % stray, "")["ids"] == [1]


@pytest.mark.parametrize(
    ("body", "ids"),
    [
        ({"meta": {"result_count": 0}}, set()),
        ([], set()),
        ({"users": None}, set()),
        ({"users": {}}, set()),
        ({"users": ""}, set()),
        ({"users": {"id": 7}}, {"7"}),
        ({"users": {"0": {"id": 7}, "2": {"id": 8}}}, {"7", "8"}),
        ({"users": [{"id": 7}, {"id": None}, {"name": "deleted"}, None]}, {"7"}),
        ({"users": [{"id": None}]}, set()),
    ],
)
def test_absent_and_single_lists_and_entries_with_no_id(web, tmp_path, body, ids):
    web.get().respond(json=body)
    found, _ = neighbours(tmp_path / "run", "a", described(tmp_path, WITH_IDS))
    assert (found.status, found.ids) == ("open", ids)


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ({"data": {"friends": [{"id": 7}]}}, "no array at `users` .its keys: data"),
        ({"error": "come back later"}, "it says: come back later"),
        ({"users": [{"user_id": 7}]}, "at `id` .its keys: user_id"),
        ({"users": [{"id": 1.2345678901234567e18}]}, "may have lost digits"),
    ],
)
def test_a_wrong_place_or_an_error_is_not_an_empty_list(web, tmp_path, body, complaint):
    web.get().respond(json=body)
    with pytest.raises(WalkcountError, match=complaint):
        neighbours(tmp_path / "run", "a", described(tmp_path, WITH_IDS))


@pytest.mark.parametrize("reply", [Response(204), Response(200, text="null")])
def test_no_content_is_an_empty_list(web, tmp_path, reply):
    web.get().mock(return_value=reply)
    found, ledger = neighbours(tmp_path / "run", "a", described(tmp_path, WITH_IDS))
    assert (found.status, found.ids, ledger.total) == ("open", set(), ledger.lists)


def test_an_entry_without_an_id_still_fills_its_page(web, tmp_path):
    paged = WITH_IDS + '[paging]\nstyle = "offset"\nparameter = "at"\nsize = 2'
    pages = [[{"id": 1}, {"id": None}], [{"id": 2}]]
    web.get().mock(side_effect=[Response(200, json={"users": page}) for page in pages])
    assert neighbours(tmp_path / "run", "a", described(tmp_path, paged))[0].ids == {"1", "2"}


@pytest.mark.parametrize("refusal", ["Sorry, SLOW DOWN.", json.dumps({"note": "slow down"})])
def test_a_limit_sent_with_200_is_waited_out_and_a_name_like_it_is_not(web, tmp_path, refusal):
    api = described(tmp_path, WITH_IDS + '[replies]\nlimited = {status=200, contains="slow down"}')
    page = Response(200, json={"users": [{"id": 1, "name": "slow down"}]})
    web.get().mock(side_effect=[Response(200, text=refusal), page])
    assert neighbours(tmp_path / "run", "a", api)[0].ids == {"1"}
    assert time.time() - EPOCH == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "header",
    [
        '</a;b,c>; rel="next nofollow"',
        '</a;b,c>;REL="Next"',
        '</a;b,c>; title="page=2, <or> \\"so\\"; rel=last"; rel=next',
        '</z>; rel=prev,</a;b,c> ; rel = "next"; rel="last"',
        '</z>; rel=next; anchor="#other", </a;b,c>; crossorigin; rel=next, </y>; rel=next',
    ],
)
def test_every_legal_link_header_leads_on(header):
    links = read_links(header)
    assert links["next"] == "/a;b,c" and "last" not in links


@quick
@given(st.text('<>;,="\\ relnxt'))
def test_no_title_hides_the_next_link(title):
    quoted = title.replace("\\", "\\\\").replace('"', '\\"')
    assert read_links(f'</p>; title="{quoted}"; rel=prev, </n>; rel=next') == {
        "prev": "/p",
        "next": "/n",
    }


def test_of_two_used_up_policies_the_later_reset_counts():
    assert read_quota({"ratelimit": '"min";r=0;t=20, "day";r=0;t=9000'}, EPOCH).reset == 9000
