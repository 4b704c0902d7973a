"""Renewing a token by OAuth's client credentials grant (RFC 6749, section 4.4)."""

import asyncio
import re
from base64 import b64encode
from collections.abc import Awaitable, Callable
from urllib.parse import quote_plus, urlencode

from ..describing.values import pick
from ..errors import Unauthorized
from ..http.messages import Reply, Request
from ..services.base import Service

_REMEDY = ", with a valid WALKCOUNT_CLIENT_ID and WALKCOUNT_CLIENT_SECRET"
_GRANT = {"grant_type": "client_credentials"}


class TokenRenewal:
    """`send` gives a reply that is no passing failure, and `said` a reply in words."""

    def __init__(
        self,
        service: Service,
        send: Callable[[Request], Awaitable[Reply]],
        said: Callable[[Reply], str],
    ) -> None:
        self._service, self._send, self._said = service, send, said
        self._turn, self._in_header = asyncio.Lock(), True

    async def replace(self, expired: str) -> None:
        """Requests that fail on the same token share one renewal."""
        credentials, route = self._service.credentials, self._service.description.auth.renew
        assert route
        async with self._turn:
            if credentials.token != expired:
                return
            reply = await self._send(self._request())
            if reply.status >= 400 and self._in_header:
                # The standard's first choice is the header, but many services read only the body.
                self._in_header = False
                reply = await self._send(self._request())
            token = pick(reply.body, route.token)
            if not isinstance(token, str) or not re.fullmatch("[!-~]+", token):
                lack = f"its reply has no token at `{route.token}`"
                cause = self._said(reply) if reply.status >= 300 else lack
                raise Unauthorized(
                    f"{self._service.root} did not renew the token ({cause})", _REMEDY
                )
            credentials.renew(token)

    def _request(self) -> Request:
        client = self._service.credentials.client
        assert client
        headers, form = {"content-type": "application/x-www-form-urlencoded"}, dict(_GRANT)
        if self._in_header:
            pair = ":".join(map(quote_plus, client)).encode()
            headers["authorization"] = f"Basic {b64encode(pair).decode()}"
        else:
            form |= {"client_id": client[0], "client_secret": client[1]}
        return Request(self._service.renewal_url(), urlencode(form).encode(), own_headers=headers)
