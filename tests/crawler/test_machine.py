"""The clock, proxies and certificates, and a run directory from somebody else."""

import asyncio
import sqlite3
import time
from contextlib import closing

import httpx
import pytest
from httpx import Response

from tests.crawler.support import fetch, neighbours, plain_page
from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawler.errors import Stop
from walkcount._crawler.storage.records import Page
from walkcount._crawler.storage.store import Store


def set_clock(monkeypatch, seconds):
    true_time = time.time
    monkeypatch.setattr(time, "time", lambda: true_time() + seconds)


@pytest.mark.parametrize("jump", [-3600, 3600])
def test_a_wait_lasts_as_long_when_the_clock_is_set_during_it(web, tmp_path, monkeypatch, jump):
    async def work(fetcher):
        asyncio.get_running_loop().call_later(5, set_clock, monkeypatch, jump)
        await fetcher.neighbours("a")

    web.get().mock(side_effect=[Response(429, headers={"retry-after": "60"}), plain_page([1])])
    fetch(tmp_path, work)
    assert time.monotonic() == pytest.approx(60, abs=0.3)


def test_a_stored_wait_does_not_grow_when_the_clock_is_set_back(web, tmp_path, monkeypatch):
    web.get().mock(return_value=plain_page([1], ratelimit='"a";r=0;t=600'))
    neighbours(tmp_path, "a")
    set_clock(monkeypatch, -86400)
    neighbours(tmp_path, "b")
    assert time.monotonic() == pytest.approx(600, abs=0.3)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (httpx.ProxyError("407 Proxy Authentication Required"), "proxy wants a login"),
        (Response(407), "proxy wants a login"),
        (
            httpx.ConnectError("[SSL: CERTIFICATE_VERIFY_FAILED] certificate verify failed: old"),
            r"not trusted \(old\).*SSL_CERT_FILE",
        ),
    ],
)
def test_a_proxy_or_certificate_that_stands_in_the_way_is_named(web, tmp_path, fault, cause):
    web.get().mock(side_effect=[fault])
    with pytest.raises(Stop, match=cause):
        neighbours(tmp_path, "a")
    web.get().mock(side_effect=[plain_page([1], "c"), fault, plain_page([2])])
    assert neighbours(tmp_path, "a")[0].ids == {"1", "2"}


@pytest.mark.parametrize(
    ("variable", "value", "url", "cause"),
    [
        ("SSL_CERT_FILE", "/no/such.pem", "https://localhost", "SSL_CERT_FILE names no readable"),
        ("https_proxy", "gopher://ann:s3cret@proxy.test", "https://service.test", "not an http"),
    ],
)
def test_an_unusable_setting_is_named(web, tmp_path, monkeypatch, variable, value, url, cause):
    monkeypatch.setenv(variable, value)
    with pytest.raises(UsageError, match=cause) as error:
        neighbours(tmp_path, "a", url=url)
    assert "s3cret" not in str(error.value)


def test_a_strangers_settings_and_triggers_are_not_obeyed(tmp_path):
    theirs, elsewhere = tmp_path / "theirs", tmp_path / "elsewhere"
    elsewhere.mkdir()
    with Store(theirs, writable=True) as store:
        store.put("list/a", Page(ids=["b"]))
    rows = [("_directory", str(elsewhere)), ("disk_x", 1), ("sqlite_query_only", 1)]
    with closing(sqlite3.connect(theirs / "cache.db")) as database, database:
        database.executemany("INSERT INTO Settings VALUES (?, ?)", rows)
        database.execute("CREATE TRIGGER t AFTER INSERT ON Cache BEGIN DELETE FROM Cache; END")
    with Store(theirs, writable=True) as store:
        store.put("list/c", Page())
    with Store(theirs) as store:
        assert list(store.keys("list/")) == ["list/a", "list/c"]
    assert not list(elsewhere.iterdir())


@pytest.mark.parametrize("name", ["cache.db", "cache.db-wal", "lock", "walkcount.new"])
def test_a_link_out_of_the_directory_is_refused(tmp_path, name):
    (theirs := tmp_path / "theirs").mkdir()
    (theirs / name).symlink_to(tmp_path / "victim")
    with pytest.raises(WalkcountError, match=f"{name} is a symbolic link"):
        Store(theirs, writable=True)
    assert not (tmp_path / "victim").exists()


def test_a_linked_database_can_be_read_and_gets_no_file_beside_it(tmp_path):
    with Store(tmp_path / "theirs", writable=True) as store:
        store.put("list/a", Page(ids=["b"]))
    (annex := tmp_path / "annex").mkdir()
    (link := tmp_path / "theirs" / "cache.db").rename(annex / "object")
    link.symlink_to(annex / "object")
    with Store(tmp_path / "theirs") as store:
        assert store.get("list/a", Page).ids == ["b"]
        assert [path.name for path in annex.iterdir()] == ["object"]
