"""Pages of an index, and accounts that are drawn from one."""

import asyncio
import json
import time

import networkx as nx
import pytest
from httpx import ConnectError, Response

from tests.crawler.support import (
    EPOCH,
    URL,
    bluesky_actor,
    described,
    drawing,
    github_user,
    mastodon_account,
    plain_page,
    target,
)
from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawl.indexes import stored_option
from walkcount._crawler.errors import OutOfBudget, Unavailable
from walkcount._crawler.storage.store import Store

LISTS = '[neighbors]\npath = "/{id}/friends"\n'
ROUTE = LISTS + '[index]\npath = "/all?from={after}"\nsize = 10\n'
BATCHES = LISTS + '[profile.batch]\npath = "/users?ids={ids}"\nsize = 20\n'
HINT = "give --start and --index none"
PLC = "https://plc.directory/export"


def pages(directory, made, *numbers, **settings):
    async def work(fetcher, cache):
        for number in numbers:
            await fetcher.index_page(number)
        return [(page.ids, page.has_more) for page in map(cache.index_page, numbers)]

    return drawing(directory / "run", made, work, **settings)


def profiles(directory, made, accounts):
    async def work(fetcher, cache):
        await fetcher.profiles(accounts, ())
        return {account: cache.profile(account) for account in accounts}

    return drawing(directory / "run", made, work)


def users(ids, size=100):
    def respond(request):
        later = [n for n in ids if n > int(request.url.params["since"])]
        return Response(200, json=[github_user(n) for n in later[:size]])

    return respond


def texts(*arguments):
    return [str(n) for n in range(*arguments)]


def operation(seq, prev=None):
    return {"did": f"did:plc:n{seq}", "operation": {"prev": prev}, "seq": seq}


def lines(*operations):
    return Response(200, text="\n".join(map(json.dumps, operations)))


@pytest.mark.parametrize(
    ("url", "start", "options", "name"),
    [
        (None, "ann", {"api": "bluesky"}, "service"),
        (None, "ann", {"api": "github"}, "service"),
        ("https://api.github.com/", "ann", {"api": "github", "method": "crossfit"}, "service"),
        (None, "ann", {"api": "github", "index": "none"}, ""),
        (None, "ann", {"api": "github", "method": "srw1"}, ""),
        (None, None, {"api": "bluesky", "index": "https://plc.directory/"}, "service"),
        (URL, "ann", {"api": "bluesky"}, ""),
        (URL, None, {"api": "bluesky"}, "service"),
        (URL, "7", {}, ""),
        (URL, None, {}, "service"),
        (URL, "7", {"index": "https://other.test/x/"}, "https://other.test/x"),
        (URL, None, {"index": "5..1,000"}, "5..1000"),
        (URL, "7", {"api": "mastodon"}, ""),
    ],
)
def test_which_index_a_crawl_uses(url, start, options, name):
    made = target(url, start, **options)
    assert (made.layout.index, made.spec.prices.index) == (name, name)
    assert made.layout.index_is_free == (".." in name)
    assert bool(made.starts) == bool(start)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (URL, {"api": "mastodon", "method": "srw1"}, "give the account to start from"),
        (URL, {"index": "none"}, "give the account to start from"),
        (None, {"api": "github", "method": "srw1"}, "give the account to start from"),
        (len, {}, "give the account to start from"),
        (len, {"index": "service"}, "takes a range"),
        (URL, {"api": "mastodon", "index": "service"}, HINT),
        (URL, {"index": []}, HINT),
        (URL, {"index": "plc.directory"}, "a URL with its https://"),
        (None, {"api": "github", "index": ["7", "ann"]}, "'ann', but the ids of github are whole"),
        (None, {"api": "bluesky", "index": "1..9"}, "are DIDs"),
    ],
)
def test_an_index_that_cannot_be_is_refused(source, options, cause):
    with pytest.raises(UsageError, match=cause):
        target(source, **options)


def test_a_page_takes_one_call_and_is_stored_once(web, tmp_path):
    route = web.get(f"{URL}/users").mock(side_effect=users(range(3, 900, 3)))
    made = target(URL, api="github")

    async def twice(fetcher, cache):
        await asyncio.gather(fetcher.index_page(1), fetcher.index_page(1))

    assert drawing(tmp_path / "run", made, twice)[1].index == 1
    found, ledger = pages(tmp_path, made, 1, 10**12)
    assert found == [(texts(102, 201, 3), True), ([], False)]
    # The empty reply is confirmed, by a control and by asking again.
    assert (ledger.total, ledger.index, route.call_count) == (4, 4, 4)
    with Store(tmp_path / "run") as store:
        assert store.has_answers
    with pytest.raises(OutOfBudget):
        pages(tmp_path, made, 2, budget=2)


