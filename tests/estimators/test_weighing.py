"""Over all of a design's draws, the weights of every unit sum to 1. So totals come out exact."""

from collections import Counter
from itertools import combinations, islice, permutations

import numpy as np
import pytest

from tests.support import graph_of, irregular_graph
from walkcount._estimators.answers.counts import FetchedCounts
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import Counts, Fork, Listing, Prices
from walkcount._estimators.estimation.totals import GroupTotals, network_totals
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.method import Settings
from walkcount._estimators.quantities.census import Census
from walkcount._estimators.quantities.table import DEGREE_SUMS, LOCAL_CLUSTERING, TOTALS
from walkcount._estimators.rng import Rng
from walkcount._estimators.sampling.designs.tours import Tours, Walker
from walkcount._estimators.sampling.draws import Draws, HubTies, Neighbourhood, Weighted, pairs_of
from walkcount._estimators.sampling.entries import Entries
from walkcount._estimators.sampling.frame import ListFrame
from walkcount._estimators.sampling.known import Core
from walkcount._estimators.sampling.rows import ENTRIES, HITS, WALKED
from walkcount._estimators.sampling.weighing import weigh
from walkcount._graphs.simulation import Conditions, Simulation

GRAPH = irregular_graph(70, seed=4, ties=7)
GROUPS = Groups.parse(["red:colour=red", "blue:colour=blue"])
SIMULATION = Simulation(GRAPH, Conditions(), GROUPS)
AROUND = [set(GRAPH.arcs.neighbours(node).tolist()) for node in range(70)]


def core_of(batches, graph=GRAPH, hub_degree=None, hidden=()):
    """A core of these accounts, admitted batch by batch, with every answer in hand."""
    arcs, prices = graph.arcs, Prices(has_counts=bool(hub_degree), tie_batch=30)
    fetched = FetchedGraph(GROUPS, FetchedCounts(prices, hub_degree, is_mutual=False))
    fetched.meet(everyone := np.arange(arcs.size))
    fetched.record_labels(everyone, SIMULATION.attribute_labels[everyone % 70])
    frame = ListFrame(fetched, Settings(prices=prices, hub_degree=hub_degree))
    if hub_degree:
        fetched.record_counts(everyone, Counts(np.column_stack([arcs.degrees] * 2)))
        frame.is_sized[:] = True
    for node in np.flatnonzero(~fetched.counts.is_hub[: arcs.size]).tolist():
        fetched.record_list(node, Listing(None if node in hidden else arcs.neighbours(node)))
    core = Core(frame)
    for batch in batches:
        core.admit(list(batch), 1.0)
    return core


def every_draw(core, known):
    """Each visit that a walk can make, at its exact rate, and a census of the hubs."""
    hubs = set(np.flatnonzero(known.is_hub).tolist())
    inside, draws = set(known.lists.owners.tolist()), Draws(pairs_have_hubs=bool(hubs))
    for node in sorted(set(range(70)) - hubs - inside):
        walkable = sorted(AROUND[node] - hubs)
        ways = list(permutations(walkable, 2)) or [(walkable[0], walkable[0])]
        tied = [
            (hub, other, 1 / (1 + (other in hubs)))
            for hub in AROUND[node] & hubs
            for other in AROUND[node] & AROUND[hub] - inside
        ]
        for way in ways:
            ends = [(end, float(len(walkable))) for end in way]
            draws.found.append(
                Neighbourhood(node, 1 / len(ways), WALKED, (), ends, pairs_of(tied), way)
            )
    for hub in hubs:
        larger = sorted(other for other in AROUND[hub] & hubs if other > hub)
        pairs = pairs_of([(a, b, 1) for a, b in combinations(larger, 2) if a in AROUND[b]])
        draws.hubs.append(HubTies(hub, 1, Weighted.of([(one, 1) for one in larger]), pairs))
    return draws


