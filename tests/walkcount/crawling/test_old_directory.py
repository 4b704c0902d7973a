"""A directory of any release opens whole in every later one, and its walks draw as they did."""

import json
import re
import shutil
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import astuple

import igraph
import pytest

from tests.fixtures.directories import ANY_AGE, HERE, RECIPES, carry_on
from tests.walkcount.crawling.support import pinned, requests_to
from walkcount import UsageError, exact, load
from walkcount._crawl.api import crawl
from walkcount._mock.serving import background_server
from walkcount._stored.replaying import replay

every_run = pytest.mark.parametrize(
    ("name", "number"),
    [(name, n + 1) for name, recipe in RECIPES.items() for n in range(len(recipe.commands))],
)


def pins(name, number):
    return json.loads((HERE / f"{name}.json").read_text())[number - 1]


def truth(name, number):
    recipe = RECIPES[name]
    groups = recipe.commands[number - 1].get("groups")
    return exact(recipe.graph(), groups=groups, hidden=recipe.served.get("hidden"))


@contextmanager
def reopened(name, tmp_path):
    """A copy of a fixture, bound to a new mock of the service that it was made from."""
    recipe, directory = RECIPES[name], shutil.copytree(HERE / name, tmp_path / "run")
    with background_server(recipe.graph(), **recipe.served) as url:
        with closing(sqlite3.connect(directory / "cache.db")) as database, database:
            [(stored,)] = database.execute("SELECT value FROM Cache WHERE key = 'service'")
            service = json.dumps(json.loads(stored) | {"url": url}).encode()
            database.execute("UPDATE Cache SET value = ? WHERE key = 'service'", (service,))
        yield url, directory


@every_run
def test_a_stored_run_opens_whole_sends_nothing_and_carries_on(tmp_path, name, number):
    pin, command = pins(name, number), RECIPES[name].commands[number - 1]
    with reopened(name, tmp_path) as (url, directory):
        replayed = replay(directory, number)
        assert pinned(replayed).items() <= pin.items()
        assert crawl(url, directory=directory, max_age=ANY_AGE, **command) == replayed.result
        assert requests_to(url) == 0
        later = carry_on(url, directory, command, pin["steps"])
        assert later["calls"]["total"] == pin["calls"]["total"] + requests_to(url)
    assert later["stopped"] == "steps"
    assert later["fetched"][: len(pin["fetched"])] == pin["fetched"] != later["fetched"]
    assert later["fetched"] == pin.get("later", later["fetched"])


@every_run
def test_a_stored_run_keeps_its_meaning_and_its_figures_agree_with_those_it_gave(
    tmp_path, name, number
):
    """A published method's are the same. The default's are today's reading of the same answers."""
    if not (then := pins(name, number).get("result")):
        pytest.skip("the first fixture pins the path alone")
    now = replay(shutil.copytree(HERE / name, tmp_path / "run"), number).result.to_dict()
    share = then["accounts"].pop("oversized_draws")
    assert now["accounts"]["oversized_draws"] == pytest.approx(share, abs=0.05)
    assert now["accounts"].items() >= then["accounts"].items()
    assert re.sub(r"[.0-9]+%", "", now["measured"]) == re.sub(r"[.0-9]+%", "", then["measured"])
    for key, estimate in then["estimates"].items():
        found = now["estimates"][key]
        if then["method"] != "crossfit":
            assert found == pytest.approx(estimate), key
        elif estimate["low"] is not None and (found["value"] is not None or "homophily" not in key):
            if max(found["low"], estimate["low"]) > min(found["high"], estimate["high"]):
                # One of the two has missed, and it must not be today's.
                assert found["low"] <= truth(name, number)[key] <= found["high"], key
                continue
            is_inside = estimate["low"] <= found["value"] <= estimate["high"]
            assert "[" in key or is_inside or found["low"] <= estimate["value"] <= found["high"], (
                key
            )


@pytest.mark.parametrize(("name", "number"), [("run-v1-grouped", 1), ("run-v1-hubs", 2)])
@pytest.mark.parametrize("groups", [[], ["big:degree=9.."], ["odd:displayName=7"]])
def test_a_run_whose_groups_shaped_its_path_keeps_that_path(tmp_path, name, number, groups):
    pin, command = pins(name, number), RECIPES[name].commands[number - 1] | {"groups": groups}
    command["keep"] = ["displayName"]
    with reopened(name, tmp_path) as (url, directory):
        assert crawl(url, directory=directory, offline=True, **command).steps >= pin["steps"]
        assert carry_on(url, directory, command, pin["steps"])["fetched"] == pin["later"]


def test_a_version_1_run_with_no_groups_keeps_its_path_when_one_is_added(tmp_path):
    pin, command = pins("run-v1-hubs", 1), RECIPES["run-v1-hubs"].commands[0]
    with reopened("run-v1-hubs", tmp_path) as (url, directory):
        later = carry_on(url, directory, command | {"groups": ["red:colour=red"]}, pin["steps"])
    assert later["fetched"] == pin["later"]


def test_released_directories_of_a_function_and_a_graph_carry_on_and_know_their_source(tmp_path):
    def ring(n):
        return [(n - 1) % size, (n + 1) % size]

    directory = shutil.copytree(HERE / "run-c293062-function", tmp_path / "function")
    size = 12
    with pytest.raises(UsageError, match="function answers"):
        crawl(ring, 0, budget=99, directory=directory, max_age=ANY_AGE)
    size = 30
    result = crawl(ring, 0, budget=99, directory=directory, max_age=ANY_AGE)
    assert result.estimates["nodes"].value == result.calls.total - result.spot_checks.calls == 30

    graph = igraph.Graph.Ring(30)
    graph.vs["team"] = ["a" if n < 10 else "b" for n in range(30)]
    asked = {"budget": 200, "groups": "A:team=a"}
    directory = shutil.copytree(HERE / "run-c293062-graph", tmp_path / "graph")
    assert crawl(graph, directory=directory, **asked) == load(HERE / "run-c293062-graph")
    graph.add_edge(0, 15)
    with pytest.raises(UsageError, match="change in the graph"):
        crawl(graph, directory=directory, **asked)


def test_a_released_pseudonymous_copy_gives_the_figures_of_its_original():
    copy, original = (load(HERE / f"run-c293062-{name}", 1) for name in ("copy", "bluesky"))
    assert (copy.steps, copy.calls) == (original.steps, original.calls)
    assert astuple(copy.estimates["edges"]) == pytest.approx(astuple(original.estimates["edges"]))
