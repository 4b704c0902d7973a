"""Running the application on uvicorn, on a thread of its own."""

import asyncio
import os
import socket
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

import uvicorn
from starlette.types import ASGIApp, Receive, Scope, Send

from walkcount._base.errors import WalkcountError

from .app import build_app
from .dialects import find_dialect
from .dialects.base import Dialect
from .network import Network
from .settings import Settings

LOOPBACK = "127.0.0.1"

# Longer than clients keep an idle connection, or a request could be sent as it closes, unseen.
_KEEP_ALIVE_SECONDS = 600


@dataclass(frozen=True)
class Running:
    url: str
    dialect: Dialect


def bind(host: str, port: int) -> socket.socket:
    """Claim an address, without yet letting clients connect. Port 0 is any free one."""
    with _explained(host, port), ExitStack() as on_failure:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        # asyncio turns Nagle's algorithm off only on sockets that name their protocol.
        listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
        on_failure.enter_context(listener)
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        on_failure.pop_all()
    return listener


@contextmanager
def running(network: Network, settings: Settings, listener: socket.socket) -> Iterator[Running]:
    """Serve on a bound socket until the block ends."""
    host, port = listener.getsockname()[:2]
    with _explained(host, port):
        listener.listen()
    with ExitStack() as stack:
        sockets, foreign_port = [listener], None
        if any(fault.startswith("foreign-") for fault in settings.faults):
            sockets.append(stack.enter_context(bind(LOOPBACK, 0)))
            foreign_port = sockets[1].getsockname()[1]
        dialect = find_dialect(settings.api)(network, settings, foreign_port)
        stack.enter_context(_Server(dialect).on_thread(sockets))
        yield Running(_url(host, port), dialect)


def _url(host: str, port: int) -> str:
    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@contextmanager
def _explained(host: str, port: int) -> Iterator[None]:
    try:
        yield
    except (OSError, TypeError) as error:  # TypeError: a host name that cannot be encoded
        reason = getattr(error, "strerror", None) or str(error)
        raise WalkcountError(
            f"cannot listen on {host} port {port}: {reason.lower()}; "
            "choose another --port or --host"
        ) from error


def _ending_quietly(app: ASGIApp) -> ASGIApp:
    """Stopping the server cancels the requests in flight, which is no error."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        with suppress(asyncio.CancelledError):
            await app(scope, receive, send)

    return serve


class _Server(uvicorn.Server):
    """Starts and stops at once, and leaves signals and logging to its host."""

    def __init__(self, dialect: Dialect) -> None:
        config = uvicorn.Config(
            _ending_quietly(build_app(dialect, self._hang_up)),
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            date_header=False,
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        )
        super().__init__(config)
        self._listening: Future[None] = Future()
        self._stopping: Future[None] = Future()

    @contextmanager
    def on_thread(self, sockets: list[socket.socket]) -> Iterator[None]:
        thread = threading.Thread(target=self._run, args=(sockets,), name="mock", daemon=True)
        thread.start()
        try:
            self._listening.result()
            yield
        finally:
            self._stopping.set_result(None)
            thread.join()

    async def main_loop(self) -> None:
        self._listening.set_result(None)
        await asyncio.wrap_future(self._stopping)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for server in self.servers:
            server.close()
        while self.server_state.connections:
            for connection in list(self.server_state.connections):
                connection.transport.abort()
            await asyncio.sleep(0)

    def _run(self, sockets: list[socket.socket]) -> None:
        try:
            self.run(sockets)
        except BaseException as error:
            if self._listening.done():
                raise
            self._listening.set_exception(error)

    def _hang_up(self, client: tuple[str, int]) -> None:
        for connection in self.server_state.connections:
            peer = connection.transport.get_extra_info("peername")
            if peer and peer[:2] == client:
                connection.transport.close()
