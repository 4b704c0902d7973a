"""What each real service does to a crawler, in replies written from its own documentation."""

import time

import pytest
from httpx import Response

from tests.crawler.support import (
    EPOCH,
    URL,
    bluesky_actor,
    bluesky_page,
    fetch,
    github_user,
    mastodon_account,
    neighbours,
)
from walkcount import UsageError
from walkcount._base.errors import WalkcountError
from walkcount._crawl.api import crawl
from walkcount._crawler.errors import Stop, Unauthorized
from walkcount._crawler.services import find_service
from walkcount._stored.replaying import replay

FOLLOWS = "/xrpc/app.bsky.graph.getFollows"
FOLLOWERS = "/xrpc/app.bsky.graph.getFollowers"
PROFILE = "/xrpc/app.bsky.actor.getProfile"
OPTED_OUT = {"labels": [{"src": "did:plc:n2", "uri": "at://x", "val": "!no-unauthenticated"}]}


def actors(*span):
    return [bluesky_actor(number) for number in range(*span)]


def bluesky_followers(web, *pages):
    web.get(path=FOLLOWS).mock(return_value=bluesky_page("follows", []))
    replies = [bluesky_page("followers", *page) for page in pages]
    return web.get(path=FOLLOWERS).mock(side_effect=replies)


@pytest.mark.parametrize(
    ("api", "typed", "name"),
    [
        ("bluesky", "@Ann.Test", "ann.test"),
        ("bluesky", "ann", "ann.bsky.social"),
        ("bluesky", "https://bsky.app/profile/ann.test/followers?x=2", "ann.test"),
        ("bluesky", "bsky.app/profile/did:plc:aaa", "did:plc:aaa"),
        ("mastodon", "Ann", "@ann"),
        ("mastodon", "@ann@service.test", "@ann"),
        ("mastodon", "https://service.test/@ann/with_replies", "@ann"),
        ("mastodon", "https://service.test/users/ann", "@ann"),
        ("mastodon", "service.test/@bo@b.test", "@bo@b.test"),
        ("mastodon", "109", "109"),
        ("github", "https://github.com/Ann?tab=followers", "@ann"),
        ("github", "github.com/ann/", "@ann"),
        ("github", "@42", "@42"),
        ("github", "42", "42"),
        ("github", "0042", "@0042"),
        ("github", "https://api.github.com/user/42", "42"),
        ("github", "https://github.com/orgs/acme/people", "@acme"),
        ("github", "https://ghe.test/api/v3/users/42", "@42"),
        ("bluesky", "\u202a@ann.test\u202c", "ann.test"),
        ("bluesky", "<https://ann.test/>", "ann.test"),
        ("bluesky", "https://client.test/profile/ann.test", "ann.test"),
        ("bluesky", "at://did:plc:aaa/app.bsky.actor.profile/self", "did:plc:aaa"),
        ("mastodon", "https://service.test/web/accounts/109", "109"),
        ("mastodon", "https://service.test/ap/users/109", "109"),
        ("mastodon", "https://service.test/deck/@ann\u200e", "@ann"),
        ("mastodon", "https://client.test/service.test/@ann", "@ann"),
        ("mastodon", "https://client.test/#/service.test/a/109", "109"),
    ],
)
def test_a_start_is_taken_as_people_have_it(api, typed, name):
    service = find_service(api, URL, typed)
    assert service.start_name(typed) == name == service.start_name(name)


@pytest.mark.parametrize(
    ("api", "typed", "what"),
    [
        ("bluesky", "https://bsky.app/profile/ann.test/post/1", "a post"),
        ("bluesky", "at://did:plc:aaa/app.bsky.feed.generator/x", "a feed"),
        ("bluesky", "https://bsky.app/starter-pack/ann.test/3k", "a starter pack"),
        ("mastodon", "https://service.test/@ann/1099", "a post"),
        ("mastodon", "https://service.test/users/ann/statuses/1", "a post"),
        ("mastodon", "https://service.test/tags/art", "a hashtag"),
        ("mastodon", "https://other.test/web/accounts/109", "an id on other.test"),
        ("github", "https://github.com/ann/tool", "a repository"),
        ("github", "ann/tool", "a repository"),
        ("github", "https://github.com/topics/graphs", "not the URL of a GitHub profile"),
    ],
)
def test_the_url_of_something_else_is_refused_as_what_it_is(api, typed, what):
    with pytest.raises(UsageError, match=what):
        find_service(api, URL, "").start_name(typed)


