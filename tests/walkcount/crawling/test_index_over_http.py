"""Whole surveys against the mock."""

import csv
import json
import re
import sqlite3
from contextlib import closing

import httpx
import pytest

import walkcount
from tests.support import finished, long
from tests.walkcount.crawling.support import stats
from walkcount._cli import run
from walkcount._graphs.generate import service
from walkcount._graphs.simulation import Conditions
from walkcount._mock.serving import background_server

GRAPH = service(6000, 2)
ASKED = {"steps": 120, "hub_degree": 300, "groups": "new:createdAt=2025..", "means": "postsCount"}
FAST = {"rate_limit": "100000/s", "token": ""}


def figures(estimates):
    return {(key, part): v for key, one in estimates.items() for part, v in vars(one).items()}


@pytest.fixture(scope="module")
def url():
    with background_server(GRAPH, api="bluesky", stale_counts=0.03) as url:
        yield url


@pytest.fixture(scope="module")
def study(url, tmp_path_factory):
    directory = tmp_path_factory.mktemp("study")
    return directory, walkcount.crawl(url, api="bluesky", directory=directory, **ASKED, **FAST)


@pytest.mark.parametrize(
    "served",
    [
        {"api": "bluesky", "stale_counts": 0.03, "hidden": 0.1},
        long({"api": "bluesky", "ties": "mutual"}),
        {"api": "github", "hidden": 0.1},
    ],
    ids=str,
)
def test_one_seed_gives_what_it_gives_in_memory_and_the_ledger_is_the_servers(served):
    asked = ASKED | ({"steps": 90} if served["api"] == "github" else {})
    with background_server(GRAPH, **served) as url:
        result = walkcount.crawl(url, api=served["api"], ties=served.get("ties"), **asked, **FAST)
        counted = stats(url)
    twin, _ = finished(GRAPH, Conditions(**served, index="service"), **asked)
    assert result.estimates["triangles"].value
    assert figures(result.estimates) == pytest.approx(figures(twin.snapshot().estimates))
    assert (result.calls.total, result.calls.index) == (counted["requests"], counted["index"])


def test_a_run_in_pieces_ends_as_an_unbroken_one_and_a_repeat_sends_nothing(url, study, tmp_path):
    def crawl(**more):
        return walkcount.crawl(url, api="bluesky", directory=tmp_path, **ASKED | more, **FAST)

    assert [crawl(budget=n).stopped for n in (3, 150)] == ["budget", "budget"]
    assert crawl().estimates == study[1].estimates
    before = stats(url)["requests"]
    assert crawl() == walkcount.load(tmp_path)
    assert stats(url)["requests"] == before


def test_a_start_is_counted_first_and_a_walk_is_another_population(url, study, tmp_path):
    asked = {"api": "bluesky", "budget": 150, "directory": tmp_path, **FAST}
    assert walkcount.crawl(url, "user1.test", index="service", **asked).calls.index
    assert not walkcount.crawl(url, "user1.test", **asked).calls.index
    codes = [warning.code for warning in walkcount.compare(study[0], tmp_path).warnings]
    assert "different_population" in codes


def test_the_report_describes_a_survey_and_the_sample_sums_to_the_nodes(study, tmp_path):
    directory, result = study
    page, sample = tmp_path / "report.html", tmp_path / "sample.csv"
    assert run(["report", str(directory), "--output", str(page)]) == 0
    assert "dual-frame survey" in page.read_text() and "The walk" not in page.read_text()
    assert run(["export", str(directory), "--sample", str(sample)]) == 0
    weights = [float(row["weight"]) for row in csv.DictReader(sample.read_text().splitlines())]
    assert sum(weights) == pytest.approx(result.estimates["nodes"].value)


def test_a_pseudonymous_copy_gives_the_figures_and_holds_no_id_or_place(study, tmp_path):
    assert run(["export", str(study[0]), "--pseudonymous", str(tmp_path / "copy")]) == 0
    copied = walkcount.load(tmp_path / "copy")
    assert figures(copied.estimates) == pytest.approx(figures(study[1].estimates))
    with closing(sqlite3.connect(tmp_path / "copy" / "cache.db")) as database:
        records = dict(database.execute("SELECT key, CAST(value AS TEXT) FROM Cache"))
    assert not re.search("did:plc|^index/", "\n".join([*records, *records.values()]), re.MULTILINE)


def test_the_command_needs_no_start_and_counts_a_small_service_as_the_mock_does(capsys):
    with background_server(service(150, 1)) as url:
        assert run(["crawl", url, "--budget", "2000", "--json"]) == 0
        truth = httpx.get(f"{url}/_mock/truth", trust_env=False).json()["service"]
    found = json.loads(capsys.readouterr().out)["estimates"]
    for key in ("registered", "nodes", "edges", "triangles", "avg_clustering"):
        assert found[key]["low"] == found[key]["high"] == pytest.approx(truth[key]), key


def test_a_function_with_a_range_of_which_some_ids_are_unused():
    def neighbours(account):
        if account % 3 == 0:
            raise KeyError(account)
        return [account + (1 if account % 3 == 1 else -1)] if account < 60 else []

    result = walkcount.crawl(neighbours, index="0..89", budget=200)
    found = [result.estimates[key].low for key in ("registered", "nodes", "edges")]
    assert (result.stopped, found) == ("exhausted", [60, 40, 20])
