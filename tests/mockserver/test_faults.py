import re
import time
from datetime import datetime
from email.utils import parsedate_to_datetime
from itertools import islice
from pathlib import Path

import httpx
import pytest

from tests.mockserver.bare import (
    APIS,
    FIRST_MASTODON_ID,
    XRPC,
    list_url,
    listed,
    pages,
    profile_url,
    read_page,
    served,
    star,
    stats,
)
from tests.support import irregular_graph
from walkcount._mockserver import gate
from walkcount._mockserver.faults import FAULTS

GRAPH = irregular_graph(40)
NODES = range(40)
LISTS = [GRAPH.arcs.neighbours(node).tolist() for node in NODES]
OUTCOMES = ("lists", "profiles", "rate_limited", "unauthorized", "faulted", "foreign", "other")


def test_the_manual_names_only_faults_that_exist():
    manual = (Path(__file__).parents[2] / "docs/reference/mock.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|.*", manual.partition("## Faults")[2].partition("\n## ")[0], re.M)
    named = set(re.findall(r"`([\w-]+)`", " ".join(rows)))
    assert named and named <= set(FAULTS)


@pytest.mark.parametrize("api", APIS)
def test_retrying_through_mixed_faults_gives_the_same_lists_and_count(api):
    sent = []

    def persist(url):
        while True:
            sent.append(url)
            try:
                if (reply := client.get(url)).is_success:
                    return reply
                assert reply.status_code >= 500 or reply.headers["retry-after"] == "0"
            except httpx.TransportError:
                pass

    with served(GRAPH, api=api, page_size=4, faults={"mixed": 0.5}) as client:
        assert [listed(persist, api, node) for node in NODES] == LISTS
        counts = stats(client)
    assert counts["requests"] == len(sent) == sum(counts[outcome] for outcome in OUTCOMES)
    assert len(counts["faults"]) == 6


def test_faults_repeat_with_their_seed_at_about_their_rate():
    def statuses(seed):
        with served(GRAPH, faults={"bad-gateway": 0.3}, seed=seed) as client:
            return [client.get("/v1/users/0").status_code for _ in range(100)]

    first = statuses(1)
    assert first == statuses(1) != statuses(2)
    assert set(first) == {200, 502}
    assert 15 <= first.count(502) <= 45


@pytest.mark.parametrize(
    ("fault", "symptom"), [("dropped-socket", "without sending"), ("cut-body", "complete message")]
)
def test_broken_connections(fault, symptom, monkeypatch, caplog):
    monkeypatch.setattr(gate, "_SILENCE_SECONDS", 0.01)
    with served(GRAPH, faults={fault: 1}) as client:
        with pytest.raises(httpx.RemoteProtocolError, match=symptom):
            client.get(list_url("plain", 0))
        assert stats(client)["faults"] == {fault: 1}
    assert not caplog.records


def test_a_trickle_goes_on_until_the_server_stops(caplog):
    with httpx.Client(trust_env=False) as outlasting:
        with served(GRAPH, faults={"trickle": 1}) as client:
            request = outlasting.build_request("GET", client.base_url.join("/v1/users/0"))
            chunks = outlasting.send(request, stream=True).iter_bytes()
            assert b"".join(islice(chunks, 2)).isspace()
        with pytest.raises(httpx.TransportError):
            list(chunks)
    assert not caplog.records


def test_outage():
    with served(GRAPH, faults={"outage": 3}) as client:
        assert [client.get("/v1/users/0").status_code for _ in range(4)] == [200, 200, 503, 503]


@pytest.mark.parametrize("api", APIS)
def test_a_revoked_token_can_be_renewed(api):
    with served(GRAPH, api=api, faults={"revoked-token": 2}) as client:
        replies = [
            client.get(list_url(api, 0), headers={"Authorization": f"Bearer {token}"})
            for token in ("old", "old", "old", "new")
        ]
    refused = 400 if api == "bluesky" else 401
    assert [reply.status_code for reply in replies] == [200, refused, refused, 200]
    assert ("ExpiredToken" in replies[1].text) == (api == "bluesky")


