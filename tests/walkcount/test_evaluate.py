import json
import subprocess
import sys
from contextlib import ExitStack
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import walkcount
from tests.support import SHARED, graph_of, irregular_graph, memory_run, needs_shared
from walkcount._cli import run
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.results.estimates import Estimate
from walkcount._evaluation.scores import score
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions, Simulation, hidden_accounts


@pytest.fixture(scope="module")
def edge_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("graph") / "edges.txt"
    np.savetxt(path, irregular_graph(2000).arcs.edges(), fmt="%d")
    return path


def test_exact_counts_the_largest_component_and_says_so(tmp_path, capsys):
    path = tmp_path / "kite.txt"
    path.write_text("a b\nb c\nc a\nc d\nx y\n")
    assert run(["exact", str(path), "--json"]) == 0
    output = capsys.readouterr()
    found = {key: value for key, value in json.loads(output.out).items() if "random" not in key}
    assert found == pytest.approx(
        {
            "median[degree]": 2,
            "gini[degree]": 3 / 16,
            "top_share[degree]": 0.04 * 3 / 8,
            "nodes": 4,
            "edges": 4,
            "triangles": 1,
            "avg_clustering": (1 + 1 + 1 / 3) / 4,
            "global_clustering": 3 / 5,
            "wedges": 5,
            "assortativity": -5 / 7,
            "mean_degree": 2,
        }
    )
    assert "largest component: 4 of 6 nodes" in output.err


@needs_shared
def test_exact_matches_published_values():
    data = SHARED / "data"
    found = walkcount.exact(
        data / "ego-facebook.edges.txt.gz",
        labels=data / "ego-facebook.labels.csv.gz",
        groups=["a:gender=1", "b:gender=2"],
    )
    truth = json.loads((data / "truth.json").read_text())["ego-facebook"]
    del truth["max_degree"]
    assert {name: found[name] for name in truth} == pytest.approx(truth)
    assert found["edges[a,b]"] == 37_396


def test_ties_and_max_degree_choose_the_network():
    follows = np.array([(0, 1), (1, 0), (1, 2), (2, 1), (2, 0), (3, 0), (4, 0)])
    graph = Graph(list("01234"), Adjacency.from_arcs(5, *follows.T), directed=True)
    assert walkcount.exact(graph)["edges"] == 5
    assert walkcount.exact(graph, ties="mutual")["edges"] == 2
    assert walkcount.exact(graph, max_degree=3)["nodes"] == 2


def test_pages_and_profiles_are_paid_for():
    star = graph_of([(0, leaf) for leaf in range(1, 26)], {"x": ["1"] * 26})
    costs = {}
    for embedded in (False, True):
        conditions = Conditions(page_size=10, embed_attributes=embedded)
        walk, _ = memory_run(star, conditions, budget=999, groups=["a:x=1"])
        assert walk.run() == "exhausted"
        costs[embedded] = walk.calls.lists, walk.calls.profiles
    assert costs == {False: (28, 26), True: (28, 0)}


@pytest.mark.parametrize(("rule", "sign"), [("high-degree", 1), ("low-degree", -1)])
def test_hiding_by_degree_keeps_the_share(rule, sign):
    graph = irregular_graph(5000)
    hidden = hidden_accounts(graph, Conditions(hidden=0.3, hide_by=rule))
    degrees = graph.arcs.degrees
    assert hidden.mean() == pytest.approx(0.3, abs=0.03)
    assert sign * (degrees[hidden].mean() - degrees[~hidden].mean()) > 1


def test_scores_by_hand():
    estimates = [Estimate(90, 80, 101), Estimate(130, 120, 140), Estimate(110), Estimate()]
    assert score(estimates, 100) == pytest.approx(
        {
            "nrmse": (0.11 / 3) ** 0.5,
            # The squared errors' mean has a standard error of 0.08 / 3.
            "nrmse_se": 0.08 / 3 / (2 * (0.11 / 3) ** 0.5),
            "bias": 0.1,
            "p05": 0.92,
            "p95": 1.28,
            "coverage": 1 / 3,
            "sampling_coverage": 1 / 3,
            "margin": 0.1025,
            "missing": 1,
        }
    )


def test_evaluate_prints_the_contract_and_plots(edge_file, tmp_path, capsys):
    plot = tmp_path / "errors.svg"
    arguments = ["evaluate", str(edge_file), "--method", "crossfit,srw1", "--budget", "300"]
    arguments += ["--runs", "3", "--jobs", "1"]
    assert run([*arguments, "--json", "--plot", str(plot)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["truth"]["nodes"] == 2000
    for method in ("crossfit", "srw1"):
        edges = printed["results"][method]["edges"]
        assert {"nrmse", "bias", "p05", "p95", "coverage", "missing"} <= edges.keys()
        assert printed["curves"][method]["300"]["edges"] == edges
    assert "<svg" in plot.read_text()
    assert run(arguments) == 0
    assert "srw1: 3 runs of 300 calls" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["--budget", "0"], 2, "--budget must be at least 1"),
        (["--runs", "0"], 2, "--runs must be at least 1"),
        (["--hidden", "30"], 2, "--hidden is a share"),
        (["--ties", "both"], 2, "any, mutual"),
        (["--group", "a:contry=ES"], 2, "no account has the attribute 'contry'"),
        (["--steps", "9", "--plot", "x.png"], 2, "needs a --budget"),
        (["--method", "srw2", "--hidden", "0.3", "--jobs", "1"], 1, "cannot handle unreadable"),
    ],
)
def test_bad_input_ends_in_one_line(edge_file, arguments, status, cause, capsys):
    assert run(["evaluate", str(edge_file), *arguments]) == status
    output = capsys.readouterr()
    assert cause in output.err.splitlines()[-1]
    assert not output.out


def test_nothing_readable_is_an_error():
    clique = graph_of(list(combinations(range(5), 2)))
    with pytest.raises(walkcount.WalkcountError, match="nothing to walk"):
        Simulation(clique, Conditions(max_degree=2), Groups()).truth()


@pytest.mark.long
def test_cores_and_a_dask_cluster_give_the_same_figures(edge_file, tmp_path):
    distributed = pytest.importorskip("distributed")
    dask, address_file = Path(sys.executable).with_name("dask"), tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", address_file]
    commands = [
        [dask, "scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", *common],
        *[[dask, "worker", "--nthreads", "1", "--no-nanny", *common]] * 2,
    ]
    question = {"methods": "crossfit,srw1", "runs": 4, "budget": 200}
    with ExitStack() as stack:
        for command in commands:
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path)
            stack.callback(process.wait)
            stack.callback(process.kill)
        client = stack.enter_context(distributed.Client(scheduler_file=address_file, timeout=120))
        client.wait_for_workers(2, timeout=120)
        remote = walkcount.evaluate(edge_file, scheduler=client.scheduler.address, **question)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) == 8
    assert remote == walkcount.evaluate(edge_file, jobs=2, **question)
    assert remote == walkcount.evaluate(edge_file, jobs=1, **question)
