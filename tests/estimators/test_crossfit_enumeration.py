"""Scoring every possible step once, in place of a walk, must give each total exactly."""

import itertools
import random

import numpy as np
import pytest

from walkcount._estimators.answers.counts import FetchedCounts
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import (
    MUTUAL,
    Counts,
    Listing,
    NeedCounts,
    NeedList,
    Prices,
)
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.crossfit import columns as c
from walkcount._estimators.crossfit.core import Core, TourStep, Wedge
from walkcount._estimators.crossfit.samples import HubSample, Survey, Visit
from walkcount._estimators.crossfit.scorer import Scorer
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.published.walks import NOBODY
from walkcount._estimators.quantities.exact import exact_values
from walkcount._estimators.quantities.table import DEGREE_SUMS, value_of

SIZE, MAX_DEGREE, HUB_DEGREE, HUB_COUNT = 16, 5, 50, 99
GROUPS = Groups.parse(["a:x=1,2", "b:x=2,3", "c:x=4"])
CONTROLS = range(c.CUT, c.CORE_WEIGHT + 1)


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


class Enumeration:
    """A small graph with a random core, and a scorer that has guessed badly at the rest."""

    def __init__(self, seed, hidden=0, hubs=(), groups=GROUPS, core_share=0.35, spare_codes=0):
        source = random.Random(seed)
        self.graph = graph = small_graph(source)
        self.hubs, self.readable = set(hubs), np.ones(graph.size, dtype=bool)
        self.readable[source.sample([v for v in range(SIZE - 2) if v not in hubs], hidden)] = False
        values = [source.choice(["1", "2", "3", "4", "5", None]) for _ in range(graph.size)]
        self.labels = np.array([groups.attribute_label({"x": value}) for value in values])
        self.fetched = self._fetch_everything(groups)
        self.core = Core(self.fetched)
        self.scorer = Scorer(self.fetched, groups, 1, uses_counts=bool(hubs))
        tally = self.scorer.tally
        tally.impute(graph.size)
        tally.values[:] = 0.6 if hidden else 1
        if groups:
            for _ in range(1 + spare_codes):
                guess = np.array([0.1, 0, 0.3, 0.7, 0, 0.2, 0.1])
                tally.part.accounts["code"] = tally.patterns.new_code(guess)
            tally.observe(np.arange(graph.size))
        for node in source.sample(range(graph.size), round(core_share * graph.size)):
            self.core.admit(node)
            if node in self.fetched.lists and hubs:
                self.core.hub_samples[node] = self._hub_sample(node)
        self.scorer.update(self._step(NOBODY, 0, 0))

    def totals(self):
        row = self.scorer.tally.part.row.copy()
        for node, entries in self.fetched.lists.items():
            around = entries.tolist()
            pairs = list(itertools.permutations(around, 2)) or [(around[0], around[0])]
            for first, last in pairs:
                row += self.scores(first, node, last) / max(1, len(around) - 1)
        return row

    def scores(self, first, node, last):
        step, batch = self._step(first, node, last), np.zeros((2, len(self.scorer.tally.part.row)))
        if node in self.core.members:
            step = step._replace(predecessor=NOBODY)
            if first != last and self.core.members.isdisjoint((first, last)):
                step = step._replace(wedge=Wedge(first, node, last, 1.0))
        self.scorer._score(step, batch)
        return batch[c.SCORE]

    def by_name(self, row):
        return dict(zip(self.scorer.tally.patterns.names, row[c.PATTERNS :], strict=False))

    def _fetch_everything(self, groups):
        prices = Prices(profile_batch=25, has_counts=True)
        fetched = FetchedGraph(groups, FetchedCounts(prices, HUB_DEGREE, is_mutual=False))
        everyone, fetched.size = range(self.graph.size), self.graph.size
        if self.hubs:
            counts = self.readable * [HUB_COUNT if node in self.hubs else 5 for node in everyone]
            fetched.record(NeedCounts(tuple(everyone)), Counts(np.column_stack([counts, counts])))
        for node in set(everyone) - self.hubs:
            entries = self.graph.neighbours(node)
            listing = Listing(
                entries, False, self.labels[entries], (), np.full(len(entries), MUTUAL, np.int8), 5
            )
            fetched.record(NeedList(node), listing if self.readable[node] else Listing(None))
        fetched.record_labels(np.array(everyone), self.labels)
        return fetched

    def _hub_sample(self, node):
        hubs = np.array(sorted(self.hubs.intersection(self.fetched.lists[node].tolist())), int)
        tied = [(a, b) for a, b in itertools.combinations(hubs, 2) if b in self.graph.neighbours(a)]
        first, second = np.array(tied, int).reshape(-1, 2).T
        mutual = np.full(len(hubs), MUTUAL)
        return HubSample(hubs, np.ones(len(hubs)), mutual, first, second, np.ones(len(tied)), 0.0)

    def _step(self, first, node, last):
        survey = None
        if self.hubs:
            visit = None
            if node in self.fetched.lists and node not in self.core.members:
                places = np.arange(len(self.fetched.lists[node]))
                visit = Visit(places, np.ones(len(places)), self._hub_sample(node), [], 0.0)
            survey = Survey(visit, [], [], [], 0, len(self.hubs), 0.0, 0, [])
        where = first, node, last, last in self.fetched.lists, 0, 1, self.graph.size
        return TourStep(*where, self.core, len(self.core.order), None, survey)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("hidden", [0, 4])
