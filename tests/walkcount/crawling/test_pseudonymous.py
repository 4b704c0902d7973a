"""A pseudonymous copy gives the same estimates, and holds nothing that names anybody."""

import random
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import walkcount
from tests.support import celebrity_graph
from walkcount._cli import run
from walkcount._crawler.fetching.doubts import Doubts
from walkcount._crawler.fetching.queries import Judgement, Query
from walkcount._crawler.storage.records import Page, Profile
from walkcount._crawler.storage.store import Store
from walkcount._estimators.grouping.groups import Groups
from walkcount._export.pseudonymous.attributes import AttributeFilter
from walkcount._mock.serving import background_server
from walkcount._stored.reading import status_of
from walkcount._stored.replaying import replay

FIXTURES = Path(__file__).parents[2] / "fixtures"


def copied(directory):
    copy = directory.with_name("copy")
    assert run(["export", str(directory), "--pseudonymous", str(copy)]) == 0
    for one in status_of(directory).runs:
        before, after = (walkcount.load(path, one.number) for path in (directory, copy))
        assert replace(after, warnings=[]) == replace(before, warnings=[])
        assert [w.code for w in after.warnings] == [w.code for w in before.warnings]
    return copy


def text_of(directory):
    return b" ".join(path.read_bytes() for path in directory.iterdir()).decode("latin-1")


def records(directory, prefix, model):
    with Store(directory) as store:
        return [store.get(key, model) for key in store.keys(prefix)]


@pytest.mark.parametrize(("api", "name"), [("bluesky", "user{}.test"), ("mastodon", "user{}")])
def test_a_whole_service(api, name, tmp_path):
    graph = celebrity_graph(900)
    attributes = {
        "bio": [f"secret {n} {'Cats' if n % 3 else 'dogs'} {'art' * (n % 2)}" for n in range(900)],
        "town": [f"secret{n}" if n % 4 else "Oslo" for n in range(900)],
        "club": [f"rare{n:03}" if n > 600 else f"club{n % 25}" for n in range(900)],
        "age": [str(20 + n % 50) for n in range(900)],
        "email": [f"secret{n}@x" for n in range(900)],
    }
    questions = {
        "groups": ["cats:bio~cats", "art:bio~art", "oslo:town=Oslo", "young:age=..30"],
        "audiences": [f"big:{name.format(1)}", f"few:@{name.format(7)},{name.format(8)}"],
        "means": "age",
        "by": "club",
        "keep": "email",
    }
    with background_server(replace(graph, attributes=attributes), api=api, hidden=0.05) as url:
        paced = {"api": api, "rate_limit": "9999/s", "directory": tmp_path / "run"}
        result = walkcount.crawl(
            url, name.format(5), budget=300, hub_degree=300, **paced, **questions
        )
    assert result.accounts.hubs and all(
        result.estimates[key].value
        for key in ("nodes[cats]", "nodes[big&few]", "nodes[club=(other)]")
    )
    with Store(tmp_path / "run") as store:
        ids = {account for key in store.keys("list/") for account in store.get(key, Page).ids}
    original, copy = text_of(tmp_path / "run"), copied(tmp_path / "run")
    assert run(["export", str(copy)]) == run(["compare", str(tmp_path / "run"), str(copy)]) == 0
    text = text_of(copy)
    shown = set(re.findall("rare[0-9]{3}", " ".join(result.estimates)))
    assert (
        set(re.findall("rare[0-9]{3}", text)) == shown < set(re.findall("rare[0-9]{3}", original))
    )
    for pattern in (
        "secret",
        "user[0-9]",
        "|".join(re.escape(one.rpartition(":")[2]) for one in ids),
    ):
        assert re.search(pattern, original) and not re.search(pattern, text)
    replayed = replay(copy)
    counted = {replayed.ids[node] for node in replayed.fetched.counts.is_counted.nonzero()[0]}
    pages, profiles = records(copy, "list/", Page), records(copy, "profile/", Profile)
    with_counts = {a for page in pages for a in page.counts} | {p.id for p in profiles if p.counts}
    assert len(with_counts - counted) <= 3 < len(with_counts)  # The audiences have three accounts.
    sizes = {n for page in pages for n in page.sizes.values()} | {p.size for p in profiles}
    assert sizes - {None} == {331}
    assert not any(page.claimed for page in pages if page.next)


