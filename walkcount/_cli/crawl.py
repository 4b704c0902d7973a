"""`walkcount crawl`, and `walkcount demo`, which is a crawl of a mock."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Annotated, Any

from typer import Argument, Exit, Option

from walkcount._base.errors import WalkcountError
from walkcount._cli.declared import INTERRUPTED, Json, with_flags
from walkcount._cli.output import document
from walkcount._options.fields import CrawlOptions
from walkcount._options.parsing import Options
from walkcount._terminal import showing_log, warn

_IN_DOUBT, _TERMINATED = 3, 143
_CARRY_ON = "interrupted. The answers so far are stored: run the same command to carry on"

Url = Annotated[
    str | None, Argument(metavar="URL", help="The service, unless --api has a host of its own.")
]
Start = Annotated[
    list[str] | None,
    Option(
        "--start",
        metavar="ID",
        help="An account to start from: an id, handle or profile URL. With an index, none is "
        "needed. Repeatable.",
    ),
]


@with_flags(CrawlOptions)
def crawl(url: Url = None, *, start: Start = None, as_json: Json = False, **flags: Any) -> None:
    """Estimate a service's network, from an index of its accounts or by a walk from some.

    The same command again carries on where it stopped. A token is read from WALKCOUNT_TOKEN.
    """
    from walkcount._crawl.api import crawl_in_directory
    from walkcount._display.live import live_display
    from walkcount._display.text import print_result

    interrupt, is_quiet = threading.Event(), bool(flags["quiet"])
    try:
        with (
            showing_log(quiet=is_quiet),
            _noting_sigterm(interrupt) as terminated,
            nullcontext() if is_quiet else live_display() as on_progress,
        ):
            options = Options(CrawlOptions, flags | {"on_progress": on_progress})
            outcome = crawl_in_directory(url, start or None, options, interrupt)
    except KeyboardInterrupt:
        warn(_CARRY_ON)
        raise
    result = outcome.result
    if as_json:
        document.print(result.to_dict())
    else:
        print_result(result)
    if outcome.problem:
        raise WalkcountError(outcome.problem.worded("Run the same command again"))
    if result.stopped == "interrupted":
        warn(_CARRY_ON)
        raise Exit(_TERMINATED if terminated.is_set() else INTERRUPTED)
    if result.error:
        warn(f"--strict: {result.error}")
        raise Exit(_IN_DOUBT)


@contextmanager
def _noting_sigterm(interrupt: threading.Event) -> Iterator[threading.Event]:
    """A scheduler's SIGTERM ends a crawl as Ctrl-C does. A second one ends it at once."""

    def handle(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        terminated.set()
        interrupt.set()

    terminated = threading.Event()
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, handle))
        yield terminated


def demo() -> None:
    """Crawl a generated network through a local mock API, and compare with the truth."""
    from walkcount._mock.demo import run_demo

    if run_demo().stopped == "interrupted":
        raise Exit(INTERRUPTED)
