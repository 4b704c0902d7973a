"""What every method in the registry must do. A new method is tested by being registered."""

import math
import zlib
from dataclasses import astuple

import numpy as np
import pytest

from tests.estimators.published.bare import COLOURS, BareRun
from tests.support import counted_by_hand, graph_of, irregular_graph, memory_run
from walkcount._base.errors import WalkError
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.quantities.table import quantity_of
from walkcount._estimators.registry import all_methods
from walkcount._estimators.results.estimates import Estimate

every_method = pytest.mark.parametrize("name", all_methods())

SMALL = {"sparse": irregular_graph(40, seed=1), "dense": irregular_graph(70, seed=2, ties=5)}
MEDIUM = {"sparse": irregular_graph(2000, seed=1), "dense": irregular_graph(2000, seed=2, ties=5)}
# These have nothing left to estimate on a small graph, which a run then counts exactly.
ESTIMATES_ONLY_THE_UNFETCHED = {"crossfit"}
LARGE = irregular_graph(3000, seed=3)
PAIR = {"colour": ["red", "blue"] * 20}
ODD = {
    "edge": graph_of([(0, 1)], {"colour": ["red", "blue"]}),
    "star": graph_of([(0, leaf) for leaf in range(1, 40)], PAIR),
    "path": graph_of([(node, node + 1) for node in range(39)], PAIR),
    "clique": graph_of([(a, b) for a in range(40) for b in range(a)], PAIR),
}

# A stored run resumes by replaying its walk, so these change only with a new `Method.version`.
# Each is the first three things asked for after the start's list, and a checksum of the first 600.
PINNED = {
    "crossfit": ([503, 2510, 2371], 60762749),
    "cycle": ([1554, 853, 2054], 3593209912),
    "return-time": ([1325, 1, 2], 1833117023),
    "doulion": ([(5, 236), (1349, 1799), (1742, 2385)], 655040285),
    "wedge-check": ([(5, 236), (1349, 1799), (1742, 2385)], 655040285),
    "mh-ego": ([1, 2, 3], 3902661430),
    "node-collision": ([1554, 853, 2054], 3593209912),
    "rw-ego": ([1, 2, 3], 1742478258),
    "srw2": ([1554, 503, 1113], 2863031131),
    "srw3": ([1554, 466, 164], 179099876),
    "srw1": ([1554, 853, 2054], 3593209912),
    "ex-gmd": ([1554, 503, (503,)], 2182450068),
    "ex-mdrw": ([1554, 503, (503,)], 2182450068),
    "ex-mhrw": ([1554, 503, (503,)], 1420629693),
    "ex-rcmh": ([1554, 503, (503,)], 1386011916),
    "ex-rw": ([1554, 503, (503,)], 2182450068),
    "ne-hh": ([1554, (1554,), 853], 3352844912),
    "ne-ht": ([1554, (1554,), 853], 156657156),
    "ne-rw": ([1554, (1554,), 853], 3352844912),
    "ns-hh": ([1554, (1554,), 853], 2129330188),
    "ns-ht": ([1554, (1554,), 853], 2481004970),
}


def groups_for(name):
    return COLOURS if all_methods()[name].handles_groups else ()


def check_sound(estimates):
    for key, (value, low, high) in ((key, astuple(e)) for key, e in estimates.items()):
        assert all(part is None or math.isfinite(part) for part in (value, low, high)), key
        assert (low is None) == (high is None), key
        if low is not None:
            assert quantity_of(key).low <= low <= value <= high, key
        if value == 0:
            assert high is not None, key


@every_method
@pytest.mark.parametrize("kind", SMALL)
def test_converges_to_the_exact_values(name, kind):
    if name in ESTIMATES_ONLY_THE_UNFETCHED:
        run = BareRun(MEDIUM[kind], name).advance(1800)
        assert run.fetched.asked < 0.9 * run.truth()["nodes"]
    else:
        run = BareRun(SMALL[kind], name).advance(15_000)
    truth = run.truth()
    for key, estimate in run.estimates().items():
        # A correlation near 0 has no relative error to speak of.
        near = {"abs": 0.03} if key == "assortativity" else {"rel": 0.1}
        assert estimate.value == pytest.approx(truth[key], **near), key
        # Twice the 95% margin is four standard errors, which chance does not exceed.
        margin = estimate.high - estimate.low
        assert estimate.value == pytest.approx(truth[key], abs=margin, rel=1e-6), key


