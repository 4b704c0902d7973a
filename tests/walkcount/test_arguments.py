"""Every Python function reads its options alike, and a wrong one is a `UsageError`."""

import numpy as np
import pytest

import walkcount
from tests.support import irregular_graph

GRAPH = irregular_graph(300)


@pytest.mark.parametrize("function", [walkcount.crawl, walkcount.evaluate])
@pytest.mark.parametrize(
    ("wrong", "complaint"),
    [
        ({"budgt": 5}, "no option 'budgt'; did you mean 'budget'"),
        ({"budget": 10.5}, "--budget must be a whole number"),
        ({"seed": 1.5}, "--seed must be a whole number"),
        ({"steps": [3]}, "--steps must be a whole number"),
        ({"precision": float("nan")}, "--precision is a share"),
        ({"groups": [3]}, "--group must be text"),
        ({"options": "thinning"}, "--option takes NAME=VALUE"),
        ({"on_progress": True}, "on_progress= must be a function"),
    ],
)
def test_a_wrong_argument_is_a_usage_error(function, wrong, complaint):
    with pytest.raises(walkcount.UsageError, match=complaint):
        function(GRAPH, **wrong)


def test_one_group_need_not_be_in_a_list():
    red = GRAPH.attributes["colour"].count("red")
    assert walkcount.exact(GRAPH, groups="a:colour=red")["nodes[a]"] == red
    scores = walkcount.evaluate(GRAPH, groups="a:colour=red", runs=1, budget=5, jobs=1)
    assert scores.truth["nodes[a]"] == red


@pytest.mark.parametrize("budget", [20, 20.0, "20", np.int64(20)])
def test_a_whole_number_may_have_any_type_and_none_is_the_default(budget):
    assert walkcount.crawl(GRAPH, budget=budget, seed=None, groups=None).calls.total == 20
