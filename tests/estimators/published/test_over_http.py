import pytest

from tests.estimators.published.bare import COLOURS
from tests.support import irregular_graph, memory_run
from walkcount._base.errors import UsageError
from walkcount._crawl.api import crawl
from walkcount._estimators.registry import all_methods
from walkcount._mock.serving import background_server

GRAPH = irregular_graph(300, seed=10, ties=3)
CRAWLABLE = [name for name, method in all_methods().items() if not method.needs_graph]


@pytest.fixture(scope="module")
def url():
    with background_server(GRAPH) as address:
        yield address


def check_crawl_equals_memory_run(url, **question):
    run, _ = memory_run(GRAPH, **question)
    stopped = run.run()
    result = crawl(url, "0", **question)
    assert (result.stopped, result.steps) == (stopped, run.runner.steps)
    assert result.calls == run.calls
    assert result.estimates == run.runner.snapshot().estimates
    return result


@pytest.mark.parametrize("name", CRAWLABLE)
def test_a_crawl_equals_the_run_in_memory(url, name):
    groups = COLOURS if all_methods()[name].needs_pair else ()
    options = {"count": "edges"} if name == "return-time" else {}
    question = {"method": name, "seed": 3, "budget": 90, "groups": groups, "options": options}
    assert check_crawl_equals_memory_run(url, **question).steps > 0


def test_weighted_walks_and_a_motif_function_run_over_http(url):
    def triangles(first, second, neighbours):
        return len(neighbours(first) & neighbours(second))

    options = {"motif": triangles, "motif_edges": 3}
    question = {"method": "return-time", "steps": 3, "groups": COLOURS[:1], "options": options}
    assert {"motifs", "volume[A]"} < set(check_crawl_equals_memory_run(url, **question).estimates)


@pytest.mark.parametrize(
    ("name", "options"), [("doulion", {}), ("wedge-check", {}), ("return-time", {"variance": "m1"})]
)
def test_what_needs_the_whole_graph_is_refused(url, name, options):
    with pytest.raises(UsageError, match="use evaluate"):
        crawl(url, "0", method=name, options=options)