def test_no_date_number_time_or_record_stays_that_no_figure_needs(tmp_path):
    def profile(node):
        made = f"{2022 + node % 4}-{1 + node % 11:02}-05T11:22:33.{node:03}Z"
        return {"made": made, "posts": 70_001 + node, "age": 20.25 + node % 3, "zip": 80_000 + node}

    ring, directory = lambda node: [(node + step) % 60 for step in (-2, -1, 1, 2)], tmp_path / "run"
    groups = ["new:made=2024..", "spring:made=2024-03..2024-05", "busy:posts=70030.5.."]
    asked = {"groups": [*groups, "far:zip=80040.5.."], "means": "age", "by": "zip"}
    result = walkcount.crawl(ring, 0, attributes=profile, budget=200, directory=directory, **asked)
    with Store(directory, writable=True) as store:
        for at, key in enumerate(list(store.keys("list/")), start=1_700_000_000):
            store.put(key, store.get(key, Page).model_copy(update={"at": at}))
        store.put("list/99/neighbors/0", Page(ids=["98"]))
    copy = copied(directory)
    kept = [profile.attributes for profile in records(copy, "profile/", Profile)]
    assert {one["age"] for one in kept} == {"20.25", "21.25", "22.25"}
    assert {one["posts"] for one in kept} == {"70030.5", "(withheld)"}
    assert {one["made"] for one in kept} == {"2024", "2024-03-01T00:00:00", "(withheld)"}
    shown = set(re.findall("zip=([0-9]+)", " ".join(result.estimates)))
    assert {one["zip"] for one in kept if one["zip"].isdecimal()} == shown and len(shown) == 25
    pages = records(copy, "list/", Page)
    assert len(pages) == 60 and len({page.at for page in pages}) <= 2


def test_any_overlap_of_groups_has_one_stand_in():
    source = random.Random(1)
    specs = [
        *("=2024..", "=..2023", "=2023..2024", "=2024", "=2024-02", "=2024-02-10..2024-02-31"),
        *("=..2024-02-10T11:30", "=2023-12..", "=0..1", "=0.25..0.5", "=0,1", "=true", "=..0"),
        *("=a,b", "~A", "~ab"),
    ]
    values = [
        *(f"{y}-{m:02}-{d}T11:{t}:07Z" for y in (2022, 2023, 2024, 2025) for m in (1, 2, 3, 12)
          for d in (10, 28) for t in (30, 31)),
        *("-7", "0", "0.1", "0.3", "0.7", "1", "2023.5", "2024", "9000", "yes", "True"),
        *("a", "b", "cab", "z", '["b", 0.3]', '["2022-01-01", "2025-01-01"]'),
    ]  # fmt: skip
    for _ in range(60):
        groups = Groups.parse([f"g{at}:x{spec}" for at, spec in enumerate(source.sample(specs, 4))])
        attributes, stand_ins = AttributeFilter([groups], [], []), {}
        for value in values:
            label, new = groups.attribute_label({"x": value}), attributes.value("x", value)
            assert groups.attribute_label({"x": new}) == label
            assert stand_ins.setdefault(label, new) == new


def test_ids_in_doubts_flaws_redirects_and_aliases_are_replaced(tmp_path):
    def neighbours(account):
        number = int(account.lower().removeprefix("secret"))
        return [f"secret{(number + step) % 30}" for step in (-2, -1, 1, 2)]

    result = walkcount.crawl(neighbours, "SECRET0", budget=100, directory=tmp_path / "run")
    assert result.estimates["nodes"].value == 30 and "named an account" in result.measured
    with Store(tmp_path / "run", writable=True) as store:
        page = Page(state="broken", flaw="secret failed", moved_to="secret9", next="secret/2")
        store.put("list/secret99/neighbors/0", page)
        doubts = Doubts.of(store)
        doubts.note(Query("neighbors", "secret98", cursor="secret"), Judgement("x", 1, form="404"))
        doubts.save(store)
    assert "secret" not in text_of(copied(tmp_path / "run")).lower()


@pytest.mark.parametrize(
    "name",
    ["run-v1-grouped", "run-v1-hubs", "run-walk4-counts", "run-c293062-copy"],
)
def test_an_old_directory(name, tmp_path):
    assert status_of(copied(shutil.copytree(FIXTURES / name, tmp_path / "run"))).pseudonymous


def test_what_cannot_be_shared_or_crawled_is_one_line(tmp_path, capsys):
    def crawl(directory, **question):
        ring = lambda node: [(node - 1) % 9, (node + 1) % 9]  # noqa: E731
        profile = lambda node: {"login": f"ann{node}"}  # noqa: E731
        walkcount.crawl(ring, 0, attributes=profile, budget=99, directory=directory, **question)

    crawl(directory := tmp_path / "run", groups="me:login=ann1")
    command = ["export", str(directory), "--pseudonymous", str(tmp_path / "copy")]
    assert run(command) == 1
    assert "`login`, which name accounts" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [directory]
    crawl(directory, groups="ones:login~1")
    copy = copied(directory)
    assert "ann" not in text_of(copy)
    assert run(command) == 2
    assert "exists already" in capsys.readouterr().err
    with pytest.raises(walkcount.UsageError, match="is a pseudonymous copy"):
        crawl(copy)
    assert "shared_answers" in [w.code for w in walkcount.compare(directory, copy).warnings]
