"""A run opens whole, with the figures that it first gave, once its walk is no longer drawn."""

import json
import re
import shutil
from dataclasses import replace

import pytest

import walkcount
from tests.support import celebrity_graph, irregular_graph
from tests.walkcount.crawling.support import requests_to
from walkcount._cli import run
from walkcount._crawler.fetching.doubts import Doubts
from walkcount._crawler.storage.records import Page
from walkcount._crawler.storage.store import Store
from walkcount._estimators.answers import needs
from walkcount._estimators.registry import all_methods
from walkcount._estimators.results.estimates import Estimate, ResultWarning, Snapshot
from walkcount._mock.serving import background_server
from walkcount._stored.figures import recording, records
from walkcount._stored.figures.records import Slot, encoded_needs
from walkcount._stored.record import stored_runs
from walkcount._stored.replaying import replay

GRAPH = irregular_graph(500)
PACED = {"api": "bluesky", "rate_limit": "9999/s", "budget": 150, "hub_degree": 200}
QUESTIONS = {"groups": "red:colour=red", "by": "club"}
COMMANDS = {
    "walk": {"start": "user5.test", "audiences": "fans:user1.test", "budget": 330},
    "index": {"index": "service", "budget": 400},
}
FILES = {"--graph": "graph.graphml", "--sample": "sample.csv", "--largest": "largest.csv"}


def change(patch, name, changed):
    method = changed(all_methods()[name])
    if method.with_index:
        method = replace(method, with_index=changed(method.with_index))
    patch.setitem(all_methods(), name, method)


def thaw(patch, name="crossfit"):
    change(patch, name, lambda method: replace(method, frozen_versions=()))


def redraw(patch, name="crossfit"):
    """Become a release whose walk takes another path, and which keeps no earlier one."""

    def changed(method):
        def build(fetched, settings):
            return method.build(fetched, replace(settings, seed=settings.seed + 7))

        return replace(method, version=99, frozen_versions=(), build=build, description="anew")

    change(patch, name, changed)
    patch.setattr("walkcount._stored.figures.recording.VERSION", "9.0")


def stored(directory, prefix="figures/"):
    with Store(directory) as store:
        return {key: store._cache.get(key) for key in store.keys(prefix)}


def copy_of(directory):
    assert run(["export", str(directory), "--pseudonymous", str(directory.with_name("copy"))]) == 0
    return directory.with_name("copy")


def exported(directory, folder):
    folder.mkdir()
    flags = [str(word) for flag, name in FILES.items() for word in (flag, folder / name)]
    assert run(["export", str(directory), *flags]) == 0
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def url():
    clubs = [f"rare{n:03}" if n % 3 else f"club{n % 75}" for n in range(600)]
    graph = celebrity_graph(600)
    graph = replace(graph, attributes=graph.attributes | {"club": clubs})
    with background_server(graph, api="bluesky", hidden=0.05) as url:
        yield url


@pytest.fixture(scope="module", params=COMMANDS)
def made(request, url, tmp_path_factory):
    folder, command = tmp_path_factory.mktemp("made"), PACED | QUESTIONS | COMMANDS[request.param]
    with pytest.MonkeyPatch.context() as patch:
        thaw(patch)
        patch.setattr(recording, "_NEEDS_IN_A_CHUNK", 25)
        patch.setattr(records, "_ACCOUNTS_IN_A_CHUNK", 25)
        result = walkcount.crawl(url, directory=folder / "run", **command)
        assert result.estimates["nodes"].value and result.accounts.hubs
        return folder / "run", command, result, exported(folder / "run", folder / "files")


@pytest.fixture
def retired(made, tmp_path, monkeypatch):
    redraw(monkeypatch)
    return shutil.copytree(made[0], tmp_path / "run"), *made[1:]


