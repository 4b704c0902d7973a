"""Where tokens and keys may go, and that they are kept nowhere."""

import json
import logging
import os
import sqlite3
import threading
from contextlib import closing
from urllib.parse import quote, unquote

import httpx
import pytest
from httpx import Response

from tests.crawler.support import URL, Network, described, exact_counts, plain_page
from walkcount import crawl
from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawl import api
from walkcount._crawler.http.redaction import Keys, masked
from walkcount._crawler.services import find_service
from walkcount._crawler.storage.records import Page
from walkcount._crawler.storage.store import Store
from walkcount._options.fields import CrawlOptions
from walkcount._options.parsing import Options

TOKEN, RANDOM = "old/s3cret+e=", "9f8c2a7e41d3b6s3cret"
SPELLINGS = {
    "plain": str,
    "url": lambda key: quote(key, safe=""),
    "twice": lambda key: quote(quote(key, safe=""), safe=""),
    "json": lambda key: key.replace("/", "\\/"),
    "json in a url": lambda key: quote(key.replace("/", "\\/"), safe=""),
}


def crawl_in_directory(*arguments):
    return api.crawl_in_directory(*arguments, threading.Event())


def stored(directory):
    return b"".join(path.read_bytes() for path in directory.iterdir()).decode("latin-1")


def modes(directory):
    return {path.stat().st_mode & 0o777 for path in directory.glob("cache.db*")}


@pytest.fixture
def anywhere(web):
    return web.get().mock(side_effect=lambda _: plain_page([0, 1]))


def test_a_token_goes_only_to_its_first_host_until_it_is_rebound(anywhere, state_directory):
    crawl(URL, "0", token="s3cret", budget=1)
    crawl(f"{URL}:8443/v2", "0", token="s3cret", budget=1)
    with pytest.raises(UsageError, match=r"belongs to service\.test") as error:
        crawl("https://other.test", "0", token="Bearer s3cret", budget=1)
    (file,) = (state_directory / "tokens").iterdir()
    assert anywhere.call_count == 2 and str(error.value).endswith(f"delete {file}")
    assert "s3cret" not in file.name + file.read_text() and file.stat().st_mode & 0o777 == 0o600
    file.unlink()
    crawl("https://other.test", "0", token="s3cret", budget=1)
    assert anywhere.call_count == 3


def test_a_token_that_is_not_sent_over_a_network_is_not_bound(anywhere, state_directory, tmp_path):
    crawl("http://127.0.0.1:9", "0", token="ghp_s3cret", budget=1)
    with pytest.raises(WalkcountError, match="not the JSON expected"):
        crawl(None, "ann", api="bluesky", token="ghp_s3cret", budget=1)
    asked = {"directory": tmp_path, "budget": 1}
    crawl("http://service.test", "0", token="", **asked)
    crawl("http://service.test", "0", token="ghp_s3cret", offline=True, **asked)
    assert not state_directory.exists()


def test_a_host_that_was_never_reached_does_not_keep_the_token(web):
    web.get(host="mistyped.test").mock(side_effect=httpx.ConnectError)
    web.get().mock(side_effect=lambda _: plain_page([1]))
    with pytest.raises(WalkcountError, match="cannot reach"):
        crawl("https://mistyped.test", "0", token="s3cret")
    assert crawl(URL, "0", token="s3cret", budget=1).stopped == "budget"


@pytest.mark.parametrize("api", ["plain", "mastodon", "bluesky"])
def test_a_github_token_is_refused_for_other_services_at_first_use(anywhere, api):
    with pytest.raises(UsageError, match="GitHub's"):
        crawl(URL, "0", api=api, token="github_pat_s3cret")
    assert not anywhere.called


def test_a_state_directory_that_cannot_be_written_stops_the_token(anywhere, state_directory):
    state_directory.parent.touch()
    with pytest.raises(WalkcountError, match="cannot record the token's host"):
        crawl(URL, "0", token="s3cret")
    assert not anywhere.called