def test_known_part_plus_scores_is_the_exact_total(seed, hidden):
    case = Enumeration(seed, hidden, spare_codes=30 * (seed % 2))
    row = case.totals()
    found = case.by_name(row)
    truth = exact_values(case.graph.among(case.readable), case.labels[case.readable], GROUPS)
    shared = truth.keys() & found.keys()
    assert {"nodes", "edges", "wedges", "triangles", "edges[a,b]", "triangles[a,b,c]"} <= shared
    assert truth["triangles"] > 0
    assert {k: found[k] for k in shared} == pytest.approx({k: truth[k] for k in shared}, abs=1e-9)
    assert row[CONTROLS] == pytest.approx(0, abs=1e-9)
    assert row[[c.DEGREE_SUMS, c.DIRECTED_TIES]] == pytest.approx(truth["edges"])
    assert value_of("homophily[a,b]", found) == pytest.approx(truth["homophily[a,b]"])
    if not hidden:
        assert row[c.LOCAL_CLUSTERING] == pytest.approx(truth["avg_clustering"] * truth["nodes"])
        sums = dict(zip(DEGREE_SUMS, row[c.DEGREE_SUMS :], strict=False))
        assert value_of("assortativity", sums) == pytest.approx(truth["assortativity"])


@pytest.mark.parametrize("seed", range(8))
def test_with_hubs_it_is_the_total_of_the_shapes_that_have_a_walkable_corner(seed):
    hubs = [3, 5, 6, 11]
    case = Enumeration(seed, hubs=hubs, spare_codes=30 * (seed % 2))
    is_hub = np.isin(np.arange(case.graph.size), hubs)
    row = case.totals()
    found, whole = case.by_name(row), exact_values(case.graph, case.labels, GROUPS)
    among_hubs = exact_values(case.graph.among(is_hub), case.labels[is_hub], GROUPS)
    keys = [key for key in whole if key.startswith(("edges", "triangles"))]
    assert {k: found[k] for k in keys} == pytest.approx(
        {k: whole[k] - among_hubs[k] for k in keys}, abs=1e-9
    )
    degrees = case.graph.degrees[~is_hub]
    assert found["wedges"] == pytest.approx(degrees @ (degrees - 1) / 2)
    tally = case.scorer.tally
    unnamed = [hub for hub in hubs if not tally.namer_counts[hub] and hub not in case.core.members]
    ties = sum(np.count_nonzero(~is_hub[case.graph.neighbours(hub)]) for hub in unnamed)
    assert found["nodes"] == pytest.approx(case.graph.size - len(unnamed) + ties / HUB_COUNT)


@pytest.mark.parametrize("seed", range(4))
def test_stays_measure_clustering_among_readable_neighbours(seed):
    """Each stay's last step counts by the stay's long-run frequency, summed as a series."""
    case = Enumeration(seed, hidden=4, groups=Groups(), core_share=0)
    found = 0.0
    for node, entries in case.fetched.lists.items():
        around = set(entries.tolist())
        choices, hidden = len(around) - 1, around & case.fetched.unreadable
        for came_from in around - hidden if choices else ():
            stays = [(came_from, 0, 1.0)] + [
                (first, length, (len(hidden) - 1) ** (length - 1) / choices**length)
                for first, length in itertools.product(hidden, range(1, 60))
            ]
            for first, length, chance in stays:
                case.scorer._stays[0] = came_from, length
                for last in around - {first}:
                    found += chance / choices * case.scores(first, node, last)[c.LOCAL_CLUSTERING]
    truth = exact_values(case.graph.among(case.readable))
    assert truth["avg_clustering"] > 0
    assert found == pytest.approx(truth["avg_clustering"] * truth["nodes"])