def test_clamped_replies_and_gaps_lose_no_account(web, tmp_path):
    web.get(f"{URL}/users").mock(side_effect=users([*range(1, 101), 350], size=30))
    found, _ = pages(tmp_path, target(URL, api="github"), 0, 1, 3)
    assert found == [(texts(1, 101), True), ([], True), (["350"], False)]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Response(200, json=[]), "lists no account"),
        (Response(404, json={"message": "Not Found"}), "HTTP 404"),
        (Response(403, json={"message": "Admins only"}), "Admins only"),
        (Response(401), "HTTP 401"),
        (Response(501), "HTTP 501"),
        (Response(200, text="<html>"), "not JSON"),
        (Response(200, json={"users": []}), "no array"),
        (Response(200, json=[github_user(9), github_user(4)]), "do not rise"),
        (Response(200, json=[github_user(4), github_user(9)]), "ignored the parameter"),
        (ConnectError("refused"), "cannot reach"),
    ],
)
def test_an_unusable_index_gets_one_line_soon(web, tmp_path, reply, cause):
    route = web.get(f"{URL}/users").mock(side_effect=[reply] * 5)
    with pytest.raises(WalkcountError, match=f"{cause}.*{HINT}$"):
        pages(tmp_path, target(URL, api="github"), 0)
    assert route.call_count <= 5
    assert time.time() < EPOCH + 5
    with Store(tmp_path / "run") as store:
        assert not store.has_answers


@pytest.mark.parametrize("fault", [Response(200, json=[]), Response(404), Response(503)])
def test_a_fault_below_a_known_page_is_waited_out_and_never_stored(web, tmp_path, fault):
    route = web.get(f"{URL}/users").mock(side_effect=users(range(1, 900)))
    made = target(URL, api="github", patience=60)
    pages(tmp_path, made, 5)
    route.mock(side_effect=lambda _: fault)
    with pytest.raises(Unavailable, match="kept failing"):
        pages(tmp_path, made, 2)
    ends = time.time() + 20
    route.mock(side_effect=lambda r: fault if time.time() < ends else users(range(1, 900))(r))
    assert pages(tmp_path, made, 2)[0] == [(texts(201, 301), True)]


def test_the_public_directory_gives_genesis_operations(web, tmp_path):
    log = [operation(1001), operation(1002, "bafy"), operation(2000), operation(2001)]
    web.get(PLC, params={"count": 1000, "after": 1000}).mock(lines(*log))
    web.get(PLC, params={"after": 2000}).mock(lines(log[-1]))
    web.get(PLC, params={"after": 2001}).mock(lines())
    found, _ = pages(tmp_path, target(None, api="bluesky"), 1, 2)
    assert found == [(["did:plc:n1001", "did:plc:n2000"], True), (["did:plc:n2001"], False)]


def test_a_directory_without_sequence_numbers_is_named(web, tmp_path):
    web.get(f"{URL}/export").mock(lines({"did": "did:plc:a", "operation": {"prev": None}}))
    with pytest.raises(WalkcountError, match=f"PLC directory is too old.*{HINT}"):
        pages(tmp_path, target(URL, api="bluesky"), 0)


@pytest.mark.parametrize("host", [URL, "https://other.test"])
def test_only_the_services_origin_gets_its_secrets_and_its_pace(web, tmp_path, host):
    auth = '[auth]\nparameter = "key"\n[headers]\nX-Tenant = "hush-1"\n'
    route = web.get(f"{host}/mirror/all").mock(
        side_effect=lambda request: Response(200, json=[int(request.url.params["from"]) + 10])
    )
    secrets = {"token": "hush-2", "headers": {"X-Api-Key": "hush-3"}, "rate_limit": "1/1h"}
    made = target(URL, api=described(tmp_path, ROUTE + auth), index=f"{host}/mirror", **secrets)
    found, ledger = pages(tmp_path, made, 0, 1)
    assert (found, ledger.index) == ([(["10"], True), (["20"], True)], 2)
    request = route.calls.last.request
    assert f"{request.url} {request.headers.raw}".count("hush") == (3 if host == URL else 0)
    assert (time.time() > EPOCH + 3600) == (host == URL)


