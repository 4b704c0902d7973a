from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import irregular_graph
from walkcount._base.errors import UsageError
from walkcount._estimators.grouping.group import Group
from walkcount._estimators.grouping.groups import UNKNOWN_BIT, Groups, group_key
from walkcount._estimators.grouping.patterns import group_views, patterns
from walkcount._estimators.quantities.census import Census
from walkcount._estimators.quantities.exact import exact_values


@pytest.mark.parametrize(
    ("spec", "inside", "outside"),
    [
        ("es:country=ES", ["ES"], ["es", "E"]),
        (" iberia : country = ES, PT ", ["ES", "PT"], ["ES, PT"]),
        (r"hk:city=Kowloon\, HK", ["Kowloon, HK"], ["Kowloon"]),
        ("adult:age=18..64", ["18", "40.5", "64"], ["17.9", "65", "many", "nan"]),
        ("old:age=65..", ["65", "1e3"], ["64", "inf"]),
        ("cold:degrees=..-0.5", ["-3"], ["0"]),
        ("link:url=http://a/b?c=d", ["http://a/b?c=d"], ["http://a/b?c"]),
    ],
)
def test_membership(spec, inside, outside):
    group = Group.parse(spec)
    assert [value for value in inside + outside if group.holds(value)] == inside


@pytest.mark.parametrize(
    ("groups", "between", "cause"),
    [
        (["country=ES"], [], "NAME:ATTR=VALUE"),
        (["a:x="], [], "NAME:ATTR=VALUE"),
        (["a:x=,"], [], "no value"),
        (["a:x=9..1"], [], "empty range"),
        (["a:degree=big"], [], "degrees or a range"),
        (["a:x=1", "a:x=2"], [], "defined twice"),
        (["a:x=1"], ["a"], "two group names"),
        (["a:x=1"], ["a,b"], "no group 'b' .defined: a"),
        ([f"g{n}:x={n}" for n in range(31)], [], "at most 30"),
    ],
)
def test_mistakes_are_named(groups, between, cause):
    with pytest.raises(UsageError, match=cause):
        Groups.parse(groups, between)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text("ab:=,.1-\\ e[", max_size=12))
def test_any_text_parses_or_is_refused_in_one_line(spec):
    try:
        group = Group.parse(spec)
    except UsageError as error:
        assert "\n" not in str(error)
    else:
        assert group.name and group.attribute and (group.values or group.bounds)


def test_a_missing_attribute_is_unknown_and_joins_no_group():
    groups = Groups.parse(["a:x=1", "any:y=0..", "hub:degree=3.."])
    assert groups.attribute_label({"x": "1", "y": None}) == groups.bit("a") | UNKNOWN_BIT
    assert groups.attribute_label({"x": "", "y": "2"}) == groups.bit("any") | UNKNOWN_BIT
    assert groups.degree_labels(np.array([2, 3])).tolist() == [0, groups.bit("hub")]


def test_many_groups_get_every_pair_but_only_asked_for_mixed_triangles():
    specs = [f"g{n}:x={n}" for n in range(6)]
    assert len(Groups.parse(specs).edge_patterns()) == 21
    assert len(Groups.parse(specs).triangle_patterns()) == 6
    assert ("g0", "g0", "g1") in Groups.parse(specs, ["g0,g1"]).triangle_patterns()


def slow_count(graph, labels, groups, shape, corners):
    around = [set(graph.neighbours(node).tolist()) for node in range(graph.size)]
    wedges = [(a, v, b) for v in range(graph.size) for a, b in combinations(around[v], 2)]
    shapes = {
        "nodes": [(v,) for v in range(graph.size)],
        "edges": graph.edges().tolist(),
        "wedges": wedges,
        "triangles": {tuple(sorted(w)) for w in wedges if w[0] in around[w[2]]},
    }

    def matches(nodes):
        orders = permutations(nodes) if shape == "triangles" else (nodes, nodes[::-1])
        return any(
            all(
                all(labels[v] & groups.bit(one) for one in name.split("&"))
                for v, name in zip(order, corners, strict=True)
            )
            for order in orders
        )

    return sum(map(matches, shapes[shape]))


def test_exact_counts_match_brute_force_for_overlapping_groups():
    graph = irregular_graph(70, ties=6).arcs
    groups = Groups.parse([f"g{n}:x{n}=1" for n in range(6)], ["g0,g1", "g1,g2", "g0,g2", "g4,g5"])
    labels = np.random.default_rng(2).integers(0, 64, graph.size)
    assert len(group_views(groups, labels)) > 1
    found = exact_values(Census(graph), labels, groups)
    for shape, corners in patterns(groups):
        assert found[group_key(shape, *corners)] == slow_count(
            graph, labels, groups, shape, corners
        )
    assert found["triangles[g0,g1,g2]"] > 0
