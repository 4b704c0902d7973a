"""`report` and `export`, which write files from a run directory and make no call."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from walkcount._base.errors import UsageError
from walkcount._display.paper import paper_rows
from walkcount._display.tables import TABLE_SUFFIXES, write_table
from walkcount._export import files
from walkcount._export.sample import SAMPLE_SUFFIXES, write_sample
from walkcount._options import parsers
from walkcount._options.fields import FilePath
from walkcount._options.parsing import parsed
from walkcount._saving import check_target, inside
from walkcount._stored.largest import MOST_LISTED, how_many
from walkcount._stored.outputs import EXPORTS, REPORT, note_outputs
from walkcount._stored.replaying import Replay, replay, run_directory
from walkcount._terminal import warn

_Files = FilePath | Sequence[FilePath] | None


def report(
    directory: FilePath,
    run: int | None = None,
    *,
    output: FilePath | None = None,
    charts: FilePath | None = None,
    largest: int | None = None,
) -> list[Path]:
    """Write a run's page to `output`, or as report.html in its directory, and give the files.

    Each chart is also saved in the folder `charts`, as SVG and PDF. The page names the `largest`
    most followed accounts: by default 10 in a community, and else none.
    """
    from walkcount._report.page import write_report

    directory = run_directory(directory)
    for path in (paths := _paths("output=", output)):
        check_target(path, (".html", ".htm"))
    found = replay_to_report(directory, run, largest)
    write_report(found, path := page_path(directory, paths[0] if paths else None))
    return [
        path,
        *(one for to in _paths("charts=", charts) for one in charts_in(directory, found, to)),
    ]


def page_path(directory: Path, output: Path | None) -> Path:
    note_outputs(directory, [output])
    return output or inside(directory, REPORT, "--output")


def charts_in(directory: Path, run: Replay, folder: Path) -> list[Path]:
    from walkcount._report.page import write_charts

    note_outputs(directory, written := write_charts(run, folder))
    return written


def replay_to_report(directory: Path, run: int | None, largest: int | None) -> Replay:
    if largest is not None:
        largest = parsed("largest=", parsers.whole(0, MOST_LISTED), largest)
    found = replay(directory, run, with_attributes=False)
    count = how_many(largest, found.settings.get("within"))
    by_group = {name: some[:count] for name, some in found.largest_by_group.items() if count}
    result = replace(found.result, largest=found.largest[:count], largest_by_group=by_group)
    return replace(found, result=result)


def export(
    directory: FilePath,
    run: int | None = None,
    *,
    table: _Files = None,
    sample: _Files = None,
    trace: _Files = None,
    graph: _Files = None,
    largest: _Files = None,
    pseudonymous: FilePath | None = None,
) -> list[Path]:
    """Write files from a run, and give them. The arguments are `walkcount export`'s flags."""
    directory = run_directory(directory)
    kinds = {
        "--table": (table, TABLE_SUFFIXES, _write_table),
        "--trace": (trace, files.TRACE_SUFFIXES, files.write_trace),
        "--graph": (graph, files.GRAPH_SUFFIXES, files.write_graph),
        "--sample": (sample, SAMPLE_SUFFIXES, write_sample),
        "--largest": (largest, files.LARGEST_SUFFIXES, files.write_largest),
    }
    targets = [(flag, path) for flag, kind in kinds.items() for path in _paths(flag, kind[0])]
    flags: dict[str, str] = {}
    for flag, path in targets:
        check_target(path, kinds[flag][1])
        if (other := flags.setdefault(os.path.realpath(path), flag)) != flag:
            raise UsageError(f"{other} and {flag} both name {path}")
    if pseudonymous:
        if targets or run:
            raise UsageError(
                "--pseudonymous copies the whole directory and goes alone; export files from the "
                "copy, so that they hold no id either"
            )
        return [_copy(directory, run_directory(pseudonymous))]
    needs_accounts = not targets or any(flag not in ("--trace", "--table") for flag, _ in targets)
    found = replay(directory, run, with_attributes=needs_accounts)
    targets = targets or [(flag, inside(directory, name, flag)) for flag, name in EXPORTS]
    note_outputs(directory, (path for _, path in targets))
    for flag, path in targets:
        kinds[flag][2](found, path)
    return [path for _, path in targets]


def _paths(name: str, given: _Files) -> list[Path]:
    return [] if given is None else [*map(Path, parsed(name, parsers.several(parsers.path), given))]


def _write_table(run: Replay, path: Path) -> None:
    write_table(paper_rows(run.result), path)


def _copy(directory: Path, target: Path) -> Path:
    from walkcount._export.pseudonymous import write_copy

    for note in write_copy(directory, target):
        warn(note)
    return target
