"""Reading or generating a graph for a command, with progress and notes on standard error."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from os.path import getsize, isfile
from pathlib import Path
from typing import TYPE_CHECKING

from walkcount._options.parsing import Options
from walkcount._terminal import say

if TYPE_CHECKING:
    from walkcount._graphs.graph import Graph
    from walkcount._graphs.loading import OnStage

# Smaller files load before anybody could read a bar.
_LARGE_BYTES = 5_000_000
LARGE_NODES = 100_000


def graph_of(path: Path | None, options: Options) -> "Graph":
    from walkcount._graphs.loading import load_graph

    files = [one for one in (path, options["labels"]) if one and isfile(one)]  # noqa: PTH113
    is_large = sum(map(getsize, files)) >= _LARGE_BYTES or options.get("generate", 0) >= LARGE_NODES
    with stage_bars("Loading: " if path else "", is_large) as on_stage:
        graph, notes = load_graph(path, options, on_stage)
    for note in notes:
        say(note)
    return graph


@contextmanager
def stage_bars(prefix: str, is_wanted: bool) -> Iterator["OnStage"]:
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
