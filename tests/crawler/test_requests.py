"""Requests as a description asks for them: POST, a key in the query, and each list's own keys."""

import json
import logging

import pytest
from httpx import Response
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.crawler.support import Network, described, exact_counts, neighbours, said
from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawler.describing import bodies
from walkcount._crawler.describing.description_file import read_description

QUERY = "query($id: ID!, $after: String) {user(id: $id) {friends(after: $after) {nodes {id}}}}"
GRAPHQL = """
[neighbors]
path = "/graphql"
method = "POST"
body = '{{"query": "{query}", "variables": {{"id": "{{id}}"{cursor}}}}}'
entries = "data.friends.nodes"
id = "id"
[paging]
style = "cursor"
next = "data.friends.pageInfo.endCursor"
more = "data.friends.pageInfo.hasNextPage"
{parameter}
"""


@pytest.mark.parametrize(
    ("cursor", "parameter"),
    [
        (', "after": "{cursor}"', ""),
        (', "after": {cursor}', 'parameter = "after"'),
        ("", 'parameter = "variables.after"'),
        (', "after": null', 'parameter = "after"'),
    ],
)
def test_a_graphql_connection_pages(network, cursor, parameter):
    def answer(_, request):
        body = json.loads(request.content)
        assert (request.method, request.url.query, body["query"]) == ("POST", b"", QUERY)
        at = int((body["variables"].get("after") or "c0")[1:])
        friends = network.friends(body["variables"]["id"])
        page = {"endCursor": f"c{at + 9}", "hasNextPage": at + 9 < len(friends)}
        return {
            "data": {
                "friends": {"nodes": [{"id": n} for n in friends[at : at + 9]], "pageInfo": page}
            }
        }

    result = network.crawl(answer, GRAPHQL.format(query=QUERY, cursor=cursor, parameter=parameter))
    pages = sum(-(-degree // 9) for degree in network.graph.arcs.degrees)
    assert (exact_counts(result), said(result), result.calls.total) == (network.truth(), {}, pages)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.text('"\\{}idcursor:,\n\0é', min_size=1))
def test_an_id_stays_text_in_a_body(account):
    template = r'{"a": "{id}", "b": "of {id}", "query": "{u(n: \"{id}\") {f {id}}}"}'
    query = f"{{u(n: {json.dumps(account)}) {{f {{id}}}}}}"
    body = json.loads(bodies.filled(template, {"id": account}))
    assert body == {"a": account, "b": f"of {account}", "query": query}


def test_profiles_can_be_posted_for(network):
    def answer(account, request):
        if account != "profiles":
            return {"users": network.friends(account)}
        return [{"id": n, "odd": n % 2 == 1} for n in json.loads(request.content)["ids"]]

    batch = 'path = "/profiles"\nmethod = "post"\nbody = \'{"ids": {ids}}\'\nsize = 20'
    described = (
        f'{Network.ONE_LIST}[profile]\nattributes = {{odd = "odd"}}\n[profile.batch]\n{batch}'
    )
    assert network.crawl(answer, described, groups=["g:odd=true"]).estimates["nodes[g]"].value == 30


@pytest.mark.parametrize("echoed", ["", "&key=s3%2Fcret"])
def test_a_key_in_the_query_goes_on_every_page_and_nowhere_else(network, caplog, echoed):
    def answer(account, request):
        assert request.url.params.get_list("key") == ["s3/cret"]
        assert "authorization" not in request.headers
        if account == "nobody":
            return Response(404, json={"message": f"nothing at {request.url}"})
        at, friends = int(request.url.params.get("at", 0)), network.friends(account)
        link = f"/{account}?at={at + 4}{echoed}" if at + 4 < len(friends) else None
        return {"users": friends[at : at + 4], "next": link}

    paged = f'[auth]\nparameter = "key"\n{Network.ONE_LIST}[paging]\nstyle = "url"\nnext = "next"'
    with caplog.at_level(logging.INFO):
        assert exact_counts(network.crawl(answer, paged, token="s3/cret")) == network.truth()
    with pytest.raises(
        WalkcountError, match=r"https://service\.test/nobody answered HTTP 404"
    ) as error:
        network.crawl(answer, paged, "nobody", token="s3/cret")
    stored = b"".join(path.read_bytes() for path in network.directory.iterdir())
    assert "key=[token]" in caplog.text
    assert "cret" not in caplog.text + str(error.value) and b"cret" not in stored


@pytest.mark.parametrize(
    "pasted", ["Bearer abc", "bearer  abc", "Authorization: Bearer abc", '"abc"']
)
def test_a_token_is_taken_as_it_was_pasted(network, web, pasted):
    network.crawl(lambda *_: {"users": [1]}, token=pasted, budget=1, headers={"X-Version": "2"})
    headers = web.calls[0].request.headers
    assert (headers["authorization"], headers["x-version"]) == ("Bearer abc", "2")


def test_each_list_can_have_its_own_id_and_paging(web, tmp_path):
    api = """
    following = {path = "/out/{id}", id = "to"}
    entry = {id = "from"}
    [followers]
    path = "/in/{id}"
    paging = {style = "offset", parameter = "_start", end = "_end", size = 2}
    """
    web.get(path="/out/a").respond(json=[{"from": "a", "to": "b"}])
    web.get(params={"_start": 0, "_end": 2}).respond(json=[{"from": "c"}, {"from": "d"}])
    web.get(params={"_start": 2, "_end": 4}).respond(json=[{"from": "e"}])
    found, _ = neighbours(tmp_path / "run", "a", described(tmp_path, api))
    assert found.by_name == {"following": {"b"}, "followers": {"c", "d", "e"}}


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ('path = "/{id}"\nmethod = "POST"', "`neighbors`: `body` and method"),
        ('path = "/q"\nmethod = "POST"\nbody = "{id: 1}"', "`neighbors.body`: is not JSON"),
        ('path = "/q"\nmethod = "POST"\nbody = "{}"', "`path` or `body` must hold {id}"),
        ('path = "/{id}?key={token}"', "auth.parameter"),
        ('path = "/{id}"\npaging = {style = "page"}', "needs the key `parameter`"),
        ('path = "/{id}"\npaging = {stile = "page"}', "did you mean `style`"),
    ],
)
def test_a_mistake_in_these_keys_is_named(tmp_path, keys, complaint):
    with pytest.raises(UsageError, match=complaint):
        read_description(described(tmp_path, f"[neighbors]\n{keys}"))
