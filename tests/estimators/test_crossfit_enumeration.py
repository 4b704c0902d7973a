"""Scoring every possible step once, in place of a walk, must give each total exactly."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.crossfit.estimator import PLAIN_KERNELS
from walkcount._estimators.crossfit.fold import Fold
from walkcount._estimators.crossfit.graph_arrays import GraphArrays
from walkcount._estimators.crossfit.membership import Membership
from walkcount._estimators.crossfit.steps import StepArrays
from walkcount._estimators.crossfit.totals import (
    CUT_SIZE,
    DRAW_RESIDUALS,
    FRONTIER_SIZE,
    LOCAL_CLUSTERING,
    Totals,
    View,
)
from walkcount._estimators.crossfit.walk import JUMP_CHANCE
from walkcount._estimators.exact import exact_values
from walkcount._estimators.graph import FetchedGraph
from walkcount._estimators.groups import Groups
from walkcount._estimators.needs import Listing, NeedList
from walkcount._estimators.patterns import group_views

SIZE, MAX_DEGREE = 16, 5
# Each entry of each list is drawn this often, which every number of predecessors divides.
DRAWS = math.lcm(*range(1, MAX_DEGREE))
GROUPS = Groups.parse(["a:x=1,2", "b:x=2,3", "c:x=4"])


def small_graph(source):
    degree, edges = [0] * SIZE, []
    pairs = [(u, v) for u, v in itertools.combinations(range(SIZE), 2) if v - u <= 4]
    path = [(v, v + 1) for v in range(SIZE - 1)]
    for u, v in dict.fromkeys(path + source.sample(pairs, 36)):
        if max(degree[u], degree[v]) < MAX_DEGREE:
            edges.append((u, v))
            degree[u] += 1
            degree[v] += 1
    return Adjacency.from_edges(SIZE + 1, *np.array([*edges, (degree.index(min(degree)), SIZE)]).T)


def everything_fetched(graph, readable):
    fetched = FetchedGraph(Groups())
    for node in range(graph.size):
        fetched.record(NeedList(node), Listing(graph.neighbours(node) if readable[node] else None))
    return GraphArrays(fetched)


def every_passage(graph, readable):
    """Each (predecessor, node, drawn) as often as the walk takes it in the long run."""
    rows = []
    for node in np.flatnonzero(readable):
        around = graph.neighbours(node).tolist()
        pairs = list(itertools.permutations(around, 2)) or [(around[0], around[0])]
        rows += [(x, node, z) for x, z in pairs] * (DRAWS // max(1, len(around) - 1))
    before, node, drawn = np.array(rows).T
    ones = np.ones(len(rows))
    zeros = np.zeros(len(rows), dtype=int)
    return StepArrays(before, node, drawn, readable[drawn], zeros, ones, before, zeros + 1, ones)


def with_jumps(steps):
    """The same passages, of which the walk's share are broken and the rest weigh more."""
    copies = round(1 / (1 - JUMP_CHANCE))
    rows = np.tile(np.arange(len(steps)), copies)
    jumped = steps[rows]
    broken = np.arange(len(rows)) >= len(steps)
    jumped.predecessor[broken] = -1
    jumped.weight[:] = jumped.run_weight[:] = np.where(broken, 0, copies)
    return jumped, DRAWS * copies


def totals_by_enumeration(arrays, views, inside, steps, draws):
    fold = Fold(arrays, inside, steps, np.zeros(len(steps), dtype=int), 1)
    changed = arrays.triangles[:, ~inside[arrays.triangles].all(axis=0)]
    parts = Totals(arrays, views).split(fold, changed)
    return {name: known + scores.sum() / draws for name, (known, scores) in parts.items()}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("hidden", [0, 4])
@pytest.mark.parametrize("embedded", [False, True])
def test_known_part_plus_scores_is_the_exact_total(seed, hidden, embedded):
    source = random.Random(seed)
    graph = small_graph(source)
    readable = np.ones(graph.size, dtype=bool)
    readable[source.sample(range(SIZE - 2), hidden)] = False
    inside = np.array([source.random() < 0.35 for _ in range(graph.size)])
    values = [source.choice(["1", "2", "3", "4", "5", None]) for _ in range(graph.size)]
    labels = np.array([GROUPS.attribute_label({"x": value}) for value in values])
    plain = Membership.plain(readable, 0.6 if hidden else 1.0)
    views = [View(plain, PLAIN_KERNELS)]
    for view in group_views(GROUPS, labels):
        poor_guess = np.where(np.arange(view.count) == 1, 0.7, 0.3 / (view.count - 1))
        membership = plain.by_kind(
            view.kinds, view.count, np.full(graph.size, embedded), poor_guess
        )
        views.append(View(membership, view.kernels))
    steps, draws = with_jumps(every_passage(graph, readable))

    found = totals_by_enumeration(everything_fetched(graph, readable), views, inside, steps, draws)

    part = graph.among(readable)
    truth = exact_values(part, labels[readable], GROUPS)
    truth |= dict.fromkeys((CUT_SIZE, FRONTIER_SIZE, *DRAW_RESIDUALS), 0)
    if not hidden:
        truth[LOCAL_CLUSTERING] = truth["avg_clustering"] * truth["nodes"]
    shared = truth.keys() & found.keys()
    assert {"nodes", "edges", "wedges", "triangles", "edges[a,b]", "triangles[a,b,c]"} <= shared
    assert truth["triangles"] > 0
    assert {k: found[k] for k in shared} == pytest.approx({k: truth[k] for k in shared}, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_stays_measure_clustering_among_readable_neighbours(seed):
    """With nobody inside, every account's clustering comes from the stays, summed as a series."""
    source = random.Random(seed)
    graph = small_graph(source)
    readable = np.ones(graph.size, dtype=bool)
    readable[source.sample(range(SIZE - 2), 4)] = False
    arrays = everything_fetched(graph, readable)
    views = [View(Membership.plain(readable, 0.6), PLAIN_KERNELS)]
    nobody = np.zeros(graph.size, dtype=bool)
    passages = every_passage(graph, readable)
    passages = replace(passages, run_weight=np.zeros(len(passages)))
    stays = every_stay(graph, readable)

    def local_sum(steps, draws):
        return totals_by_enumeration(arrays, views, nobody, steps, draws)[LOCAL_CLUSTERING]

    unweighted = replace(stays, run_weight=np.zeros(len(stays)))
    found = local_sum(passages, DRAWS) + local_sum(stays, 1) - local_sum(unweighted, 1)

    truth = exact_values(graph.among(readable))
    assert truth["avg_clustering"] > 0
    assert found == pytest.approx(truth["avg_clustering"] * truth["nodes"])


def every_stay(graph, readable, longest=60):
    """The last step of each possible stay, with the stay's long-run frequency as its weight."""
    rows = []
    for node in np.flatnonzero(readable):
        around = graph.neighbours(node)
        choices, hidden = len(around) - 1, int((~readable[around]).sum())
        for first, last in itertools.permutations(around[readable[around]].tolist(), 2):
            rows.append((first, node, last, 1, 1 / choices))
            for length in range(2, longest if hidden else 0):
                chance = hidden * (hidden - 1) ** (length - 2) / choices**length
                rows.append((first, node, last, length, chance))
    *columns, chance = np.array(rows).T
    first, node, last, length = (column.astype(int) for column in columns)
    zeros = np.zeros(len(rows), dtype=int)
    return StepArrays(zeros - 1, node, last, zeros == 0, zeros, zeros * 0.0, first, length, chance)
