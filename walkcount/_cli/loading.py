"""Reading or generating a graph for a command, with progress and notes on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from walkcount._options.models import FileOptions, GraphOptions, GroupOptions
from walkcount._terminal import printable

if TYPE_CHECKING:
    from walkcount._graphs.graph import Graph

# Smaller files load before anybody could read a bar.
_LARGE_BYTES = 5_000_000
LARGE_NODES = 100_000

_OnStage = Callable[[str, int, int | None], None]


def graph_of(path: Path | None, options: GraphOptions) -> "Graph":
    from walkcount._graphs.generate import generate

    options.check_source(path is not None)
    if path is not None:
        return load_graph(path, options)
    nodes = options.generate or 0
    with stage_bars("", nodes >= LARGE_NODES) as show:
        return generate(nodes, options.shape, options.seed, partial(show, "Generating"))


def load_graph(path: Path, options: FileOptions) -> "Graph":
    from walkcount._graphs.files import read_graph

    labels = Path(options.labels) if options.labels else None
    with stage_bars("Loading: ", _is_large(path) or _is_large(labels)) as on_progress:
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


@contextmanager
def stage_bars(prefix: str, is_wanted: bool) -> Iterator[_OnStage]:
    """A bar for each stage in turn, if one `is_wanted`."""
    current: dict[str, Callable[[int, int | None], None]] = {}

    def show(stage: str, done: int, total: int | None) -> None:
        from walkcount._display.progress import progress_bar

        if stage not in current:
            bars.close()
            current.clear()
            current[stage] = bars.enter_context(progress_bar(f"{prefix}{stage}"))
        current[stage](done, total)

    with ExitStack() as bars:
        yield show if is_wanted else lambda *_: None
