"""The mock as an ASGI app, which needs no socket."""

from typing import NoReturn, Unpack

import httpx
from starlette.types import ASGIApp

from walkcount._base.errors import UsageError
from walkcount._graphs.loading import load_with_warnings
from walkcount._mock.serving import mock_settings, network_of
from walkcount._mockserver.app import build_app
from walkcount._mockserver.dialects import find_dialect
from walkcount._options.fields import ServeOptions
from walkcount._options.parsing import Options, list_in_docstring


def mock_app(graph: object = None, **options: Unpack[ServeOptions]) -> ASGIApp:
    """A mock social network, for `httpx.ASGITransport` or any ASGI server.

    `graph` is a file, a networkx or igraph graph, or a DataFrame of edges. The options are those of
    `walkcount serve`, with `faults` as a dict and `tokens` for those that it lets in. It answers
    `GET /_mock/stats` and `GET /_mock/truth` too.
    """
    given = Options(ServeOptions, options)
    settings = mock_settings(given)
    foreign = (fault for fault in settings.faults if fault.startswith("foreign-"))
    if socket_only := [*given.keys() & {"host", "port"}, *foreign]:
        raise UsageError(f"{socket_only[0]} needs a socket, and so `walkcount serve`")
    network, _ = network_of(load_with_warnings(graph, given), given)
    return build_app(find_dialect(settings.api)(network, settings, None), _hang_up)


list_in_docstring(ServeOptions, mock_app)


def _hang_up(client: tuple[str, int]) -> NoReturn:
    """`ASGITransport` passes this on, as what a client sees of a closed connection."""
    raise httpx.RemoteProtocolError("Server disconnected without sending a response.")
