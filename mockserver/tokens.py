"""Who is let in: the tokens that the mock knows, revokes, lets expire and gives out."""

from collections import Counter

from fastapi import Request, Response
from fastapi.responses import JSONResponse

from .dialects.base import Dialect, Route

_RENEWAL = "/oauth/token"


class Tokens:
    def __init__(self, dialect: Dialect) -> None:
        self._dialect, self._lifetime = dialect, dialect.faults.number("expiring-tokens")
        self._known, self._uses = set(dialect.settings.tokens), Counter[str]()
        self._revoked: str | None = None

    def routes(self) -> list[Route]:
        return [Route(_RENEWAL, "other", self._renew, "POST")] * bool(self._lifetime)

    def refusal(self, request: Request) -> Response | None:
        dialect, token = self._dialect, token_of(request)
        if self._lifetime and request.scope["path"] == _RENEWAL:
            return None
        if dialect.stats.requests == dialect.faults.number("revoked-token"):
            self._revoked = token
        self._uses[token] += 1
        if token == self._revoked or 0 < self._lifetime < self._uses[token]:
            return dialect.unauthorized(token, expired=True)
        if dialect.settings.tokens and token not in self._known:
            return dialect.unauthorized(token, expired=False)
        return None

    def _renew(self, request: Request) -> Response:
        """Any client that names itself by HTTP's basic scheme gets one."""
        if not request.headers.get("authorization", "").startswith("Basic "):
            return JSONResponse({"error": "invalid_client"}, 401)
        self._known.add(token := f"renewed-token-{self._dialect.stats.requests}")
        return JSONResponse({"access_token": token, "token_type": "Bearer"})


def token_of(request: Request) -> str:
    """The credentials, with or without a scheme such as `Bearer` before them."""
    return request.headers.get("authorization", "").rpartition(" ")[2]
