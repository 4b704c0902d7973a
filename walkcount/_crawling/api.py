"""`crawl` and `acrawl`."""

import threading
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, TypedDict, Unpack

from walkcount._crawling.blocking import run_blocking
from walkcount._crawling.request import Request
from walkcount._crawling.session import Outcome, conduct, say
from walkcount._progress import Progress
from walkcount._result import Result


class Options(TypedDict, total=False):
    api: str | PathLike[str] | None
    method: str | None
    seed: int | None
    directory: str | PathLike[str] | None
    budget: int | None
    steps: int | None
    precision: float | None
    precision_of: Sequence[str]
    burn_in: int | None
    walkers: int | None
    options: Mapping[str, Any]
    rate_limit: str | None
    ties: str | None
    max_degree: int | None
    groups: Sequence[str]
    between: Sequence[str]
    keep: Sequence[str]
    known_nodes: int | None
    known_edges: int | None
    offline: bool
    timeout: float | None
    patience: float | None
    token: str | None
    attributes: Callable[[Any], Any] | None
    on_progress: Callable[[Progress], None] | None


def crawl(source: Any, start: Any = None, **options: Unpack[Options]) -> Result:
    """Walk a network from the account `start`, and estimate it.

    `source` is one of:
    - a service's URL, or None where `api` has a host of its own;
    - a function, sync or async, that takes an id and returns its neighbours' ids, or None for a
      hidden account. Ids are whole numbers if `start` is one, and else strings. `attributes` may
      be a second function, which takes an id and returns a dict;
    - a networkx or igraph graph. `start` then defaults to a node of its largest component.

    The options are those of `walkcount crawl`, with `_` for `-`:
    - the service: `api`, `rate_limit` (as in "300/60s"), `timeout` and `patience` (seconds), and
      `token`, which defaults to WALKCOUNT_TOKEN;
    - the run: `method`, `seed`, `burn_in`, `walkers`, `options` (a dict), `ties`, `max_degree`;
    - when to stop: `budget`, `steps`, `precision`, `precision_of`;
    - what to estimate: `groups` (as in ["spain:country=ES"]), `between` (as in ["spain,france"]),
      `known_nodes`, `known_edges`;
    - what is stored: `directory`, `keep`, `offline`. With no `directory`, the answers are thrown
      away at the end, and another call pays for them again;
    - `on_progress`, which is called with a snapshot a few times a second.

    The result's `stopped` says why the run ended. An interrupt, an outage or a refused token
    returns the result so far, and the same call carries on from it. Wrong arguments raise
    `UsageError`, and a run that cannot begin or be stored raises `WalkcountError`. This also works
    where an event loop is running, as in a notebook.

    >>> ring = lambda node: [(node - 1) % 12, (node + 1) % 12]
    >>> crawl(ring, 0, budget=20).estimates["edges"].value
    12.0
    """
    request = Request(source=source, start=start, **options)
    return _result_of(run_blocking(lambda interrupt: conduct(request, interrupt, [])))


async def acrawl(source: Any, start: Any = None, **options: Unpack[Options]) -> Result:
    """`crawl` as a coroutine. Cancelling it stores the answers in flight, and then raises."""
    request = Request(source=source, start=start, **options)
    return _result_of(await conduct(request, threading.Event(), []))


def _result_of(outcome: Outcome) -> Result:
    if outcome.problem:
        say(outcome.problem)
    return outcome.result
