"""`walkcount serve`."""

import os
import shlex
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from walkcount._cli import options
from walkcount._cli.loading import load_graph
from walkcount._errors import UsageError
from walkcount._terminal import printable

if TYPE_CHECKING:
    from walkcount._graph import Graph
    from walkcount._serving import Served, ServeOptions

_GraphFile = Annotated[
    Path | None, Argument(metavar="GRAPH", help="An edge list or other graph file.")
]
_Generate = Annotated[
    int | None,
    Option("--generate", metavar="NODES", help="Serve a generated graph in place of a file."),
]
_Host = Annotated[str, Option("--host", metavar="ADDRESS", help="The address to listen on.")]
_Port = Annotated[int, Option("--port", metavar="N", help="The port; 0 picks a free one.")]
_Api = Annotated[str, Option("--api", metavar="NAME", help="plain, bluesky, mastodon or github.")]
_RateLimit = Annotated[
    str | None,
    Option("--rate-limit", metavar="CALLS/TIME", help="Refuse calls beyond this, as in 300/60s."),
]
_Latency = Annotated[
    str | None, Option("--latency", metavar="TIME", help="Delay every reply, as in 50ms.")
]
_Faults = Annotated[
    list[str] | None,
    Option("--fault", metavar="NAME=RATE", help="Misbehave, as in mixed=0.1; repeatable."),
]
_ListFaults = Annotated[bool, Option("--list-faults", help="Describe each fault, and exit.")]
_Seed = Annotated[
    int, Option("--seed", metavar="N", help="Picks hidden accounts, faults and a generated graph.")
]


def serve(
    graph_file: _GraphFile = None,
    labels: options.Labels = None,
    generate: _Generate = None,
    host: _Host = "127.0.0.1",
    port: _Port = 8000,
    api: _Api = "plain",
    directed: options.Directed = False,
    ties: options.Ties = "any",
    page_size: options.PageSize = None,
    rate_limit: _RateLimit = None,
    latency: _Latency = None,
    hidden: options.Hidden = 0.0,
    hide_by: options.HideBy = "random",
    embed_attributes: options.EmbedAttributes = False,
    fault: _Faults = None,
    list_faults: _ListFaults = False,
    seed: _Seed = 0,
    encoding: options.Encoding = None,
) -> None:
    """Serve a graph as a mock social network.

    Prints its URL once it listens. GET /_mock/stats gives its count of requests, and
    GET /_mock/truth the exact values. If WALKCOUNT_MOCK_TOKEN is set, requests must carry that
    token.
    """
    if list_faults:
        _print_faults()
        return
    from walkcount._generate import triangle_closing
    from walkcount._serving import ServeOptions, bind, serving

    asked = ServeOptions(
        api=api,
        page_size=page_size,
        rate_limit=rate_limit,
        latency=latency,
        hidden=hidden,
        hide_by=hide_by,
        ties=ties,
        embed_attributes=embed_attributes,
        faults=options.named_values("--fault", fault),
        seed=seed,
        tokens=os.environ.get("WALKCOUNT_MOCK_TOKEN", "").split(),
    )
    if (graph_file is None) == (generate is None):
        raise UsageError("give either a GRAPH file or --generate NODES")
    if generate is not None and (labels or directed or encoding):
        raise UsageError("--labels, --directed and --encoding need a GRAPH file, not --generate")
    with _stopped_by_signals(), bind(host, port) as listener:
        if graph_file is None:
            graph = triangle_closing(generate or 0, seed)
        else:
            graph = load_graph(graph_file, labels, directed, encoding)
        with serving(graph, asked, listener) as served:
            _announce(graph, asked, served)
            while True:
                time.sleep(1)


@contextmanager
def _stopped_by_signals() -> Iterator[None]:
    """SIGTERM is a normal end. SIGINT is named as well, since `serve &` in a script ignores it."""
    on_term = signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    on_interrupt = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, on_term)
        signal.signal(signal.SIGINT, on_interrupt)


def _announce(graph: "Graph", asked: "ServeOptions", served: "Served") -> None:
    command = ["walkcount", "crawl", served.url, "--start", served.example_start]
    if asked.api != "plain":
        command += ["--api", asked.api]
        if asked.ties != "any":
            command += ["--ties", asked.ties]
    print(
        f"Serving {len(graph.ids):,} accounts through the {asked.api} API until Ctrl-C. Try:\n"
        f"  {printable(shlex.join(command))}",
        file=sys.stderr,
    )
    print(served.url, flush=True)


def _print_faults() -> None:
    from mockserver.faults import FAULTS
    from mockserver.settings import APIS

    for name, fault in FAULTS.items():
        value, effect = ("RATE", f"that share of {fault.effect}")
        if not fault.is_share:
            value, effect = "N", fault.effect
        only = "" if fault.apis == APIS else f" ({', '.join(fault.apis)})"
        print(f"{f'{name}={value}':<23}{effect}{only}")
