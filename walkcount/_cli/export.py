"""`walkcount export`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Option

from walkcount._cli.report import RunDirectory, RunNumber, replayed
from walkcount._errors import UsageError


def export(
    directory: RunDirectory,
    run: RunNumber = None,
    trace: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Estimates against calls: .csv or .jsonl; repeatable."),
    ] = None,
    graph: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="The fetched subgraph: .csv, .txt or .graphml; repeatable."),
    ] = None,
) -> None:
    """Write a crawl's trace of estimates and its fetched subgraph.

    With no FILE, writes trace.csv, subgraph.graphml and subgraph.csv in DIR. It makes no call.
    """
    from walkcount._export import write_graph, write_trace
    from walkcount._show.text import print_line

    directory, traces, graphs = directory.expanduser(), trace or [], graph or []
    _check_targets(traces, graphs)
    if not traces and not graphs:
        traces = [directory / "trace.csv"]
        graphs = [directory / "subgraph.graphml", directory / "subgraph.csv"]
    replay = replayed(directory, run)
    for write, paths in ((write_trace, traces), (write_graph, graphs)):
        for path in paths:
            write(replay, path)
            print_line(str(path))


def _check_targets(traces: list[Path], graphs: list[Path]) -> None:
    from walkcount._export import GRAPH_SUFFIXES, TRACE_SUFFIXES
    from walkcount._saving import check_target

    for path in traces:
        check_target(path, TRACE_SUFFIXES)
    for path in graphs:
        check_target(path, GRAPH_SUFFIXES)
        if os.path.realpath(path) in map(os.path.realpath, traces):
            raise UsageError(f"--trace and --graph both name {path}")
