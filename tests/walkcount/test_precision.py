"""`--precision` claims only what nothing denies, and always ends."""

import numpy as np
import pytest

import walkcount
from tests.support import caves, graph_of, irregular_graph


def codes(result):
    return [warning.code for warning in result.warnings]


def test_it_stops_early_and_within_its_margin():
    graph = irregular_graph(8000, ties=8)
    result = walkcount.crawl(graph, precision=0.15, budget=5000)
    found = walkcount.evaluate(graph, precision=0.15, budget=5000, runs=20, jobs=1)
    assert result.stopped == "precision"
    assert found.runs["crossfit"]["stopped"] == {"precision": 20}
    assert found.runs["crossfit"]["mean_calls"] < 4000
    for name in ("nodes", "edges", "triangles"):
        estimate, score = result.estimates[name], found.results["crossfit"][name]
        assert estimate.high / estimate.value <= 1.15
        assert 0.85 < score["p05"] < score["p95"] < 1.15


def test_it_is_not_claimed_while_slow_mixing_stands_and_the_run_still_ends(tmp_path):
    graph = caves(150, 300)

    def crawl(seed):
        return walkcount.crawl(graph, precision=0.9, seed=seed, directory=tmp_path / str(seed))

    # Some runs read so much of this graph that the warning lifts.
    for result in map(crawl, range(4)):
        assert result.stopped == ("unconfirmed" if "slow_mixing" in codes(result) else "precision")
        if result.stopped == "unconfirmed":
            break
    assert "without confirming" in " ".join(repr(result).split())
    assert crawl(result.seed) == result


@pytest.mark.parametrize("precision_of", [[], ["triangles"]])
def test_it_ends_on_a_graph_with_no_triangle(precision_of):
    ends = np.random.default_rng(0).integers(0, 3000, (30_000, 2)) * 2 + [0, 1]
    result = walkcount.crawl(graph_of(ends), precision=0.2, precision_of=precision_of)
    assert (result.stopped, codes(result)) == ("unconfirmed", ["never_seen"])
    assert result.calls.total < 2000
    assert result.estimates["nodes"].value == pytest.approx(6000, rel=0.2)


def test_it_ends_on_a_network_without_end(monkeypatch):
    monkeypatch.setattr("walkcount._run.spec.PRECISION_BUDGET", 500)
    result = walkcount.crawl(lambda n: [n // 2, 2 * n, 2 * n + 1], 1, precision=0.1)
    assert (result.stopped, result.calls.total) == ("budget", 500)
