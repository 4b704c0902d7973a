"""Reading a graph file for a command, with progress and notes on standard error."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from walkcount._options.models import FileOptions, GroupOptions
from walkcount._terminal import printable

if TYPE_CHECKING:
    from walkcount._graphs.graph import Graph

# Smaller files load before anybody could read a bar.
_LARGE_BYTES = 5_000_000


def load_graph(path: Path, options: FileOptions) -> "Graph":
    from walkcount._graphs.files import read_graph

    labels = Path(options.labels) if options.labels else None
    with ExitStack() as bars:
        on_progress = _bar_per_stage(bars) if _is_large(path) or _is_large(labels) else None
        graph, notes = read_graph(
            path,
            labels,
            directed=options.directed,
            encoding=options.encoding,
            on_progress=on_progress,
        )
    for note in [*notes, *_group_notes(graph, options)]:
        print(note, file=sys.stderr)
    return graph


def _group_notes(graph: "Graph", options: FileOptions) -> list[str]:
    from walkcount._estimators.mismatches import column_warnings
    from walkcount._run.loop import parsed_groups

    if not isinstance(options, GroupOptions):
        return []
    warnings = column_warnings(parsed_groups(options), graph.attributes)
    return [printable(warning.message) for warning in warnings]


def _is_large(path: Path | None) -> bool:
    try:
        return path is not None and Path(path).stat().st_size >= _LARGE_BYTES
    except OSError:
        return False  # read_graph explains.


def _bar_per_stage(bars: ExitStack) -> Callable[[str, int, int | None], None]:
    from walkcount._display.progress import progress_bar

    current: dict[str, Callable[[int, int | None], None]] = {}

    def show(stage: str, done: int, total: int | None) -> None:
        if stage not in current:
            bars.close()
            current.clear()
            current[stage] = bars.enter_context(progress_bar(f"Loading: {stage}"))
        current[stage](done, total)

    return show