def test_every_reading_gives_what_the_run_first_gave(retired, tmp_path, capsys):
    directory, _, first, files = retired
    before = stored(directory, "")
    assert walkcount.load(directory) == first
    assert f"walkcount {walkcount.__version__} stored for run 1" in capsys.readouterr().err
    assert exported(directory, tmp_path / "files") == files
    assert walkcount.compare(directory, directory).second == first
    capsys.readouterr()
    assert run(["status", str(directory), "--as-stored", "--json"]) == 0
    [status] = json.loads(capsys.readouterr().out)["runs"]
    assert (status["stopped"], status["result"]) == ("budget", first.to_dict())
    calls, snapshots = zip(*replay(directory).trace, strict=True)
    assert len(calls) > 1 and sorted(calls) == list(calls) and calls[-1] == first.calls.total
    assert snapshots[-1].estimates == first.estimates != snapshots[0].estimates
    assert stored(directory, "") == before


def test_a_repeat_sends_nothing_and_more_begins_a_new_run(retired, url, capsys):
    directory, command, first, _ = retired
    before, sent = stored(directory), requests_to(url)

    def crawl(**changes):
        return walkcount.crawl(url, directory=directory, **command | changes)

    assert crawl() == crawl(offline=True, budget=None) == crawl(budget=20, by=()) == first
    assert (requests_to(url), stored(directory)) == (sent, before)
    capsys.readouterr()
    more = {"budget": 10, "groups": "blue:colour=blue"}
    later = crawl(**more)
    assert capsys.readouterr().err.count("going on as run 2") == 1
    assert later.calls.total == requests_to(url) - sent and "nodes[blue]" in later.estimates
    assert (crawl(), crawl(**more)) == (first, later)
    assert "going on" not in capsys.readouterr().err and before.items() <= stored(directory).items()
    with Store(directory) as store:
        assert [one.settings["walk_version"] for one in stored_runs(store)][1:] == [99]


def test_a_copy_opens_whole_and_names_no_account_value_or_place(retired, tmp_path):
    directory, command, first, files = retired
    copy = copy_of(directory)
    copied = walkcount.load(copy)
    assert (copied.estimates, copied.calls) == (first.estimates, first.calls)
    weights = [
        [line.split(",")[1:4] for line in found["sample.csv"].splitlines()]
        for found in (files, exported(copy, tmp_path / "files"))
    ]
    assert weights[0] == weights[1] and len(weights[0]) > 25
    text = (copy / "cache.db").read_bytes().decode("latin-1")
    assert not re.search("did:plc|user[0-9]", text)
    shown = set(re.findall("rare[0-9]{3}", " ".join(first.estimates)))
    assert set(re.findall("rare[0-9]{3}", text)) <= shown
    original, kept = (b"".join(stored(one).values()).decode() for one in (directory, copy))
    places = [set(re.findall(r'"draws",\d+,([^\]]*)', log)) for log in (original, kept)]
    if "index" in command:
        assert len(places[0]) > 1 and places[1] == {"0,0,0.0"}


def test_a_copy_made_before_the_walk_is_retired_opens_after_and_quotes_no_id(tmp_path, monkeypatch):
    def neighbours(account):
        return [f"secret{(int(account[6:]) + step) % 30}" for step in (-2, -1, 1, 2)]

    first = walkcount.crawl(neighbours, "secret0", method="srw1", directory=tmp_path / "run")
    quoting = ResultWarning.quoting("broken_lists", "A list broke.", "It was 'secret3'.")
    unseen = ResultWarning("never_seen", "Never seen: nodes[town=secret].")
    early = Snapshot({"nodes": Estimate(9), "nodes[town=secret]": Estimate(0)}, [quoting, unseen])
    with Store(tmp_path / "run", writable=True) as store:
        Slot(store, 1, 1).put_chunks("trace", [records.encoded(records.Point(10, early))])
    copy = copy_of(tmp_path / "run")
    assert b"secret" not in (copy / "cache.db").read_bytes()
    redraw(monkeypatch, "srw1")
    found = replay(copy)
    assert (found.result.estimates, len(found.fetched.lists)) == (first.estimates, 30)
    safe = Snapshot({"nodes": Estimate(9)}, [ResultWarning("broken_lists", "A list broke.")])
    assert found.trace[0][1] == safe


