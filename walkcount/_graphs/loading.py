"""A graph, in whichever form it was given: a file, an object, a DataFrame or a size to generate."""

import os
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from walkcount._base.errors import UsageError
from walkcount._estimators.results.mismatches import column_warnings
from walkcount._graphs.derived import with_derived
from walkcount._graphs.files import from_frame, from_library, is_routine, read_graph
from walkcount._graphs.files.frames import with_labels
from walkcount._graphs.generate import generate
from walkcount._graphs.graph import Graph
from walkcount._options.parsers import is_frame
from walkcount._run.membership import memberships
from walkcount._run.spec import groups_of
from walkcount._terminal import printable

OnStage = Callable[[str, int, int | None], None]
_OF_A_FILE = ("labels", "directed", "columns", "encoding")


def check_source(given: object, options: Mapping[str, Any]) -> None:
    if (given is None) != ("generate" in options):
        raise UsageError("give either a GRAPH file or --generate NODES")
    if given is None and (used := [n for n in _OF_A_FILE if options.get(n, False) is not False]):
        raise UsageError(f"--{used[0]} needs a GRAPH file, not --generate")
    if given is not None and "shape" in options:
        raise UsageError("--shape goes with --generate, not with a GRAPH file")


def load_graph(
    given: Any, options: Mapping[str, Any], on_stage: OnStage | None = None
) -> tuple[Graph, list[str]]:
    """The graph, and notes on what was read, dropped and assumed, and on empty groups."""
    check_source(given, options)
    groups = groups_of(options)
    if given is None:
        on_progress = partial(on_stage, "Generating") if on_stage else None
        return generate(options["generate"], options["shape"], options["seed"], on_progress), []
    labels, directed, columns, encoding = map(options.get, _OF_A_FILE)
    path = None if is_frame(labels) else labels
    if isinstance(given, str | os.PathLike):
        how: dict[str, Any] = {"columns": columns, "encoding": encoding, "on_progress": on_stage}
        graph, notes = read_graph(Path(given), path, directed=bool(directed), **how)
    elif path:
        raise UsageError(
            "labels go with a graph file; a graph object brings its node attributes, or takes a "
            "DataFrame of them"
        )
    elif is_frame(given):
        graph, notes = from_frame(given, directed=bool(directed), columns=columns)
    else:
        graph, notes = given if isinstance(given, Graph) else from_library(given), []
    if is_frame(labels):
        graph, unmatched = with_labels(graph, labels)
        notes += unmatched
    return graph, notes + [printable(w.message) for w in column_warnings(groups, graph.attributes)]


def load_with_warnings(
    given: Any, options: Mapping[str, Any], depth: int = 3, apart: Collection[str] = ()
) -> Graph:
    """For Python, where the unusual notes are warnings at the caller, `depth` frames up.

    Groups' functions are called here, and may not read the attributes that are `apart`.
    """
    graph, notes = load_graph(given, options)
    for note in notes:
        if not is_routine(note):
            warnings.warn(note, stacklevel=depth)
    return with_derived(graph, memberships(options, apart))
