"""`walkcount crawl`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from walkcount._cli import options as shared
from walkcount._errors import WalkcountError

_INTERRUPTED = 130

Url = Annotated[
    str | None, Argument(metavar="URL", help="The service, unless --api has a host of its own.")
]
Start = Annotated[
    str, Option("--start", metavar="ID", help="The first account: an id, handle or profile URL.")
]
Api = Annotated[
    str | None,
    Option(
        "--api",
        metavar="NAME|FILE",
        help="plain (the default), bluesky, mastodon, github, or a description in TOML.",
    ),
]
Method = Annotated[
    str | None, Option("--method", metavar="NAME", help="See `methods`. Default: crossfit.")
]
Seed = Annotated[
    int | None, Option("--seed", metavar="N", help="Another seed is another run. Default: 0.")
]
Directory = Annotated[
    Path | None,
    Option("--dir", metavar="DIR", help="Where answers are kept. Default: under walkcount-runs."),
]
BurnIn = Annotated[
    int | None, Option("--burn-in", metavar="STEPS", help="Steps to take before any is scored.")
]
RateLimit = Annotated[
    str | None,
    Option("--rate-limit", metavar="CALLS/TIME", help="Send no more than this, as in 300/60s."),
]
Ties = Annotated[
    str | None,
    Option("--ties", metavar="any|mutual", help="Which follows tie two accounts. Default: any."),
]
MaxDegree = Annotated[
    int | None,
    Option(
        "--max-degree",
        metavar="N",
        help="Skip accounts with a longer list. Default: 5000, and none for the plain API.",
    ),
]
Keep = Annotated[
    list[str] | None,
    Option("--keep", metavar="ATTR", help="Also store this attribute, for groups asked later."),
]
Offline = Annotated[bool, Option("--offline", help="Use only the answers already in --dir.")]
Timeout = Annotated[
    float | None,
    Option("--timeout", metavar="SECONDS", help="How long one request may take. Default: 30."),
]
Patience = Annotated[
    float | None,
    Option("--patience", metavar="SECONDS", help="How long to retry a failure. Default: 120."),
]


def crawl(
    url: Url = None,
    *,
    start: Start,
    api: Api = None,
    method: Method = None,
    seed: Seed = None,
    directory: Directory = None,
    as_json: shared.Json = False,
    budget: shared.Budget = None,
    steps: shared.Steps = None,
    precision: shared.Precision = None,
    precision_of: shared.PrecisionOf = None,
    burn_in: BurnIn = None,
    walkers: shared.Walkers = None,
    option: shared.MethodOptions = None,
    rate_limit: RateLimit = None,
    ties: Ties = None,
    max_degree: MaxDegree = None,
    group: shared.Group = None,
    between: shared.Between = None,
    keep: Keep = None,
    known_nodes: shared.KnownNodes = None,
    known_edges: shared.KnownEdges = None,
    offline: Offline = False,
    timeout: Timeout = None,
    patience: Patience = None,
) -> None:
    """Walk a service's network from one account, and estimate it.

    The same command again carries on where it stopped. A token is read from WALKCOUNT_TOKEN.
    """
    from walkcount._crawling.command import run_command
    from walkcount._crawling.request import Request
    from walkcount._show import live_display, print_result

    with live_display() as on_progress:
        request = Request(
            source=url,
            start=start,
            api=api,
            method=method,
            seed=seed,
            directory=directory,
            budget=budget,
            steps=steps,
            precision=precision,
            precision_of=precision_of or (),
            burn_in=burn_in,
            walkers=walkers,
            options=shared.named_values("--option", option),
            rate_limit=rate_limit,
            ties=ties,
            max_degree=max_degree,
            groups=group or (),
            between=between or (),
            keep=keep or (),
            known_nodes=known_nodes,
            known_edges=known_edges,
            offline=offline,
            timeout=timeout,
            patience=patience,
            on_progress=on_progress,
        )
        outcome = run_command(request)
    if as_json:
        print(json.dumps(outcome.result.to_dict(), indent=2))
    else:
        print_result(outcome.result)
    if outcome.problem:
        raise WalkcountError(outcome.problem)
    if outcome.result.stopped == "interrupted":
        raise Exit(_INTERRUPTED)
