from statistics import fmean

import pytest

from tests.estimators.published import twins
from tests.estimators.published.bare import COLOURS, BareRun
from tests.support import irregular_graph, memory_run
from walkcount._base.errors import UsageError
from walkcount._evaluation.api import evaluate
from walkcount._graphs.simulation import Conditions

GRAPH = irregular_graph(300, seed=6)
NETWORK = twins.as_networkx(GRAPH)
NODES, EDGES, DEGREE = len(NETWORK), NETWORK.number_of_edges(), NETWORK.degree
OWN = ["ns-hh", "ns-ht", "ne-hh", "ne-ht", "ne-rw"]
BASELINES = ["ex-rw", "ex-mhrw", "ex-rcmh", "ex-mdrw", "ex-gmd"]
KEY, STEPS = "edges[A,B]", 120


def ties_at(node):
    return sum(twins.is_tie(NETWORK, node, other) for other in NETWORK[node])


def published(name, crossed, nodes, edges):
    visited, k = [node for _, node in crossed], len(crossed)
    if name == "ns-hh":
        return edges * fmean(twins.is_tie(NETWORK, *edge) for edge in crossed)
    if name == "ns-ht":
        distinct = sum(twins.is_tie(NETWORK, *edge) for edge in set(map(frozenset, crossed)))
        return distinct / (1 - (1 - 1 / edges) ** k)
    if name == "ne-ht":
        return sum(ties_at(u) / (1 - (1 - DEGREE[u] / 2 / edges) ** k) for u in set(visited)) / 2
    share = fmean(ties_at(node) / DEGREE[node] for node in visited)
    if name == "ne-hh":
        return edges * share
    return nodes * share / (2 * fmean(1 / DEGREE[node] for node in visited))


@pytest.mark.parametrize("name", OWN)
@pytest.mark.parametrize(("thinning", "stride"), [(1, 1), (3, 3), (0.05, 6)])
@pytest.mark.parametrize("known", [True, False])
def test_estimators_equal_their_twins(name, thinning, stride, known):
    totals = {"known_nodes": NODES, "known_edges": EDGES} if known else {}
    run = BareRun(GRAPH, name, options={"thinning": thinning}, planned_steps=STEPS, **totals)
    crossed = [(run.nodes[step.left], run.nodes[step.node]) for step in run.advance(STEPS).steps]
    nodes, edges = NODES, EDGES
    if not known:
        path, pairs = [node for _, node in crossed], twins.far_pairs(STEPS)
        edges = twins.edge_count(NETWORK, path, pairs)
        rate = fmean(twins.collision(NETWORK, path[i], path[j]) for i, j in pairs)
        nodes = twins.degree_spread(NETWORK, path, pairs) / rate
    assert run.values()[KEY] == pytest.approx(published(name, crossed[::stride], nodes, edges))


def line_samples(name, **totals):
    """The run, each step's edge, and its weight by the published rule."""
    options = {"max_degree": 200} if name in ("ex-mdrw", "ex-gmd") else {}
    run = BareRun(GRAPH, name, options=options, **totals).advance(STEPS)
    edges = [(run.nodes[step.first], run.nodes[step.second]) for step in run.steps]
    rule = {
        "ex-rw": lambda degree: 1 / degree,
        "ex-mhrw": lambda degree: 1,
        "ex-rcmh": lambda degree: degree**-0.7,
        "ex-mdrw": lambda degree: 1 / 200,
        "ex-gmd": lambda degree: 1 / max(degree, 60),
    }[name]
    lengths = zip(edges, (step.length for step in run.steps), strict=True)
    return run, edges, [length * rule(DEGREE[u] + DEGREE[v] - 2) for (u, v), length in lengths]