def test_a_secondary_limit_pauses_every_request(monkeypatch):
    monkeypatch.setattr(gate, "_PAUSE_SECONDS", 600)
    with served(GRAPH, api="github", faults={"secondary-limit": 0.3}) as client:
        replies = [client.get(profile_url("github", node)) for node in NODES]
    statuses = [reply.status_code for reply in replies]
    assert set(statuses[statuses.index(403) :]) == {403}
    assert "secondary rate limit" in replies[-1].json()["message"]
    assert int(replies[-1].headers["retry-after"]) > 0
    assert int(replies[-1].headers["x-ratelimit-remaining"]) > 0


@pytest.mark.parametrize("api", APIS)
def test_later_pages_have_a_limit_of_their_own(api, monkeypatch):
    with served(star(9), api=api, page_size=2, faults={"paging-limit": 1}) as client:
        monkeypatch.setattr(time, "time", lambda: 1.8e9)
        _, later = read_page(api, client.get(list_url(api, 0)))
        urls = (later, later, list_url(api, 0))
        assert [client.get(url).is_success for url in urls] == [True, False, True]
        monkeypatch.setattr(time, "time", lambda: 1.8e9 + 1)
        assert client.get(later).is_success


def stated_resets(fault):
    with served(GRAPH, api="github", rate_limit="99/1h", faults={fault: 1}) as client:
        return [client.get("/user/1").headers["x-ratelimit-reset"] for _ in range(30)]


def read_reset(text):
    if text.isdigit():
        return ("epoch", int(text)) if int(text) > 1e9 else ("delay", time.time() + int(text))
    if text.endswith("GMT"):
        return "http", parsedate_to_datetime(text).timestamp()
    return "iso", datetime.fromisoformat(text).timestamp()


def test_odd_resets_all_name_one_moment():
    forms, moments = zip(*map(read_reset, stated_resets("odd-resets")), strict=True)
    assert set(forms) == {"epoch", "delay", "http", "iso"}
    assert moments == pytest.approx([time.time() + 3600] * 30, abs=300)


def test_garbled_resets_name_none():
    for text in stated_resets("garbled-resets"):
        with pytest.raises(ValueError, match=r"isoformat|month"):
            read_reset(text)


@pytest.mark.parametrize("api", ["plain", "bluesky"])
def test_short_and_empty_pages_still_lead_to_the_whole_list(api):
    with served(star(81), api=api, page_size=20, faults={"short-pages": 1}) as client:
        lengths = [len(page) for page in pages(client.get, api, 0)]
        assert listed(client.get, api, 0) == list(range(1, 82))
    assert 0 in lengths[:-1]
    assert any(0 < length < 20 for length in lengths)
    assert lengths[-1] == 0


def test_trailing_page():
    with served(star(3), api="bluesky", faults={"trailing-page": 1}) as client:
        assert pages(client.get, "bluesky", 0) == [[3, 2, 1], []]


@pytest.mark.parametrize("api", ["plain", "bluesky"])
def test_a_stale_cursor_is_refused_and_a_fresh_start_works(api):
    with served(star(5), api=api, page_size=2, faults={"stale-cursors": 1}) as client:
        _, saved = read_page(api, client.get(list_url(api, 0)))
        assert client.get(saved).status_code == 400
        assert listed(client.get, api, 0) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(("api", "size"), [*zip(APIS, (80, 50, 40, 50), strict=True)])
def test_clamped_pages(api, size):
    with served(star(110), api=api, faults={"clamped-pages": 1}) as client:
        assert len(pages(client.get, api, 0)[0]) == size
        assert listed(client.get, api, 0) == list(range(1, 111))


@pytest.mark.parametrize(
    ("api", "fault"),
    [("mastodon", "foreign-link"), ("github", "foreign-link"), ("plain", "foreign-redirect")],
)
def test_the_foreign_origin_is_the_mocks_own_and_notices_a_token(api, fault):
    with served(star(5), api=api, page_size=2, faults={fault: 1}) as client:
        reply = client.get(list_url(api, 0))
        elsewhere = httpx.URL(reply.headers.get("location") or reply.links["next"]["url"])
        assert elsewhere.host == "127.0.0.1"
        assert elsewhere.port != client.base_url.port
        client.get(elsewhere)
        client.get(elsewhere, headers={"Authorization": "Bearer made-up"})
        assert (stats(client)["foreign"], stats(client)["foreign_with_token"]) == (2, 1)


def test_inflated_counts():
    with served(star(592), api="github", faults={"inflated-counts": 1}) as client:
        assert client.get("/users/user0").json()["followers"] == 613
        assert len(listed(client.get, "github", 0, "followers")) == 592


