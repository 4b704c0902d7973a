"""What a reply says in words, wherever they lie in it."""

import html
import re
from collections.abc import Iterator
from typing import Any

from .messages import Reply

# A successful reply may hold a profile, whose title or description is not the service's word.
_OF_ANY_REPLY = re.compile(r"(?i)message|msg|error|^detail$|^fault")
_OF_AN_ERROR = re.compile(_OF_ANY_REPLY.pattern + "|detail|title|description|reason")
_DEEPEST, _MOST_ITEMS, _MOST_TEXTS = 6, 50, 3
_HEADING = re.compile(r"(?is)<(title|h1)\b[^>]*>(.*?)</\1")
_LIMIT = re.compile(r"(?i)quota|rate.?limit|too many (requests|calls)|usage.?cap")
_CAP = re.compile(r"(?i)daily|monthly|per (day|month)|quota|usage.?cap")


def is_web_page(reply: Reply) -> bool:
    return reply.body is None and bool(re.search(r"(?i)<(!doctype html|html|body)", reply.text))


def words_of(reply: Reply) -> str:
    """A page's title, the texts of a JSON error, or else the text itself."""
    if reply.body is not None:
        is_error = reply.status >= 400
        found = list(_texts(reply.body, _OF_AN_ERROR if is_error else _OF_ANY_REPLY))
        found = found or list(_texts(reply.body, None) if is_error else ())
        # Sentences say more than codes do.
        sentences = [text for text in found if " " in text] or found
        return "; ".join(list(dict.fromkeys(sentences))[:_MOST_TEXTS])
    if reply.text.lstrip()[:1] in ("{", "["):
        return ""
    heading = _HEADING.search(reply.text)
    return html.unescape(re.sub(r"<[^<>]*>", " ", heading[2] if heading else reply.text)).strip()


def speaks_of_a_limit(reply: Reply) -> bool:
    return not is_web_page(reply) and bool(_LIMIT.search(reply.text))


def speaks_of_a_cap(reply: Reply) -> bool:
    """A limit on the calls of a day or a month, which no short wait will lift."""
    return not is_web_page(reply) and bool(_CAP.search(reply.text))


def _texts(part: Any, keys: re.Pattern[str] | None, depth: int = 0) -> Iterator[str]:
    """Those at or below such keys, or with None all. Any other array may hold accounts."""
    if isinstance(part, str) and not keys and part.strip() and not part.startswith("http"):
        yield part
    elif isinstance(part, dict) and depth < _DEEPEST:
        for key, value in list(part.items())[:_MOST_ITEMS]:
            yield from _texts(value, None if keys and keys.search(key) else keys, depth + 1)
    elif isinstance(part, list) and not keys and depth < _DEEPEST:
        for value in part[:_MOST_ITEMS]:
            yield from _texts(value, None, depth + 1)
