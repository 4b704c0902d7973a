import pickle

import diskcache
import pytest

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawler.storage import lock
from walkcount._crawler.storage.identity import bind
from walkcount._crawler.storage.records import Identity, Page
from walkcount._crawler.storage.store import Store


def test_a_second_writer_is_refused_and_a_reader_is_not(tmp_path):
    with Store(tmp_path, writable=True) as store:
        store.put("list/a/0", Page(ids=["b"]))
        with pytest.raises(WalkcountError, match="another crawl is using"):
            Store(tmp_path, writable=True)
        with Store(tmp_path) as reader:
            assert reader.get("list/a/0", Page).ids == ["b"]
        assert lock.is_held(tmp_path)
    assert not lock.is_held(tmp_path)


def test_a_directory_is_bound_to_a_service_by_its_first_answer(tmp_path):
    with Store(tmp_path, writable=True) as store:
        bind(store, Identity(api="plain", url="http://typo"), {})
        bind(store, Identity(api="plain", url="http://a"), {})
        store.put("list/a/0", Page())
        with pytest.raises(UsageError, match="made for plain at http://a, not plain at http://b"):
            bind(store, Identity(api="plain", url="http://b"), {})


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "walkcount.json").write_text('{"format": 2}')
    with pytest.raises(WalkcountError, match="newer walkcount"):
        Store(tmp_path, writable=True)


def test_nothing_is_evicted_or_unpickled(tmp_path, monkeypatch):
    Store(tmp_path, writable=True).__exit__()
    with diskcache.Cache(tmp_path, size_limit=1, eviction_policy="least-recently-stored") as cache:
        cache.set("theirs", {"ids": []})
    monkeypatch.setattr(pickle, "load", lambda *_: pytest.fail("unpickled"))
    with Store(tmp_path, writable=True) as store:
        for number in range(30):
            store.put(f"list/{number}", Page(ids=["x" * 40_000]))
        assert len(store.numbered("list/")) == 30
        assert (store.get("theirs", Page), store.damaged) == (None, {"theirs"})