@pytest.mark.parametrize("api", ["bluesky", "mastodon"])
def test_missing_counts(api):
    with served(GRAPH, api=api, faults={"missing-counts": 1}) as client:
        assert not [key for key in client.get(profile_url(api, 0)).json() if "follow" in key]


def test_partial_batches():
    asked = [f"user{node}.test" for node in range(25)]
    with served(GRAPH, api="bluesky", faults={"partial-batches": 0.3}) as client:
        batch = client.get(f"{XRPC}.actor.getProfiles", params={"actors": asked}).json()
    found = [profile["handle"] for profile in batch["profiles"]]
    assert set(found) < set(asked)
    assert found != sorted(found, key=asked.index)


def test_remote_accounts_have_full_counts_and_a_few_local_ties():
    with served(GRAPH, api="mastodon", faults={"remote-accounts": 0.5}) as client:
        profiles = [client.get(profile_url("mastodon", node)).json() for node in NODES]
        remote = {node for node in NODES if "@" in profiles[node]["acct"]}
        assert any(len(LISTS[node]) > 3 for node in remote)
        for node in NODES:
            local = [other for other in LISTS[node] if other not in remote]
            assert listed(client.get, "mastodon", node) == (
                local[:3] if node in remote else LISTS[node]
            )
            assert profiles[node]["following_count"] == len(LISTS[node])


def test_shared_names():
    with served(star(3), api="bluesky", faults={"shared-names": 1}) as client:
        page = client.get(f"{XRPC}.graph.getFollows?actor=did:plc:{'a' * 24}").json()["follows"]
    assert {entry["handle"] for entry in page} == {"handle.invalid"}
    assert len({entry["did"] for entry in page}) == 3


@pytest.mark.parametrize(
    ("fault", "new_name", "old_name_finds"),
    [("renames", "renamed0", None), ("swapped-names", "user1", 2)],
)
def test_names_change_and_ids_do_not(fault, new_name, old_name_finds):
    with served(GRAPH, api="github", faults={fault: 1}) as client:
        names = [client.get("/user/1").json()["login"] for _ in range(200)]
        assert (names[0], names[-1]) == ("user0", new_name)
        assert client.get(f"/users/{new_name}").json()["id"] == 1
        assert client.get("/users/user0").json().get("id") == old_name_finds


def test_empty_lists_hide_with_no_sign():
    with served(GRAPH, api="mastodon", faults={"empty-lists": 1}) as client:
        assert listed(client.get, "mastodon", 0) == []
        profile = client.get(f"/api/v1/accounts/{FIRST_MASTODON_ID}").json()
    assert (profile["hide_collections"], profile["following_count"]) == (False, len(LISTS[0]))


@pytest.mark.parametrize(
    ("api", "statuses", "signs"),
    [
        ("plain", {404}, ["no such account"]),
        ("bluesky", {400}, ["AccountTakedown", "AccountDeactivated", "Profile not found"]),
        ("mastodon", {200, 404}, ['"suspended":true', "Record not found"]),
        ("github", {404}, ["Not Found"]),
    ],
)
def test_gone_accounts(api, statuses, signs):
    with served(GRAPH, api=api, faults={"gone": 1}) as client:
        lists = [client.get(list_url(api, node)) for node in range(20)]
        profiles = "".join(client.get(profile_url(api, node)).text for node in range(20))
    assert {reply.status_code for reply in lists} == statuses
    assert all(reply.json() == [] for reply in lists if reply.is_success)
    assert all(sign in profiles for sign in signs)


def test_one_sided_ties_are_listed_at_exactly_one_end():
    with served(GRAPH, faults={"one-sided": 1}) as client:
        arcs = [sorted((a, b)) for a in NODES for b in listed(client.get, "plain", a)]
    assert sorted(arcs) == GRAPH.arcs.edges().tolist()


@pytest.mark.parametrize("size", [1, 5])
def test_island(size):
    with served(GRAPH, faults={"island": size}) as client:
        lists = [listed(client.get, "plain", node) for node in NODES]
    assert lists[0] == list(range(1, size))
    assert lists[size:] == [[other for other in full if other >= size] for full in LISTS[size:]]


def test_walled_in():
    with served(GRAPH, faults={"walled-in": 1}) as client:
        assert [n for n in NODES if client.get(list_url("plain", n)).status_code == 403] == LISTS[0]
