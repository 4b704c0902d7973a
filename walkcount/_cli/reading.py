"""`walkcount status`, `compare` and `forget`, which work on what run directories hold."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from walkcount._cli.declared import Json, RunDirectory
from walkcount._cli.output import document
from walkcount._options import parsers
from walkcount._options.parsing import parsed
from walkcount._terminal import log, warn

_CHANGED = 4


def status(
    directory: RunDirectory,
    as_stored: Annotated[
        bool, Option("--as-stored", help="Also show each run's figures, as its crawl gave them.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List a directory's runs: their settings, their calls and why they stopped."""
    from dataclasses import asdict

    from walkcount._display.status import status_lines
    from walkcount._display.text import Line, print_lines, print_result
    from walkcount._stored.reading import status_of, stored_results

    found = status_of(directory)
    stored = stored_results(directory) if as_stored else {}
    if as_json:
        values = asdict(found)
        for run in values["runs"] if as_stored else ():
            release, result = stored.get(run["number"], (None, None))
            run |= {"release": release, "result": result and result.to_dict()}
        document.print(values)
        return
    print_lines(status_lines(found))
    for number in (run.number for run in found.runs if as_stored):
        release, result = stored.get(number, (None, None))
        source = f", as walkcount {release} gave it:" if result else " has no stored figures."
        print_lines([Line(), Line(f"Run {number}{source}")])
        if result:
            print_result(result)


def compare(
    first: Annotated[
        Path,
        Argument(
            metavar="RUN1",
            help="The run to set the others against: a --dir, or a saved --json result.",
        ),
    ],
    second: Annotated[Path, Argument(metavar="RUN2", help="Another run.")],
    more: Annotated[list[Path] | None, Argument(metavar="RUN3", help="Any more.")] = None,
    first_run: Annotated[
        int | None, Option(metavar="N", help="Which run of RUN1. Default: the one last used.")
    ] = None,
    second_run: Annotated[int | None, Option(metavar="N", help="Which run of RUN2.")] = None,
    chart: Annotated[
        Path | None, Option(metavar="FILE", help="Also draw the runs: .svg, .pdf or .png.")
    ] = None,
    table: Annotated[
        Path | None, Option(metavar="FILE", help="Also write a table: .md, .tex or .csv.")
    ] = None,
    fail_on_change: Annotated[
        list[str] | None,
        Option(
            metavar="QUANTITY[:SHARE]",
            help="Exit with 4 if it has surely changed, and by over SHARE, as in edges:10%. "
            "Repeatable.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Show crawls side by side, over dates or servers, with intervals for their ratios."""
    from walkcount._display.progress import progress_bar
    from walkcount._display.series_text import series_lines, table_rows
    from walkcount._display.tables import TABLE_SUFFIXES, write_table
    from walkcount._display.text import print_lines
    from walkcount._run.series import alerts
    from walkcount._saving import check_target
    from walkcount._stored import comparing

    watched = [parsed("--fail-on-change", parsers.change, one) for one in fail_on_change or ()]
    if table:
        check_target(table, TABLE_SUFFIXES)
    if chart:
        from walkcount._display.figures import FIGURE_SUFFIXES

        check_target(chart, FIGURE_SUFFIXES)
    with progress_bar("Replaying the runs"):
        found = comparing.compare(
            first, second, *more or (), first_run=first_run, second_run=second_run
        )
    changes = [alert for one in watched for alert in alerts(found, *one)]
    if as_json:
        document.print(found.to_dict())
    else:
        print_lines(series_lines(found))
    if table:
        write_table(table_rows(found), table)
        log(f"wrote {table}")
    if chart:
        found.plot(chart)
        log(f"wrote {chart}")
    if changes:
        warn("; ".join(changes))
        raise Exit(_CHANGED)


def forget(directory: RunDirectory) -> None:
    """Delete a directory's answers, reports and exports, and keep only its runs' figures."""
    from walkcount._display.progress import progress_bar
    from walkcount._display.text import print_line
    from walkcount._stored import forgetting

    with progress_bar("Keeping the figures"):
        deleted = forgetting.forget(directory)
    for path in deleted:
        print_line(f"deleted {path}")