@pytest.mark.parametrize(
    ("route", "options"),
    [
        ('path = "/{id}"', {"token": "s3cret"}),
        ('path = "/{id}"\n[auth]\nparameter = "k"', {"token": "s3cret"}),
        ('path = "/{id}"', {"headers": {"X-Api-Key": "s3cret"}}),
        ('path = "/{id}"\n[headers]\nCookie = "sid=s3cret"', {}),
        ('path = "/{id}?page_access_token=s3cret"', {}),
        ('path = "/{id}"\nmethod = "POST"\nbody = \'{"password": "s3cret"}\'', {}),
    ],
)
def test_no_key_is_sent_over_plain_http(web, tmp_path, route, options):
    api = described(tmp_path, f"[neighbors]\n{route}")
    with pytest.raises(UsageError, match="plain HTTP"):
        crawl("http://service.test", "0", api=api, **{"token": ""} | options)
    assert not web.calls


def test_neither_a_link_nor_a_redirect_leaves_https(network, web):
    def answer(account, request):
        if account == "2":
            return Response(302, headers={"location": f"http://service.test/{account}"})
        return {"users": [0, 1, 2], "next": None if request.url.query else "http://service.test?p"}

    paged = Network.ONE_LIST + '[paging]\nstyle = "url"\nnext = "next"'
    network.crawl(answer, paged, token="s3cret")
    assert len(web.calls) > 2 and {call.request.url.scheme for call in web.calls} == {"https"}


@pytest.mark.parametrize("in_header", [False, True])
@pytest.mark.parametrize(
    ("style", "spelling"), [("url", "url"), ("url", "twice"), *(("cursor", s) for s in SPELLINGS)]
)
def test_a_renewed_key_carries_on_a_list_whose_cursor_echoed_the_old_one(
    network, web, caplog, style, spelling, in_header
):
    def answer(account, request):
        key = request.headers.get("x-api-key") or request.headers["authorization"].split()[1]
        echo = SPELLINGS[spelling](key)
        given = request.url.params.get("c", "0:")
        at, _, echoed = given.partition(":")
        assert at == "0" or echoed == (unquote(echo) if style == "url" else echo)
        link = f"{int(at) + 1}:{echo}" if int(at) < 3 and account == "0" else None
        return {"users": [int(at)], "next": link and (f"?c={link}" if style == "url" else link)}

    paged = f'{Network.ONE_LIST}[paging]\nstyle = "{style}"\nnext = "next"\n'
    paged += 'parameter = "c"' * (style == "cursor")
    with caplog.at_level(logging.DEBUG):
        for key, budget in ((TOKEN, 2), ("new/s3cret&", 4)):
            given = {"headers": {"X-Api-Key": key}} if in_header else {"token": key}
            network.crawl(answer, paged, budget=budget, **given)
    assert [call.request.url.params.get("c", "0")[0] for call in web.calls] == list("0123")
    assert "s3cret" not in stored(network.directory) + caplog.text


def test_a_link_takes_a_renewed_token_with_the_escapes_that_it_needs():
    cursor = Keys({"token": "s3cret"}).stored("/0?t=s3cret", is_url=True)
    assert Keys({"token": "a&b"}).restored(cursor) == "/0?t=a%26b"


@pytest.mark.parametrize("echo", ["old%2fs3cret%2be%3d", "old/s3cret\\u002Be\\u003d"])
def test_any_mix_of_escapes_is_redacted(echo):
    assert Keys({"token": TOKEN}).redacted(f"t%3D{echo}.") == "t%3D[token]."


@pytest.mark.parametrize(
    ("route", "options"),
    [
        ('path = "/{id}"', {"token": "a-s3cret"}),
        ('path = "/{id}"', {"headers": {"Authorization": "Basic a-s3cret"}}),
        ('path = "/{id}"', {"headers": {"X-Tenant": RANDOM}}),
        ('path = "/{id}?apiKey=a%2Fs3cret"', {}),
        (f'path = "/{{id}}?k={RANDOM}"', {}),
        (f'path = "/{{id}}/{RANDOM}"', {}),
        ('path = "/{id}"\nmethod = "POST"\nbody = \'{"a": {"password": "my s3cret"}}\'', {}),
        ('path = "/{id}"\nmethod = "POST"\nbody = \'{"q": "{f(token: \\"s3cret\\")}"}\'', {}),
    ],
)
def test_no_echo_of_a_key_is_stored_or_shown(network, caplog, capsys, route, options):
    def answer(account, request):
        said = [request.headers.get(name, "") for name in ("authorization", "x-tenant")]
        echo = " ".join([*said, unquote(str(request.url)), request.content.decode()])
        if account == "7":
            return Response(400, json={"error": echo})
        return {"users": [{"id": one, "bio": echo} for one in network.friends(account)]}

    text = f'entry = {{id = "id", attributes = {{bio = "bio"}}}}\n[neighbors]\n{route}'
    with caplog.at_level(logging.DEBUG):
        result = network.crawl(answer, text + '\nentries = "users"', keep=["bio"], **options)
    assert exact_counts(result) == network.truth(without=[7])
    kept = stored(network.directory)
    assert "HTTP 400" in kept and '"bio":["' in kept
    assert "s3cret" not in kept + repr(result.warnings) + caplog.text + capsys.readouterr().err


