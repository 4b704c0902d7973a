"""URLs: the service's own, and those built from ids that strangers chose."""

import ipaddress
import re
from urllib.parse import quote

import httpx

from walkcount._base.errors import UsageError

from .redaction import masked


def base_url(text: str) -> httpx.URL:
    """The service's URL. With no scheme it is https, or http on this machine."""
    text = text.strip()
    try:
        url = httpx.URL(text if "://" in text else f"https://{text}")
        is_web = url.scheme in ("http", "https") and url.host and "%" not in url.host
    except (httpx.InvalidURL, ValueError):
        is_web = False
    if is_web and (url.userinfo or url.query):
        raise UsageError("the URL must have no password and no query; set WALKCOUNT_TOKEN instead")
    if not is_web or not 0 <= (url.port or 0) < 2**16:
        shown = masked(re.sub(r"[^/]*@", "", text))
        raise UsageError(f"{shown!r} is not an http or https URL")
    if "://" not in text and is_loopback(url):
        url = url.copy_with(scheme="http")
    return url.copy_with(fragment=None)


def is_loopback(url: httpx.URL) -> bool:
    try:
        return ipaddress.ip_address(url.host).is_loopback
    except ValueError:
        return url.host == "localhost"


def same_origin(first: httpx.URL, second: httpx.URL) -> bool:
    return (first.scheme, first.host, first.port) == (second.scheme, second.host, second.port)


def escaped(text: str) -> str:
    """Text as one path segment or query value. Left alone, `..` would climb the path."""
    return text.replace(".", "%2E") if text in (".", "..") else quote(text, safe="")
