"""`crawl` and `acrawl`."""

import re
import threading
from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Unpack

from walkcount._crawl.blocking import run_blocking
from walkcount._crawl.directories import scratch_directory, usual_directory
from walkcount._crawl.hosting import Host, has_async_callback, refuse_awaitables
from walkcount._crawl.indexes import stored_option
from walkcount._crawl.session import CrawlOutcome, run_crawl
from walkcount._crawl.targets import Network, Target, target_of
from walkcount._crawler.services import BUILT_IN
from walkcount._crawler.storage.store import Store
from walkcount._display.kernel import cell_display
from walkcount._display.result import Result
from walkcount._options.fields import CrawlOptions
from walkcount._options.parsing import Options, list_in_docstring
from walkcount._stored.record import stored_runs
from walkcount._terminal import is_in_kernel, warn

Starts = str | int | Iterable[str | int] | None


def crawl(source: Network, start: Starts = None, **options: Unpack[CrawlOptions]) -> Result:
    """Estimate a network, by drawing from an `index` of its accounts or walking from `start`.

    `source` is one of:
    - a service's URL, or None where `api` has a host of its own;
    - a function, sync or async, that takes an id and returns its neighbours' ids, or None for a
      hidden account. Ids are whole numbers if `start` is one, and else strings. `attributes` may
      be a second function, which takes an id and returns a dict;
    - a networkx or igraph graph, or a DataFrame of edges. `start` then defaults to a node of its
      largest component.

    `start` is one account or a sequence of them, and `starts` a file or a sequence of more.

    With an `index`, no `start` is needed. It may also be a `range` or the ids themselves. A
    function is then given whole numbers if those are, and raises `LookupError` for an unused id.

    The options are those of `walkcount crawl --help`, with `_` for `-`. `--dir` is `directory`,
    `--group` is `groups` (as in ["spain:country=ES"]), and `--option` is the dict `options`. With
    no `directory`, the answers are thrown away once the run is finished, and another call pays for
    them again. Those of an unfinished run are kept under walkcount-runs, and a line says where.
    `token` defaults to WALKCOUNT_TOKEN. `on_progress` is called a few times a second; without it,
    a notebook shows the progress in its cell.

    `groups` may also map names to rules, as in {"spain": "country=ES", "old": lambda a: a["age"] >
    60}. A function is given a profile's attributes, with numbers, truths and lists as such. An
    account is in no group whose function fails for lack of an attribute. Only the function's answer
    is stored, so a changed function fetches the profiles again.

    `client` is an `httpx.AsyncClient` to send through, and `limiter` an async context manager that
    is entered around each call. `on_progress` and `on_step` may be async.

    The result's `stopped` says why the run ended. An interrupt, an outage or a refused token
    returns the result so far, with the cause in `error`, and the same call with its directory
    carries on. With `strict`, `error` also says why the figures are in doubt. With
    `raise_interrupt`, an interrupt stores the answers and then raises `KeyboardInterrupt`, which
    also ends a loop of crawls. Wrong arguments raise `UsageError`, and a run that cannot begin or
    be stored raises `WalkcountError`. This also works where an event loop runs, as in a notebook.

    >>> ring = lambda node: [(node - 1) % 12, (node + 1) % 12]
    >>> crawl(ring, 0, budget=20).estimates["edges"].value
    12.0
    """
    given, interrupt = Options(CrawlOptions, options), threading.Event()
    if has_async_callback(given):
        result = run_blocking(partial(_hosted, source, start, given, interrupt), interrupt)
    else:
        refuse_awaitables(given)
        target = target_of(source, start, given)
        result = run_blocking(partial(_from_python, target, given, interrupt), interrupt)
    if result.stopped == "interrupted" and given["raise_interrupt"]:
        raise KeyboardInterrupt
    return result


async def acrawl(source: Network, start: Starts = None, **options: Unpack[CrawlOptions]) -> Result:
    """`crawl` as a coroutine. Cancelling it stores the answers in flight, and then raises.

    The client, the limiter, neighbour functions and callbacks are used on the running loop. The
    estimates are computed on another thread.
    """
    return await _hosted(source, start, Options(CrawlOptions, options), threading.Event())


list_in_docstring(CrawlOptions, crawl, acrawl)


def crawl_in_directory(
    url: str | None, start: Starts, options: Options, interrupt: threading.Event
) -> CrawlOutcome:
    """What the command does beyond `crawl`: it always keeps its answers."""
    names_no_service = url is None and "api" not in options
    names_no_run = start is None and not {"starts", "index"} & options.keys()
    if "directory" in options and options["offline"] and (names_no_service or names_no_run):
        # An offline command need not repeat its directory's built-in service, start or index.
        with Store(Path(options["directory"])) as store:
            if names_no_service and (identity := store.identity) and identity.api in BUILT_IN:
                url, options["api"] = identity.url, identity.api
            if names_no_run and (runs := stored_runs(store)):
                latest = max(runs, key=lambda run: (run.used, run.number))
                start = latest.starts or None
                options["index"] = stored_option(store, latest.layout)
    target = target_of(url, start, options)
    if "directory" in options:
        directory, notes = Path(options["directory"]), list[str]()
    else:
        directory, *notes = usual_directory(target, options)
    return run_blocking(partial(run_crawl, target, options, directory, notes, interrupt), interrupt)


async def _hosted(
    source: Network, start: Starts, options: Options, interrupt: threading.Event
) -> Result:
    async def work() -> Result:
        return await _from_python(target_of(source, start, options, host.loop), options, interrupt)

    host = Host(options)
    return await host.run(work)


async def _from_python(target: Target, options: Options, interrupt: threading.Event) -> Result:
    """Crawl, and however that ends unfinished, say how to carry on."""
    scratch = None

    def again() -> str:
        if scratch and not scratch.kept:
            return "Call it again"
        kept = f" with directory={str(scratch.kept)!r}" if scratch else ""
        return f"The answers so far are stored: make the same call{kept}"

    try:
        with ExitStack() as stack:
            if "on_progress" not in options and is_in_kernel() and not options["quiet"]:
                options["on_progress"] = stack.enter_context(cell_display())
            if "directory" not in options:
                scratch = stack.enter_context(scratch_directory(target))
            directory = scratch.path if scratch else Path(options["directory"])
            outcome = await run_crawl(target, options, directory, [], interrupt)
            is_interrupted = outcome.result.stopped == "interrupted"
            if scratch:
                scratch.is_finished = not outcome.problem and not is_interrupted
    except BaseException as error:
        is_failure = isinstance(error, Exception)
        if not is_failure or (scratch and scratch.kept):
            warn(f"{'failed' if is_failure else 'interrupted'}. {again()} to carry on")
        raise
    if outcome.problem:
        warn(re.sub(r"--patience (\w+)", r'patience="\1"', outcome.problem.worded(again())))
    elif is_interrupted:
        hint = "; raise_interrupt=True would also stop the code that follows"
        warn(f"interrupted. {again()} to carry on{hint * (not options['raise_interrupt'])}")
    elif outcome.result.error:
        warn(outcome.result.error)
    return outcome.result