@pytest.mark.parametrize("hub_degree", [None, 14])
@pytest.mark.parametrize(
    "batches", [[], [[0]], [[5, 0, 9], [30, 2, 41, 1]], [range(1, 60)]], ids=len
)
def test_all_draws_and_the_known_part_add_up_to_the_exact_totals(batches, hub_degree):
    core = core_of(batches, hub_degree=hub_degree)
    known, census = core.known(), Census(GRAPH.arcs)
    step = weigh(core, known, every_draw(core, known), {}, Rng(0))
    found = {name: parts.sum() for name, parts in network_totals(step).items()}
    exact = {name: count(census) for name, count in TOTALS.items()}
    is_hub = known.is_hub[:-1]
    assert is_hub.sum() >= 3 * bool(hub_degree)
    exact[LOCAL_CLUSTERING] = census.local_clustering[~is_hub].sum()
    exact[ENTRIES] = census.degrees[~is_hub].sum()
    assert {name: found[name] for name in exact} == pytest.approx(exact)
    assert DEGREE_SUMS[3] in exact and found[HITS] == pytest.approx(0, abs=1e-9)


def test_the_units_of_all_draws_give_each_groups_exact_totals():
    """With no core there is no witness, which stands for several triangles by chance."""
    core = core_of([])
    step = weigh(core, known := core.known(), every_draw(core, known), {}, Rng(0))
    found, truth = GroupTotals(core.frame.fetched).of(step), SIMULATION.truth()
    keys = [key for key in truth if key.startswith(("nodes[", "edges[", "wedges[", "triangles["))]
    assert {key: found[key].sum() for key in keys} == pytest.approx(
        {key: truth[key] for key in keys}
    )


def test_the_controls_of_all_draws_sum_to_zero():
    core = core_of([[5, 0, 9], [30, 2, 41, 1]])
    draws = every_draw(core, known := core.known())
    controls = weigh(core, known, draws, {}, Rng(0)).rows[0].controls
    assert np.abs(controls).sum(axis=0).min() > 1
    assert controls.sum(axis=0) == pytest.approx(0, abs=1e-9)


def test_the_cores_sums_are_those_of_plain_loops():
    inside = {5, 0, 9, 30, 2, 41, 1}
    known = core_of([[5, 0, 9], [30, 2, 41, 1]]).known()
    for node in set(range(70)) - inside:
        namers = AROUND[node] & inside
        assert known.named[node] == len(namers)
        assert known.closed[node] == sum(a in AROUND[b] for a, b in combinations(namers, 2))
        assert known.reached[node] == pytest.approx(sum(1 / len(AROUND[one]) for one in namers))
        assert known.rounds[node] == bool(namers & {5, 0, 9}) + bool(namers & {30, 2, 41, 1})
    assert known.triangles == sum(
        a in AROUND[b] & AROUND[c] and b in AROUND[c] for a, b, c in combinations(inside, 3)
    )


def test_a_long_list_is_searched_with_the_result_of_a_scan():
    graph = graph_of([(0, leaf) for leaf in range(1, 400)] + [(7, 8), (7, 399), (8, 400), (7, 400)])
    core = core_of([[0, 400]], graph)
    lists = Entries.of(core.frame.fetched, np.array([7]))
    found = core.triangles(lists, core.known())
    assert dict(zip(lists.accounts.tolist(), found.counts, strict=True)) == {
        0: 0,
        8: 2,
        399: 1,
        400: 0,
    }
    assert found.witness[lists.accounts == 399] == 0


@pytest.mark.parametrize(("hidden", "hub_degree"), [((), None), ((9, 14, 20, 31), None), ((), 14)])
def test_tours_from_a_fixed_core_give_every_account_outside_it_the_same_weight(hidden, hub_degree):
    core, draws = core_of([range(4, 9)], hub_degree=hub_degree, hidden=hidden), Draws()
    tours = Tours(core.frame, known := core.known(), Rng(0), draws)
    events = islice(tours.walk(Walker(0, 5, 5), calls=1e6), 40_000)
    assert not any(isinstance(event, Fork) for event in events)
    weights = Counter()
    for one in draws.found:
        weights[one.node] += one.weight
    rate = len(draws.exits) / known.exits.sum()
    assert len(weights) > 50
    assert np.array([*weights.values()]) / rate == pytest.approx(1, abs=0.25)
    assert np.mean([*weights.values()]) / rate == pytest.approx(1, abs=0.04)