@pytest.mark.parametrize("name", BASELINES)
def test_baselines_equal_their_twins(name):
    run, edges, weights = line_samples(name, known_edges=EDGES)
    share = fmean([twins.is_tie(NETWORK, *edge) for edge in edges], weights)
    assert run.values()[KEY] == pytest.approx(EDGES * share)

    pairs = twins.far_slice_pairs(STEPS)
    hits = [
        fmean(twins.collision(NETWORK, x, y) for x in edges[i] for y in edges[j]) for i, j in pairs
    ]
    rate = fmean(hits, [weights[i] * weights[j] for i, j in pairs])
    degree = fmean([(DEGREE[u] + DEGREE[v]) / 2 for u, v in edges], weights)
    assert line_samples(name)[0].values()[KEY] == pytest.approx(degree / (2 * rate) * share)


def test_a_maximum_degree_walk_waits_as_long_as_its_loops_would_take():
    run = BareRun(GRAPH, "ex-mdrw", options={"max_degree": 200}).advance(4000)
    degrees = [DEGREE[run.nodes[s.first]] + DEGREE[run.nodes[s.second]] - 2 for s in run.steps]
    waits = [step.length * degree / 200 for step, degree in zip(run.steps, degrees, strict=True)]
    assert fmean(waits) == pytest.approx(1, abs=0.06)


def test_a_huge_maximum_degree_costs_no_more_calls():
    def calls(name, **options):
        run, _ = memory_run(GRAPH, method=name, steps=100, groups=COLOURS, options=options)
        run.run()
        return run.calls

    assert calls("ex-mdrw", max_degree=10**7) == calls("ex-rw")


@pytest.mark.parametrize("name", ["ns-hh", "ne-hh", "ex-rw"])
def test_profiles_cost_calls_unless_embedded_or_in_the_burn_in(name):
    def profile_calls(conditions=None, burn_in=0):
        question = {"method": name, "budget": 60, "groups": COLOURS, "burn_in": burn_in}
        run, _ = memory_run(GRAPH, conditions, **question)
        run.run()
        return run.calls.profiles

    assert profile_calls() > 15
    # Only the start can come without attributes, until a neighbour's list names it.
    assert profile_calls(Conditions(embed_attributes=True)) <= 1
    assert profile_calls(burn_in=500) == 0


@pytest.mark.parametrize("name", OWN + BASELINES)
def test_a_tie_never_seen_has_an_upper_bound(name):
    run = BareRun(GRAPH, name, ["A:colour=red", "B:colour=mauve"]).advance(300)
    estimate = run.estimates()[KEY]
    assert (estimate.value, estimate.low) == (0, 0)
    assert 0 < estimate.high < EDGES


def test_every_pair_is_counted_from_one_walk_and_groups_may_overlap():
    run = BareRun(GRAPH, "ne-hh", [*COLOURS, "C:degree=5.."], known_edges=EDGES).advance(5000)
    truth = run.truth()
    assert len(run.values()) == 3
    assert run.values() == pytest.approx({key: truth[key] for key in run.values()}, rel=0.1)


def test_a_known_node_count_stands_in_for_the_edge_count():
    run = BareRun(GRAPH, "ns-hh", known_nodes=NODES).advance(8000)
    assert run.values()[KEY] == pytest.approx(run.truth()[KEY], rel=0.15)


def test_intervals_widen_for_an_estimated_size_and_still_cover():
    graph = irregular_graph(2000, seed=6)
    question = {"runs": 40, "steps": 400, "groups": COLOURS, "embed_attributes": True, "jobs": 1}
    given, estimated = (
        evaluate(graph, "ne-hh", known_edges=edges, **question).results["ne-hh"][KEY]
        for edges in (len(graph.arcs.targets) // 2, None)
    )
    assert estimated["margin"] > given["margin"]
    assert min(given["coverage"], estimated["coverage"]) >= 0.85


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [("ns-ht", "thinning", v) for v in (0, 2.5, "often", "nan", "inf")]
    + [("ex-rcmh", "alpha", 2), ("ex-gmd", "max_degree", -1)],
)
def test_bad_options_are_refused(name, option, value):
    with pytest.raises(UsageError, match=f"option {option}=.*: (give a|must be a)"):
        memory_run(GRAPH, method=name, groups=COLOURS, options={option: value})