@pytest.mark.parametrize("typed", ["@ann@a.test", "https://a.test/@ann"])
def test_a_full_mastodon_handle_names_its_server(typed):
    assert find_service("mastodon", None, typed).root == "https://a.test"


def test_short_and_empty_pages_with_a_cursor_do_not_end_a_list(web, tmp_path):
    pages = (actors(1, 62), "a"), ([], "b"), ([], "c"), (actors(62, 82), "d"), ([],)
    route = bluesky_followers(web, *pages)
    found, _ = neighbours(tmp_path, "did:plc:n0", "bluesky")
    assert (len(found.ids), route.call_count) == (81, 5)
    assert [call.request.url.params.get("cursor") for call in route.calls] == [None, *"abcd"]


def test_the_degree_is_the_length_of_the_list_and_not_the_count(web, tmp_path):
    pages = [(actors(n, n + 100), f"c{n}") for n in range(1, 500, 100)]
    route = bluesky_followers(web, *pages, (actors(501, 593),))
    web.get(path=PROFILE).respond(json=bluesky_actor(0, followersCount=613))
    found, _ = neighbours(tmp_path, "did:plc:n0", "bluesky", max_degree=600)
    assert (found.status, len(found.ids), route.call_count) == ("open", 592, 6)


def test_ten_million_followers_cost_four_calls(web, tmp_path):
    bluesky_followers(web, *[(actors(n, n + 100), f"c{n}") for n in range(1, 900, 100)])
    web.get(path=PROFILE).respond(json=bluesky_actor(0, followersCount=10**7))
    found, ledger = neighbours(tmp_path, "did:plc:n0", "bluesky", max_degree=5000)
    assert (found.status, ledger.total) == ("oversized", 4)


def test_accounts_with_one_name_stay_apart(web, tmp_path):
    bluesky_followers(web, ([bluesky_actor(n, handle="handle.invalid") for n in (1, 2)],))
    assert neighbours(tmp_path, "did:plc:n0", "bluesky")[0].ids == {"did:plc:n1", "did:plc:n2"}


def test_the_opt_out_label_hides_an_account_and_its_attributes(web, tmp_path):
    def lists(request):
        assert request.url.params["actor"] != "did:plc:n2"
        everyone = [bluesky_actor(0), bluesky_actor(1), bluesky_actor(2, **OPTED_OUT)]
        return bluesky_page("follows" if request.url.path == FOLLOWS else "followers", everyone)

    web.get(path=PROFILE).respond(json=bluesky_actor(0))
    web.get().mock(side_effect=lists)
    result = crawl(
        URL, "n0.test", api="bluesky", method="srw1", directory=tmp_path, keep=["handle"]
    )
    assert (result.accounts.hidden, result.estimates["nodes"].value) == (1, 2)
    assert set(replay(tmp_path).attributes) == {"did:plc:n0", "did:plc:n1"}


def test_an_expired_token_is_not_a_missing_account(web, tmp_path):
    route = web.get().respond(400, json={"error": "ExpiredToken", "message": "Token has expired"})
    with pytest.raises(Unauthorized):
        neighbours(tmp_path, "did:plc:n1", "bluesky")
    route.respond(400, json={"error": "InvalidRequest", "message": "Actor not found: did:plc:n1"})
    found, ledger = neighbours(tmp_path, "did:plc:n1", "bluesky")
    assert found.status == "gone"
    assert ledger.lists > 0


def test_a_short_shuffled_batch_is_matched_by_id(web, tmp_path):
    found = [bluesky_actor(n, postsCount=n) for n in range(24, 2, -1)]
    route = web.get(path=PROFILE + "s").respond(json={"profiles": found})
    ids = [f"did:plc:n{n}" for n in range(25)]

    async def work(fetcher):
        await fetcher.profiles(ids, ["postsCount"])
        return [fetcher._cache.profile(did).attributes["postsCount"] for did in ids]

    posts, ledger = fetch(tmp_path, work, "bluesky", wanted=["postsCount"])
    assert posts == [None] * 3 + [str(n) for n in range(3, 25)]
    assert (ledger.total, route.calls[0].request.url.params.get_list("actors")) == (1, ids)


