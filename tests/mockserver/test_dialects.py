import re
import time
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from tests.mockserver.bare import (
    FIRST_MASTODON_ID,
    XRPC,
    list_url,
    listed,
    pages,
    profile_url,
    served,
    star,
)
from tests.support import graph_of
from walkcount._estimators.arrays import Adjacency
from walkcount._graphs.graph import Graph, natural_order
from walkcount._graphs.simulation import Conditions, hidden_accounts

SERVICES = ("bluesky", "mastodon", "github")
COUNTS = {
    "bluesky": ("followsCount", "followersCount"),
    "mastodon": ("following_count", "followers_count"),
    "github": ("following", "followers"),
}
ARCS = Adjacency.from_arcs(4, np.array([0, 0, 0, 1]), np.array([1, 2, 3, 0]))
FOLLOWS = Graph(list("0123"), ARCS, True, {"country": ["ES", "HK", None, "ES"], "id": ["x"] * 4})


def entries(api, reply):
    return reply.json()["follows"] if api == "bluesky" else reply.json()


@pytest.mark.parametrize("api", SERVICES)
def test_follows_have_a_direction(api):
    with served(FOLLOWS, api=api) as client:
        assert listed(client.get, api, 0, "following") == [1, 2, 3]
        assert listed(client.get, api, 0, "followers") == [1]
        assert listed(client.get, api, 2, "following") == []
        profile = client.get(profile_url(api, 0)).json()
    assert [profile[key] for key in COUNTS[api]] == [3, 1]
    assert profile["country"] == "ES"


@pytest.mark.parametrize("api", SERVICES)
@pytest.mark.parametrize("embed", [False, True])
def test_what_list_entries_carry(api, embed):
    with served(FOLLOWS, api=api, embed_attributes=embed) as client:
        page = entries(api, client.get(list_url(api, 0)))
    embedded = embed or api == "mastodon"
    assert [entry.get("country") for entry in page] == (
        ["ES", None, "HK"] if embedded else [None] * 3
    )
    assert (COUNTS[api][0] in page[0]) == (api == "mastodon")


@pytest.mark.parametrize("api", SERVICES)
def test_stable_ids_keep_the_order_of_the_nodes(api):
    with served(star(70), api=api) as client:
        page = entries(api, client.get(list_url(api, 0)))
    ids = [entry["did" if api == "bluesky" else "id"] for entry in page]
    assert len(set(ids)) == 70
    assert ids == sorted(ids, key=lambda id_: natural_order(str(id_)), reverse=True)
    form = {"bluesky": r"'did:plc:[a-z2-7]{24}'", "mastodon": r"'\d{18}'", "github": r"\d+"}[api]
    assert all(re.fullmatch(form, repr(id_)) for id_ in ids)


@pytest.mark.parametrize(
    ("api", "leaves", "lengths"),
    [
        ("bluesky", 200, [100, 100]),
        ("mastodon", 500, [80] * 6 + [20]),
        ("mastodon", 160, [80, 80, 0]),
        ("github", 201, [100, 100, 1]),
    ],
)
def test_paging(api, leaves, lengths):
    with served(star(leaves), api=api) as client:
        found = pages(client.get, api, 0, "followers")
    assert [len(page) for page in found] == lengths
    assert [entry for page in found for entry in page] == list(range(leaves, 0, -1))


@pytest.mark.parametrize(("api", "default"), [("bluesky", 50), ("mastodon", 40), ("github", 30)])
def test_default_and_lowered_page_sizes(api, default):
    with served(star(120), api=api, page_size=60) as client:
        unsized = re.sub(r"[?&](limit|per_page)=100", "", list_url(api, 0))
        assert len(entries(api, client.get(unsized))) == default
        assert len(entries(api, client.get(list_url(api, 0)))) == 60


@pytest.mark.parametrize("api", SERVICES)
def test_hiding(api):
    graph = star(20)
    hidden = hidden_accounts(graph, Conditions(hidden=0.5))
    with served(graph, api=api, hidden=0.5) as client:
        assert listed(client.get, api, int(np.argmin(hidden[1:])) + 1) == [0]
        node = int(np.argmax(hidden[1:])) + 1
        profile, found = client.get(profile_url(api, node)).json(), listed(client.get, api, node)
    if api == "bluesky":
        assert (found, profile["labels"][0]["val"]) == ([0], "!no-unauthenticated")
    elif api == "mastodon":
        assert (found, profile["hide_collections"], profile["following_count"]) == ([], True, 1)
    else:
        assert (found, profile["following"], profile["followers"]) == ([], 0, 0)


@pytest.mark.parametrize(
    ("api", "prefix", "status", "words"),
    [
        ("bluesky", "ratelimit", 429, "RateLimitExceeded"),
        ("mastodon", "x-ratelimit", 429, "Too many requests"),
        ("github", "x-ratelimit", 403, "API rate limit exceeded"),
    ],
)
def test_limits(api, prefix, status, words):
    window, began = 300 * 86400, time.time()
    with served(FOLLOWS, api=api, rate_limit="1/300d") as client:
        allowed, refused = client.get(list_url(api, 0)), client.get(list_url(api, 0))
    assert (allowed.status_code, allowed.headers[f"{prefix}-limit"]) == (200, "1")
    assert (refused.status_code, refused.headers[f"{prefix}-remaining"]) == (status, "0")
    assert words in refused.text
    assert ("retry-after" in refused.headers) == (api == "bluesky")
    reset = refused.headers[f"{prefix}-reset"]
    if api == "mastodon":
        assert datetime.fromisoformat(reset).timestamp() % window <= 1
    else:
        assert began - 1 <= int(reset) - window <= time.time() + 1


