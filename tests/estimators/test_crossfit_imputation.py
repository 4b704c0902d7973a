"""Groups of accounts whose profiles have not been read: their imputation, and its correction."""

import random

import numpy as np

from tests.support import graph_of, memory_run
from walkcount import evaluate
from walkcount._estimators.crossfit.known_part import OUTSIDE

GROUPS = ["red:colour=red", "blue:colour=blue"]


def test_wedges_with_two_unread_ends_are_counted_around_accounts_in_the_core():
    source, centres, leaves = random.Random(0), range(20), range(20, 8020)
    edges = [(centre, leaf) for leaf in leaves for centre in source.sample(centres, 3)]
    colours = ["blue"] * len(centres) + source.choices(["red", "green"], [1, 3], k=len(leaves))
    graph = graph_of(edges, {"colour": colours})
    scores = evaluate(graph, runs=12, budget=1500, groups=GROUPS, jobs=1).results["crossfit"]
    assert abs(scores["wedges[red,blue,red]"]["bias"]) < 0.4


def test_an_entry_is_imputed_the_groups_usual_on_lists_like_its_namers():
    source, half = random.Random(0), 5000
    ends = [(v, source.randrange(half) + v // half * half) for v in range(2 * half) for _ in "abcd"]
    across = [(v, v + half) for v in range(0, half, 2)]
    graph = graph_of(ends + across, {"colour": ["red"] * half + ["blue"] * half})
    run, _ = memory_run(graph, budget=1200, groups=GROUPS)
    run.run()
    tally = run.runner.sampling._grouped.tally
    accounts, table = tally.part.accounts, tally.patterns.table
    codes = accounts["code"][(accounts["status"] == OUTSIDE) & (accounts["code"] > 0)]
    columns = [list(tally.groups.masks).index(name) for name in ("red", "blue")]
    shares = table.memberships[codes][:, columns]
    assert len(codes) > 1000
    assert np.all(shares.min(axis=1) == 0)
    assert np.all(shares.max(axis=0) > 0.8)
