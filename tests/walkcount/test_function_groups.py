"""A group that is a Python function of the attributes."""

import os
import pickle
import re
import subprocess
import sys
import threading
from dataclasses import replace
from functools import cache, partial
from types import ModuleType

import networkx as nx
import numpy as np
import pytest
import respx

from tests.crawler.support import Network
from tests.support import irregular_graph
from tests.walkcount.crawling.support import STARTS, requests_to, stats
from tests.walkcount.crawling.test_pseudonymous import copied, text_of
from walkcount import UsageError, crawl, evaluate, exact, load
from walkcount._crawler.sources.derived import ProfileTexts
from walkcount._evaluation.api import first_spec
from walkcount._evaluation.lineup import chosen_methods
from walkcount._mock.serving import background_server
from walkcount._options.fields import EvaluateOptions
from walkcount._options.fingerprint import fingerprint
from walkcount._options.function_groups import FunctionGroup, named_groups
from walkcount._options.parsing import Options
from walkcount._report.paragraph import method_paragraph
from walkcount._run.membership import Membership
from walkcount._stored.replaying import replay

SIZE = 12
AGES = [None if node == 5 else 20 + 3 * node for node in range(SIZE)]
BASE = irregular_graph(SIZE)
COLUMNS = {"age": [age and str(age) for age in AGES], "bio": [f"secret {n}" for n in range(SIZE)]}
GRAPH = replace(BASE, attributes=COLUMNS)
OLD = {"old": lambda a: a["age"] > 30 and "secret" in a["bio"]}
# Nodes 4 to 11, less the one of unknown age.
OLD_NODES = 7


def friends(node):
    return BASE.arcs.neighbours(node).tolist()


def profile(node):
    return {"age": AGES[node], "bio": f"secret {node}"}


def answer(function, apart=(), **texts):
    return Membership(FunctionGroup("g", function), apart)(ProfileTexts(texts, texts.get))


def test_a_function_gets_what_each_text_spells():
    seen = {}
    texts = {"n": "-7", "x": "2.5", "zip": "01234", "bot": "FALSE", "tags": '["a", "3"]', "bio": ""}
    answer(lambda a: seen.update(a), **texts)
    assert repr(seen) == repr({"n": -7, "x": 2.5, "zip": "01234", "bot": False, "tags": ["a", 3]})


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a: a["height"] > 2, None),
        (lambda a: a.get("height") > 2, None),
        (lambda a: "x" in a.get("name").lower(), None),
        (lambda a: a.get("type") == "tv", None),
        (lambda a: "type" not in a, "true"),
        (lambda a: a.get("type") == "tv" or a["age"] > 50, "false"),
        (lambda a: a["age"] != 40 or a["age"] > a.get("height"), None),
        (lambda a: a["age"] > 30 and "98" in a["bio"].lower(), "true"),
    ],
)
def test_a_missing_value_or_a_bio_that_is_a_number_stops_nothing(function, expected):
    assert answer(function, age="40", bio="1984") == expected


@pytest.mark.parametrize("function", [lambda a: a["age"] > "9", lambda a: a["age"] == 40 and len()])
def test_a_mistake_in_a_function_is_not_passed_over(function):
    with pytest.raises(UsageError, match="'g' raised TypeError"):
        answer(function, age="40")


@pytest.mark.parametrize(
    "function", [lambda a: a.get("language") == "pt", lambda a: dict(a).get("language") == "pt"]
)
def test_a_function_is_never_left_to_miss_an_attribute_that_is_apart(function):
    with pytest.raises(UsageError, match=r"'g' reads 'language'.*as text"):
        answer(function, ["language"], bio="hello")
    assert answer(lambda a: "language" in a["bio"], ["language"], bio="a language") == "true"


@pytest.mark.parametrize(
    "groups", [[len], len, {"a:b": len}, {3: len}, {"a": 3}, {"a": lambda a: (yield)}]
)
def test_a_wrong_form_is_refused(groups):
    with pytest.raises(UsageError, match="--group takes"):
        exact(GRAPH, groups=groups)


SOURCE = """
class Rule:
    least = {least}
    def __call__(self, a): return a["n"] > self.least + self.more
rule = Rule(); rule.more = {more}
WORDS = {{"cat", "dog", "owl", "{word}"}}
@cache
def helper(n): return n > {constant}
def make(captured):
    def function(a, default={default}):
        nested = any(word in WORDS for word in a)
        return nested, helper(1), captured, rule(a), own.LIMIT, PATTERN, TABLE
    return function
own.LIMIT, PATTERN, TABLE = {limit}, re.compile("{pattern}"), np.arange(5000) == {place}
function = partial(make({captured}), default={bound})
"""
FIELDS = re.findall(r"(?<!{){(\w+)}", SOURCE)


def test_any_change_in_code_or_values_makes_another_attribute():
    def hashed(**changes):
        scope = {"cache": cache, "partial": partial, "re": re, "np": np, "__name__": "study"}
        scope["own"] = ModuleType("own")
        exec(SOURCE.format(**dict.fromkeys(FIELDS, 1) | changes), scope)
        return fingerprint(scope["function"])

    assert hashed() == hashed()
    assert len({hashed(), *(hashed(**{field: 2500}) for field in FIELDS)}) == 1 + len(FIELDS) == 11


