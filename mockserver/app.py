"""The FastAPI application: one dialect's routes behind the gate, and `/_mock` beside it."""

from collections.abc import Awaitable, Callable
from functools import cache

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from .dialects.base import Dialect, Route
from .gate import Gate
from .replies import HangUp


def build_app(dialect: Dialect, hang_up: HangUp) -> ASGIApp:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    gate = Gate(dialect, hang_up)
    for route in (*dialect.routes(), *gate.tokens.routes()):
        app.add_route(route.path, _through(gate, route), [route.method])
    _add_own_routes(app, dialect)
    # Requests for other paths, or by other methods, count and draw on the quota too.
    unknown = _through(gate, Route("", "other", dialect.no_such_route))

    @app.exception_handler(404)
    @app.exception_handler(405)
    async def no_such_route(request: Request, error: Exception) -> Response:
        if request.scope["path"].startswith("/_mock/"):
            return JSONResponse({"error": "there are GET /_mock/stats and /_mock/truth"}, 404)
        return await unknown(request)

    return _on_raw_paths(app)


def _through(gate: Gate, route: Route) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        return await gate.handle(route, request)

    return endpoint


def _add_own_routes(app: FastAPI, dialect: Dialect) -> None:
    @cache
    def exact_values() -> dict[str, object]:
        component, service = dialect.network.truth(False), dict(dialect.network.truth(True))
        registered = {"registered": service["registered"]} if "registered" in service else {}
        return {**component, **registered, "service": service}

    @app.get("/_mock/stats")
    async def stats() -> Response:
        return JSONResponse(vars(dialect.stats))

    @app.get("/_mock/truth")
    def truth() -> Response:
        # Not async, so that it is counted on a worker thread while crawls go on.
        try:
            return JSONResponse(exact_values())
        except ValueError as error:
            return JSONResponse({"error": str(error)}, 409)


def _on_raw_paths(app: ASGIApp) -> ASGIApp:
    """Route before percent-decoding, so that `%2F` in an id is no separator."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("raw_path"):
            scope["path"] = scope["raw_path"].decode("latin-1")
        await app(scope, receive, send)

    return serve