@pytest.mark.parametrize("length", [1, 2, 9])
def test_a_spell_of_empty_replies_is_not_taken_for_the_end(web, tmp_path, length):
    served = users(range(1, 900))

    def answer(request):
        return Response(200, json=[]) if 1 <= route.call_count <= length else served(request)

    route = web.get(f"{URL}/users").mock(side_effect=answer)
    found, _ = pages(tmp_path, target(URL, api="github"), 0, 7)
    assert found[1] == (texts(701, 801), True)


def test_another_host_is_held_to_a_cap_and_gets_no_key_of_the_path(web, tmp_path):
    web.get("https://other.test/users").mock(side_effect=lambda _: Response(200, json=[]))
    made = target(URL, api="github", index="https://other.test")
    pages(tmp_path, made, *range(1, 252))
    assert EPOCH + 300 < time.time() < EPOCH + 330
    keyed = described(tmp_path, ROUTE.replace("?", "?api_key=hush-hush&"))
    with pytest.raises(UsageError, match=r"holds a key, which is not sent to other\.test"):
        target(URL, api=keyed, index="https://other.test")


def test_a_described_route_has_its_own_places_and_may_not_change(web, tmp_path):
    rows = [{"user": {"name": "@Ann"}, "n": 3}, {"user": {"name": "@Bo"}, "n": "11"}]
    web.get(f"{URL}/all?from=0").respond(json={"data": rows})
    text = ROUTE + 'entries = "data"\nid = "user.name"\nplace = "n"\n'
    text += '[entry]\nprefix = "@"\nignore_case = true\n'
    with pytest.raises(WalkcountError, match="no whole number at `m`"):
        pages(tmp_path, target(URL, api=described(tmp_path, text.replace('"n"', '"m"'))), 0)
    made = target(URL, "ann", api=described(tmp_path, text))
    assert pages(tmp_path, made, 0)[0] == [(["ann"], True)]
    with pytest.raises(UsageError, match=r"a change in the description's \[index\]"):
        pages(tmp_path, target(URL, api=described(tmp_path, text.replace("= 10", "= 5"))), 0)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("first = 1", "either `first` and `last`"),
        ('first = 1\nlast = 2\npath = "/?a={after}"', "either `first` and `last`"),
        ("first = 3\nlast = 2", "must not be above"),
        ('path = "/users"', r"must hold \{after\}"),
        ("frist = 1", "did you mean `first`"),
    ],
)
def test_a_wrong_index_table_is_named(tmp_path, table, cause):
    with pytest.raises(UsageError, match=cause):
        target(URL, api=described(tmp_path, f"{LISTS}[index]\n{table}"))


def test_a_range_is_computed(tmp_path):
    made = target(URL, "7", api=described(tmp_path, f"{LISTS}[index]\nfirst = 5\nlast = 2004"))
    found, ledger = pages(tmp_path, made, 0, 1, 2)
    assert found == [(texts(5, 1005), True), (texts(1005, 2005), False), ([], False)]
    assert (made.layout.index, ledger.total) == ("5..2004", 0)
    assert pages(tmp_path, target(URL, api=tmp_path / "api.toml", index=f"0..{10**30}"), 9)[0] == [
        (texts(9000, 10000), True)
    ]
    with Store(tmp_path / "run") as store:
        assert not list(store.keys("index/"))


def test_a_list_is_stored_whole_in_the_form_of_the_lists(tmp_path):
    api = described(tmp_path, LISTS + "[entry]\nignore_case = true\n")
    made = target(URL, api=api, index=["B", "a", "b", *range(1232)])
    assert made.layout.index.startswith("a list of 1,234 ids (")
    assert made.layout.index != target(URL, api=api, index=["a", "b", *range(1232)]).layout.index
    found, ledger = pages(tmp_path, made, 0, 1, 7)
    assert found == [(["b", "a", *texts(998)], True), (texts(998, 1232), False), ([], False)]
    with Store(tmp_path / "run") as store:
        # A mistyped URL must not bind the directory.
        assert not (store.has_answers or ledger.total)


@pytest.mark.parametrize(
    "index",
    ["none", "service", "3..9", range(0, 4000, 2), "https://other.test/9f8c2a7e41d3b6a05c"],
)
def test_a_directory_can_name_its_own_index(tmp_path, index):
    made = target(URL, "0", index=index)
    with Store(tmp_path, writable=True) as store:
        made.prepare(store)
        assert target(URL, "0", index=stored_option(store, made.layout)).layout == made.layout
    assert "9f8c" not in made.layout.index


