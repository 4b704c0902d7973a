"""Whatever a release has offered to programs is offered by every later one.

fixtures/released.json lists it. `python -m tests.test_released` adds today's documented names to
that file, and is run only when a release is made: until then, a new name may still change.
"""

import contextlib
import inspect
import io
import json
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

import httpx
import numpy as np
import pytest
from pydantic import BaseModel

import walkcount
from tests.support import irregular_graph
from walkcount._cli import run
from walkcount._crawler.describing.description import Description
from walkcount._mock.serving import background_server
from walkcount._mockserver.dialects import DIALECTS
from walkcount._mockserver.network import Network
from walkcount._mockserver.settings import Settings

RELEASED = Path(__file__).parent / "fixtures" / "released.json"
GRAPH = irregular_graph(400)
GROUPS = ["--group", "a:colour=red", "--group", "b:colour=blue"]


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert run([str(argument) for argument in arguments]) == 0
    return output.getvalue()


def paths(value, prefix=""):
    """The dotted path of every key in a JSON value."""
    if isinstance(value, list):
        return {path for item in value for path in paths(item, prefix)}
    if not isinstance(value, dict) or not value:
        return {prefix}
    return {prefix}.union(*(paths(item, f"{prefix}.{key}") for key, item in value.items()))


def flags():
    commands = re.findall(r"^  (\w+)  ", printed("--help"), re.MULTILINE)
    return {
        f"{command} {flag}"
        for command in commands
        for flag in re.findall(r"^  (?:-\w, )?(--[\w-]+)", printed(command, "--help"), re.MULTILINE)
    }


def json_keys():
    with TemporaryDirectory() as scratch, background_server(GRAPH, hidden=0.1) as url:
        edges, labels, study = (Path(scratch, name) for name in ("e.txt", "l.csv", "study"))
        np.savetxt(edges, GRAPH.arcs.edges(), fmt="%d")
        rows = (f"{n},{colour or ''}\n" for n, colour in enumerate(GRAPH.attributes["colour"]))
        labels.write_text("id,colour\n" + "".join(rows))
        graph = [edges, "--labels", labels, *GROUPS]
        commands = [
            ["crawl", url, "--start", 3, "--budget", 300, "--dir", study, "--largest", 1, *GROUPS],
            ["status", study],
            ["compare", study, study],
            ["exact", *graph],
            ["evaluate", edges, "--budget", 150, "--runs", 2, "--jobs", 1, "--hidden", 0.1],
            ["plan", *graph, "--seconds", 0],
            ["methods"],
        ]
        found = {words[0]: json.loads(printed(*words, "--json")) for words in commands}
        found["compare"] |= {"first": {}, "second": {}}  # Each is what `crawl` prints.
        # These are keyed by whichever warnings happened to fire.
        found["evaluate"]["runs"]["crossfit"] |= {"warnings": {}, "coverage_by_warning": {}}
        found["crawl"]["warnings"] = walkcount.crawl(GRAPH, budget=5).to_dict()["warnings"]
        printed("export", study, "--trace", Path(scratch, "trace.jsonl"))
        found["trace"] = json.loads(Path(scratch, "trace.jsonl").read_text().splitlines()[0])
        for route in ("stats", "truth"):
            found[route] = httpx.get(f"{url}/_mock/{route}", trust_env=False).json()
    return {path for name, value in found.items() for path in paths(value, name)}


def python_names():
    snapshots = []
    result = walkcount.crawl(GRAPH, budget=150, on_progress=snapshots.append)
    evaluation = walkcount.evaluate(GRAPH, runs=1, budget=5, jobs=1)
    held = {
        "Result": result,
        "Evaluation": evaluation,
        "Estimate": result.estimates["nodes"],
        "progress": snapshots[0],
        "Comparison": walkcount.compare(*[RELEASED.with_name("run-c293062-graph")] * 2),
    }
    names = {f"{kind}.{name}" for kind, value in held.items() for name in dir(value)}
    names.discard("Result.of")  # No document names it.
    functions = (getattr(walkcount, name) for name in walkcount.__all__ if name.islower())
    for function in filter(callable, functions):
        for place, (name, given) in enumerate(inspect.signature(function).parameters.items()):
            is_options = given.kind is given.VAR_KEYWORD
            keywords = get_args(given.annotation)[0].__annotations__ if is_options else [name]
            names.update(f"{function.__name__}({keyword}=)" for keyword in keywords)
            if given.kind is given.POSITIONAL_OR_KEYWORD:
                names.add(f"{function.__name__}({name} at {place})")
    return {name for name in names if "._" not in name} | set(walkcount.__all__)


def description_keys(table=Description, prefix=""):
    keys = set()
    for name, field in table.model_fields.items():
        keys.add(prefix + name)
        for kind in (field.annotation, *get_args(field.annotation)):
            if inspect.isclass(kind) and issubclass(kind, BaseModel):
                keys |= description_keys(kind, f"{prefix}{name}.")
    return keys


def mock_routes_and_faults():
    network = Network(GRAPH.ids, GRAPH.arcs, GRAPH.arcs, np.zeros(400, dtype=bool), {}, dict)
    routes = {
        f"{api} {route.path}"
        for api, dialect in DIALECTS.items()
        for route in dialect(network, Settings(api), None).routes()
    }
    return routes | {line.split()[0] for line in printed("serve", "--list-faults").splitlines()}


SURFACES = (flags, json_keys, python_names, description_keys, mock_routes_and_faults)


@pytest.mark.parametrize("surface", SURFACES, ids=lambda surface: surface.__name__)
def test_nothing_released_is_gone(surface):
    released = set(json.loads(RELEASED.read_text())[surface.__name__])
    assert released - surface() == set()


if __name__ == "__main__":
    before = json.loads(RELEASED.read_text()) if RELEASED.exists() else {}
    after = {s.__name__: sorted(s().union(before.get(s.__name__, ()))) for s in SURFACES}
    RELEASED.write_text(json.dumps(after, indent=0) + "\n")
    print({name: len(items) for name, items in after.items()}, file=sys.stderr)