def test_the_hash_is_the_same_in_another_process():
    code = "from walkcount._options.fingerprint import *; S = set('abcdefgh'); "
    code += "print(fingerprint(lambda a: a in S or a in {'x', 'y', 'z'}))"
    same = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    printed = {
        subprocess.check_output([sys.executable, "-c", code], env=same | {"PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(printed) == 1


def test_a_function_that_cannot_be_hashed_is_never_taken_for_the_same_or_sent_to_a_worker(capsys):
    lock = threading.Lock()
    groups = {"old": lambda a: not lock.locked() and a["age"] > 30}
    assert named_groups(groups) != named_groups(groups)
    assert "'old' uses a lock" in capsys.readouterr().err
    spec = first_spec(chosen_methods(["crossfit"]), Options(EvaluateOptions, {"groups": groups}))
    assert pickle.loads(pickle.dumps(spec)) == spec


def test_a_graph_at_hand_gives_what_the_same_group_as_text_does():
    graph = nx.Graph(BASE.arcs.edges().tolist())
    nx.set_node_attributes(graph, {node: profile(node) for node in graph})
    texts, mixed = ["old:age=31..", "tot:age=20"], OLD | {"tot": "age=20"}
    assert exact(graph, groups=mixed) == exact(graph, groups=texts)
    assert crawl(graph, groups=mixed).estimates == crawl(graph, groups=texts).estimates
    first, second = (evaluate(graph, groups=one, runs=1, jobs=1) for one in (mixed, texts))
    assert first.results == second.results and first.truth["nodes[old]"] == OLD_NODES
    with pytest.raises(UsageError, match=r"'old' reads the attribute 'aeg'.*age, bio"):
        exact(graph, groups={"old": lambda a: a.get("aeg") == 20})
    with pytest.raises(UsageError, match="reads 'language'"):
        evaluate(graph, api="bluesky", groups={"pt": lambda a: a["language"] == "pt"})


@pytest.mark.parametrize("api", ["plain", "bluesky", "mastodon"])
def test_a_service_stores_only_the_answer_and_replays_with_no_code(tmp_path, api):
    directory = tmp_path / "run"
    same = {"api": api, "index": "none", "directory": directory}
    with background_server(GRAPH, api=api, embed_attributes=True) as url:
        result = crawl(url, STARTS[api], groups=OLD, **same)
        sent = requests_to(url)
        assert crawl(url, STARTS[api], groups=OLD, **same) == result and requests_to(url) == sent
        # Bluesky's entries are not whole profiles.
        assert (stats(url)["profiles"] > 2) == (api == "bluesky")
        with pytest.raises(UsageError, match="only a Python function"):
            crawl(url, STARTS[api], groups=replay(directory).settings["groups"], **same)
    assert result.estimates["nodes[old]"].value == OLD_NODES
    assert "secret" not in text_of(directory)
    assert "old (a Python function)" in method_paragraph(replay(copied(directory)))


def test_a_changed_function_is_called_again_and_a_slip_is_caught(tmp_path):
    def older(years, name="age"):
        groups = {"old": lambda a: a[name] > years}
        result = crawl(friends, 0, attributes=profile, groups=groups, directory=tmp_path)
        return result.estimates["nodes[old]"].value

    assert (older(30), older(50)) == (OLD_NODES, 1)
    with pytest.raises(UsageError, match="did you mean 'age'"):
        older(30, "ages")
    assert load(tmp_path).estimates["nodes[old]"].value == 1
    with pytest.raises(UsageError, match="this source has none"):
        crawl(friends, 0, groups=OLD)


def test_a_function_that_raises_is_named_and_loses_no_answer(tmp_path):
    same = {"api": "mastodon", "directory": tmp_path}
    with background_server(GRAPH, api="mastodon") as url:
        with pytest.raises(UsageError, match="group 'bad' raised ZeroDivisionError: division by"):
            crawl(url, "user0", groups={"bad": lambda a: 1 / (a["age"] - 23)}, **same)
        with pytest.raises(UsageError, match="reads 'language'"):
            crawl(url, "user0", groups={"pt": lambda a: a.get("language") == "pt"}, **same)
        result = crawl(url, "user0", **same)
    assert (result.calls.failed, result.calls.lists - result.spot_checks.calls) == (0, 2 * SIZE)


def test_a_described_service_with_attributes_only_in_its_entries(tmp_path):
    def listed(account, _):
        return {"users": [{"id": node, **profile(node)} for node in friends(int(account))]}

    description = Network.ONE_LIST + '[entry]\nid = "id"\nattributes = {age = "age", bio = "bio"}'
    with respx.mock() as web:
        result = Network(web, tmp_path).crawl(listed, description, groups=OLD)
    assert result.estimates["nodes[old]"].value == OLD_NODES
