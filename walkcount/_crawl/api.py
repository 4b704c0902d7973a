"""`crawl` and `acrawl`."""

import asyncio
import re
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from walkcount._crawl.blocking import run_blocking
from walkcount._crawl.session import CrawlOutcome, run_crawl
from walkcount._crawl.targets import target_of
from walkcount._crawler.services import BUILT_IN
from walkcount._crawler.store import Store
from walkcount._display.kernel import cell_display, is_in_kernel
from walkcount._display.result import Result
from walkcount._options.declaring import takes
from walkcount._options.models import CrawlOptions
from walkcount._run.stopping import StopReason
from walkcount._terminal import log

_RUNS = Path("walkcount-runs")


@takes(CrawlOptions)
def crawl(*arguments: Any, **keywords: Any) -> Result:
    """Walk a network from the account `start`, and estimate it.

    `source` is one of:
    - a service's URL, or None where `api` has a host of its own;
    - a function, sync or async, that takes an id and returns its neighbours' ids, or None for a
      hidden account. Ids are whole numbers if `start` is one, and else strings. `attributes` may
      be a second function, which takes an id and returns a dict;
    - a networkx or igraph graph, or a DataFrame of edges. `start` then defaults to a node of its
      largest component.

    The options are those of `walkcount crawl --help`, with `_` for `-`. `--dir` is `directory`,
    `--group` is `groups` (as in ["spain:country=ES"]), and `--option` is the dict `options`. With
    no `directory`, the answers are thrown away at the end, and another call pays for them again.
    `token` defaults to WALKCOUNT_TOKEN. `on_progress` is called a few times a second; without it,
    a notebook shows the progress in its cell.

    The result's `stopped` says why the run ended. An interrupt, an outage or a refused token
    returns the result so far, and the same call carries on from it. With `raise_interrupt`, an
    interrupt stores the answers and then raises `KeyboardInterrupt`, which also ends a loop of
    crawls. Wrong arguments raise `UsageError`, and a run that cannot begin or be stored raises
    `WalkcountError`. This also works where an event loop is running, as in a notebook.

    >>> ring = lambda node: [(node - 1) % 12, (node + 1) % 12]
    >>> crawl(ring, 0, budget=20).estimates["edges"].value
    12.0
    """
    with _watched(CrawlOptions.of(*arguments, **keywords)) as options:
        result = _result_of(run_blocking(lambda interrupt: run_crawl(options, interrupt, [])))
        if result.stopped == StopReason.INTERRUPTED and options.raise_interrupt:
            raise KeyboardInterrupt
    if result.stopped == StopReason.INTERRUPTED:
        log(
            f"interrupted, so the result is the run so far. {_after_interrupt(options)}. "
            "raise_interrupt=True would also stop the code that follows"
        )
    return result


@takes(CrawlOptions)
async def acrawl(*arguments: Any, **keywords: Any) -> Result:
    """`crawl` as a coroutine. Cancelling it stores the answers in flight, and then raises."""
    with _watched(CrawlOptions.of(*arguments, **keywords)) as options:
        return _result_of(await run_crawl(options, threading.Event(), []))


def crawl_in_directory(options: CrawlOptions) -> CrawlOutcome:
    """What the command does beyond `crawl`: it always keeps its answers."""
    notes = []
    if options.directory is None:
        identity = target_of(options).identity
        place = identity.url.partition("://")[2]
        directory = _RUNS / re.sub(r"[^A-Za-z0-9.]+", "-", f"{identity.api}-{place}")[:120]
        options = options.changed(directory=directory)
        notes.append(f"keeping the answers in {directory}; --dir picks another place")
    elif options.offline and options.source is None and options.api is None:
        options = _with_stored_service(options, Path(options.directory).expanduser())
    return run_blocking(lambda interrupt: run_crawl(options, interrupt, notes))


def _with_stored_service(options: CrawlOptions, directory: Path) -> CrawlOptions:
    """An offline command need not name the built-in service that its directory was made for."""
    with Store(directory) as store:
        identity = store.identity
    if identity is None or identity.api not in BUILT_IN:
        return options
    return options.changed(source=identity.url, api=identity.api)


@contextmanager
def _watched(options: CrawlOptions) -> Iterator[CrawlOptions]:
    """Show progress in a notebook, and say what became of the answers if an interrupt is raised."""
    with ExitStack() as stack:
        if options.on_progress is None and is_in_kernel():
            options = options.changed(on_progress=stack.enter_context(cell_display()))
        try:
            yield options
        except (KeyboardInterrupt, asyncio.CancelledError):
            log(f"interrupted. {_after_interrupt(options)}")
            raise


def _after_interrupt(options: CrawlOptions) -> str:
    if options.directory is None:
        return "Its answers are not kept, since no directory= was given"
    return f"Its answers are stored in {options.directory}, and the same call carries on"


def _result_of(outcome: CrawlOutcome) -> Result:
    if outcome.problem:
        log(outcome.problem)
    return outcome.result
