"""`walkcount report` and `walkcount export`, which read a run directory."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from walkcount._cli.declared import RunDirectory
from walkcount._cli.output import document

_REPLAYING = "Replaying the run"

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
        int | None,
        Option(
            metavar="N",
            min=0,
            max=200,
            help="Name the N most followed accounts met. Default: 10 in a community.",
        ),
    ] = None,
) -> None:
    """Write DIR/report.html for a running or finished crawl. It makes no call."""
    from walkcount._display.progress import progress_bar
    from walkcount._display.text import print_line
    from walkcount._publishing import charts_in, page_path, replay_to_report
    from walkcount._saving import check_target, replacing
    from walkcount._stored.reading import load
    from walkcount._stored.replaying import run_directory

    directory = run_directory(directory)
    if output:
        check_target(output, (".json", ".html", ".htm") if as_json else (".html", ".htm"))
    is_json_file = output is not None and output.suffix.lower() == ".json"
    wants_page = not is_json_file and (output is not None or not as_json)
    with progress_bar(_REPLAYING):
        replay = replay_to_report(directory, run, largest) if wants_page or charts else None
    written = []
    if as_json:
        result = replay.result if replay else load(directory, run, largest=largest)
        if output and is_json_file:
            with replacing(page_path(directory, output)) as draft:
                draft.write_text(f"{json.dumps(result.to_dict(), indent=2)}\n", encoding="utf-8")
        else:
            document.print(result.to_dict())
    if replay:
        from walkcount._report.page import write_report

        if wants_page:
            written.append(page_path(directory, output))
            write_report(replay, written[0])
        written += charts_in(directory, replay, charts) if charts else []
    for path in [] if as_json else written:
        print_line(str(path))


def export(
    directory: RunDirectory,
    run: RunNumber = None,
    table: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A table for a paper: .tex, .md or .csv; repeatable."),
    ] = None,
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
        Path | None, Option(metavar="FILE", help="The 200 most followed accounts: .csv or .jsonl.")
    ] = None,
    pseudonymous: Annotated[
        Path | None,
        Option(metavar="DIR2", help="Copy every run to a new directory, with no id or name."),
    ] = None,
) -> None:
    """Write a crawl's table, weighted sample, trace or subgraph, or a copy to share.

    With no FILE, writes trace.csv, subgraph.graphml and subgraph.csv in DIR. It makes no call.
    """
    from walkcount import _publishing
    from walkcount._display.progress import progress_bar
    from walkcount._display.text import print_line

    with progress_bar(
        "Copying, and checking that the estimates agree" if pseudonymous else _REPLAYING
    ):
        written = _publishing.export(
            directory,
            run,
            table=table,
            sample=sample,
            trace=trace,
            graph=graph,
            largest=largest,
            pseudonymous=pseudonymous,
        )
    for path in written:
        print_line(str(path))
