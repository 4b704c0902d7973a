import json

import pytest

from tests.support import SHARED, irregular_graph, needs_shared
from walkcount._cli import run
from walkcount._estimators.published import mixing
from walkcount._estimators.published.bounds import Accuracy
from walkcount._estimators.registry import DEFAULT_METHOD
from walkcount._evaluation import plan as _plan
from walkcount._evaluation.api import evaluate

GRAPH = irregular_graph(400, seed=1)
GROUPS = ["--group", "A:colour=red", "--group", "B:colour=blue"]
NO_TRIALS = ["--seconds", "0"]


@pytest.fixture
def files(tmp_path):
    edges, labels = tmp_path / "edges.txt", tmp_path / "labels.csv"
    edges.write_text("".join(f"{a} {b}\n" for a, b in GRAPH.arcs.edges()))
    rows = (f"{node},{colour or ''}\n" for node, colour in enumerate(GRAPH.attributes["colour"]))
    labels.write_text("id,colour\n" + "".join(rows))
    return [str(edges), "--labels", str(labels)]


@pytest.fixture
def planned(capsys):
    def plan(*arguments):
        assert run(["plan", *map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return plan


def test_bounds_grow_as_the_error_shrinks(files, planned):
    loose, tight = (planned(*files, *GROUPS, *NO_TRIALS, "--epsilon", e) for e in (0.2, 0.1))
    for method in ("ns-hh", "ne-hh", "ne-rw"):
        before, after = (found["wu2018"]["edges[A,B]"][method] for found in (loose, tight))
        assert after == pytest.approx(4 * before, abs=4)
    assert tight["wu2017"]["srw1"]["k"] == pytest.approx(4 * loose["wu2017"]["srw1"]["k"], abs=4)
    assert tight["etemadi"]["doulion"]["exact"] > loose["etemadi"]["doulion"]["exact"]
    assert tight["mixing"] == loose["mixing"]


def test_the_text_shows_every_figure(files, planned, capsys):
    found = planned(*files, *GROUPS, *NO_TRIALS)
    assert run(["plan", *files, *GROUPS, *NO_TRIALS]) == 0
    text = capsys.readouterr().out
    figures = [
        *found["wu2018"]["edges[A,B]"].values(),
        *found["etemadi"]["wedge-check"].values(),
        found["wu2017"]["srw2"]["steps"],
        found["mixing"]["steps"],
    ]
    assert all(f" {figure:,}" in text.replace("(", " ") for figure in figures)
    assert "±10%, 90% of the time" in text
    assert f"not computed: {found['refused']['practice']}" in text


def test_the_calls_in_practice_are_enough(files, planned):
    practice = planned(*files, "--epsilon", 0.3, "--seconds", 600)["practice"]
    budget = practice["calls"]["edges"]
    scores = evaluate(GRAPH, runs=20, seed=1, budget=budget, jobs=1).results[DEFAULT_METHOD]
    assert scores["edges"]["nrmse"] < Accuracy(0.3, 0.1).normal
    assert all(practice["calls"].values())


def test_trial_runs_stop_when_time_is_up(files, planned):
    practice = planned(*files, *GROUPS, "--epsilon", 0.001, "--seconds", 1e-9)["practice"]
    assert practice["tried"] == 250
    assert practice["calls"]["edges[A,B]"] is None


def test_each_part_that_is_too_large_is_refused_alone(files, planned, monkeypatch):
    monkeypatch.setattr(_plan, "_MOST_WEDGES", 10)
    monkeypatch.setattr(_plan, "_MOST_EDGES_IN_PRACTICE", 10)
    monkeypatch.setattr(mixing, "_SPECTRUM_WORK", 10)
    found = planned(*files, *GROUPS)
    assert set(found["refused"]) == {"mixing", "wu2017", "etemadi", "practice"}
    assert all(found[part] is None and "too many" in why for part, why in found["refused"].items())
    assert found["wu2018"]["edges[A,B]"]["ns-hh"] > 0


@pytest.mark.parametrize("edges", ["1 2\n", "1 2\n2 3\n3 4\n"])
def test_a_count_of_zero_has_no_bound(tmp_path, capsys, edges):
    (path := tmp_path / "path.txt").write_text(edges)
    groups = ["--group", "A:degree=1", "--group", "B:degree=9", "--between", "A,B"]
    assert run(["plan", str(path), *groups, "--between", "A,A", *NO_TRIALS]) == 0
    text = capsys.readouterr().out
    assert all(said in text for said in ("no triangle", "no edge joins", "bipartite"))


@pytest.mark.parametrize(
    "flag", ["--epsilon=0", "--epsilon=5", "--delta=1", "--delta=nan", "--seconds=-1"]
)
def test_bad_settings_are_refused_before_the_graph_is_read(capsys, flag):
    assert run(["plan", "absent.txt", flag]) == 2
    assert flag.partition("=")[0] in capsys.readouterr().err


@needs_shared
def test_gives_the_bounds_of_wu_2018_table_18(planned, monkeypatch):
    monkeypatch.setattr(mixing, "_SPECTRUM_WORK", 0)
    data = SHARED / "data"
    files = [data / "ego-facebook.edges.txt.gz", "--labels", data / "ego-facebook.labels.csv.gz"]
    found = planned(*files, "--group", "A:gender=1", "--group", "B:gender=2", *NO_TRIALS)
    # The table's ne-hh is left out: it does not follow from the paper's own theorem.
    printed = {"ns-hh": 1359, "ns-ht": 5398, "ne-ht": 3151, "ne-rw": 53427}
    ours = found["wu2018"]["edges[A,B]"]
    assert {method: ours[method] for method in printed} == pytest.approx(printed, rel=0.001)
