"""Crawling and comparing from cron, where only the exit status and the JSON are read."""

import json
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

import walkcount
from tests.support import irregular_graph
from tests.walkcount.crawling.support import GRAPH, requests_to
from walkcount._cli import run
from walkcount._mock.serving import background_server


@pytest.fixture(scope="module")
def url():
    with background_server(GRAPH) as address:
        yield address


@pytest.fixture
def command(capsys):
    def give(*words):
        status, printed = run([*map(str, words), "--json"]), capsys.readouterr()
        return status, json.loads(printed.out), printed.err

    return give


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--budget 5000", None),
        ("--budget 5", "there is no estimate of nodes"),
        ("--budget 400 --precision 0.1%", "the precision asked for was not reached"),
        ("--budget 60 --method srw1", "in doubt (slow_mixing"),
    ],
)
def test_strict_fails_on_figures_in_doubt_and_quiet_says_nothing_else(command, url, flags, cause):
    status, result, said = command(
        "crawl", url, "--start", 0, "--quiet", "--strict", *flags.split()
    )
    if cause:
        assert status == 3 and cause in result["error"] and said.count("\n") == 1
    else:
        assert (status, result["error"], said) == (0, None, "")


def test_max_time_ends_a_long_wait_with_a_result_and_the_run_carries_on(command, url):
    same = ("crawl", url, "--start", 0, "--steps", 100)
    status, result, _ = command(*same, "--rate-limit", "20/1h", "--max-time", "1s")
    assert (status, result["stopped"], result["calls"]["total"]) == (0, "time", 20)
    whole = walkcount.crawl(url, "0", steps=100).to_dict()
    assert command(*same)[1]["estimates"] == whole["estimates"]


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("crawl URL --start nobody", 1),
        ("crawl URL --budget some", 2),
        ("crawl --no-such-flag", 2),
        ("compare a b", 2),
        ("exact no-such-file", 1),
    ],
)
def test_every_failure_prints_json(command, url, words, status):
    found, document, said = command(*words.replace("URL", url).split())
    assert found == document["exit_status"] == status
    assert said == f"walkcount: {document['error']}\n"


def test_an_outage_gives_one_document_and_one_that_takes_the_budget_is_told(command):
    with background_server(GRAPH, faults={"outage": 30}) as down:
        status, result, said = command("crawl", down, "--start", 0, "--budget", 45, "--quiet")
        assert (status, result["stopped"]) == (0, "budget") and "got no answer" in said
        status, result, _ = command("crawl", down, "--start", 0, "--patience", 0.2)
    assert (status, result["stopped"]) == (1, "unavailable") and "503" in result["error"]


def test_sigterm_gives_the_result_so_far(url):
    before, words = requests_to(url), f"crawl {url} --start 0 --rate-limit 10/1h --json".split()
    with subprocess.Popen(
        [sys.executable, "-m", "walkcount", *words], stdout=subprocess.PIPE
    ) as job:
        while requests_to(url) < before + 10 and job.poll() is None:
            time.sleep(0.05)
        job.send_signal(signal.SIGTERM)
        result = json.load(job.stdout)
    assert (job.returncode, result["stopped"], result["calls"]["total"]) == (143, "interrupted", 10)


def saved(name, result, encoding="utf-8"):
    Path(name).write_text(json.dumps(result.to_dict()), encoding=encoding)
    return name


def test_saved_results_compare_as_their_directories_do(command):
    for name, size in (("a", 100), ("b", 108)):
        result = walkcount.crawl(irregular_graph(size), directory=name, seed=size, largest=3)
        saved(f"{name}.json", result, "utf-16" if name == "a" else "utf-8-sig")
    status, found, _ = command("compare", "a.json", "b.json")
    assert (status, found) == command("compare", "a", "b")[:2] and "nodes" in found["changed"][0]
    for watched, status in {
        "nodes": 4,
        "nodes:7%": 4,
        "nodes:0.09": 0,
        "node": 2,
        "nodes:9": 2,
    }.items():
        assert command("compare", "a.json", "b", "--fail-on-change", watched)[0] == status
    assert command("compare", "a", "a.json", "--fail-on-change", "avg_clustering")[0] == 0
    saved("short.json", walkcount.crawl(GRAPH, budget=3))
    assert command("compare", "a", "short.json", "--fail-on-change", "edges")[0] == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ('{"error": "the disk is full"}', "holds a failure, not a result: the disk is full"),
        ('{"nodes": 3}', "its `method` is missing"),
        ("[1]", "is not what"),
        ('walkcount: a note\n{"method": "srw1"}', "without `2>&1`"),
        ("[" * 100_000, "nor one JSON result"),
        ('{"steps": NaN}', "NaN is no estimate"),
    ],
    ids=lambda value: value[:12],
)
def test_a_file_that_is_no_result_is_named(text, cause):
    Path("a.json").write_text(text)
    with pytest.raises(walkcount.UsageError, match=cause):
        walkcount.compare("a.json", "a.json")


def test_unlike_runs_are_warned_of():
    def measured(seed, hidden=0, graph=GRAPH):
        def neighbours(node):
            return None if node % 10 > 9 - hidden else graph.arcs.neighbours(node)

        return walkcount.crawl(neighbours, 0, budget=600, seed=seed)

    def codes(other):
        ours = {"unfinished_run", "cut_off", "different_hidden_share", "shared_answers"}
        return ours & {warning.code for warning in walkcount.compare(first, other).warnings}

    first, second = measured(0), measured(1)
    assert codes(second) == set() and codes(first) == {"shared_answers"}
    assert codes(replace(second, stopped="unavailable")) == {"unfinished_run"}
    assert codes(measured(1, graph=irregular_graph(101))) == {"cut_off"}
    assert codes(measured(1, hidden=3)) == {"different_hidden_share"}
