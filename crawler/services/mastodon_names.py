"""Which account a fediverse handle or URL names, and on which server."""

import re
from typing import NamedTuple

from .profile_urls import not_a_profile, url_parts, without_marks

# Mastodon's numbers, GoToSocial's ULIDs and Pleroma's 18 characters of base 62.
_ID = re.compile(r"[1-9][0-9]*|0[0-9A-HJKMNP-TV-Z]{25}|(?=.*[0-9])(?=.*[a-z])[9A-C][0-9A-Za-z]{17}")
_BEFORE_THE_ACCOUNT = ("web", "deck", "api", "v1")
_BEFORE_AN_ID, _BEFORE_A_NAME = ("accounts", "a"), ("users", "profile", "u")
_PARTS_OF_A_PROFILE = ("followers", "following", "with_replies", "media", "featured", "tagged")
_THINGS = {**dict.fromkeys(("statuses", "notice", "objects", "s"), "a post"), "tags": "a hashtag"}


class Account(NamedTuple):
    """By its `id`, which only its `domain` knows, or else by its `name`. `origin` is a URL's."""

    name: str = ""
    domain: str = ""
    id: str = ""
    origin: str = ""


def account_in(text: str) -> Account:
    if not (parts := url_parts(text := without_marks(text))):
        return Account(id=text) if _ID.fullmatch(text) else _handle(text)
    host, *path = parts
    origin = f"{'http' if text.lower().startswith('http:') else 'https'}://{host}"
    if len(path) > 1 and re.fullmatch(r"[\w.-]+(\.\w+|:\d+)", path[0]):
        # A web client puts the server before the server's own path.
        host, origin = path.pop(0).lower(), ""
    while path and path[0] in _BEFORE_THE_ACCOUNT:
        del path[0]
    path = ["accounts", *path[2:]] if path[:2] == ["ap", "users"] else path
    has_prefix = len(path) > 1 and path[0] in (*_BEFORE_AN_ID, *_BEFORE_A_NAME)
    name, *rest = path[has_prefix:] or [""]
    if not has_prefix and not name.startswith("@"):
        raise not_a_profile(text, "Mastodon", _THINGS.get(name, ""))
    if rest and rest[0] not in _PARTS_OF_A_PROFILE:
        is_post = _ID.fullmatch(rest[0]) or rest[0] in _THINGS
        raise not_a_profile(text, "Mastodon", "a post" if is_post else "")
    if has_prefix and path[0] in _BEFORE_AN_ID:
        return Account(domain=host, id=name, origin=origin)
    found = _handle(name)
    return found if found.domain not in ("", host) else Account(found.name, host, origin=origin)


def _handle(text: str) -> Account:
    name, _, domain = text.lower().removeprefix("acct:").removeprefix("@").partition("@")
    return Account(name, domain)
