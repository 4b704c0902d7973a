"""`walkcount report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from walkcount._crawling import Replay

RunDirectory = Annotated[Path, Argument(metavar="DIR", help="A crawl's --dir.")]
RunNumber = Annotated[
    int | None,
    Option("--run", metavar="N", help="Which run, counting from 1. Default: the one last used."),
]


def report(directory: RunDirectory, run: RunNumber = None) -> None:
    """Write DIR/report.html for a running or finished crawl. It makes no call."""
    from walkcount._report.page import write_report
    from walkcount._show.text import print_line

    path = directory.expanduser() / "report.html"
    write_report(replayed(directory, run), path)
    print_line(str(path))


def replayed(directory: Path, run: int | None) -> "Replay":
    """Replay a run, saying so on a terminal, because a long one takes a while."""
    from walkcount._crawling import replay
    from walkcount._show import progress_bar

    with progress_bar("Replaying the run"):
        return replay(directory, run)
