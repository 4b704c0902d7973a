"""`walkcount serve`."""

import os
import shlex
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from walkcount._cli.declared import OptionalGraphFile, with_flags
from walkcount._cli.loading import graph_of
from walkcount._options.fields import ServeOptions
from walkcount._options.parsing import Options
from walkcount._terminal import printable, say

if TYPE_CHECKING:
    from walkcount._graphs.graph import Graph
    from walkcount._mock.serving import Served

_ListFaults = Annotated[bool, Option("--list-faults", help="Describe each fault, and exit.")]


@with_flags(ServeOptions)
def serve(
    graph_file: OptionalGraphFile = None, list_faults: _ListFaults = False, **flags: Any
) -> None:
    """Serve a graph as a mock social network.

    Prints its URL once it listens. GET /_mock/stats gives its count of requests, and
    GET /_mock/truth the exact values. If WALKCOUNT_MOCK_TOKEN is set, requests must carry that
    token.
    """
    if list_faults:
        _print_faults()
        return
    from walkcount._graphs.loading import check_source
    from walkcount._mock.serving import mock_settings, serving
    from walkcount._mockserver.server import bind

    tokens = os.environ.get("WALKCOUNT_MOCK_TOKEN", "").split()
    asked = Options(ServeOptions, flags | {"tokens": tokens})
    mock_settings(asked)  # A mistake is reported before a large file is read.
    check_source(graph_file, asked)
    with _stopped_by_signals(), bind(asked["host"], asked["port"]) as listener:
        graph = graph_of(graph_file, asked)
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


def _announce(graph: "Graph", asked: Options, served: "Served") -> None:
    command = ["walkcount", "crawl", served.url, "--start", served.example_start]
    if asked["api"] != "plain":
        command += ["--api", asked["api"]]
        if asked["ties"] != "any":
            command += ["--ties", asked["ties"]]
    say(
        f"Serving {len(graph.ids):,} accounts through the {asked['api']} API until Ctrl-C. Try:\n"
        f"  {printable(shlex.join(command))}"
    )
    print(served.url, flush=True)


def _print_faults() -> None:
    from walkcount._mockserver.faults import FAULTS

    for name, fault in FAULTS.items():
        value, effect = ("RATE", f"that share of {fault.effect}")
        if not fault.is_share:
            value, effect = "N", fault.effect
        only = f" ({', '.join(fault.apis)})" if fault.apis else ""
        print(f"{f'{name}={value}':<23}{effect}{only}")
