"""Functions and graphs in place of a service, and event loops."""

import asyncio
import doctest
import signal

import networkx as nx
import pytest

from tests.support import as_igraph, memory_run
from tests.walkcount.crawling.support import GRAPH
from walkcount._base.errors import UsageError
from walkcount._crawl import api
from walkcount._crawl.api import acrawl, crawl
from walkcount._stored.replaying import replay

ASKED = {"budget": 200}


def friends(node):
    return GRAPH.arcs.neighbours(node)


async def friends_later(node):
    await asyncio.sleep(0)
    return [*map(str, friends(int(node))), node]


def expected(**more):
    twin, _ = memory_run(GRAPH, **ASKED, **more)
    twin.run()
    estimates = twin.runner.snapshot().estimates
    assert estimates["edges"].value
    return estimates


def test_the_docstring_example_runs():
    assert doctest.testmod(api) == (0, 2)


def test_every_stand_in_walks_the_same_path():
    library_graphs = as_igraph(GRAPH.arcs), nx.Graph(GRAPH.arcs.edges().tolist())
    for source, start in [(friends, 0), (friends_later, "0"), *((g, None) for g in library_graphs)]:
        assert crawl(source, start, **ASKED).estimates == expected()


def test_an_attributes_function_answers_groups():
    colours, groups = GRAPH.attributes["colour"], ["red:colour=red"]
    result = crawl(friends, 0, attributes=lambda n: {"colour": colours[n]}, groups=groups, **ASKED)
    assert result.estimates == expected(groups=groups)


def test_a_directed_graph_takes_ties():
    graph = nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 1), (2, 0), (3, 2)])
    for ties, edges in (("any", 4), ("mutual", 2)):
        assert crawl(graph, ties=ties, **ASKED).estimates["edges"].value == edges


@pytest.mark.parametrize("returned", ["12", 7, [(0, 1)], ["a"]])
def test_a_function_that_returns_no_ids_is_told_so(returned):
    with pytest.raises(UsageError, match="must"):
        crawl(lambda node: returned, 0, **ASKED)


def test_a_functions_own_error_passes_through_and_is_not_stored(tmp_path):
    broken = [True]

    def flaky(node):
        if node and broken:
            raise ConnectionError(broken.pop())
        return friends(node)

    with pytest.raises(ConnectionError):
        crawl(flaky, 0, directory=tmp_path, **ASKED)
    assert crawl(flaky, 0, directory=tmp_path, **ASKED).calls.failed == 1


def test_walkers_wait_together_and_a_cancelled_crawl_keeps_what_it_paid_for(tmp_path):
    waiting, asked = set(), []

    async def main():
        async def slow(node):
            waiting.add(node)
            asked.append(node)
            if len(waiting) == 2 and len(asked) > 10:
                task.cancel()
            await asyncio.sleep(0.02)
            waiting.remove(node)
            return friends(node)

        task = asyncio.create_task(acrawl(slow, 0, directory=tmp_path))
        await task

    with pytest.raises(asyncio.CancelledError):
        asyncio.run(main())
    result = replay(tmp_path).result
    assert (result.stopped, result.calls.lists, waiting) == ("interrupted", len(set(asked)), set())


@pytest.mark.parametrize("in_notebook", [False, True])
def test_an_interrupt_returns_the_result_so_far(in_notebook, tmp_path):
    def interrupt_a_wait(progress):
        if progress.wait_reason and not reasons:
            reasons.append(progress.wait_reason)
            signal.raise_signal(signal.SIGINT)

    def call():
        watched = {"rate_limit": "30/1h", "on_progress": interrupt_a_wait}
        return crawl(friends, 0, directory=tmp_path, **watched, **ASKED)

    async def cell():
        return call()

    reasons, loop = [], asyncio.new_event_loop()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = loop.run_until_complete(cell()) if in_notebook else call()
    finally:
        signal.signal(signal.SIGINT, before)
        loop.close()
    assert (result.stopped, result.calls.total) == ("interrupted", 30)
    assert reasons == ["keeping to your limit of 30 calls in 3600 s"]
    resumed = crawl(friends, 0, directory=tmp_path, budget=ASKED["budget"] + 3)
    assert (resumed.spot_checks.calls, resumed.estimates) == (3, expected())
