"""The attribute `language`, which Bluesky and Mastodon give only through an account's posts."""

import pytest
from httpx import Response

from tests.crawler.support import bluesky_actor, drawing, mastodon_account, target
from walkcount._crawler.errors import Unauthorized, Unavailable
from walkcount._crawler.services.languages import commonest_language

URL = "https://service.test"
LANGUAGE = ("language",)
OPTED_OUT = {"labels": [{"val": "!no-unauthenticated"}]}
DIDS = [f"did:plc:n{number}" for number in range(40)]


def item(number, langs, author=None, **more):
    record = {"text": "private words", "langs": langs}
    return {"post": {"author": author or bluesky_actor(number), "record": record}, **more}


def status(language, **more):
    return {"content": "private words", "visibility": "public", "language": language, **more}


def feeds(web, answer):
    def respond(request):
        found = answer(int(request.url.params["actor"].removeprefix("did:plc:n")))
        return found if isinstance(found, Response) else Response(200, json={"feed": found})

    return web.get(path="/xrpc/app.bsky.feed.getAuthorFeed").mock(side_effect=respond)


def run(directory, work, api="bluesky", **options):
    made = target(URL, "someone", api=api, keep=["language", "displayName"], **options)
    return drawing(directory, made, work)


def languages(directory, accounts, api="bluesky", **options):
    async def work(fetcher, cache):
        await fetcher.profiles(accounts, LANGUAGE)
        return [cache.profile(one, LANGUAGE).attributes["language"] for one in accounts]

    return run(directory, work, api, **options)


@pytest.mark.parametrize(
    ("posts", "expected"),
    [
        (["en", "pt-BR", "PT", "en", "pt_PT"], "pt"),
        ([["en", "ja"], ["ja"]], "ja"),
        ([["pt", "pt-BR", "pt-PT"], "en", "en"], "en"),
        (["sv", "de", "de", "sv"], "sv"),
        (["en", "iw", "he"], "he"),
        (["und", "zxx", "und", "fil"], "fil"),
        ([None, [], 7, {"en": 1}, [["en"]], "", "english", "en\n", "<b>", "x-klingon"], None),
    ],
)
def test_the_commonest_language(posts, expected):
    assert commonest_language(posts) == expected


def test_bluesky_counts_an_accounts_own_posts_and_keeps_only_the_code(web, tmp_path):
    repost, pin = ({"$type": f"app.bsky.feed.defs#reason{kind}"} for kind in ("Repost", "Pin"))
    others = [item(9, ["en"], reason=repost), item(0, ["en"], reason=pin), item(9, ["en"]), None]
    answers = [
        [*others, item(0, ["pt-BR"])],
        [],
        [item(2, ["de"], bluesky_actor(2, **OPTED_OUT))],
        Response(400, json={"error": "BlockedByActor", "message": "Blocked"}),
        Response(400, json={"error": "InvalidRequest", "message": "Profile not found"}),
    ]
    route = feeds(web, answers.__getitem__)
    for _ in range(2):
        found, ledger = languages(tmp_path, DIDS[:5])
        assert found == ["pt", None, None, None, None]
        assert ledger.total == ledger.profiles == route.call_count == 5
    assert not any(b"private words" in path.read_bytes() for path in tmp_path.iterdir())


def test_mastodon_counts_only_public_posts_that_are_no_boosts(web, tmp_path):
    unseen = [status("en", visibility=kind) for kind in ("private", "direct")]
    posts = [status("en", reblog=status("en")), *unseen, status("ca", visibility="unlisted")]
    web.get(path="/api/v1/accounts/1/statuses", params={"exclude_reblogs": "true"}).respond(
        json=posts
    )
    web.get(path="/api/v1/accounts/2/statuses").respond(404, json={"error": "Record not found"})
    assert languages(tmp_path, ["1", "2"], "mastodon")[0] == ["ca", None]


def test_only_what_is_lacking_is_bought_and_nothing_of_one_who_opted_out(web, tmp_path):
    actors = [bluesky_actor(0, displayName="Ann"), bluesky_actor(1, **OPTED_OUT), bluesky_actor(2)]
    batches = web.get(path="/xrpc/app.bsky.actor.getProfiles").respond(json={"profiles": actors})
    posts, both = feeds(web, lambda n: [item(n, ["nl"])]), ("displayName", "language")

    async def work(fetcher, cache):
        await fetcher.profiles(DIDS[:1], LANGUAGE)
        assert cache.profile(DIDS[0]) is cache.profile(DIDS[0], LANGUAGE, counted=True) is None
        await fetcher.profiles(DIDS[:4], ("displayName",))
        assert (batches.call_count, posts.call_count) == (1, 1)
        assert cache.profile(DIDS[2], LANGUAGE) is None
        await fetcher.profiles(DIDS[:4], both)
        return [tuple(map(cache.profile(one, both).attributes.get, both)) for one in DIDS[:4]]

    found, _ = run(tmp_path, work)
    assert found == [("Ann", "nl"), (None, None), (None, "nl"), (None, None)]
    assert (batches.call_count, posts.call_count) == (1, 2)


@pytest.mark.parametrize("healthy", [0, 5])
@pytest.mark.parametrize(
    ("fault", "stop"),
    [
        (Response(503), Unavailable),
        (Response(404, text="no such page"), Unavailable),
        (Response(200, json={"error": "busy"}), Unavailable),
        (Response(403, json={"error": "outside the token's scopes"}), Unauthorized),
    ],
)
def test_a_failing_route_is_never_stored_as_no_language(web, tmp_path, healthy, fault, stop):
    accounts, good = list("12345678"), Response(200, json=[status("eu")])
    web.get(path="/api/v1/accounts/9").respond(json=mastodon_account(9))
    route = web.get(path__regex="/statuses")
    run(tmp_path, lambda fetcher, _: fetcher.profiles(["9"], ()), "mastodon")
    route.mock(side_effect=lambda _: good if route.call_count < healthy else fault)
    with pytest.raises(stop):
        languages(tmp_path, accounts, "mastodon", patience=15)
    route.mock(side_effect=lambda _: good)
    assert languages(tmp_path, accounts, "mastodon")[0] == ["eu"] * 8


def test_a_spell_of_empty_feeds_is_withdrawn(web, tmp_path):
    route = feeds(web, lambda n: [] if 20 <= route.call_count < 32 else [item(n, ["ko"])])
    assert languages(tmp_path, DIDS)[0] == ["ko"] * 40


def test_one_account_that_keeps_failing_is_unknown_even_if_it_is_the_first(web, tmp_path):
    web.get(path="/api/v1/accounts/1/statuses").respond(500)
    web.get(path__regex="/statuses").respond(json=[status("cy")])
    assert languages(tmp_path, ["1", "2"], "mastodon", patience=15)[0] == [None, "cy"]
