from pathlib import Path

import pytest
from httpx import Response

from tests.crawler.support import URL, neighbours
from walkcount._base.errors import UsageError
from walkcount._crawl.api import crawl
from walkcount._crawler.describing.description_file import read_description

EXAMPLE = Path(__file__).parents[2] / "examples" / "my-service.toml"
SMALLEST = 'name = "s"\n[neighbors]\npath = "/{id}?n=2"\nentries = "ids"\n'


def described(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "api.toml").write_bytes(text.encode(encoding))
    return path


def test_the_example_crawls_the_api_that_it_describes(web):
    people = [{"id": n, "friend_count": 3, "place": {"country": "ES"}} for n in range(4)]
    profiles = [person | {"age": 20 * person["id"]} for person in people]
    web.get(path="/v2/users/by-name/ann").respond(json={"data": {"id": 0}})
    web.get(path="/v2/users").respond(json={"data": profiles})
    web.get(path="/v2/users/3/friends").respond(403, json={"error": {"code": "private"}})
    web.get(params__contains={"after": "c2"}).respond(json={"data": {"friends": people[2:]}})
    web.get().respond(json={"data": {"friends": people[:2]}, "meta": {"next": "c2"}})
    groups = ["es:country=ES", "old:age=30.."]
    result = crawl(None, "@ann", api=EXAMPLE, method="srw1", groups=groups, token="s3cret")
    values = [result.estimates[name].value for name in ("triangles", "nodes[es]", "nodes[old]")]
    assert (values, result.accounts.hidden, result.calls.profiles) == ([1, 3, 1], 1, 2)
    assert {call.request.headers["x-api-key"] for call in web.calls} == {"s3cret"}


def test_a_misspelt_attribute_costs_no_call(web):
    with pytest.raises(UsageError, match=r"did you mean 'country'\? there are: age, country"):
        crawl(URL, "ann", api=EXAMPLE, method="srw1", groups=["es:contry=ES"])


@pytest.mark.parametrize(
    ("paging", "queries"),
    [
        ('style="page"\nparameter="p"', ["n=2&p=1", "n=2&p=2", "n=2&p=3"]),
        ('style="page"\nparameter="p"\nfirst=0\nsize=2', ["n=2&p=0", "n=2&p=1"]),
        ('style="offset"\nparameter="o"', ["n=2&o=0", "n=2&o=2", "n=2&o=3"]),
        ('style="url"\nnext="more"', ["n=2", "k=v"]),
    ],
)
def test_paging_styles(web, tmp_path, paging, queries):
    pages = [{"ids": [1, 2], "more": "/a?k=v"}, {"ids": [3]}, {"ids": []}]
    web.get().mock(side_effect=[Response(200, json=page) for page in pages])
    api = described(tmp_path, f"{SMALLEST}[paging]\n{paging}")
    assert neighbours(tmp_path / "run", "a", api)[0].ids == {"1", "2", "3"}
    assert [call.request.url.query.decode() for call in web.calls] == queries


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("entries =", "entrys =", "unknown key `neighbors.entrys`; did you mean `entries`"),
        ("{ status", "{ staus", r"`replies.hidden\[1\].staus`; did you mean `status`"),
        ("{id}/friends", "{user}/friends", "`neighbors.path`: must hold {id}"),
        ('"300/5m"', '"lots"', "`rate_limit`: is CALLS/TIME"),
        ('next = "meta.next"', "", "`paging`: .* needs the key `next`"),
        ("size = 100", "size = true", "`profile.batch.size`: should be a valid integer"),
        ("[neighbors]", "[followers]", r"both \[following\] and \[followers\]"),
        ('name = "my-service"', "", "the key `name` is missing"),
        ('"my-service"', "“my-service”", r"line 8.*U\+201C"),
    ],
)
def test_a_mistake_is_reported_by_key(tmp_path, old, new, complaint):
    with pytest.raises(UsageError, match=complaint):
        read_description(described(tmp_path, EXAMPLE.read_text().replace(old, new)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = described(tmp_path, EXAMPLE.read_text().replace("\n", "\r\n"), encoding)
    assert read_description(path) == read_description(EXAMPLE)


def test_an_accent_typed_in_two_parts_names_the_same_service(tmp_path):
    path = described(tmp_path, SMALLEST.replace('"s"', '"Zoe\u0308 & co"'))
    assert read_description(path).name == "Zo\u00eb & co"
