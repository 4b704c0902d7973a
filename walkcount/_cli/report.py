"""`walkcount report` and `walkcount export`, which read a run directory."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from walkcount._errors import UsageError

if TYPE_CHECKING:
    from walkcount._crawling.replaying import Replay

RunDirectory = Annotated[Path, Argument(metavar="DIR", help="A crawl's --dir.")]
RunNumber = Annotated[
    int | None,
    Option("--run", metavar="N", help="Which run, counting from 1. Default: the one last used."),
]


def report(directory: RunDirectory, run: RunNumber = None) -> None:
    """Write DIR/report.html for a running or finished crawl. It makes no call."""
    from walkcount._display.text import print_line
    from walkcount._report.page import write_report
    from walkcount._report.saving import inside

    replay = _replayed(directory, run, with_attributes=False)
    write_report(replay, path := inside(directory.expanduser(), "report.html"))
    print_line(str(path))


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
    sample: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A weighted sample of accounts: .csv or .parquet; repeatable."),
    ] = None,
) -> None:
    """Write a crawl's trace of estimates and its fetched subgraph.

    With no FILE, writes trace.csv, subgraph.graphml and subgraph.csv in DIR. It makes no call.
    """
    from walkcount._display.text import print_line
    from walkcount._report.export import write_graph, write_trace
    from walkcount._report.sample import write_sample
    from walkcount._report.saving import inside

    samples = sample or []
    directory, traces, graphs = directory.expanduser(), trace or [], graph or []
    _check_targets(traces, graphs, samples)
    replay = _replayed(directory, run)
    if not traces and not graphs and not samples:
        traces = [inside(directory, "trace.csv")]
        graphs = [inside(directory, name) for name in ("subgraph.graphml", "subgraph.csv")]
    for write, paths in ((write_trace, traces), (write_graph, graphs), (write_sample, samples)):
        for path in paths:
            write(replay, path)
            print_line(str(path))


def _check_targets(traces: list[Path], graphs: list[Path], samples: list[Path]) -> None:
    from walkcount._report.export import GRAPH_SUFFIXES, TRACE_SUFFIXES
    from walkcount._report.sample import SAMPLE_SUFFIXES
    from walkcount._report.saving import check_target

    for path in traces:
        check_target(path, TRACE_SUFFIXES)
    for path in graphs:
        check_target(path, GRAPH_SUFFIXES)
        if os.path.realpath(path) in map(os.path.realpath, traces):
            raise UsageError(f"--trace and --graph both name {path}")
    for path in samples:
        check_target(path, SAMPLE_SUFFIXES)
        if os.path.realpath(path) in map(os.path.realpath, traces + graphs):
            raise UsageError(f"--sample names {path}, which another flag names too")


def _replayed(directory: Path, run: int | None, *, with_attributes: bool = True) -> "Replay":
    """Replay a run, saying so on a terminal, because a long one takes a while."""
    from walkcount._crawling.replaying import replay
    from walkcount._display.progress import progress_bar

    with progress_bar("Replaying the run"):
        return replay(directory, run, with_attributes=with_attributes)