@every_method
def test_repeats_with_its_seed_and_only_with_it(name):
    first, again, other = (BareRun(LARGE, name, seed=seed).advance(300) for seed in (1, 1, 2))
    assert first.asked == again.asked
    assert first.estimator.estimate() == again.estimator.estimate()
    assert (first.asked, first.steps) != (other.asked, other.steps)


@every_method
def test_has_no_estimate_before_any_data(name):
    estimates = BareRun(LARGE, name, groups_for(name)).estimates()
    assert estimates
    assert set(estimates.values()) == {Estimate()}


@every_method
def test_reading_changes_nothing_and_is_always_sound(name):
    read, unread = (BareRun(LARGE, name, groups_for(name)) for _ in range(2))
    keys = list(read.estimates())
    strides = [1, 1, 1, 4, 13, 19, 1, 21, 139, 300]
    for stride in strides:
        estimates = read.advance(stride).estimates()
        assert list(estimates) == keys
        check_sound(estimates)
    assert read.estimator.estimate() == unread.advance(sum(strides)).estimator.estimate()


@every_method
@pytest.mark.parametrize("shape", ODD)
def test_is_sound_on_odd_graphs_and_ends_exact(name, shape):
    question = {"method": name, "groups": groups_for(name)}
    short, _ = memory_run(ODD[shape], steps=45, **question)
    short.run()
    check_sound(short.runner.snapshot().estimates)
    whole, _ = memory_run(ODD[shape], budget=1000, **question)
    assert whole.run() == "exhausted"
    truth = BareRun(ODD[shape], name, groups_for(name)).truth() | counted_by_hand(ODD[shape].arcs)
    for key, estimate in whole.runner.snapshot().estimates.items():
        assert astuple(estimate) == pytest.approx((truth[key],) * 3), key


@every_method
def test_spends_only_the_calls_that_its_walk_asks_for(name):
    run, _ = memory_run(LARGE, method=name, steps=400, groups=groups_for(name))
    bare = BareRun(LARGE, name, groups_for(name), planned_steps=400).advance(400)
    assert run.run() == "steps"
    assert run.calls.lists == bare.fetched.asked
    assert run.runner.snapshot().estimates == bare.estimates()


def first_draws(name, **settings):
    run = BareRun(LARGE, name, seed=7, **settings)
    drawn = run.steps if run.method.needs_graph else run.asked
    while len(drawn) <= 600:
        run.advance(20)
    first = [tuple(item) if isinstance(item, tuple) else item for item in drawn[1:601]]
    return first[:3], zlib.crc32(repr(first).encode())


@pytest.mark.parametrize("name", PINNED)
def test_draws_as_it_always_has(name):
    assert first_draws(name) == PINNED[name]


def test_an_earlier_walk_version_draws_as_it_did():
    assert first_draws("crossfit", version=1) == ([1983, 2, 36], 2419394547)
    assert first_draws("crossfit", version=4) == ([1983, 2, 36], 4142004834)


@every_method
@pytest.mark.parametrize("seed", range(3))
def test_survives_lists_that_do_not_name_each_other(name, seed):
    graph = (MEDIUM if name in ESTIMATES_ONLY_THE_UNFETCHED else SMALL)["dense"]
    run = BareRun(graph, name, groups_for(name), seed=seed)
    arcs = run.simulation.ties
    kept = (np.arange(len(arcs.targets)) % 3 != seed) | (arcs.degrees[arcs.sources] == 1)
    run.simulation.ties = Adjacency.from_arcs(arcs.size, arcs.sources[kept], arcs.targets[kept])
    try:
        run.advance(200)
    except WalkError as error:
        # Only a walk over edges or triples has states that a one-sided tie can leave no way out of.
        assert "stranded" in str(error) and name.startswith(("srw2", "srw3", "ex-"))
        return
    check_sound(run.estimates())
    assert any(estimate.value for estimate in run.estimates().values())