def test_an_id_that_holds_the_token_is_not_stored(network):
    with pytest.raises(WalkcountError, match="an id holds the token"):
        network.crawl(lambda *_: {"users": [f"/1?t={RANDOM}"]}, token=RANDOM)
    assert "s3cret" not in stored(network.directory)


def test_a_key_in_the_url_tells_directories_apart_unseen(anywhere, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for key in (RANDOM, f"2{RANDOM}"):
        first = crawl_in_directory(
            f"{URL}/{key}", "0", Options(CrawlOptions, {"token": "", "budget": 1})
        )
        assert key in str(anywhere.calls.last.request.url) and key not in repr(first.result)
    directories = list((tmp_path / "walkcount-runs").iterdir())
    assert len(directories) == 2
    for directory in directories:
        assert "s3cret" not in directory.name + stored(directory)
        crawl_in_directory(
            None, "0", Options(CrawlOptions, {"directory": directory, "offline": True})
        )


def test_a_directory_that_was_stored_with_its_key_still_opens(network, web):
    text = '[neighbors]\npath = "/{id}?key=s3cret"\nentries = "users"'
    network.crawl(lambda *_: {"users": [0, 1]}, text)
    detail = "/{id}?key=s3cret (users) with ids at ``"
    identity = json.dumps({"api": "example", "url": URL, "detail": detail}).encode()
    with closing(sqlite3.connect(network.directory / "cache.db")) as database, database:
        database.execute("UPDATE Cache SET value = ? WHERE key = 'service'", (identity,))
    calls = len(web.calls)
    assert network.crawl(lambda *_: {}, text).stopped == "exhausted" and len(web.calls) == calls
    assert "s3cret" not in Page.model_validate_json('{"flaw": "/7?key=s3cret answered"}').flaw


@pytest.mark.parametrize(
    "text",
    [
        "https://a1b2c3d4e5f6g7h8i9.test/api/v1/organization_members_v2",
        "/xrpc/app.bsky.graph.getFollowers?actor={id}&sort_key=name&pageToken=first&auth=true",
        '{"variables": {"key": "{id}", "token": {cursor}}}',
    ],
)
def test_what_is_no_key_is_left(text):
    assert masked(text) == text


def test_a_mistyped_url_is_shown_without_its_keys():
    with pytest.raises(UsageError, match="not an http") as error:
        find_service("plain", f"htps://ann:s3cret@service.test/{RANDOM}?key=s3cret", "")
    assert "s3cret" not in str(error.value)


def test_a_token_in_the_query_counts_as_one(tmp_path):
    api = described(tmp_path, f'auth = {{parameter = "k"}}\n{Network.ONE_LIST}')
    service = find_service(str(api), URL, "")
    assert not service.has_token
    service.authorize("s3cret", {})
    assert service.has_token


@pytest.mark.parametrize("is_empty", [True, False])
def test_answers_are_their_owners_alone_whatever_the_umask(tmp_path, request, is_empty):
    umask = os.umask(0)
    request.addfinalizer(lambda: os.umask(umask))
    (directory := tmp_path / "run").mkdir()
    if not is_empty:
        (directory / "notes.txt").touch()
    for _ in ("new", "reopened"):
        with Store(directory, writable=True) as store:
            store.put("list/0", Page())
            assert len(list(directory.glob("cache.db*"))) == 3 and modes(directory) == {0o600}
        (directory / "cache.db").chmod(0o666)
    assert directory.stat().st_mode & 0o777 == (0o700 if is_empty else 0o777)


def test_a_mistyped_header_is_not_echoed():
    with pytest.raises(UsageError, match="NAME=VALUE") as refusal:
        crawl_in_directory(URL, "0", Options(CrawlOptions, {"headers": "X-Api-Key: s3cret"}))
    assert "s3cret" not in str(refusal.value)
