"""The counted accounts that give the scale, beside sums by hand."""

import numpy as np
import pytest

from walkcount._estimators.answers.counts import FetchedCounts
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import Counts, Listing, NeedCounts, NeedList, Prices
from walkcount._estimators.crossfit import columns as c
from walkcount._estimators.crossfit.tally import Tally
from walkcount._estimators.crossfit.yardsticks import Yardsticks
from walkcount._estimators.grouping.groups import Groups

HUB_DEGREE = 100
ONCE, THRICE, UNNAMED, HUB, CELEBRITY = range(10, 15)
SIZES = {ONCE: 20, THRICE: 90, UNNAMED: 50, HUB: 500, CELEBRITY: 8000, 2: 30}
LISTS = {0: [2, ONCE, THRICE, HUB], 1: [THRICE, CELEBRITY], 2: [0, THRICE, CELEBRITY]}


def admitted(counted_first):
    """Yardsticks once all of `LISTS` are in the core, with each tie making two follows."""
    fetched = FetchedGraph(Groups(), FetchedCounts(Prices(), HUB_DEGREE, is_mutual=False))
    for node, entries in LISTS.items():
        fetched.record(NeedList(node), Listing(np.array(entries)))
    fetched.record(NeedCounts(tuple(SIZES)), Counts(np.array([[n, n] for n in SIZES.values()])))
    tally = Tally(fetched, Groups(), 2)
    yardsticks = Yardsticks(fetched.counts, tally)
    yardsticks.make_room(fetched.size)
    yardsticks.add(np.array(list(SIZES) if counted_first else [], int))
    for node, entries in fetched.lists.items():
        tally.admit(node)
        yardsticks.admit(node, entries, np.full(len(entries), 2.0))
    yardsticks.add(np.array(list(SIZES)))
    return yardsticks, tally.part.row


def weight(yardsticks, node, column):
    scores = np.zeros(c.PATTERNS)
    yardsticks.score(scores, np.array([node], np.int32), np.ones(1), 1.0)
    return scores[column]


@pytest.mark.parametrize("counted_first", [False, True])
def test_the_known_sums_and_the_scores_use_the_same_weights(counted_first):
    yardsticks, known = admitted(counted_first)
    ordinary = {ONCE: 1, THRICE: 1 / 9, UNNAMED: 0, 2: 0}
    hubs = {HUB: 1, CELEBRITY: 20 * HUB_DEGREE / SIZES[CELEBRITY]}
    for weights, counts, follows in (
        (ordinary, known[c.ORDINARY_COUNTS :][: c.SIZE_CLASSES].sum(), c.ORDINARY_FOLLOWS),
        (hubs, known[c.HUB_COUNTS], c.HUB_FOLLOWS),
    ):
        assert {n: weight(yardsticks, n, follows) for n in weights} == pytest.approx(weights)
        assert counts == pytest.approx(sum(w * SIZES[n] for n, w in weights.items()))
        named = (n for entries in LISTS.values() for n in entries)
        assert known[follows] == pytest.approx(sum(2 * weights.get(n, 0) for n in named))


def test_namers_that_an_accounts_size_explains_cost_it_no_weight():
    yardsticks, _ = admitted(counted_first=True)
    for _ in range(5):
        yardsticks.score(np.zeros(c.PATTERNS), np.array([HUB], np.int32), np.full(1, 50.0), 1.0)
    yardsticks.add(np.array([THRICE]))
    assert weight(yardsticks, THRICE, c.ORDINARY_FOLLOWS) == 1
