"""Proxies and certificates, as the environment sets them."""

import os
import ssl
from functools import cache

import httpx

from walkcount._base.errors import UsageError

from .addresses import is_loopback

PROXY_VARIABLES = "HTTPS_PROXY, HTTP_PROXY or ALL_PROXY"
PROXY_LOGIN = (
    f"the proxy wants a login (HTTP 407); put it in {PROXY_VARIABLES}, as in "
    "http://NAME:PASSWORD@HOST:PORT"
)


def open_client(base: httpx.URL, sockets: int) -> httpx.AsyncClient:
    """A client for one service. One on this machine is never reached through a proxy."""
    is_local = is_loopback(base)
    # Loading certificates is slow, and plain HTTP on this machine never meets one.
    verify = False if is_local and base.scheme == "http" else _certificates()
    try:
        return httpx.AsyncClient(
            # httpx has no deadline for a whole request; the transport sets one.
            timeout=None,
            limits=httpx.Limits(max_connections=sockets, max_keepalive_connections=sockets),
            trust_env=not is_local,
            verify=verify,
        )
    except ImportError:
        raise UsageError(
            f"{PROXY_VARIABLES} names a SOCKS proxy, which needs `pip install socksio`"
        ) from None
    except (ValueError, httpx.InvalidURL):
        # The error's own text would show the proxy's password.
        raise UsageError(
            f"{PROXY_VARIABLES} is not an http, https or socks5 URL, or NO_PROXY is garbled"
        ) from None


def local_cause(error: BaseException) -> str | None:
    """What to change on this machine, if that is why a request failed."""
    if isinstance(error, httpx.ProxyError) and "407" in str(error):
        return PROXY_LOGIN
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        reason = str(error).partition("verify failed: ")[2].partition(" (_ssl")[0]
        return (
            f"its certificate is not trusted ({reason}); if it comes from your own authority or "
            "proxy, name that one's certificate in SSL_CERT_FILE"
        )
    return None


def through_proxy(base: httpx.URL) -> str:
    """Words that name the proxy variable in force, for a failure to connect."""
    names = (f"{base.scheme}_proxy", "all_proxy")
    found = [name for name, value in os.environ.items() if value and name.lower() in names]
    return f" with {found[0]} set" if found and not is_loopback(base) else ""


def _certificates() -> ssl.SSLContext:
    try:
        return _context_for(os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR"))
    except OSError as error:
        name = "SSL_CERT_FILE" if os.environ.get("SSL_CERT_FILE") else "SSL_CERT_DIR"
        raise UsageError(
            f"{name} names no readable certificates: {error.strerror or error}"
        ) from None


@cache
def _context_for(file: str | None, folder: str | None) -> ssl.SSLContext:
    """httpx reads the two variables itself. They are arguments so that a change is noticed."""
    return httpx.create_ssl_context()
