"""`status`, `report --json`, `load` and `compare` on real crawls of mocks on loopback."""

import json
import shutil
from dataclasses import asdict

import networkx
import numpy as np
import pytest

import walkcount
from tests.support import graph_of, irregular_graph
from walkcount._base.errors import WalkcountError
from walkcount._cli import run
from walkcount._crawler.storage.names import LargestNames
from walkcount._crawler.storage.store import Store
from walkcount._display.numbers import shortened
from walkcount._estimators.results.estimates import Estimate, exactly
from walkcount._mock.serving import background_server
from walkcount._run.differences import difference, differences

GRAPH = irregular_graph(600)
GROUPS = ["a:colour=red", "b:colour=blue"]


@pytest.fixture(scope="module")
def url():
    with background_server(GRAPH, embed_attributes=True) as url:
        yield url


@pytest.fixture(scope="module")
def study(url, tmp_path_factory):
    directory = tmp_path_factory.mktemp("study") / "run"
    first = walkcount.crawl(url, "0", budget=120, directory=directory, groups=GROUPS)
    return directory, first, walkcount.crawl(url, "0", steps=50, seed=1, directory=directory)


def printed(capsys, *arguments):
    assert run([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


@pytest.mark.parametrize("is_read_only", [False, True])
def test_reading_gives_the_same_result_and_changes_nothing(study, tmp_path, capsys, is_read_only):
    original, first, second = study
    directory = shutil.copytree(original, tmp_path / "copy")
    before = contents(directory)
    for path in [*directory.iterdir(), directory] if is_read_only else ():
        path.chmod(0o500)
    assert (walkcount.load(directory), walkcount.load(str(directory), 1)) == (second, first)
    assert printed(capsys, "report", directory, "--run", 1) == first.to_dict()
    runs = printed(capsys, "status", directory)["runs"]
    assert [(one["number"], one["stopped"], one["calls"]) for one in runs] == [
        (1, "budget", asdict(first.calls)),
        (2, "steps", asdict(second.calls)),
    ]
    assert run(["report", str(directory), "--json", "--output", str(tmp_path / "r.json")]) == 0
    assert json.loads((tmp_path / "r.json").read_text()) == second.to_dict()
    assert run(["report", str(directory), "--output", str(tmp_path / "r.html")]) == 0
    assert "<h2>Method</h2>" in (tmp_path / "r.html").read_text()
    assert contents(directory) == before


def test_status_in_words(study, capsys):
    assert run(["status", str(study[0])]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "Run 1 120 calls. Stopped at the budget." in text
    assert "groups=a:colour=red; b:colour=blue" in text


def test_a_reader_notices_a_crawl_that_began_under_it(study, tmp_path):
    directory = shutil.copytree(study[0], tmp_path / "copy")
    with pytest.raises(WalkcountError, match="a crawl began"), Store(directory):  # noqa: SIM117
        with Store(directory, writable=True) as writer:
            writer.delete("run/2")


def test_groups_are_found_in_either_order(study):
    estimates = study[1].estimates
    assert estimates["edges[b,a]"] is estimates.get("edges[b,a]") is estimates["edges[a,b]"]
    assert estimates["triangles[b,a,a]"] is estimates["triangles[a,a,b]"]
    assert estimates["wedges[b,a,a]"] is estimates["wedges[a,a,b]"] != estimates["wedges[a,b,a]"]
    assert "edges[b,a]" not in list(estimates) and "edges[a,c]" not in estimates


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (Estimate(10, 6, 13), Estimate(20, 16, 23), Estimate(10, 5, 15)),
        (exactly(10), Estimate(20, 16, 23), Estimate(10, 6, 13)),
        (Estimate(10), exactly(7), Estimate(-3)),
        (Estimate(), exactly(7), Estimate()),
    ],
)
def test_a_difference(first, second, expected):
    assert difference(first, second) == expected


def test_compare_gives_an_exact_change_with_no_warning(tmp_path, capsys):
    def crawl(name, ties):
        graph = networkx.circulant_graph(20, ties)
        walkcount.crawl(lambda node: list(graph[node]), 0, budget=99, directory=tmp_path / name)
        return tmp_path / name

    directories = crawl("before", [1, 2, 3]), crawl("after", [1, 2])
    found = printed(capsys, "compare", *directories)
    assert found == walkcount.compare(*directories).to_dict()
    assert found["differences"]["edges"] == {"value": -20, "low": -20, "high": -20}
    assert found["warnings"] == []
    assert run(["compare", *map(str, directories)]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert rows[:3] == [
        ["before", "after", "difference", "change"],
        ["nodes", "20", "20", "0", "0%", "(exact)"],
        ["edges", "60", "40", "-20", "-33.3%", "(exact)", "*"],
    ]


def test_compare_warns_of_what_else_can_make_or_hide_a_difference(study, url, tmp_path):
    def codes(other, **runs):
        compared = walkcount.compare(study[0], other, first_run=1, **runs)
        assert "nodes" in compared.differences
        return {w.code: w.message for w in compared.warnings if w.message.startswith("The runs")}

    assert list(codes(shutil.copytree(study[0], tmp_path / "copy"))) == ["shared_answers"]
    walkcount.crawl(url, "0", budget=20, directory=tmp_path / "again", seed=3)
    assert codes(tmp_path / "again") == {}
    other = {"groups": "a:colour=green", "max_degree": 500}
    walkcount.crawl(GRAPH, "0", budget=20, directory=tmp_path / "other", **other)
    found = codes(tmp_path / "other")
    assert list(found) == ["different_service", "different_settings"]
    unlike = "max degree is none in run, but 500 in other; other differs from run in the group a."
    assert found["different_settings"].endswith(unlike)


@pytest.mark.parametrize(
    ("api", "name"), [("bluesky", "user{}.test"), ("github", "user{}"), ("mastodon", "user{}")]
)
def test_the_largest_accounts_have_their_counts_and_names(api, name, tmp_path, capsys):
    graph = graph_of([(0, 1), *((1, n) for n in range(2, 30)), *((2, n) for n in range(3, 12))])
    with background_server(graph, api=api) as url:
        command = ["crawl", url, "--api", api, "--start", name.format(0), "--dir", str(tmp_path)]
        assert run([*command, "--largest", "2", "--rate-limit", "9999/s"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [name.format(1), "29", "29", "29"] in rows
    largest = walkcount.load(tmp_path, largest=2).largest
    assert [(a.name, a.followers) for a in largest] == [(name.format(1), 29), (name.format(2), 10)]
    assert run(["export", str(tmp_path), "--largest", str(tmp_path / "top.csv")]) == 0
    lines = (tmp_path / "top.csv").read_text().splitlines()
    assert lines[:2] == [
        "id,name,degree,following,followers",
        f"{largest[0].id},{name.format(1)},29,29,29",
    ]


def test_only_the_largest_accounts_names_are_stored(tmp_path):
    with Store(tmp_path, writable=True) as store:
        names = LargestNames()
        for size in np.random.default_rng(0).permutation(1000).tolist():
            names.offer(store, str(size), size, f"name{size}")
        names.save(store)
        assert sorted(map(int, LargestNames.of(store).accounts)) == list(range(800, 1000))


def test_a_read_only_copy_of_a_killed_crawl_gives_its_last_answers(tmp_path, monkeypatch):
    def copy_once(result):
        if result.steps == 30:
            shutil.copytree(tmp_path / "run", copy, ignore=shutil.ignore_patterns("*-shm"))

    copy = tmp_path / "copy"
    walkcount.crawl(GRAPH, "0", steps=40, directory=tmp_path / "run", on_step=copy_once)
    before = contents(copy)
    monkeypatch.setattr("os.access", lambda *_: False)  # Permissions do not bind root.
    assert walkcount.load(copy).steps >= 30
    assert contents(copy) == before


def test_pooled_values_are_compared_only_if_they_pool_the_same():
    def by(*values):
        return {f"nodes[town={value}]": exactly(1) for value in (*values, "(other)")}

    assert list(differences(by("a", "b"), by("b", "a"))) == list(by("a", "b"))
    assert list(differences(by("a", "b"), by("a", "c"))) == ["nodes[town=a]"]


def test_shortening_a_number_keeps_its_value():
    text = "-1,810,000 to +200,000,000; 2.06 billion; 1,234,567; 5,100,000,000; 40,000"
    assert shortened(text) == "-1.81M to +200M; 2.06B; 1,234,567; 5,100,000,000; 40,000"
