"""`walkcount report` and `walkcount export`, which read a run directory."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from walkcount._base.errors import UsageError
from walkcount._cli.declared import RunDirectory
from walkcount._terminal import log

if TYPE_CHECKING:
    from walkcount._stored.replaying import Replay

_USUAL_FILES = (
    ("--trace", "trace.csv"),
    ("--graph", "subgraph.graphml"),
    ("--graph", "subgraph.csv"),
)

RunNumber = Annotated[
    int | None,
    Option("--run", metavar="N", help="Which run, counting from 1. Default: the one last used."),
]


def report(
    directory: RunDirectory,
    run: RunNumber = None,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Write here: .html, or with --json .json.")
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print what `crawl --json` did, in place of the page.")
    ] = False,
    charts: Annotated[
        Path | None, Option(metavar="FOLDER", help="Also save each chart here, as SVG and PDF.")
    ] = None,
    largest: Annotated[
        int, Option(metavar="N", min=0, max=200, help="Name the N largest accounts met.")
    ] = 0,
) -> None:
    """Write DIR/report.html for a running or finished crawl. It makes no call."""
    from walkcount._display.text import print_line
    from walkcount._saving import check_target, inside, replacing
    from walkcount._stored.reading import load
    from walkcount._stored.replaying import run_directory

    directory = run_directory(directory)
    if output:
        check_target(output, (".json", ".html", ".htm") if as_json else (".html", ".htm"))
    is_json_file = output is not None and output.suffix.lower() == ".json"
    wants_page = not is_json_file and (output is not None or not as_json)
    replay = _replayed(directory, run, with_attributes=False) if wants_page or charts else None
    if replay:
        replay = replace(replay, result=replace(replay.result, largest=replay.largest[:largest]))
    written = []
    if as_json:
        result = replay.result if replay else load(directory, run, largest=largest)
        text = json.dumps(result.to_dict(), indent=2)
        if output and is_json_file:
            with replacing(output) as draft:
                draft.write_text(f"{text}\n", encoding="utf-8")
        else:
            print(text)
    if replay:
        from walkcount._report.page import write_charts, write_report

        if wants_page:
            written.append(output or inside(directory, "report.html", "--output"))
            write_report(replay, written[0])
        written += write_charts(replay, charts) if charts else []
    for path in [] if as_json else written:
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
    largest: Annotated[
        Path | None, Option(metavar="FILE", help="The 200 largest accounts met: .csv or .jsonl.")
    ] = None,
    pseudonymous: Annotated[
        Path | None,
        Option(metavar="DIR2", help="Copy every run to a new directory, with no id or name."),
    ] = None,
) -> None:
    """Write a crawl's trace of estimates, its fetched subgraph, or a copy to share.

    With no FILE, writes trace.csv, subgraph.graphml and subgraph.csv in DIR. It makes no call.
    """
    from walkcount._display.text import print_line
    from walkcount._export import files
    from walkcount._export.sample import SAMPLE_SUFFIXES, write_sample
    from walkcount._saving import inside
    from walkcount._stored.replaying import run_directory

    directory = run_directory(directory)
    kinds = {
        "--trace": (trace, files.TRACE_SUFFIXES, files.write_trace),
        "--graph": (graph, files.GRAPH_SUFFIXES, files.write_graph),
        "--sample": (sample, SAMPLE_SUFFIXES, write_sample),
        "--largest": ([largest] if largest else None, files.LARGEST_SUFFIXES, files.write_largest),
    }
    targets = [(flag, path) for flag, (paths, _, _) in kinds.items() for path in paths or ()]
    _check_targets([(flag, path, kinds[flag][1]) for flag, path in targets])
    if pseudonymous:
        if targets or run:
            raise UsageError(
                "--pseudonymous copies the whole directory and goes alone; export files from the "
                "copy, so that they hold no id either"
            )
        _copy(directory, run_directory(pseudonymous))
        return
    is_trace_only = {flag for flag, _ in targets} == {"--trace"}
    replay = _replayed(directory, run, with_attributes=not is_trace_only)
    for flag, path in targets or [(f, inside(directory, name, f)) for f, name in _USUAL_FILES]:
        kinds[flag][2](replay, path)
        print_line(str(path))


def _check_targets(targets: list[tuple[str, Path, tuple[str, ...]]]) -> None:
    from walkcount._saving import check_target

    flags: dict[str, str] = {}
    for flag, path, suffixes in targets:
        check_target(path, suffixes)
        if (other := flags.setdefault(os.path.realpath(path), flag)) != flag:
            raise UsageError(f"{other} and {flag} both name {path}")


def _copy(directory: Path, target: Path) -> None:
    from walkcount._display.progress import progress_bar
    from walkcount._display.text import print_line
    from walkcount._export.pseudonymous import write_copy

    with progress_bar("Copying, and checking that the estimates agree"):
        notes = write_copy(directory, target)
    for note in notes:
        log(note)
    print_line(str(target))


def _replayed(directory: Path, run: int | None, *, with_attributes: bool = True) -> "Replay":
    """Replay a run, saying so on a terminal, because a long one takes a while."""
    from walkcount._display.progress import progress_bar
    from walkcount._stored.replaying import replay

    with progress_bar("Replaying the run"):
        return replay(directory, run, with_attributes=with_attributes)
