"""`walkcount crawl`, and `walkcount demo`, which is a crawl of a mock."""

import json
from typing import Annotated, Any

from typer import Argument, Exit, Option

from walkcount._base.errors import WalkcountError
from walkcount._cli.declared import INTERRUPTED, Json, with_flags
from walkcount._options.fields import CrawlOptions
from walkcount._options.parsing import Options
from walkcount._terminal import log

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
    from walkcount._run.stopping import StopReason

    try:
        with live_display() as on_progress:
            options = Options(CrawlOptions, flags | {"on_progress": on_progress})
            outcome = crawl_in_directory(url, start or None, options)
    except KeyboardInterrupt:
        log(_CARRY_ON)
        raise
    if as_json:
        print(json.dumps(outcome.result.to_dict(), indent=2))
    else:
        print_result(outcome.result)
    if outcome.problem:
        raise WalkcountError(outcome.problem.worded("Run the same command again"))
    if outcome.result.stopped == StopReason.INTERRUPTED:
        log(_CARRY_ON)
        raise Exit(INTERRUPTED)


def demo() -> None:
    """Crawl a generated network through a local mock API, and compare with the truth."""
    from walkcount._mock.demo import run_demo
    from walkcount._run.stopping import StopReason

    if run_demo().stopped == StopReason.INTERRUPTED:
        raise Exit(INTERRUPTED)
