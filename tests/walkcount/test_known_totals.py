"""A known total that cannot be right is named, and gives no false certainty."""

import pytest

import walkcount
from tests.support import irregular_graph
from walkcount._crawler.storage.store import Store
from walkcount._stored.record import stored_runs

GRAPH = irregular_graph(6000, ties=6)


def conflict(result):
    return next((w.message for w in result.warnings if w.code == "known_total_conflict"), None)


@pytest.mark.parametrize(
    ("method", "known", "named"),
    [
        ("crossfit", {"known_nodes": 200}, "--known-nodes 200 is impossible"),
        ("crossfit", {"known_edges": 900}, "--known-edges 900 is impossible"),
        ("crossfit", {"known_nodes": 60_000}, "--known-nodes 60,000 is far from"),
        ("srw1", {"known_nodes": 200}, "--known-nodes 200 is impossible"),
        ("return-time", {"known_edges": 90}, "--known-edges 90 is impossible"),
    ],
)
def test_a_wrong_total_is_named_and_not_used(method, known, named):
    told = walkcount.crawl(GRAPH, method=method, budget=500, **known)
    assert named in conflict(told)
    assert told.estimates == walkcount.crawl(GRAPH, method=method, budget=500).estimates


def test_a_published_method_keeps_a_doubtful_total_and_says_so():
    told = walkcount.crawl(GRAPH, method="srw1", budget=500, known_nodes=600_000)
    assert "rest on it" in conflict(told)
    assert told.estimates["nodes"].value == 600_000


def test_the_true_total_raises_no_warning():
    told = walkcount.crawl(GRAPH, budget=500, known_nodes=6000)
    assert (conflict(told), told.estimates["nodes"]) == (None, walkcount.Estimate(6000, 6000, 6000))


def test_an_exhausted_component_overrules_a_total():
    told = walkcount.crawl(irregular_graph(50), known_nodes=60)
    assert "there are exactly 50 nodes" in conflict(told)
    assert told.estimates["nodes"].value == 50


def test_totals_that_contradict_each_other_are_refused():
    with pytest.raises(walkcount.UsageError, match="no connected network"):
        walkcount.crawl(GRAPH, known_nodes=6000, known_edges=100)


def test_force_known_needs_a_total_and_is_a_question_of_the_same_run(tmp_path):
    with pytest.raises(walkcount.UsageError, match="--force-known needs --known-nodes"):
        walkcount.crawl(GRAPH, force_known=True)
    graph = irregular_graph(50)
    for forced in (True, False):
        walkcount.crawl(graph, budget=5, known_nodes=50, force_known=forced, directory=tmp_path)
        with Store(tmp_path) as store:
            [run] = stored_runs(store)
        assert run.spec().runner().settings.force_known is forced
