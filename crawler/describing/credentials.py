"""A service's token and keys: where they may be sent, and keeping them out of everything else."""

import logging
import os
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from urllib.parse import quote, unquote_plus

import httpx
import platformdirs

from walkcount._base.errors import UsageError, WalkcountError

from ..http.addresses import is_loopback
from ..http.redaction import Keys, digest, header_keys, keys_in
from .description import Auth, Description

# These log whole URLs and the headers of replies.
_LOGGERS = ("httpx", "httpcore.http11")
_GITHUB_TOKEN = re.compile(r"gh[pousr]_|github_pat_")


class Credentials(Keys):
    """One token, or none, and the keys in the URL, the description and the headers.

    `client` has the id and the secret that renew the token, where the description says how.
    """

    def __init__(
        self, token: str, headers: Mapping[str, str], base: httpx.URL, description: Description
    ) -> None:
        self.token, self._base = _bare(token, description.auth), base
        self.client = _client() if description.auth.renew else None
        self._parameter = description.auth.parameter if self.token or self.client else ""
        if not re.fullmatch(r"[ -~]*", self.token):
            raise UsageError("the token has a line break or another character no header can hold")
        texts = [str(base), *description.templates, description.auth.value, *headers.values()]
        named = ({"token": self.token} if self.token else {}) | header_keys(headers)
        if self.client:
            named |= {"client-id": self.client[0], "client-secret": self.client[1]}
        super().__init__(named | keys_in(texts, guess=True))
        self._needs_https = bool(named or keys_in(texts, guess=False))
        self._is_admitted = is_loopback(base)
        self._new_bindings: list[Path] = []

    def admit(self, *, takes_github_token: bool) -> None:
        """Refuse to send where the token or a key must not go. No request leaves this origin."""
        if self._is_admitted:
            return
        host = self._base.raw_host.decode().rstrip(".")
        if self._needs_https and self._base.scheme != "https":
            raise UsageError(
                f"a token or key is not sent to {host} over plain HTTP; give an https URL, or "
                "unset WALKCOUNT_TOKEN and leave out any key"
            )
        if _GITHUB_TOKEN.match(self.token) and not takes_github_token:
            raise UsageError(
                f"the token is GitHub's, and is not sent to {host}; unset or change WALKCOUNT_TOKEN"
            )
        secrets = filter(None, (self.token, self.client and self.client[1]))
        self._new_bindings = [path for secret in secrets if (path := _bind(secret, host))]
        self._is_admitted = True

    def renew(self, token: str) -> None:
        """A stored cursor gets the new token. The one before it stays out of every text too."""
        self.add({"token-before": self.token, "token": token})
        self.token = token

    def settle(self, *, was_sent: bool) -> None:
        """A mistyped host that was never reached must not keep the token from the right one."""
        for path in () if was_sent else self._new_bindings:
            path.unlink(missing_ok=True)
            self._is_admitted = False
        self._new_bindings = []

    def open(self) -> None:
        for name in _LOGGERS:
            logging.getLogger(name).addFilter(self)

    def close(self) -> None:
        for name in _LOGGERS:
            logging.getLogger(name).removeFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        if (redacted := self.redacted(record.getMessage())) != record.getMessage():
            record.msg, record.args = redacted, ()
        return True

    def signed(self, url: httpx.URL) -> httpx.URL:
        """The URL to send. Its own query stays byte for byte, since it may hold a signature."""
        if not self._parameter:
            return url
        proof = f"{quote(self._parameter)}={quote(self.token, safe='')}".encode()
        return url.copy_with(query=b"&".join(filter(None, [self.unsigned(url).query, proof])))

    def unsigned(self, url: httpx.URL) -> httpx.URL:
        """A URL from the service, without the token's parameter that it may have echoed."""
        if not self._parameter:
            return url
        pairs = url.query.decode().split("&")
        kept = [pair for pair in pairs if unquote_plus(pair.partition("=")[0]) != self._parameter]
        return url.copy_with(query="&".join(kept).encode() or None)


def _client() -> tuple[str, str] | None:
    name, secret = (os.environ.get(f"WALKCOUNT_CLIENT_{p}", "").strip() for p in ("ID", "SECRET"))
    if bool(name) != bool(secret):
        raise UsageError("renewing takes both WALKCOUNT_CLIENT_ID and WALKCOUNT_CLIENT_SECRET")
    return (name, secret) if name else None


def _bare(token: str, auth: Auth) -> str:
    """The token alone, from a pasted header such as `Authorization: Bearer abc`."""
    token = re.sub(rf"(?i)^{re.escape(auth.header)}:\s*", "", token.strip().strip("\"' "))
    if scheme := auth.value.partition("{token}")[0].strip():
        token = re.sub(rf"(?i)^({re.escape(scheme)}|bearer|token)\s+", "", token)
    return token.removeprefix(f"{auth.parameter}=") if auth.parameter else token


def _bind(token: str, host: str) -> Path | None:
    """Refuse a host other than the token's first, so that one left in the environment reaches no
    other. Gives the file that records the host if this call made it.
    """
    path = platformdirs.user_state_path("walkcount", appauthor=False) / "tokens" / digest(token)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if is_new := not (path.exists() and path.read_bytes().strip()):
            # Of two crawls that append at once, the first line wins.
            with open(path, "a", encoding="utf-8", opener=partial(os.open, mode=0o600)) as file:
                file.write(f"{host}\n")
        first = path.read_text(encoding="utf-8", errors="replace").split()[0]
    except OSError as error:
        raise WalkcountError(
            f"cannot record the token's host in {path.parent}: {error.strerror}; make that "
            "writable, or name another place in XDG_STATE_HOME"
        ) from None
    if first != host:
        raise UsageError(
            f"the token belongs to {first}, where it was first sent, and is not sent to {host}; "
            f"unset or change WALKCOUNT_TOKEN, or to rebind the token delete {path}"
        )
    return path if is_new else None