def test_blueskys_public_host_gets_no_token():
    service = find_service("bluesky", None, "")
    service.authorize("s3cret", {})
    assert (service.headers, service.has_token) == ({}, False)


def mastodon_followers(web, total, origin=URL):
    def page(request):
        assert request.url.params["limit"] == "80"
        first = int(request.url.params.get("max_id", 1))
        accounts = [mastodon_account(n) for n in range(first, min(first + 80, total + 1))]
        link = f'<{origin}/api/v1/accounts/0/followers?limit=80&max_id={first + 80}>; rel="next", '
        link = link * (len(accounts) == 80) + f'<{origin}/x?since_id=1>; rel="prev"'
        return Response(200, json=accounts, headers={"Link": link})

    web.get(f"{URL}/api/v1/accounts/0/following").respond(json=[])
    return web.get(f"{URL}/api/v1/accounts/0/followers").mock(side_effect=page)


@pytest.mark.parametrize("origin", [URL, "https://elsewhere.test"])
def test_the_link_header_leads_through_a_list_and_never_off_the_origin(web, tmp_path, origin):
    route = mastodon_followers(web, 500, origin)
    found, _ = neighbours(tmp_path, "0", "mastodon")
    assert (len(found.ids), route.call_count) == (500, 7)
    assert {call.request.url.host for call in web.calls} == {"service.test"}


def test_a_tighter_limit_on_later_pages_is_waited_out_at_the_same_cursor(web, tmp_path):
    headers = {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "2027-01-15T08:15:00.123456Z"}
    refusal = Response(429, json={"error": "Too many requests"}, headers=headers)
    later = web.get(params__contains={"max_id": "81"})
    later.mock(side_effect=[refusal, Response(200, json=[mastodon_account(81)])])
    mastodon_followers(web, 81)
    found, ledger = neighbours(tmp_path, "0", "mastodon")
    assert (len(found.ids), ledger.total) == (81, 4)
    assert 900 < time.time() - EPOCH < 901


def test_mastodon_keeps_to_local_accounts_and_uses_what_entries_show(web):
    uncounted = {"id": "2", "username": "n2", "acct": "n2", "bot": True}
    accounts = [
        *(mastodon_account(0), mastodon_account(1), uncounted),
        mastodon_account(3, acct="n3@b.test", followers_count=900),
        mastodon_account(4, hide_collections=True),
        mastodon_account(5, followers_count=10**7),
    ]
    web.get(path="/api/v1/accounts/lookup").respond(json=accounts[0])
    web.get(path__regex=r"/accounts/[012]/follow").respond(json=accounts)
    web.get(path__regex="robots.txt|nodeinfo").respond(404)
    result = crawl(URL, "@n0", api="mastodon", method="srw1", groups=["bots:bot=true"], budget=50)
    assert (result.estimates["nodes"].value, result.estimates["nodes[bots]"].value) == (3, 1)
    assert (result.accounts.hidden, result.accounts.oversized, result.calls.lists) == (1, 1, 6)
    assert "local to the Mastodon server" in result.measured


def test_a_remote_start_is_refused(web, tmp_path):
    web.get().respond(json=mastodon_account(3, acct="n3@b.test"))
    with pytest.raises(WalkcountError, match="crawl its home server"):
        fetch(tmp_path, lambda fetcher: fetcher.start("@n3@b.test"), "mastodon")


def test_a_server_with_no_batch_route_is_asked_one_by_one(web, tmp_path):
    web.get(path="/api/v1/accounts").respond(404, json={"error": "Not Found"})
    single = web.get().respond(json=mastodon_account(1))
    fetch(tmp_path, lambda f: f.profiles(["1", "2"], ["bot"]), "mastodon", wanted=["bot"])
    assert single.call_count == 2


@pytest.mark.parametrize(
    ("message", "headers", "wait"),
    [
        ("You have exceeded a secondary rate limit.", {}, 60),
        ("You have exceeded a secondary rate limit.", {"retry-after": "7"}, 7),
        ("Forbidden", {"x-ratelimit-remaining": "0", "x-ratelimit-reset": str(EPOCH + 500)}, 500),
    ],
)
def test_githubs_403_for_a_limit_pauses_and_hides_nobody(web, tmp_path, message, headers, wait):
    page = Response(200, json=[github_user(2)])
    refusal = Response(403, json={"message": message}, headers=headers)
    web.get(path__regex="^/user/1/follow").mock(side_effect=[refusal, page, page])
    assert neighbours(tmp_path, "1", "github")[0].ids == {"2"}
    assert time.time() - EPOCH == pytest.approx(wait, abs=0.1)
    assert web.calls[0].request.headers["user-agent"].startswith("walkcount")


