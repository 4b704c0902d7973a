"""A method from outside the package, and several methods in one evaluation."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import walkcount
from tests.support import EXAMPLES, example, irregular_graph
from walkcount import Estimate, UsageError, WalkcountError, crawl, evaluate
from walkcount._cli import run
from walkcount._estimators.registry import all_methods
from walkcount._evaluation.scores import score
from walkcount._mock.serving import background_server
from walkcount.testing import check_method

GRAPH = irregular_graph(1500)
Theirs = example("non_backtracking").NonBacktracking


def command(*words):
    done = subprocess.run([sys.executable, "-P", "-m", "walkcount", *words], capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_it_runs_in_workers_and_over_http_and_its_directory_imports_nothing():
    source = Path(shutil.copy(EXAMPLES / "non_backtracking.py", "mine.py"))
    source.write_text(source.read_text() + "open('imported', 'w').close()\n")
    asked = {"generate": 2000, "budget": 100, "runs": 4}
    alone, spread = (evaluate(method="mine:NonBacktracking", jobs=n, **asked) for n in (1, 2))
    assert alone == spread and alone.results["mine:NonBacktracking"]["mean_degree"]["nrmse"] < 0.3
    with background_server(GRAPH) as url:
        same = {"method": "mine.py:NonBacktracking", "directory": "run"}
        crawl(url, "0", steps=50, **same)
        result = crawl(url, "0", steps=200, **same)
        assert result.estimates == crawl(GRAPH, "0", steps=200, method=Theirs).estimates
    Path("imported").unlink()
    assert json.loads(command("report", "run", "--json", "--output", "a.html")) == result.to_dict()
    assert "mine:NonBacktracking method (our own)" in Path("a.html").read_text()
    assert not Path("imported").exists()


def test_changed_code_or_options_make_another_run_over_the_same_answers(tmp_path):
    def scaled(by):
        class Scaled(Theirs):
            def __init__(self, factor=1.0):
                super().__init__()
                self.factor = factor

            def estimates(self):
                return {"mean_degree": by * self.factor}

        return Scaled

    same = {"steps": 40, "directory": tmp_path}
    asked = [(2, {}), (3, {}), (3, {"factor": "10"}), (2, {})]
    results = [crawl(GRAPH, "0", method=scaled(by), options=given, **same) for by, given in asked]
    assert [one.estimates["mean_degree"].value for one in results] == [2, 3, 30, 2]
    assert results[1].calls.total == 0
    assert walkcount.load(tmp_path, 2).estimates["mean_degree"].value == 3


def altered(**members):
    return type("Altered", (Theirs,), members)


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (Theirs(), "not an instance"),
        (dict, "not a subclass of walkcount.Method"),
        ("no_such_module:Walk", "cannot load 'no_such_module'"),
        ("json:Walk", "json has no 'Walk'"),
        (type("Empty", (walkcount.Method,), {}), r"does not define estimates\(\)"),
        (altered(quantities="nodes"), "must name its quantities"),
        (altered(walk=lambda *_: [0]), "must be a generator"),
        (altered(walk=lambda *_: (node for node in [0, 1])), "must go on for ever"),
        (altered(walk=lambda *_: (node for node in [0, 10**6])), "1000000, which is no account"),
        (altered(update=lambda *_: 1 / 0), r"raised ZeroDivisionError.*test_own_method.py, line"),
        (altered(estimates=lambda _: {"nodes": 1}), "not in `quantities`"),
        (
            altered(estimates=lambda _: {"mean_degree": Estimate(1, 2, 3)}),
            "does not hold its value",
        ),
    ],
)
def test_a_mistake_in_a_method_is_one_line(method, cause):
    with pytest.raises(WalkcountError, match=cause):
        crawl(GRAPH, "0", method=method, steps=20)


def unseeded(self, start, random):
    while True:
        start = np.random.default_rng().choice((yield start))


def forgetful(self):
    self.weights.append(1)
    return Theirs.estimates(self)


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"walk": unseeded}, "one seed gives two results"),
        ({"estimates": forgetful}, "reading estimates"),
        ({"update": lambda self, _, found: self.weights.append(len(found) ** -0.8)}, "converge"),
        ({"update": lambda self, _, found: self.weights.append(1 / found[1])}, "raised"),
    ],
)
def test_the_generic_checks_find_what_is_wrong(members, cause):
    with pytest.raises(AssertionError, match=cause):
        check_method(altered(**members), steps=5000)


def test_one_evaluation_scores_every_method_where_it_applies(capsys):
    asked = {"budget": 150, "runs": 3, "jobs": 1}
    groups = ["red:colour=red", "blue:colour=blue"]
    found = evaluate(GRAPH, "all", groups=groups, **asked)
    assert [*found.results] == [*all_methods()] and not found.skipped
    assert "edges[red,blue]" in found.results["ns-hh"]
    assert found.results["srw2"] == evaluate(GRAPH, "srw2", **asked).results["srw2"]
    each = found.to_pandas(runs=True).sort_index().loc["srw2", "triangles"]
    nrmse = ((each.value / each.truth - 1) ** 2).mean() ** 0.5
    assert found.to_pandas().loc[("srw2", "triangles"), "nrmse"] == pytest.approx(nrmse)

    words = "evaluate --generate 2000 --budget 150 --checkpoint 50 --runs 2 --jobs 1 --method"
    assert run([*words.split(), "srw2,ns-hh,wedge-check"]) == 0
    printed = capsys.readouterr()
    assert "ns-hh is left out" in printed.err
    assert printed.out.count("wedge-check *") == 2 and "at 50 calls" in printed.out
    with pytest.raises(UsageError, match="named twice"):
        evaluate(GRAPH, "ns-ht,ns-ht", groups=groups)


def test_the_standard_error_of_an_nrmse_is_its_spread_over_evaluations():
    draws = np.random.default_rng(0).lognormal(0, 0.2, (400, 100))
    scores = [score([*map(Estimate, row)], 1) for row in draws]
    claimed = np.mean([one["nrmse_se"] for one in scores])
    assert claimed == pytest.approx(np.std([one["nrmse"] for one in scores]), rel=0.15)