def test_a_graph_has_its_ids_and_no_others(tmp_path):
    graph = nx.path_graph([10, 9, 100])
    made = target(graph, index="service")
    assert (made.starts, made.layout.index_is_free) == ((), True)
    assert pages(tmp_path, made, 0)[0] == [(["9", "10", "100"], False)]
    made = target(graph, index=range(200))
    found, _ = profiles(tmp_path, made, ["9", "11"])
    assert [one.absent for one in found.values()] == [False, True]
    assert drawing(tmp_path / "run", made, lambda f, _: f.neighbours("11"))[0].status == "gone"


@pytest.mark.parametrize(("index", "known"), [(range(9), 1), ([1, 2], 1), (["1", "2"], "1")])
def test_a_function_that_cannot_look_an_id_up_has_no_such_account(tmp_path, index, known):
    def friends(account):
        yield from {known: [known]}[account]

    made = target(friends, index=index, attributes=lambda account: {known: None}[account])

    async def work(fetcher, cache):
        return [(await fetcher.neighbours(account)).status for account in "12"]

    assert drawing(tmp_path / "run", made, work)[0] == ["open", "gone"]
    assert [one.absent for one in profiles(tmp_path, made, ["1", "2"])[0].values()] == [False, True]
    with pytest.raises(KeyError):
        drawing(tmp_path / "walk", target(friends, known), work)


def test_only_an_account_that_does_not_exist_is_absent(web, tmp_path):
    statuses = {"1": 200, "2": 404, "3": 400, "4": 422, "5": 403, "6": 500}
    routes = [web.get(f"{URL}/v1/users/{a}").respond(s, json={}) for a, s in statuses.items()]
    found, _ = profiles(tmp_path, target(URL, index="1..6"), list(statuses))
    assert [account for account, one in found.items() if one.absent] == ["2", "3", "4"]
    assert [route.call_count for route in routes[1:5]] == [1] * 4


def test_stretches_of_unused_ids_cost_few_checks_and_an_invalid_one_no_other(web, tmp_path):
    def respond(request):
        ids = [int(one) for one in request.url.params["ids"].split(",")]
        return Response(422 if 0 in ids else 200, json=[{"id": n} for n in ids if n % 100 < 20])

    web.get(f"{URL}/users").mock(side_effect=respond)
    made = target(URL, api=described(tmp_path, BATCHES), index="0..3999")
    found, ledger = profiles(tmp_path, made, texts(4000))
    present = [int(account) for account, one in found.items() if not one.absent]
    assert present == [n for n in range(1, 4000) if n % 100 < 20]
    assert ledger.total <= 200 + 10


def test_of_an_account_that_has_opted_out_only_that_is_kept(web, tmp_path):
    shy = {"labels": [{"val": "!no-unauthenticated"}], "followsCount": 5, "followersCount": 6}
    web.get(f"{URL}/xrpc/app.bsky.actor.getProfile").respond(json=bluesky_actor(1, **shy))
    made = target(URL, "n1.test", api="bluesky", index="service", keep=["handle"])
    drawing(tmp_path / "run", made, lambda fetcher, _: fetcher.start(*made.starts))
    stored = profiles(tmp_path, made, ["did:plc:n1"])[0]["did:plc:n1"]
    assert stored.model_dump(exclude_defaults=True, exclude={"at"}) == {
        "id": "did:plc:n1",
        "hidden": True,
        "counts": [],
        "attributes": {"handle": None},
    }
    with pytest.raises(WalkcountError, match="hides its lists"):
        drawing(tmp_path / "run", made, lambda fetcher, _: fetcher.look_up(*made.starts))


def test_a_page_keeps_no_counts_of_hidden_entries(web, tmp_path):
    web.get().respond(json=[mastodon_account(2), mastodon_account(3, hide_collections=True)])
    made = target(URL, "1", api="mastodon")
    page = drawing(tmp_path / "run", made, lambda f, _: f.neighbours("1"))[0].pages[0]
    assert (page.hidden, list(page.counts), list(page.sizes)) == (["3"], ["2"], ["2"])


def test_with_an_index_no_list_is_an_error(web, tmp_path):
    web.get(f"{URL}/v1/users/1/neighbors").respond(403)
    web.get(f"{URL}/v1/users/2/neighbors").mock(side_effect=lambda _: plain_page([1], "again"))

    async def work(fetcher, cache):
        await fetcher.start("1")
        return [(await fetcher.neighbours(account)).status for account in "12"]

    made = target(URL, "1", index="service")
    assert drawing(tmp_path / "run", made, work)[0] == ["hidden", "broken"]
