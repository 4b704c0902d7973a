"""Accounts as people give them: copied with invisible marks, or as the URL of a profile."""

import re
import unicodedata
from urllib.parse import unquote, urlsplit

from walkcount._base.errors import UsageError

_DIRECTION_MARKS = "\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufeff"


def without_marks(text: str) -> str:
    """Pages wrap a name in direction marks, and mail programs a URL in angle brackets."""
    shown = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    return shown.strip().strip("<>")


def without_outer_marks(text: str) -> str:
    """For an id that may be any text. Within one, a joiner may be part of an emoji or a word."""
    return text.strip(_DIRECTION_MARKS) or text


def url_parts(text: str) -> list[str] | None:
    """The host and the path's segments, or None if the text is a name. The scheme may be left out.

    A web client may keep its own path after `#/`.
    """
    if re.match(r"[^/@\s]+(\.[^/@:\s]+|:[0-9]+)/", text) and not text.startswith("did:"):
        text = f"https://{text}"
    if not text.lower().startswith(("http://", "https://")):
        return None
    try:
        url = urlsplit(text)
    except ValueError:
        raise UsageError(f"--start {text!r} is not a URL") from None
    path = url.path + url.fragment.partition("?")[0] * url.fragment.startswith("/")
    return [url.netloc.lower(), *(unquote(segment) for segment in path.split("/") if segment)]


def not_a_profile(text: str, service: str, what: str = "") -> UsageError:
    """`what` is the thing that the URL does name, if that is known."""
    found = f"is the URL of {what}, not" if what else "is not the URL"
    return UsageError(f"--start {text!r} {found} of a {service} profile")