def test_the_report_describes_the_walk_that_gave_the_figures(tmp_path, monkeypatch):
    walkcount.crawl(GRAPH, budget=200, directory=tmp_path)
    description = all_methods()["crossfit"].description
    redraw(monkeypatch)
    monkeypatch.setattr("walkcount._report.page._MOST_PLOTS_PER_SECTION", 1)
    assert run(["report", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text()
    assert description[:40] in page and 'class="band"' in page


@pytest.mark.parametrize(
    ("rule", "less", "more"), [("budget", 30, 41), ("steps", 30, 41), ("precision", 0.95, 0.8)]
)
def test_only_a_later_stop_asks_more(rule, less, more, tmp_path, monkeypatch):
    def crawl(limit):
        return walkcount.crawl(GRAPH, method="srw1", directory=tmp_path, **{rule: limit})

    first = crawl(0.9 if rule == "precision" else 40)
    redraw(monkeypatch, "srw1")
    assert crawl(less) == first != crawl(more) == walkcount.load(tmp_path, 2)
    assert walkcount.load(tmp_path, 1) == first and first.stopped == rule


def test_a_killed_run_keeps_its_last_save(tmp_path, monkeypatch):
    def copy_once(result):
        if result.accounts.fetched >= 60 and not killed.exists():
            shutil.copytree(tmp_path / "run", killed, ignore=shutil.ignore_patterns("*-shm"))
        seen.setdefault(result.steps, result)

    killed, seen, command = tmp_path / "killed", {}, {"budget": 80}
    monkeypatch.setattr(recording, "_REST_PER_SAVE", 0)
    walkcount.crawl(GRAPH, directory=tmp_path / "run", on_step=copy_once, **command)
    whole = list(replay(tmp_path / "run").fetched.lists)
    redraw(monkeypatch)
    found = replay(killed)
    assert found.result.stopped == "interrupted" and 55 <= len(found.fetched.lists) <= 61
    assert list(found.fetched.lists) == whole[: found.result.accounts.fetched]
    assert found.result.estimates == seen[found.result.steps].estimates
    assert walkcount.crawl(GRAPH, directory=killed, **command).stopped == "budget"
    assert walkcount.load(killed, 1) == found.result


def test_a_newer_estimator_overwrites_nothing_and_says_so(tmp_path, monkeypatch, capsys):
    command = {"method": "srw1", "steps": 80, "directory": tmp_path}
    monkeypatch.setattr("walkcount._stored.figures.recording.VERSION", "0.0.7")
    first, before = walkcount.crawl(GRAPH, **command), stored(tmp_path)

    def newer(method):
        def build(fetched, settings):
            walks, estimator = method.build(fetched, settings)
            read = estimator.estimate
            estimator.estimate = lambda: replace(read(), estimates={"nodes": Estimate(7, 6, 8)})
            return walks, estimator

        return replace(method, build=build)

    assert walkcount.load(tmp_path) == first and not capsys.readouterr().err
    monkeypatch.undo()
    change(monkeypatch, "srw1", newer)
    again = [
        walkcount.load(tmp_path),
        walkcount.crawl(GRAPH, **command | {"offline": True, "steps": None}),
        walkcount.crawl(GRAPH, **command),
    ]
    assert [one.estimates["nodes"].value for one in again] == [7] * 3
    assert capsys.readouterr().err.count("walkcount 0.0.7 gave other figures for run 1") == 3
    assert (walkcount.load(tmp_path, as_stored=True), stored(tmp_path)) == (first, before)
    assert run(["status", str(tmp_path), "--as-stored"]) == 0
    assert "Run 1, as walkcount 0.0.7 gave it" in capsys.readouterr().out
    later = walkcount.crawl(GRAPH, **command | {"steps": 120})
    assert walkcount.load(tmp_path, as_stored=True) == later
    assert not before.keys() & stored(tmp_path).keys()


def test_a_refused_question_leaves_the_figures_as_they_were(tmp_path):
    ring, profile = lambda n: [(n - 1) % 40, (n + 1) % 40], lambda n: {"age": n}
    command = {"method": "srw1", "attributes": profile, "directory": tmp_path}
    first, before = walkcount.crawl(ring, 0, budget=4, **command), stored(tmp_path)
    with pytest.raises(walkcount.UsageError, match="has the attribute 'height'"):
        walkcount.crawl(ring, 0, budget=99, groups="tall:height=2..", **command)
    assert (walkcount.load(tmp_path, as_stored=True), stored(tmp_path)) == (first, before)


def test_withdrawn_answers_leave_no_stale_log(tmp_path, monkeypatch, capsys):
    directory = tmp_path / "run"
    first = walkcount.crawl(GRAPH, budget=40, directory=directory)
    with Store(directory, writable=True) as store:
        key = list(store.keys("list/"))[20]
        page, doubts = store.get(key, Page), Doubts.of(store)
        store.delete(key)
        doubts.withdrawals += 1
        doubts.save(store)
    old = shutil.copytree(directory, tmp_path / "old")
    with pytest.raises(walkcount.WalkcountError, match="has no stored figures"):
        walkcount.load(directory, as_stored=True)
    shorter = walkcount.crawl(GRAPH, directory=directory, offline=True)
    redraw(monkeypatch)
    assert len(replay(directory).fetched.lists) == shorter.accounts.fetched < 40

    with Store(old, writable=True) as store:
        store.put(key, page.model_copy(update={"ids": page.ids[::-1][1:] or ["499"]}))
    found = walkcount.load(old)
    assert (found.estimates, found.warnings[0].code) == (first.estimates, "withdrawn_answers")
    assert run(["export", str(old), "--trace", str(tmp_path / "trace.csv")]) == 0
    assert run(["export", str(old), "--pseudonymous", str(tmp_path / "copy")]) == 0
    assert run(["export", str(old)]) == 1
    assert "only its figures and their trace" in capsys.readouterr().err.splitlines()[-1]
    with Store(old, writable=True) as store:
        store.put(key, page)
    assert replay(old).result == first


def test_a_run_without_figures_gains_none_by_a_replay_and_needs_its_walk(tmp_path, monkeypatch):
    first = walkcount.crawl(GRAPH, steps=20, directory=tmp_path)
    with Store(tmp_path, writable=True) as store:
        recording.settle(store, stored_runs(store)[0].model_copy(update={"figures": 0}))
    assert (walkcount.crawl(GRAPH, steps=20, directory=tmp_path), stored(tmp_path)) == (first, {})
    redraw(monkeypatch)
    for opening in (walkcount.load, lambda path: walkcount.crawl(GRAPH, directory=path)):
        with pytest.raises(walkcount.UsageError, match="which this release does not draw"):
            opening(tmp_path)


def test_the_log_keeps_its_form_and_has_a_row_for_every_need(tmp_path):
    logged = [
        *(needs.NeedList(1), needs.NeedList(2, (3, 4)), needs.NeedProfiles((5, 6))),
        *(needs.NeedCounts((7,)), needs.NeedTies(8, (9,)), needs.NeedPages(1, 0, None)),
        *(needs.NeedDraws(2, 30, 4, 0.5), needs.NeedAudiences(), needs.NeedMemberships((6,))),
        *(needs.NeedMembers((3,)), needs.NeedPage(1, 0, 7)),
    ]
    text = (
        b'[["list",1,null],["list",2,[3,4]],["profiles",[5,6]],["counts",[7]],["ties",8,[9]],'
        b'["pages",1,0,null],["draws",2,30,4,0.5],["audiences"],["memberships",[6]],["members",[3]],'
        b'["page",1,0,7]]'
    )
    assert encoded_needs(logged) == text
    kinds = {kind.__name__ for kind in needs.Need.__subclasses__()}
    assert {type(need).__name__ for need in logged} == kinds
    with Store(tmp_path, writable=True) as store:
        Slot(store, 1, 1).put_chunks("needs", [text])
        assert list(Slot(store, 1, 1).needs()) == [logged]