def test_githubs_last_link_settles_an_oversized_account_at_once(web, tmp_path):
    base = f"{URL}/user/1/following?per_page=100"
    link = f'<{base}&page=2>; rel="next", <{base}&page=900>; rel="last"'
    web.get().respond(json=[github_user(n) for n in range(2, 102)], headers={"link": link})
    found, ledger = neighbours(tmp_path, "1", "github", max_degree=5000)
    assert (found.status, ledger.total) == ("oversized", 1)


@pytest.mark.parametrize(("ties", "expected"), [("any", {"2", "3", "4"}), ("mutual", {"3"})])
def test_ties_join_the_two_lists(web, tmp_path, ties, expected):
    web.get(path="/user/1/following").respond(json=[github_user(n) for n in (1, 2, 3, 3)])
    web.get(path="/user/1/followers").respond(json=[github_user(n) for n in (3, 4)])
    assert neighbours(tmp_path, "1", "github", ties=ties)[0].ids == expected


def test_two_lists_failing_in_one_command_are_one_strike(web, tmp_path):
    web.get(path=PROFILE).respond(json=bluesky_actor(0))
    control = web.get(params__contains={"actor": "did:plc:n0"}).respond(json={"follows": []})
    web.get().respond(500)

    async def work(fetcher):
        await fetcher.start("n0.test")
        for _ in range(2):
            with pytest.raises(Stop):
                await fetcher.neighbours("did:plc:n1")

    fetch(tmp_path, work, "bluesky")
    assert not control.called


@pytest.mark.parametrize("flag", ["hide_followers", "hide_follows"])
def test_an_account_that_hides_one_list_on_pleroma_is_hidden(web, flag):
    accounts = [*map(mastodon_account, (0, 1)), mastodon_account(2, pleroma={flag: True})]
    web.get(path="/api/v1/accounts/lookup").respond(json=accounts[0])
    web.get(path__regex=r"/accounts/[01]/follow").respond(json=accounts)
    web.get(path__regex="robots.txt|nodeinfo").respond(404)
    result = crawl(URL, "@n0", api="mastodon", groups=["open:limited=false"], token="")
    assert (result.accounts.hidden, result.estimates["nodes[open]"].value) == (1, 2)


@pytest.mark.parametrize("start", ["01F8MH1H7YV1Z7D2C8K2730QBF", "9vMAje101ngtjlMj7w"])
def test_a_mastodon_id_need_not_be_digits(start):
    assert find_service("mastodon", URL, start).start_name(start) == start


@pytest.mark.parametrize(
    ("api", "reply", "cause"),
    [
        ("plain", Response(404), "URL, --api or a .* wrong .https://service.test/v1/users/ann/n"),
        ("github", Response(404), "Enterprise Server has its API under /api/v3"),
        ("github", Response(410, json={"message": "Retired"}), "--header X-GitHub-Api-Version="),
        ("mastodon", Response(404), "API may be on another host"),
        ("bluesky", Response(400, json={"error": "AccountDeactivated"}), "is deactivated"),
    ],
)
def test_a_refused_start_names_the_url_and_the_likely_cause(web, api, reply, cause):
    web.get().mock(return_value=reply)
    with pytest.raises(WalkcountError, match=cause):
        crawl(URL, "ann", api=api)


def test_a_token_refused_at_the_first_call_gives_that_cause_alone(web):
    web.get().respond(401)
    result = crawl(URL, "ann")
    assert (result.stopped, result.warnings) == ("unauthorized", [])


def test_a_500_at_the_first_call_to_bluesky_points_at_the_token(web, tmp_path):
    web.get().respond(500)
    with pytest.raises(Stop, match="malformed token"):
        fetch(tmp_path, lambda fetcher: fetcher.start("ann.test"), "bluesky")


def test_github_enterprise_has_no_limit_until_it_states_one():
    assert find_service("github", f"{URL}/api/v3", "").pace(None).published is None
