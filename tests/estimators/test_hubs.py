"""`crossfit` with counts, against the exact values of graphs with their hubs."""

from functools import cache

import numpy as np
import pytest

from tests.support import celebrity_graph, finished, graph_of, irregular_graph, memory_run
from walkcount import evaluate
from walkcount._evaluation.memory import MemoryRun, spec_for
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions

BLUESKY = Conditions(api="bluesky")


@cache
def follow_graph():
    return follows(12_000, 0)


def codes(snapshot):
    return [warning.code for warning in snapshot.warnings]


def measured(graph, conditions=BLUESKY, **question):
    runner, simulation = finished(graph, conditions, **question)
    return runner.snapshot(), simulation.truth()


def test_stale_counts_do_not_inflate_the_size():
    found = evaluate(
        follow_graph(), runs=4, budget=2500, hub_degree=500, api="bluesky", stale_counts=0.3, jobs=1
    )
    assert abs(found.results["crossfit"]["edges"]["bias"]) < 0.07


@pytest.mark.long
def test_groups_and_degrees_include_hubs():
    groups = ["US:country=US", "big:degree=300.."]
    snapshot, truth = measured(follow_graph(), budget=5000, hub_degree=500, groups=groups)
    for key in ("nodes[US]", "edges[US,big]", "edges[big,big]", "triangles[US,big,big]"):
        estimate = snapshot.estimates[key]
        assert estimate.value == pytest.approx(truth[key], rel=0.3), key
    assert sum(band.share.value for band in snapshot.degree_distribution) == pytest.approx(1)
    assert snapshot.degree_distribution[-1].max_degree > 2000


def with_loners(size, loners):
    """A graph with one more account, which is tied to half of it and to all the loners."""
    ties = [(size, node) for node in (*range(0, size, 2), *range(size + 1, size + 1 + loners))]
    return graph_of([*irregular_graph(size, ties=6).arcs.edges().tolist(), *ties])


def test_accounts_that_only_a_hub_leads_to_are_counted_and_warned_of():
    conditions = Conditions(api="plain")
    snapshot, truth = measured(with_loners(4000, 2000), conditions, budget=3000, hub_degree=1000)
    assert snapshot.estimates["nodes_behind_hubs"].value == pytest.approx(2000, rel=0.25)
    assert snapshot.estimates["nodes"].value == pytest.approx(truth["nodes"], rel=0.15)
    assert "behind_hubs" in codes(snapshot)


@cache
def loners_behind_the_largest_hub():
    """They have the highest ids, and ten hubs with no loners hide the surplus."""
    hubs = [(4000 + (node + at) % 10, node) for node in range(4000) for at in (0, 3)]
    largest = [(4010, node) for node in (*range(0, 4000, 2), *range(4011, 6011))]
    return [*irregular_graph(4000, ties=4).arcs.edges().tolist(), *hubs, *largest]


def test_loners_on_the_last_pages_of_the_largest_hub_are_allowed_for_and_warned_of():
    # Bluesky's lists begin with the highest ids.
    graph = graph_of([(6010 - a, 6010 - b) for a, b in loners_behind_the_largest_hub()])
    snapshot, truth = measured(graph, budget=1500, hub_degree=300)
    assert "yardsticks_disagree" in codes(snapshot)
    assert snapshot.estimates["nodes"].high > truth["nodes"]


def test_such_loners_are_found_where_checking_a_hub_takes_its_whole_list():
    graph, plain = graph_of(loners_behind_the_largest_hub()), Conditions(api="plain", page_size=100)
    snapshot, truth = measured(graph, plain, budget=1500, hub_degree=300)
    assert "behind_hubs" in codes(snapshot)
    assert snapshot.estimates["nodes"].low < truth["nodes"] < snapshot.estimates["nodes"].high


@pytest.mark.parametrize("seed", range(4))
def test_nodes_are_never_fewer_than_a_hub_has_followers(seed):
    snapshot, _ = measured(with_loners(1000, 9000), budget=500, seed=seed)
    assert snapshot.estimates["nodes"].low >= 9500


@pytest.mark.parametrize("start", [0, 300, 340], ids=["ordinary", "hub", "loner"])
def test_a_small_network_ends_exact_from_any_start(start):
    _, simulation = memory_run(with_loners(300, 60), BLUESKY)
    run = MemoryRun(simulation, spec_for(simulation, budget=5000, hub_degree=100), start)
    assert run.run() == "exhausted"
    for key, value in (simulation.truth() | {"nodes_behind_hubs": 60}).items():
        estimate = run.runner.snapshot().estimates[key]
        assert (estimate.low, estimate.high) == pytest.approx((value, value)), key


@pytest.mark.parametrize("start", [4000, 4001], ids=["hub", "loner"])
def test_a_walk_that_starts_at_a_hub_or_behind_one_gets_out(start):
    _, simulation = memory_run(with_loners(4000, 100), BLUESKY)
    run = MemoryRun(simulation, spec_for(simulation, budget=2500, hub_degree=1000), start)
    assert run.run() == "budget"
    edges = run.runner.snapshot().estimates["edges"]
    assert edges.value == pytest.approx(simulation.truth()["edges"], rel=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_a_walk_gets_out_from_among_thousands_of_loners(seed):
    numbers = np.random.default_rng(0).permutation(7001)
    _, simulation = memory_run(graph_of(numbers[with_loners(2000, 5000).arcs.edges()]), BLUESKY)
    spec = spec_for(simulation, budget=300, hub_degree=1000, seed=seed)
    (run := MemoryRun(simulation, spec, int(numbers[2001]))).run()
    assert np.count_nonzero(run.runner.fetched.degrees > 1) > 20


def test_a_walk_that_hubs_shut_in_says_so_and_a_higher_limit_frees_it():
    fans = range(3, 3003)
    pairs = [(fan, fan + 1) for fan in fans[::2]]
    graph = graph_of(pairs + [(fan, fan % 3) for fan in fans])
    assert "only_hubs_ahead" in codes(measured(graph, budget=800, hub_degree=500)[0])
    snapshot, truth = measured(graph, budget=800, hub_degree=2000)
    assert "only_hubs_ahead" not in codes(snapshot)
    assert snapshot.estimates["edges"].value == pytest.approx(truth["edges"], rel=0.1)


def test_a_method_that_cannot_count_hubs_says_how_much_it_left_out():
    snapshot, _ = measured(celebrity_graph(), budget=600, method="srw1")
    [warning] = [one for one in snapshot.warnings if one.code == "hubs_left_out"]
    assert snapshot.oversized_draws > 0.1
    assert f"{snapshot.oversized_draws:.1%}" in warning.message


@pytest.mark.parametrize(("api", "is_warned"), [("github", True), ("bluesky", False)])
def test_a_walk_that_cannot_check_its_many_hubs_against_each_other_says_so(api, is_warned):
    found = evaluate(
        follow_graph(), api=api, index="none", hub_degree=300, budget=700, runs=3, jobs=1
    )
    assert ("unchecked_hubs" in found.runs["crossfit"]["warnings"]) == is_warned