@pytest.mark.parametrize("api", SERVICES)
def test_with_no_limit_the_quota_is_ample(api):
    with served(FOLLOWS, api=api) as client:
        headers = client.get(list_url(api, 0)).headers
    assert int(headers.get("ratelimit-remaining") or headers["x-ratelimit-remaining"]) > 10**8


def test_names_for_ids_that_no_service_would_allow():
    graph = replace(graph_of([(0, 1), (0, 2)]), ids=["ann", "Bo B", "user1"])
    with served(graph, api="github") as client:
        page = client.get("/users/UserAnn/following").json()
        assert [entry["login"] for entry in page] == ["useruser1", "node1"]
        assert client.get("/users/node1").json()["name"] == "Bo B"
        for name in ("ann", "user1", "node0", "node3", "node01"):
            assert client.get(f"/users/{name}").status_code == 404


def test_bluesky_errors_share_a_status():
    follows = f"{XRPC}.graph.getFollows"
    with served(FOLLOWS, api="bluesky") as client:
        unknown = client.get(f"{follows}?actor=nobody.test")
        assert unknown.json()["message"] == "Actor not found: nobody.test"
        queries = ("", "actor=user0", "actor=user0.test&limit=101", "actor=user0.test&cursor=x")
        for reply in (unknown, *(client.get(f"{follows}?{query}") for query in queries)):
            assert (reply.status_code, reply.json()["error"]) == (400, "InvalidRequest")
            assert ("not found" in reply.text) == (reply is unknown)
        assert client.get(f"{follows}?actor=user0.test&cursor=1::2").json()["follows"] == []


def test_bluesky_profiles_by_did_and_in_batches():
    with served(FOLLOWS, api="bluesky") as client:
        did = client.get("/xrpc/com.atproto.identity.resolveHandle?handle=user3.test").json()["did"]
        batch = f"{XRPC}.actor.getProfiles"
        found = client.get(batch, params={"actors": [did, "nobody.test", "user1.test"]}).json()
        assert [profile["handle"] for profile in found["profiles"]] == ["user3.test", "user1.test"]
        assert client.get(batch, params={"actors": [did] * 26}).status_code == 400


def test_mastodon_lookup_and_batches():
    with served(FOLLOWS, api="mastodon") as client:
        for acct in ("user1", "user1@127.0.0.1"):
            account = client.get("/api/v1/accounts/lookup", params={"acct": acct}).json()
            assert (account["id"], account["acct"]) == (str(FIRST_MASTODON_ID + 1), "user1")
        assert {"name": "country", "value": "HK", "verified_at": None} in account["fields"]
        missing = client.get("/api/v1/accounts/lookup?acct=user1@elsewhere.test")
        assert (missing.status_code, missing.json()) == (404, {"error": "Record not found"})
        assert client.get("/api/v1/accounts", params={"id[]": [account["id"], 7]}).json() == [
            account
        ]
        assert client.get("/api/v1/accounts", params={"id[]": [7] * 41}).status_code == 422


def test_mastodon_links_and_its_second_limit():
    with served(star(90), api="mastodon", rate_limit="9/100d") as client:
        first = client.get(list_url("mastodon", 0))
        last = client.get(first.links["next"]["url"])
        assert client.get(last.links["prev"]["url"]).json() == first.json()
    assert (set(first.links), set(last.links)) == ({"next", "prev"}, {"prev"})
    assert "limit=100&max_id=" in first.links["next"]["url"]
    with served(star(90), api="mastodon", rate_limit="1/100d") as client:
        later = client.get(list_url("mastodon", 0) + "&max_id=5")
    reset = datetime.fromisoformat(later.headers["x-ratelimit-reset"]).timestamp()
    assert reset % (300 * 86400) <= 1


def test_github_links_and_user_agent():
    with served(star(250), api="github") as client:
        middle = client.get("/users/user0/followers?per_page=500&page=2")
        assert (len(middle.json()), set(middle.links)) == (100, {"prev", "next", "last", "first"})
        assert middle.links["last"]["url"].endswith("/user/1/followers?per_page=500&page=3")
        assert client.get("/user/1/followers?page=99").json() == []
        assert "link" not in client.get("/users/user1/followers").headers
        del client.headers["user-agent"]
        assert client.get("/users/user0").status_code == 403


def test_bluesky_checks_ties_in_both_directions_for_dids_only():
    dids = ["did:plc:" + "a" * 23 + letter for letter in "abcd"]
    route = f"{XRPC}.graph.getRelationships"
    with served(FOLLOWS, api="bluesky") as client:
        asked = {"actor": dids[1], "others": [dids[0], dids[2], "user0.test"]}
        mutual, untied, handle = client.get(route, params=asked).json()["relationships"]
        [fan] = client.get(route, params={"actor": dids[2], "others": dids[0]}).json()[
            "relationships"
        ]
        assert client.get(route, params=asked | {"others": dids[:1] * 31}).status_code == 400
        assert client.get("/_mock/stats").json()["tie_checks"] == 3
    keys = [entry.keys() - {"$type", "did"} for entry in (mutual, untied, fan)]
    assert keys == [{"following", "followedBy"}, set(), {"followedBy"}]
    assert handle["notFound"]
