"""`report` and `export` on real crawls of a mock on loopback."""

import json
import shutil

import networkx
import pytest

from tests.support import irregular_graph
from walkcount._cli import run
from walkcount._crawl.api import crawl
from walkcount._display.numbers import formatted
from walkcount._mock.serving import background_server

TOKEN = "a-s3cret-t0ken"
GRAPH = irregular_graph(600)


@pytest.fixture(scope="module")
def url():
    with background_server(GRAPH, tokens=[TOKEN], embed_attributes=True, hidden=0.05) as url:
        yield url


@pytest.fixture(scope="module")
def crawled(url, tmp_path_factory):
    directory = tmp_path_factory.mktemp("crawled") / "run"
    groups = ["red:colour=red"]
    return directory, crawl(url, "0", budget=120, directory=directory, groups=groups, token=TOKEN)


@pytest.fixture
def directory(crawled, tmp_path):
    return shutil.copytree(crawled[0], tmp_path / "run")


def test_the_report_gives_the_crawls_answer_and_no_token(crawled, directory, capsys, monkeypatch):
    monkeypatch.setenv("WALKCOUNT_TOKEN", TOKEN)
    assert run(["report", str(directory)]) == 0
    assert capsys.readouterr().out == f"{directory / 'report.html'}\n"
    page = (directory / "report.html").read_text(encoding="utf-8")
    for key in ("nodes", "edges", "nodes[red]", "edges[red,red]"):
        assert " to " in (interval := formatted(key, crawled[1].estimates[key]).interval)
        assert interval in page
    assert "share of accounts with at least k" in page
    assert TOKEN not in page


def test_a_crawl_can_be_reported_while_it_runs(url, tmp_path):
    statuses = []

    def report_once(_progress):
        if not statuses:
            statuses.append(run(["report", str(tmp_path)]))

    crawl(url, "0", budget=5, directory=tmp_path, token=TOKEN, on_progress=report_once)
    assert statuses == [0]
    assert "Not finished" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_export_is_the_crawls_trace_and_part_of_the_graph(crawled, directory, capsys):
    result, trace = crawled[1], directory / "trace.jsonl"
    assert run(["export", str(directory)]) == 0
    assert run(["export", str(directory), "--run", "1", "--trace", str(trace)]) == 0
    names = ("trace.csv", "subgraph.graphml", "subgraph.csv", "trace.jsonl")
    assert capsys.readouterr().out.splitlines() == [str(directory / name) for name in names]
    last = json.loads(trace.read_text().splitlines()[-1])
    assert (last["calls"], last["estimates"]) == (120, result.to_dict()["estimates"])

    seen = networkx.read_graphml(directory / "subgraph.graphml", node_type=int)
    fetched = [node for node, is_fetched in seen.nodes(data="fetched") if is_fetched]
    assert len(fetched) == result.accounts.fetched
    for node in fetched:
        assert sorted(seen[node]) == GRAPH.arcs.neighbours(node).tolist()
        assert seen.nodes[node].get("colour") == GRAPH.attributes["colour"][node]
    for name in names[1:3]:
        assert run(["exact", str(directory / name), "--json"]) == 0
        counts = json.loads(capsys.readouterr().out)
        assert (counts["nodes"], counts["edges"]) == (result.accounts.seen, len(seen.edges))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("report nowhere", "nowhere"),
        ("export nowhere", "nowhere"),
        ("report run --run 9", "no run 9"),
        ("export run --trace t.csv --graph g.xlsx", ".csv, .txt or .graphml"),
        ("export run --trace gone/t.csv", "no folder gone"),
        ("export run --trace t.csv --graph ./t.csv", "both name"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(directory, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(directory.parent)
    assert run(arguments.split()) in (1, 2)
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert list(directory.parent.iterdir()) == [directory]
