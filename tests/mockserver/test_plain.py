import time
from dataclasses import replace
from urllib.parse import quote

import numpy as np
import pytest

from tests.mockserver.bare import listed, pages, served, star, stats
from tests.support import as_igraph, graph_of, irregular_graph
from walkcount._estimators.arrays import Adjacency
from walkcount._graphs.graph import Graph, natural_order
from walkcount._graphs.simulation import Conditions, hidden_accounts

TRIANGLE_WITH_TAIL = graph_of([(0, 1), (1, 2), (0, 2), (2, 3)], {"gender": ["1", None, "2", "1"]})


def test_lists_and_profiles_have_the_documented_shapes():
    with served(TRIANGLE_WITH_TAIL) as client:
        reply = client.get("/v1/users/2/neighbors")
        assert reply.json() == {"neighbors": ["0", "1", "3"], "next_cursor": None}
        assert "ratelimit" not in reply.headers
        profile = {"id": "2", "degree": 3, "attributes": {"gender": "2"}}
        assert client.get("/v1/users/2").json() == profile
        assert client.get("/v1/users/1").json()["attributes"] == {}


def test_pages_embed_the_known_attributes_on_request():
    with served(TRIANGLE_WITH_TAIL, embed_attributes=True) as client:
        page = client.get("/v1/users/0/neighbors").json()
    assert page["attributes"] == {"1": {}, "2": {"gender": "2"}}


@pytest.mark.parametrize(("leaves", "lengths"), [(7, [3, 3, 1]), (6, [3, 3]), (2, [2])])
def test_paging_spends_no_call_on_an_empty_page(leaves, lengths):
    with served(star(leaves), page_size=3) as client:
        assert [len(page) for page in pages(client.get, "plain", 0)] == lengths
        assert listed(client.get, "plain", 0) == list(range(1, leaves + 1))
        assert client.get("/v1/users/0/neighbors?cursor=nonsense").status_code == 400


def test_ids_are_opaque():
    odd = ["a/b", "a/neighbors", "a", "two words", ".", "..", "é漢😀", "100%", "%2F", "?#+", "a\nb"]
    ids = sorted(odd, key=natural_order)
    with served(replace(star(len(ids) - 1), ids=ids)) as client:
        for account in ids:
            path = "/v1/users/" + quote(account, safe="").replace(".", "%2E")
            assert client.get(path).json()["id"] == account
            expected = ids[1:] if account == ids[0] else ids[:1]
            assert client.get(f"{path}/neighbors").json()["neighbors"] == expected


def test_every_request_outside_mock_counts_once():
    with served(TRIANGLE_WITH_TAIL) as client:
        for path in ("/v1/users/9", "/v1/users/%FF/neighbors", "/", "/docs", "/v1/users/0/"):
            assert client.get(path).status_code == 404
        assert client.post("/v1/users/0").status_code == 404
        assert client.get("/_mock/nothing").status_code == 404
        client.get("/_mock/truth")
        counts = stats(client)
    assert (counts["requests"], counts["lists"], counts["profiles"], counts["other"]) == (
        6,
        1,
        1,
        4,
    )


def test_the_limit_refuses_and_says_until_when():
    with served(TRIANGLE_WITH_TAIL, rate_limit="2/1h") as client:
        first, second, third = (client.get("/v1/users/0") for _ in range(3))
        assert (stats(client)["requests"], stats(client)["rate_limited"]) == (3, 1)
    assert first.headers["ratelimit"] == '"default";r=1;t=3600'
    assert first.headers["ratelimit-policy"] == '"default";q=2;w=3600'
    assert (second.status_code, third.status_code) == (200, 429)
    assert 3000 < int(third.headers["retry-after"]) <= 3600


def test_latency_delays_a_reply():
    with served(TRIANGLE_WITH_TAIL, latency="100ms") as client:
        began = time.monotonic()
        client.get("/v1/users/0")
        assert time.monotonic() - began >= 0.09


def test_a_token_is_checked_but_not_for_the_counts():
    with served(TRIANGLE_WITH_TAIL, tokens=["old", "new"]) as client:
        sent = [{}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer new"}]
        assert [client.get("/v1/users/0", headers=h).status_code for h in sent] == [401, 401, 200]
        assert stats(client)["unauthorized"] == 2


@pytest.mark.parametrize("hide_by", ["random", "high-degree"])
def test_hidden_accounts_and_truth_are_those_of_evaluate(hide_by):
    graph, hiding = irregular_graph(60), {"hidden": 0.3, "hide_by": hide_by, "seed": 5}
    with served(graph, **hiding) as client:
        refused = [client.get(f"/v1/users/{n}/neighbors").status_code == 403 for n in range(60)]
        truth = client.get("/_mock/truth").json()
    assert refused == hidden_accounts(graph, Conditions(**hiding)).tolist()
    readable = as_igraph(graph.arcs).subgraph([n for n in range(60) if not refused[n]])
    largest = readable.connected_components().giant()
    assert (truth["nodes"], truth["edges"]) == (largest.vcount(), largest.ecount())
    assert truth["triangles"] == len(largest.list_triangles())


def test_truth_is_counted_once_and_only_when_asked(monkeypatch):
    counted = []

    def truth(graph, conditions, whole):
        counted.append(whole)
        return {"nodes": 6, "registered": 7} if whole else {"nodes": 4}

    monkeypatch.setattr("walkcount._mock.serving._truth", truth)
    with served(TRIANGLE_WITH_TAIL) as client:
        client.get("/v1/users/0")
        assert not counted
        both = {"nodes": 4, "registered": 7, "service": {"nodes": 6, "registered": 7}}
        assert client.get("/_mock/truth").json() == client.get("/_mock/truth").json() == both
    assert counted == [False, True]


@pytest.mark.parametrize(("ties", "expected", "status"), [("any", [1], 200), ("mutual", [], 409)])
def test_a_directed_graph_is_served_as_ties(ties, expected, status):
    graph = Graph(["0", "1"], Adjacency.from_arcs(2, np.array([1]), np.array([0])), directed=True)
    with served(graph, ties=ties) as client:
        assert listed(client.get, "plain", 0) == expected
        assert client.get("/_mock/truth").status_code == status
