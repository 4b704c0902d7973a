"""The token: taking it as people paste it, sending it, and keeping it out of everything else."""

import logging
import re
from urllib.parse import quote, quote_plus, unquote_plus

import httpx

from walkcount._base.errors import UsageError

from .description import Auth

# These log whole URLs and headers, which may hold a token that goes in the query.
_LOGGERS = ("httpx", "httpcore.http11")


class Credentials(logging.Filter):
    """One token, or none, and the way in which its service takes it."""

    def __init__(self, token: str | None, auth: Auth) -> None:
        super().__init__()
        self.token, self._parameter = _bare(token or "", auth), auth.parameter
        if not re.fullmatch(r"[ -~]*", self.token):
            raise UsageError("the token has a line break or another character no header can hold")
        for name in _LOGGERS if self._is_in_query else ():
            logging.getLogger(name).addFilter(self)

    def close(self) -> None:
        for name in _LOGGERS:
            logging.getLogger(name).removeFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = self.redacted(record.getMessage()), ()
        return True

    def signed(self, url: httpx.URL) -> httpx.URL:
        """The URL to send. Its own query stays byte for byte, since it may hold a signature."""
        if not self._is_in_query:
            return url
        proof = f"{quote(self._parameter)}={quote(self.token, safe='')}".encode()
        return url.copy_with(query=b"&".join(filter(None, [url.query, proof])))

    def unsigned(self, link: str) -> str:
        """A link from the service, without the token that it may have echoed."""
        path, _, query = link.partition("?")
        if not self._is_in_query or not query:
            return link
        pairs = [(pair, *map(unquote_plus, pair.partition("="))) for pair in query.split("&")]
        kept = [
            pair
            for pair, name, _, value in pairs
            if name != self._parameter and value != self.token
        ]
        return f"{path}?{'&'.join(kept)}" if kept else path

    def redacted(self, text: str) -> str:
        token = self.token
        for form in (quote(token, safe=""), quote_plus(token), token) if token else ():
            text = text.replace(form, "[token]")
        return text

    @property
    def _is_in_query(self) -> bool:
        return bool(self.token and self._parameter)


def _bare(token: str, auth: Auth) -> str:
    """The token alone, from a pasted header such as `Authorization: Bearer abc`."""
    token = re.sub(rf"(?i)^{re.escape(auth.header)}:\s*", "", token.strip("\"' "))
    if scheme := auth.value.partition("{token}")[0].strip():
        token = re.sub(rf"(?i)^({re.escape(scheme)}|bearer|token)\s+", "", token)
    return token.removeprefix(f"{auth.parameter}=") if auth.parameter else token
